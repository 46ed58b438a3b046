"""Every state change and note of a built-in algorithm has its line."""

import ast
import inspect
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from sinrviz import RadioModel, generate, load_network, load_run, random_schedule, simulate
from sinrviz.engine.authoring.pseudocode import Enters, Notes
from sinrviz.network.changes import WhatIf
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.listing import Listing

FIXTURES = Path(__file__).parent.parent / "files" / "fixtures"
PROTOCOLS = Path(inspect.getfile(Listing)).parent


def cues(protocol, kind):
    rows = Listing.of(protocol).rows
    return [cue for row in rows for cue in row.line.cues if isinstance(cue, kind)]


def check(run):
    """Each change and note has exactly one line, and each node is at one. Returns the cues met."""
    protocol, met = ALGORITHMS[run.settings.algorithm], set()
    for kind, table in ((Enters, run.changes), (Notes, run.notes)):
        lines = np.zeros(len(table), int)
        for cue in cues(protocol, kind):
            lines[rows := cue.among(run, np.arange(len(table)))] += 1
            met |= {cue} if len(rows) else set()
        assert table.take(lines != 1).columns() == table.take(slice(0)).columns()
    listing, nodes = Listing.of(run), np.arange(run.network.n)
    for slot in run.changes.slot[:: len(run.changes) // 5 + 1].tolist():
        assert listing.counts(run, slot, nodes).sum() == run.network.n
    return met


def troubled_runs(algorithm):
    """Windows that are too short make nodes miss each other, so the rare reasons occur."""
    for seed in range(6):
        clocks, fading = ("aligned", "unaligned")[seed % 2], ("none", "rayleigh")[seed % 3 == 2]
        network = generate(
            n=25, degree=7, seed=seed, model=RadioModel(clocks=clocks, fading=fading)
        )
        short = {"window_factor": (0.5, 1, 3)[seed % 3], "max_slots": 300_000}
        yield (run := simulate(network, algorithm, seed=seed, overrides=short))
        slot = max(run.slots, 40)
        yield simulate(random_schedule(network, slot), algorithm, seed=seed, overrides=short)
        for id_ in network.ids[:8]:
            network = network.with_what_if(WhatIf(slot * 3 // 4, id_, "sleep"))
            network = network.with_what_if(WhatIf(slot * 2, id_, "wake"))
        yield simulate(network, algorithm, seed=seed, overrides=short)
    for sample in ("late-riser", "deaf-leader", "moving-nodes", "link-turns-one-way"):
        yield simulate(load_network(sample), algorithm, overrides={"max_slots": 300_000})


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_change_and_note_has_a_line_and_every_line_occurs(algorithm):
    met = set().union(*map(check, troubled_runs(algorithm)))
    assert set(cues(ALGORITHMS[algorithm], Enters | Notes)) - met == set()


def test_every_note_and_every_reason_to_wait_in_the_source_has_a_line():
    every = [cue for protocol in ALGORITHMS.values() for cue in cues(protocol, Enters | Notes)]
    calls = Counter()
    for file in PROTOCOLS.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            method = getattr(getattr(call, "func", None), "attr", "")
            if method in ("note", "wait", "enter"):
                calls[method] += 1
                first = call.args[0]
                text = getattr(getattr(first, "values", [first])[0], "value", None)
                if method == "note":
                    assert Notes(text) in every
                elif method == "wait":
                    assert any(getattr(c, "reason", "") == call.args[1].value for c in every)
                elif isinstance(first, ast.Constant):
                    assert any(getattr(cue, "state", "") == text for cue in every)
    assert min(calls[method] for method in ("note", "wait", "enter")) >= 6


@pytest.mark.parametrize("protocol", ALGORITHMS.values())
def test_every_declared_state_and_arrow_has_a_line(protocol):
    assert "pseudocode" in vars(protocol)
    places = {state for line in protocol.pseudocode for state in line.at}
    assert set(protocol.states) <= places
    for left, state in protocol.transitions:
        assert any(c.state == state and c.left in ("", left) for c in cues(protocol, Enters))


@pytest.mark.parametrize("name", ["run-v1-coloring", "run-v1-variable-power", "run-v2-every-model"])
def test_old_files_have_their_lines(name):
    assert check(load_run(FIXTURES / f"{name}.sinrun"))


def test_a_competitor_listens_for_a_window_and_then_counts():
    run = simulate(load_network("one-way-link"))
    row = np.flatnonzero(run.changes.state == run.states.index("compete0"))[0]
    listing, node = Listing.of(run), run.changes.node[row : row + 1]
    counting = run.changes.slot[row] + run.constants["slow_window"]
    texts = [
        listing.rows[listing.places(run, s, node)[1][0]].line.text for s in (counting - 1, counting)
    ]
    assert [text.split()[0] for text in texts] == ["note", "in"]
