"""`sinrviz check` and `sinrviz tdma`."""

import json

import pytest

from sinrviz.cli import main


@pytest.fixture
def on_run(tmp_path, capsys):
    """Make a run from some arguments, then give it to a command."""

    def call(run, command):
        path = str(tmp_path / "run.sinrun")
        main(["run", *run.split(), "--out", path])
        capsys.readouterr()
        status = main([*command.split(), path])
        return status, capsys.readouterr()

    return call


def strict(output):
    return json.loads(output.out, parse_constant=pytest.fail)


def test_a_paper_run_passes(on_run):
    status, output = on_run("mixed-powers --constants paper", "check --json")
    checks = strict(output)["checks"]
    assert status == 0
    assert checks[0]["name"] == "probability_sum"
    assert all(found.keys() >= {"name", "bound", "measured", "holds", "slack"} for found in checks)
    assert {found["holds"] for found in checks} == {True, None}


def test_a_broken_claim_fails_the_command(on_run):
    status, output = on_run("slow-leaders", "check")
    assert status == 1
    assert "valid MIS" in output.out and "BROKEN" in output.out and "ratio" in output.out
    assert "same_color: No two linked nodes" in output.out


def test_a_broken_claim_outside_its_premise_does_not(on_run):
    status, output = on_run("late-riser", "check")
    assert status == 0
    assert "BROKEN" in output.out and "The premise does not apply" in output.out


def test_an_invalid_run_fails_and_is_still_strict_json(on_run):
    run = "mixed-powers --algorithm broadcast --set probability=1"
    status, output = on_run(run, "check --json")
    checks = {found["name"]: found for found in strict(output)["checks"]}
    assert status == 1
    assert checks["broadcast_window"]["measured"] is None
    assert checks["broadcast_window"]["holds"] is False


def test_tdma_names_nodes_by_their_ids(on_run):
    status, output = on_run("two-cells", "tdma --json")
    report = strict(output)
    assert status == 0
    assert report["repaired"]["failures"] == report["greedy_repaired"]["failures"] == []
    for failure in report["coloring"]["failures"] + report["greedy"]["failures"]:
        assert isinstance(failure["sender"], str) and failure["sinr"] < 1.5
    assert len(report["greedy"]["classes"]) == report["greedy"]["length"]


def test_tdma_labels_the_repair_as_centralised(on_run):
    assert "centralised repair" in on_run("two-cells", "tdma")[1].out


def test_tdma_of_an_unfinished_coloring_fails(on_run):
    assert on_run("two-cells --set max_slots=10", "tdma")[0] == 1


def test_tdma_refuses_a_run_without_colors(on_run):
    status, output = on_run("two-cells --algorithm broadcast", "tdma")
    assert (status, output.out) == (2, "")
    assert "no colors" in output.err


@pytest.mark.parametrize("command", ["check", "tdma"])
@pytest.mark.parametrize(("source", "cause"), [("two-cells", "not a run"), ("gone", "no such")])
def test_bad_input_is_refused(command, source, cause, capsys):
    assert main([command, source, "--json"]) == 2
    output = capsys.readouterr()
    assert output.out == "" and cause in output.err


@pytest.mark.parametrize("model", ["sinr", "collisions"])
def test_only_a_graph_model_says_what_the_sinr_would_decide(model, tmp_path, capsys):
    flag, run = ["--model", f"interference={model}"], str(tmp_path / "c.sinrun")
    main(["run", "mixed-powers", *flag, "-o", run])
    for command in (["tdma", run], ["slot", "nested-links", "--send", "a", "b", *flag]):
        capsys.readouterr()
        main(command)
        assert ("the SINR model would decode it" in capsys.readouterr().out) == (model != "sinr")
