"""Checks and frames beyond the paper's model, against a computation that visits every slot."""

from dataclasses import replace

import numpy as np
import pytest

from sinrviz import Network, Node, RadioModel, generate, simulate
from sinrviz.analysis.bounds import check, probability_curve, ring_shares, stills
from sinrviz.analysis.tdma import play, tdma
from sinrviz.cli import main
from sinrviz.files.run_file import save_run
from sinrviz.network.changes import Change, Drop, WhatIf
from sinrviz.protocols import ALGORITHMS
from tests.analysis.test_bounds_brute_force import Restless

MODEL = RadioModel()


def moving_network(seed, n, size, slots, moves):
    rng = np.random.default_rng(seed)

    def place():
        return (*rng.uniform(0, size), MODEL.power_for_range(rng.uniform(12, 30)))

    def course():
        return [Change(int(t), *place()) for t in np.sort(rng.choice(slots, moves, replace=False))]

    network = Network(Node(str(i), *place(), changes=course()) for i in range(n))
    return network.with_what_if(WhatIf(slots // 2, "0", "change", x=5.0, power=2e-3))


def geometry(network, slot):
    """Places, distances and powers, from the changes themselves."""
    rows = []
    for node in network.with_what_ifs_applied.nodes:
        now = [node.x, node.y, node.power]
        for change in (c for c in node.changes if c.slot <= slot):
            now = [old if new is None else new for old, new in zip(now, change[1:], strict=True)]
        rows.append(now)
    x, y, power = np.array(rows).T
    return x + 1j * y, abs((x + 1j * y)[:, None] - (x + 1j * y)), power


def by_slot(run):
    """For each slot and node: the probability sum, the silence and the far interference."""
    chance, sent = np.zeros((2, run.end, run.network.n))
    for node, _, start, end, stride, p, power, *_ in zip(
        *run.spans.columns().values(), strict=True
    ):
        chance[start:end:stride, node], sent[start:end:stride, node] = p, power
    sums, silence, far = np.zeros((3, *chance.shape))
    turn = np.exp(2j * np.pi * np.arange(720) / 720)
    for slot, p in enumerate(chance):
        places, distance, power = geometry(run.network, slot)
        reach = MODEL.transmission_range(power)
        near = distance < 3 * reach.max()
        sums[slot] = (distance <= reach[:, None]) @ p
        silence[slot] = np.where(near, 1 - p, 1).prod(axis=1)
        for v, radius in enumerate(MODEL.broadcast_range(power)):
            gains = abs(places[~near[v], None] - places[v] - radius * turn) ** -4
            far[slot, v] = ((p * sent[slot])[~near[v]] @ gains).max()
    return sums, silence, far


class Lively(Restless):
    def on_power_change(self, *_):
        for lane in range(self.lanes):
            self.send("noise", 0.1, lane=lane)


def restless_run(seed, lanes):
    protocol = type("Lively", (Lively,), {"lanes": lanes})
    network = moving_network(seed, 12, [260, 120], 70, 2)
    return simulate(network, protocol, seed=seed, overrides={"max_slots": 60})


@pytest.mark.parametrize("lanes", [1, 2, 3])
def test_each_slot_is_measured_on_its_own_still(lanes):
    run = restless_run(lanes, lanes)
    assert (run.status, run.end) == ("stopped", 60)
    sums, silence, far = by_slot(run)
    for found, values, pick in zip(
        check(run), (sums, silence, far), (np.max, np.min, np.max), strict=True
    ):
        close = pytest.approx(pick(values), rel=3e-5 if values is far else 1e-9, abs=0)
        assert found.measured == close
        assert values[found.slot, run.network.index[found.node]] == close
        assert "Measured on" not in found.premise
    for slot in range(0, 60, 7):
        assert ring_shares(run, 3, slot).total == pytest.approx(far[slot, 3], rel=3e-5, abs=0)
    slots, curve = probability_curve(run)
    highest = [sums[max(t - lanes + 1, 0) : t + 1].max() for t in range(run.end)]
    assert np.repeat(curve[:-1], np.diff(slots)) == pytest.approx(highest, rel=1e-9, abs=1e-14)


def test_of_too_many_stills_a_sample_is_measured_and_said(monkeypatch):
    monkeypatch.setattr(stills, "_MOST_STILLS", 4)
    run = restless_run(5, 2)
    starts = {
        0,
        *(
            c.slot
            for v in run.network.with_what_ifs_applied.nodes
            for c in v.changes
            if c.slot < 60
        ),
    }
    taken = [range(still.start, still.run.end) for still in stills.stills(run)]
    assert (len(taken), taken[0].start, taken[-1]) == (4, 0, range(max(starts), 60))
    found = check(run)[0]
    assert found.measured == pytest.approx(max(by_slot(run)[0][slots].max() for slots in taken))
    assert f"Measured on 4 of the run's {len(starts)} periods without a move" in found.premise


@pytest.mark.parametrize("seed", range(2))
def test_clashes_and_leaders_are_counted_on_the_links_of_their_slot(seed):
    run = simulate(moving_network(seed, 10, [90, 60], 12_000, 3), "coloring", seed=seed)
    moves = [
        change.slot for node in run.network.with_what_ifs_applied.nodes for change in node.changes
    ]
    pairs, near, wide = set(), 0, 0
    for slot in {slot for slot in (*moves, *run.values.slot.tolist()) if slot < run.end}:
        _, distance, power = geometry(run.network, slot)
        colors, leaders = run.colors_at(slot), run.leaders_at(slot)
        linked = distance <= MODEL.broadcast_range(power)[:, None]
        clashing = np.argwhere(linked & (colors[:, None] == colors) & (colors >= 0))
        pairs |= {frozenset(pair) for pair in clashing.tolist() if pair[0] != pair[1]}
        reach = MODEL.transmission_range(power)
        counts = ((distance <= reach[:, None]) & leaders).sum(axis=1)
        near = max(near, counts[leaders].max(initial=1) - 1)
        wide = max(wide, ((distance <= 2 * reach.max()) & leaders).sum(axis=1).max())
    found = {c.name: c.measured for c in check(run)}
    assert found["same_color"] == len(pairs) > 0
    assert (found["leaders_in_range"], found["leaders_in_two_ranges"]) == (near, wide)


PAIR = Network([Node("a", 0, 0), Node("b", 15, 0)])
DEPARTED = {
    "unaligned slots": replace(PAIR, model=RadioModel(clocks="unaligned")),
    "fading": replace(PAIR, model=RadioModel(fading="rayleigh")),
    "changes in mid-run": PAIR.with_changes({1: Node("b", 15, 0, changes=[Change(9, 12.0)])}),
    "dropped receptions": replace(PAIR, drops=[Drop(3, "a", "b")]),
    "what-ifs": PAIR.with_what_if(WhatIf(9, "b", "change", power=2e-3)),
}


@pytest.mark.parametrize("algorithm", ["mis", "broadcast", "variable-power"])
@pytest.mark.parametrize("departure", DEPARTED)
def test_no_premise_applies_beyond_the_papers_model(departure, algorithm):
    checks = check(simulate(DEPARTED[departure], algorithm, constants="paper"))
    assert len(checks) > 3
    assert all(c.premise.startswith(f"The proofs do not cover {departure}.") for c in checks)


def test_a_broken_claim_under_such_a_model_is_no_failure_of_the_command(tmp_path, capsys):
    # Both lead with color 0 while apart, meet for one slot, and part again.
    apart = Network([Node("a", 0, 0), Node("b", 500, 0)])
    end = simulate(apart, "mis", constants="paper").slots
    visit = WhatIf(end - 2, "b", "change", x=5.0), WhatIf(end - 1, "b", "change", x=500.0)
    run = simulate(apart.with_what_if(*visit), "mis", constants="paper")
    save_run(run, tmp_path / "run.sinrun")
    assert main(["check", str(tmp_path / "run.sinrun")]) == 0
    assert "BROKEN" in capsys.readouterr().out


def test_a_what_if_counts_as_a_schedule():
    run = simulate(PAIR.with_what_if(WhatIf(40, "b", "sleep")), "mis")
    total = next(c for c in check(run) if c.name == "mis_time")
    assert total.measured == run.slots - 40


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_only_the_papers_algorithms_are_called_the_papers(algorithm):
    found = check(simulate(PAIR, algorithm, constants="paper"))[0]
    papers = algorithm in ("coloring", "mis", "broadcast", "slow-start", "variable-power")
    assert (found.premise == "") == papers


def test_the_frames_are_those_of_the_last_still(tmp_path, capsys):
    network = generate(n=8, degree=3)
    run = simulate(network.with_what_if(WhatIf(1, "1", "change", x=1e4)), "coloring")
    last = network.with_changes({0: replace(network.nodes[0], x=1e4)})
    frame = tdma(run).coloring
    assert frame.links == len(last.links) < len(network.links)
    assert frame.failures == play(last, run.colors_at(run.last_slot)).failures
    save_run(run, tmp_path / "run.sinrun")
    main(["tdma", str(tmp_path / "run.sinrun")])
    assert "aligned slots and mean powers, and the network as" in capsys.readouterr().out
