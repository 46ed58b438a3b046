"""Each figure of merit against a count from the log."""

import json
from collections import Counter
from dataclasses import replace

import pytest

from sinrviz import (
    Log,
    Network,
    Node,
    RadioModel,
    WhatIf,
    compare,
    generate,
    merit,
    save_run,
    simulate,
)
from sinrviz.analysis.merit import clash_curve, expected_cost
from sinrviz.analysis.verdicts import reached_at
from sinrviz.cli import main
from tests.engine.test_models import MODELS, varied

WHYS = {"interference": "interference", "busy": "it was transmitting"}
CASES = [
    ("coloring", ""),
    ("mis", "schedule"),
    ("coloring", MODELS[-1]),
    ("variable-power", "schedule"),
    ("broadcast", "unaligned fading drops"),
]


@pytest.fixture(params=CASES, ids=" ".join, scope="module")
def run(request):
    algorithm, models = request.param
    horizon = 9000 if algorithm in ("coloring", "mis") else 300
    return simulate(varied(models, algorithm, 2, horizon), algorithm, seed=2)


def test_the_counts_are_those_of_the_log(run):
    rows, figures = list(Log(run, ["tx", "rx", "lost"])), merit(run)
    for id_, found in [(None, figures), *figures.nodes.items()]:
        own = [row for row in rows if id_ in (None, row["node"])]
        events, whys = Counter(r["event"] for r in own), Counter(r.get("why") for r in own)
        assert (found.transmissions, found.receptions) == (events["tx"], events["rx"])
        assert found.energy == pytest.approx(sum(row.get("power", 0) for row in own), rel=1e-12)
        assert found.losses == {cause: whys[WHYS.get(cause, cause)] for cause in found.losses}
        assert sum(found.losses.values()) == events["lost"]
        heard = events["rx"] + events["lost"]
        assert found.delivery_ratio == (events["rx"] / heard if heard else None)


def test_the_history_is_that_of_the_log(run):
    history, ids, first = merit(run).history, run.network.ids, {}
    rows = list(Log(run, ["tx", "rx", "lost"]))
    for row in rows:
        if row["event"] == "rx":
            first.setdefault((row["sender"], row["node"]), row["slot"])
    pairs = zip(history.sender, history.receiver, history.delivered_at, strict=True)
    assert {(ids[v], ids[w]): slot for v, w, slot in pairs} == first
    for i in range(0, len(history.slots), 9):
        before = [row for row in rows if row["slot"] < history.slots[i]]
        assert history.energy[i] == pytest.approx(sum(row.get("power", 0) for row in before))
        assert history.losses[i].sum() == sum(row["event"] == "lost" for row in before)


def test_the_expected_cost_is_near_the_count(run):
    figures, (transmissions, energy) = merit(run), expected_cost(run)
    assert abs(figures.transmissions - transmissions) < 5 * transmissions**0.5
    assert energy == pytest.approx(figures.energy, rel=0.25)


@pytest.mark.parametrize("models", ["", "schedule", "changes"])
def test_a_coloring_is_reached_and_done_when_its_log_says(models):
    run = simulate(varied(models, "coloring", 5, 30_000))
    colors, done, woke, faults, clashes = {}, {}, {}, [], {}
    rows = [r for r in Log(run, ["state", "value"]) if r.get("name", "color") == "color"]
    changes = [change.slot for node in run.network.nodes for change in node.changes]
    for slot in sorted({0, *changes, *(row["slot"] for row in rows)}):
        for row in (row for row in rows if row["slot"] == slot):
            node = row["node"]
            if row["event"] == "value":
                colors[node] = row["value"]
            elif row["state"] == "learn":
                colors[node], woke[node] = None, slot
            elif row["state"] == "asleep":
                del colors[node]
            if row["event"] == "state":
                done[node] = slot if row["state"] == "colored" else None
        links, ids = run.network.at(slot).links, run.network.ids
        ends = {
            frozenset((ids[v], ids[w])) for v, w in zip(links.sender, links.receiver, strict=True)
        }
        clashes[slot] = sum(
            colors.get(v) is not None and colors[v] == colors.get(w) for v, w in ends
        )
        faults.append((slot, None in colors.values() or clashes[slot]))
    last_fault = max(i for i, (_, fault) in enumerate(faults) if fault)
    figures = merit(run)
    assert figures.reached_at == (faults[last_fault + 1][0] if faults[last_fault + 1 :] else None)
    assert {id_: node.done_at for id_, node in figures.nodes.items()} == done
    times = [slot - woke[id_] for id_, slot in done.items() if slot is not None]
    assert (figures.max_time_to_done, figures.mean_time_to_done) == (
        max(times),
        sum(times) / len(times),
    )
    assert figures.colors_used == len(set(colors.values()) - {None})
    assert all(clashes[slot] == count for slot, count in zip(*clash_curve(run), strict=True))


