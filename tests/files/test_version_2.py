import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sinrviz import (
    Change,
    Drop,
    ImportOptions,
    Network,
    Node,
    RadioModel,
    WhatIf,
    export_network,
    import_file,
    load_network,
    load_run,
    verdict,
)
from sinrviz.cli import main
from sinrviz.files.bundled import sample_paths
from sinrviz.files.network_file import network_to_text

FIXTURES = Path(__file__).parent / "fixtures"
FROZEN = FIXTURES / "network-v2.json"
NETWORK = Network(
    [
        Node("a", 0, 0, 0.001, phase=0.25, changes=[Change(40, power=0.004), Change(60, 2, 3)]),
        Node("b", 20, 0, 0.002, phase=0),
        Node("ç", 30, 10, 0.001, changes=[Change(70, y=8, power=0.002)]),
    ],
    RadioModel(clocks="unaligned", fading="rayleigh"),
    "frozen",
    "Every field of version 2.",
    {"algorithm": "broadcast", "seed": 7},
    drops=[Drop(25, "a", "b")],
    what_if=[
        WhatIf(20, "b", "change", x=18, power=0.004),
        WhatIf(30, "ç", "sleep"),
        WhatIf(45, "ç", "wake"),
        WhatIf(47, "a", "drop", sender="b"),
    ],
)


def test_the_frozen_network_opens_whole_and_is_written_as_it_was():
    imported = import_file(FROZEN)
    assert (imported.network, imported.notes) == (NETWORK, ())
    assert network_to_text(NETWORK) == FROZEN.read_text("utf-8")


def test_a_network_with_nothing_new_is_written_as_the_first_release_wrote_it():
    network = load_network(FIXTURES / "network-v1.json")
    assert not network.departures
    assert network_to_text(network) == (FIXTURES / "network-v1.json").read_text("utf-8")
    for path in sample_paths().values():
        written = json.loads(network_to_text(load_network(path)))
        assert written["version"] == json.loads(path.read_bytes())["version"]


def test_the_frozen_run_with_every_model_replays_as_it_did():
    run = load_run(FIXTURES / "run-v2-every-model.sinrun")
    sent = run.replay.transmissions(0, run.end)
    assert (run.network, run.slots, run.settings.seed, run.replay_mismatch) == (NETWORK, 151, 7, "")
    assert (len(run.changes), len(run.notes), len(run.values)) == (8, 0, 15)
    assert (len(sent.slot), sent.slot.sum()) == (65, 4707)
    assert np.bincount(run.replay.receptions(sent).outcome).tolist() == [66, 7, 33, 7, 2]
    assert run.replay.phases == pytest.approx([0.25, 0, 0.90786923])
    assert verdict(run).valid


def test_the_frozen_run_keeps_the_judgement_of_a_users_goal_without_its_code():
    run = load_run(FIXTURES / "run-v2-own-goal.sinrun")
    assert (run.replay.count(), run.replay.transmissions(0, run.end).slot.sum()) == ((58, 34), 3156)
    assert [run.state(id_, run.last_slot) for id_ in run.network.ids] == [
        "greeted",
        "greeted",
        "calling",
    ]
    assert not verdict(run).valid
    assert ("far heard nobody", ("far",)) in [(p.text, p.nodes) for p in verdict(run).problems]


@pytest.mark.parametrize("name", ["a.json", "a.graphml", "a.geojson"])
def test_exports_carry_every_new_field(tmp_path, name):
    export_network(NETWORK, tmp_path / name)
    assert load_network(tmp_path / name) == NETWORK


def test_an_export_in_degrees_carries_them_too(tmp_path):
    export_network(replace(NETWORK, origin=(8, 49)), tmp_path / "a.geojson", "geojson-earth")
    back = load_network(tmp_path / "a.geojson")
    assert (back.model, back.drops, back.what_if) == (NETWORK.model, NETWORK.drops, NETWORK.what_if)
    assert [(v.phase, v.changes) for v in back.nodes] == [
        (v.phase, v.changes) for v in NETWORK.nodes
    ]


def test_graphml_spells_an_id_alike_in_nodes_and_drops(tmp_path):
    export_network(
        Network([Node("\x01", 0, 0), Node("<", 1, 0)], drops=[Drop(1, "\x01", "<")]),
        tmp_path / "a.graphml",
    )
    assert load_network(tmp_path / "a.graphml").drops == (Drop(1, "\\u0001", "<"),)


