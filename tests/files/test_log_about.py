import json
import subprocess
import sys
from dataclasses import replace

import pandas
import pytest

import sinrviz
from sinrviz import Log, Network, Node, load_network, save_log, simulate
from sinrviz.cli import main
from sinrviz.files.log_about import about, network_digest
from sinrviz.files.log_rows import EVENTS
from sinrviz.network.changes import Change, WhatIf


def test_a_change_gives_all_that_holds_from_its_slot_on():
    moving = Node("a", 0, 0, 0.001, changes=[Change(0, y=1), Change(7, x=3), Change(10**9, x=9)])
    network = Network([moving, Node("b", 5, 0, 0.002)])
    run = simulate(network.with_what_if(WhatIf(7, "b", "change", power=0.004)), "broadcast")
    rows = [tuple(row.values()) for row in Log(run, "change", stop=100)]
    assert rows == [
        (0, "change", "a", 0, 1, 0.001),
        (7, "change", "a", 3, 1, 0.001),
        (7, "change", "b", 5, 0, 0.004),
    ]
    assert [len(list(Log(run, "change", *slots))) for slots in ((0, 7), (1, 7), (7, 8))] == [
        1,
        0,
        2,
    ]
    assert [row["node"] for row in Log(run, "change", nodes="b")] == ["b"]
    assert next(iter(Log(run, ["state", "change"])))["event"] == "change"


def test_a_loss_names_the_sender_that_arrives_strongest():
    run = simulate(load_network("mixed-powers"), "broadcast")
    rows, nodes = list(Log(run, ["tx", "lost"])), {node.id: node for node in run.network.nodes}
    losses = [row for row in rows if row.get("why") == "interference"]
    assert losses
    for loss in losses[:200]:
        w, alpha = nodes[loss["node"]], run.network.model.alpha.actual
        arriving = {
            r["node"]: r["power"] / ((v.x - w.x) ** 2 + (v.y - w.y) ** 2) ** (alpha / 2)
            for r in rows
            if (r["event"], r["slot"]) == ("tx", loss["slot"]) and r["node"] != loss["sender"]
            for v in [nodes[r["node"]]]
        }
        assert loss["interferer"] == max(arriving, key=arriving.get)


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_the_first_row_of_a_file_tells_where_it_came_from(tmp_path, name):
    run = simulate(replace(load_network("mixed-powers"), name='a, "b"\n'), seed=3)
    log = Log(run, ["tx", "lost"], start=5)
    save_log(log, path := tmp_path / name)
    table = pandas.read_csv(path) if name == "log.csv" else pandas.read_json(path, lines=True)
    assert table.about.notna().tolist() == [True] + [False] * (len(list(log)) - 1)
    assert name != "log.csv" or list(table.columns) == [*log.fields, "about", "filter"]
    assert json.loads(table["filter"][0]) == {"events": ["tx", "lost"], "slots": [5, run.end]}
    assert json.loads(table.about[0]) == {
        "network": 'a, "b"\n',
        "network_digest": network_digest(load_network("mixed-powers")),
        "algorithm": "coloring",
        "constants": "practical",
        "seed": 3,
        "overrides": {},
        "version": sinrviz.__version__,
    }


def test_the_digest_follows_all_that_decides_a_run():
    network = load_network("mixed-powers")
    others = [
        network.with_changes({0: replace(network.nodes[0], x=1e-3)}),
        network.with_what_if(WhatIf(9, network.ids[0], "sleep")),
        replace(network, model=network.model.overridden({"fading": "rayleigh"})),
        replace(network, drops=[{"slot": 1, "sender": "1", "receiver": "2"}]),
        replace(network, walls=[sinrviz.Wall([(0, 0), (1, 1)])]),
        replace(network, gains=[("1", "2", -60)]),
        replace(network, model=network.model.overridden({"shadowing_db": 3})),
        network.with_changes({0: replace(network.nodes[0], data={"role": "sink"})}),
    ]
    assert len({network_digest(each) for each in (network, *others)}) == 9
    assert network_digest(network) == "6c80dd71fdd8", "as version 0.2.0 gives it"


def test_standard_output_stays_bare_and_a_saved_run_tells_the_same_origin(tmp_path):
    run = simulate(load_network("mixed-powers"))
    sinrviz.save_run(run, tmp_path / "a.sinrun")

    def printed(*flags):
        command = [sys.executable, "-m", "sinrviz", "log", tmp_path / "a.sinrun", *flags]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert list(map(json.loads, printed().splitlines())) == list(Log(run))
    assert printed("--about").strip() == about(run)


def test_a_log_says_that_its_run_did_not_finish_and_which_nodes_it_keeps(tmp_path, capsys):
    run = simulate(load_network("mixed-powers"), overrides={"max_slots": 50})
    save_log(Log(run, EVENTS, nodes=["3", "1"]), path := tmp_path / "log.jsonl")
    first = json.loads(path.read_text().splitlines()[0])
    assert json.loads(first["filter"]) == {"nodes": ["1", "3"]}
    facts = json.loads(first["about"])
    assert (facts["status"], facts["last_slot"], facts["reason"]) == ("stopped", 49, run.reason)
    save_log(Log(run, EVENTS), path)
    assert "filter" not in json.loads(path.read_text().splitlines()[0])
    sinrviz.save_run(run, tmp_path / "a.sinrun")
    assert main(["log", str(tmp_path / "a.sinrun")]) == 0
    assert "did not finish: stopped at slot 49" in capsys.readouterr().err