def test_a_broadcast_is_reached_when_its_last_link_delivers():
    run, first = simulate(generate(n=12), "broadcast"), {}
    for row in Log(run, "rx"):
        first.setdefault((row["sender"], row["node"]), row["slot"])
    assert len(first) == len(run.network.links)
    assert merit(run).reached_at == max(first.values())
    assert merit(run).nodes["1"].done_at == max(s for (v, _), s in first.items() if v == "1")


def test_a_goal_that_is_not_met_is_never_reached():
    network = generate(n=6)
    for algorithm in ("coloring", "broadcast"):
        assert reached_at(simulate(network, algorithm, overrides={"max_slots": 3})) is None
    assert merit(simulate(Network([Node("a", 0, 0)]))).delivery_ratio is None


@pytest.mark.parametrize("alpha", [1, 2.5, 3.7, 4, 8, 9])
@pytest.mark.parametrize("beta", [1, 1.5])
def test_the_quick_estimate_never_decides_otherwise_than_the_formula(alpha, beta, monkeypatch):
    """A grid is full of exact ties, and its twins and giants stretch single precision."""
    nodes = list(
        generate("grid", 64, degree=12, range_ratio=1, model=RadioModel(alpha, beta)).nodes
    )
    nodes += [replace(nodes[9], id="twin"), replace(nodes[20], id="near", x=nodes[20].x + 1e-4)]
    nodes += [Node("giant", 1e4, 0, 1e12 if alpha > 3 else 1), Node("far", 1e14, 0)]
    moved = [replace(node, y=node.y + 5e6) for node in nodes]
    overrides = {"probability": 0.04, "duration": 3000}
    run = simulate(Network(moved, RadioModel(alpha, beta)), "broadcast", overrides=overrides)
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    for threads in ("1", "3"):
        monkeypatch.setenv("SINRVIZ_THREADS", threads)
        assert run.replay.count()[1] == heard.decoded.sum() > 0


def test_runs_are_compared_by_the_command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    network = generate(n=8)
    runs = {"a": simulate(network), "b": simulate(network.with_what_if(WhatIf(777, "2", "sleep")))}
    for name, run in runs.items():
        save_run(run, name)
    assert main(["compare", "a", "b", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["first_difference"] == 777
    assert [(r["valid"], r["slots"], r["seed"]) for r in report["runs"]] == [
        (True, r.slots, 0) for r in runs.values()
    ]
    assert main(["run", "a", "--stats", "--json"]) == 0
    alone = json.loads(capsys.readouterr().out)
    for key in ("reached_at", "energy", "delivery_ratio", "transmissions", "losses"):
        assert alone[key] == report["runs"][0][key]
    assert main(["compare", "a", "a"]) == 0
    assert "never differ" in capsys.readouterr().out
    assert "first_difference" not in compare([runs["a"]] * 3)
    backwards = simulate(network.with_nodes(network.nodes[::-1]), "broadcast")
    assert compare([simulate(network, "broadcast"), backwards])["first_difference"] is None