def test_the_other_exports_say_what_they_leave_out(tmp_path):
    events = "changes in mid-run, dropped receptions, what-ifs"
    assert f"Left out: {events}." in export_network(NETWORK, tmp_path / "a.csv")[0]
    back = load_network(tmp_path / "a.csv")
    assert back.nodes == tuple(replace(node, changes=()) for node in NETWORK.nodes)
    assert back.model == NETWORK.model
    assert f"radio model, phases, {events}." in export_network(NETWORK, tmp_path / "a.pos")[1]


def test_a_foreign_column_named_phase_or_changes_is_ignored(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,phase,changes\n0,0,3,[new]\n5,5,1,[old]\n")
    assert [(v.phase, v.changes) for v in load_network(tmp_path / "a.csv").nodes] == [
        (None, ())
    ] * 2


def test_later_powers_go_when_the_powers_are_chosen_by_degree(tmp_path):
    export_network(NETWORK, tmp_path / "a.graphml")
    imported = import_file(tmp_path / "a.graphml", ImportOptions(power_column="none", degree=1))
    end = imported.network.at(99)
    assert (end.x.tolist(), end.y.tolist(), len(set(end.power))) == ([2, 18, 30], [3, 0, 8], 1)
    assert any("Left out the changes of power" in note for note in imported.notes)


def info_on(tmp_path, capfd, old, new, status):
    text = FROZEN.read_text("utf-8")
    assert old in text
    (tmp_path / "a.json").write_text(text.replace(old, new, 1), "utf-8")
    assert main(["info", str(tmp_path / "a.json")]) == status
    return capfd.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"phase": 0.25', '"phase": 1', "node 'a': phase must be at least 0 and below 1, not 1"),
        ('"phase": 0.25', '"phase": -0.1', "node 'a': phase must be at least 0"),
        ('"phase": 0.25', '"phase": "late"', "node 'a': phase must be a number"),
        ('"unaligned"', '"drifting"', "model: clocks must be aligned or unaligned"),
        ('"rayleigh"', '"rice"', "model: fading must be none or rayleigh"),
        ('"slot": 60', '"slot": 40', "node 'a': entry 2 of changes: slot 40 is out of order"),
        ('"slot": 60, "x"', '"slot": 60, "z"', "node 'a': entry 2 of changes: unknown field 'z'"),
        ('"slot": 40, "power": 0.004', '"slot": 40', "entry 1 of changes: it changes nothing"),
        ('"receiver": "b"', '"receiver": "q"', "entry 1 of drops: receiver 'q' names no node"),
        ('"node": "ç"', '"node": "q"', "entry 2 of what_if: node 'q' names no node"),
        ('"sender": "b"', '"sender": "q"', "entry 4 of what_if: sender 'q' names no node"),
    ],
)
def test_bad_input_names_the_node_and_field(tmp_path, capfd, old, new, words):
    assert words in info_on(tmp_path, capfd, old, new, 2)


def test_a_version_1_file_with_new_fields_is_told_to_say_version_2(tmp_path, capfd):
    said = info_on(tmp_path, capfd, '"version": 2', '"version": 1', 0)
    assert "Ignored 'changes', 'drops', 'phase', 'what_if', which came with version 2" in said
    assert said.count('write "version": 2') == 2


def test_info_tells_the_model_and_counts_the_events(capfd):
    assert main(["info", str(FROZEN), "--json"]) == 0
    info = json.loads(capfd.readouterr().out)
    assert [info[key] for key in ("changes", "stills", "drops", "what_ifs")] == [3, 4, 1, 4]
    assert RadioModel(**info["model"]) == NETWORK.model
    assert main(["info", str(FROZEN)]) == 0
    assert "clocks unaligned, fading rayleigh" in capfd.readouterr().out


def test_the_frozen_run_keeps_its_protocols_lines_and_its_floor_plan():
    run = load_run(FIXTURES / "run-v2-trace-and-plan.sinrun")
    plan, (source,), actions = run.network.floor_plan, run.trace.sources, run.trace.actions
    assert (plan.size, plan.x, plan.y, plan.scale, plan.angle) == ((4, 2), -1, 2, 3, 15)
    assert (run.slots, run.replay_mismatch, source.name) == (6, "", "hello.py")
    assert (actions.text[-1], actions.slot[-1]) == ("enters done: it heard b", 6)
    assert 'self.enter("done"' in source.text.splitlines()[actions.line[-1]]
