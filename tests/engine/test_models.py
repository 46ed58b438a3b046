"""Unaligned slots, fading, changes, drops and what-ifs, against the reference and closed forms."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from sinrviz import (
    Change,
    Log,
    Network,
    Node,
    Protocol,
    RadioModel,
    WhatIf,
    generate,
    load_network,
    random_schedule,
    simulate,
    verdict,
)
from sinrviz.engine import Settings, Simulation
from sinrviz.engine.record.search import find_event
from sinrviz.engine.record.slot import Slot
from sinrviz.engine.record.tables import DECODED, FADING
from sinrviz.engine.settings import PAPER_ALGORITHMS
from sinrviz.files.run_file import run_to_bytes
from sinrviz.network import Wall
from sinrviz.protocols import ALGORITHMS
from tests.engine.test_against_reference import assert_same_as_reference
from tests.reference import STEPS, root_key

MODELS = ("unaligned", "fading", "changes", "drops", "unaligned fading changes drops schedule")
UNALIGNED = RadioModel(clocks="unaligned")
EVENTS = ["state", "note", "value", "tx", "rx", "lost"]


def with_gains(network, models, rng):
    """Walls and the nodes among them are on one grid, so that paths run through corners."""
    if "walls" in models:
        gap = round(np.ptp(network.x) / 4)
        walls = [
            Wall((gap * rng.permuted([range(5)] * 2, axis=1).T[:3]).tolist(), db)
            for db in (2, 3, 7)
        ]
        places = (np.round(np.column_stack([network.x, network.y]) / gap) * gap).tolist()
        nodes = [replace(v, x=x, y=y) for v, (x, y) in zip(network.nodes, places, strict=True)]
        network = replace(network, nodes=nodes, walls=walls)
    if "shadowing" in models:
        network = replace(network, model=replace(network.model, shadowing_db=6, shadowing_seed=3))
    if "measured" in models:
        pairs = [pair for pair in permutations(network.ids, 2) if rng.random() < 0.8]
        network = replace(network, gains=[(*pair, rng.uniform(-75, -50)) for pair in pairs])
    return network


def varied(models, algorithm, seed, horizon, n=8):
    """A network that uses the named models, with all its events before `horizon`."""
    network, rng = generate(n=n, degree=3.5, range_ratio=2, seed=seed), np.random.default_rng(seed)
    nodes, side = list(network.nodes), float(np.ptp(network.x))
    for i, node in enumerate(nodes):
        changes = [
            Change(slot, *rng.uniform(0, side, 2))
            if rng.random() < 0.6
            else Change(slot, power=rng.uniform(1e-3, 2e-2))
            for slot in sorted(rng.choice(horizon, 3, replace=False).tolist())
        ]
        phase = int(rng.integers(STEPS)) / STEPS
        nodes[i] = replace(node, phase=phase, changes=changes if "changes" in models else ())
    nodes[0] = replace(nodes[0], levels=(0, 1e-3, 2e-2))
    clocks, fading = "unaligned" in models, "fading" in models
    model = RadioModel(clocks=("aligned", "unaligned")[clocks], fading=("none", "rayleigh")[fading])
    network = with_gains(Network(nodes, model), models, rng)
    if "schedule" in models:
        network = random_schedule(network, horizon, sleep=0.5, seed=seed)
    if "drops" in models:
        heard = list(Log(simulate(network, algorithm, seed=seed), "rx", stop=horizon))[:300:2]
        drops = [{"slot": r["slot"], "sender": r["sender"], "receiver": r["node"]} for r in heard]
        network = replace(network, drops=drops)
    return network


@pytest.mark.parametrize("models", MODELS)
@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_each_model_and_all_together_match_the_reference(algorithm, models):
    horizon = 12_000 if algorithm in ("coloring", "mis") else 300
    network = varied(models, algorithm, seed := len(models), horizon)
    run, _ = assert_same_as_reference(
        network, algorithm, seed=seed, overrides={"max_slots": 25_000}
    )
    assert ("drops" in models) == any(row["why"] == "dropped" for row in Log(run, "lost"))


@pytest.mark.parametrize("models", ["unaligned schedule", MODELS[-1]])
@pytest.mark.parametrize("seed", range(3))
def test_windows_of_a_few_slots_match_the_reference(models, seed):
    """Messages, states and silences then change while packets are on the air."""
    overrides = {"window_factor": 1, "slow_probability": 0.3, "max_slots": 1200}
    network = varied(models, "coloring", seed, 1000, n=6)
    run, _ = assert_same_as_reference(network, "coloring", seed=seed, overrides=overrides)
    assert "drop" in run.notes.kind


class Watchful(Protocol):
    """Its time-out holds many transmissions, so silences are found by rounds and looking back."""

    lanes = 2

    @classmethod
    def silence_after(cls, known):
        return 300

    def on_wake(self):
        self.heard = set()
        self.enter("watching")
        self.speak()

    def speak(self):
        self.send(
            "here", self.random.choice([0, 0.02, 0.3, 0.3, 0.6]), lane=self.random.randrange(2)
        )
        self.after(self.random.randrange(1, 900), self.speak)

    def on_receive(self, sender, message):
        if sender not in self.heard:
            self.heard.add(sender)
            self.note("found", sender)

    def on_silence(self, sender):
        self.heard.remove(sender)
        self.note("silent", sender)


@pytest.mark.parametrize("models", ["", "schedule", "unaligned schedule", "fading", "changes"])
@pytest.mark.parametrize("seed", range(2))
def test_silences_found_by_looking_back_match_the_reference(models, seed):
    network = varied(models, Watchful, seed, 4000, n=5)
    overrides = {"max_slots": 5000, "patience": 10**6}
    run, _ = assert_same_as_reference(network, Watchful, seed=seed, overrides=overrides)
    assert "silent" in run.notes.kind


def test_stepping_with_every_model_gives_the_same_run_as_running_flat_out():
    network = varied(MODELS[-1], "mis", 1, 3000)
    stepped, rng = Simulation(network, ALGORITHMS["mis"], Settings("mis")), np.random.default_rng(0)
    while stepped.advance(stepped.now + int(rng.choice([1, 1, 2, 3, 50]))):
        if rng.random() < 0.02:
            stepped.snapshot()
    assert run_to_bytes(stepped.snapshot()) == run_to_bytes(simulate(network, "mis"))


def test_a_phase_left_open_follows_from_the_seed_and_the_id():
    network = generate(n=200, model=UNALIGNED)
    phases = simulate(network, "broadcast", seed=3).replay.phases
    assert phases.tolist() == [(root_key(3, id_) >> 11) / 2**53 for id_ in network.ids]
    assert stats.kstest(phases, "uniform").pvalue > 1e-4


class Script(Protocol):
    """A node named `v@3` sends "old" in slot 3 alone, and something else right after."""

    def on_wake(self):
        if "@" in self.id:
            self.after(int(self.id.partition("@")[2]), self.speak)
        self.after(9, lambda: self.enter("done"))

    def speak(self):
        self.send("old", 1)
        self.after(1, lambda: self.send("new", 1e-30))

    def on_receive(self, sender, message):
        self.note("heard", f"{message}, and can answer from {self.now}")


def test_the_worst_instant_of_a_hand_worked_packet():
    """v's packet lasts from 3.5 to 4.5. a's ends at 3.75, b's begins at 4 and c's at 4.25."""
    nodes = [
        Node("v@3", 10, 0, phase=0.5),
        Node("w", 0, 0, phase=0.1),
        Node("a@2", 0, 25, phase=0.75),
        Node("b@4", -26, 0, phase=0),
        Node("c@4", 0, -27, phase=0.25),
    ]
    run = simulate(Network(nodes, UNALIGNED), Script)
    budget = Slot(run, 3).budget(0, 1)
    assert (budget.instant, budget.begun_by, budget.outcome) == (0.75, 4, DECODED)
    assert budget.interferers == [
        (3, pytest.approx(1e-3 / 26**4)),
        (4, pytest.approx(1e-3 / 27**4)),
    ]
    assert budget.sinr == pytest.approx(1e-7 / (1e-3 / 26**4 + 1e-3 / 27**4 + 1e-9))
    assert [(row["slot"], row["sinr"]) for row in Log(run, "rx", nodes="w")] == [(3, budget.sinr)]
    assert [(row["slot"], row["text"]) for row in Log(run, "note", nodes="w")] == [
        (4, "old, and can answer from 5")
    ]


def test_fading_meets_the_closed_form_link_by_link():
    network, q, slots = generate(n=12, degree=5, model=RadioModel(fading="rayleigh")), 0.1, 200_000
    run = simulate(network, "broadcast", overrides={"probability": q, "duration": slots})
    sent = run.replay.transmissions(0, slots)
    heard = run.replay.receptions(sent)
    for v, w in zip(network.links.sender, network.links.receiver, strict=True):
        mean = {
            u: node.power / math.hypot(node.x - network.x[w], node.y - network.y[w]) ** 4
            for u, node in enumerate(network.nodes)
            if u != w
        }
        signal = mean.pop(v)
        chance = (1 - q) * math.exp(-1.5e-9 / signal)
        chance *= math.prod(1 - q * 1.5 * s / (signal + 1.5 * s) for s in mean.values())
        decoded = heard.decoded[(heard.sender == v) & (heard.node == w)]
        test = stats.binomtest(int(decoded.sum()), len(decoded), chance)
        assert test.pvalue > 1e-4 / len(network.links)


def test_a_loss_to_fading_alone_is_named_and_can_be_found():
    network = Network([Node("a", 0, 0), Node("b", 23, 0)], RadioModel(fading="rayleigh"))
    run = simulate(network, "broadcast", overrides={"probability": 0.01})
    row = next(iter(Log(run, "lost")))
    assert (row["why"], row["interferer"]) == ("fading", None)
    assert find_event(run, "loss", -1)[0] == row["slot"]
    budget = Slot(run, row["slot"]).budget(*map(network.index.get, (row["sender"], row["node"])))
    assert (budget.outcome, budget.mean_signal) == (FADING, pytest.approx(1e-3 / 23**4))
    assert budget.signal == pytest.approx(row["sinr"] * 1e-9)


def test_unaligned_success_in_a_poisson_field_lies_between_its_two_bounds():
    rng, q = np.random.default_rng(0), 0.01
    places = rng.uniform(0, 300, (1500, 2)).tolist()

    def success(clocks, probability):
        nodes = [Node(str(i), *place) for i, place in enumerate(places)]
        overrides = {"probability": probability, "duration": 1500}
        run = simulate(Network(nodes, RadioModel(clocks=clocks)), "broadcast", overrides=overrides)
        return run.replay.receptions(run.replay.transmissions(0, run.end)).decoded.mean()

    assert success("aligned", 2 * q) < success("unaligned", q) < success("aligned", 8 / 6 * q)


def what_ifs(run, slot):
    row = next(iter(Log(run, "rx", start=slot)))
    return {
        "move": WhatIf(slot, "3", "change", x=run.network.x[0] + 1, y=run.network.y[0]),
        "louder": WhatIf(slot, "3", "change", power=1.0),
        "sleep": WhatIf(slot, "3", "sleep"),
        "drop": WhatIf(row["slot"], row["node"], "drop", sender=row["sender"]),
    }


@pytest.mark.parametrize("kind", ["move", "louder", "sleep", "drop"])
@pytest.mark.parametrize("models", ["", "fading", "unaligned"])
def test_a_what_if_keeps_the_past_and_the_constants(kind, models):
    network = varied(models, "coloring", 4, 100)
    parent = simulate(network)
    what_if = what_ifs(parent, parent.slots // 2)[kind]
    from_ = what_if.slot if kind == "sleep" else None
    fork, _ = assert_same_as_reference(network.with_what_if(what_if), "coloring", from_)
    assert fork.constants == parent.constants
    # An unaligned packet of the slot before is still on the air, so its reception may differ.
    for events, stop in (
        (EVENTS[:4], what_if.slot),
        (EVENTS, what_if.slot - (models == "unaligned")),
    ):
        assert list(Log(fork, events, stop=stop)) == list(Log(parent, events, stop=stop))
    assert list(Log(fork, EVENTS)) != list(Log(parent, EVENTS))
    assert not fork.proven


def test_a_dominator_put_to_sleep_is_dropped_by_keep_alives_that_begin_there():
    network = Network([Node("strong", 0, 0, 0.016), Node("weak", 30, 0)])
    waiting = next(row["slot"] for row in Log(simulate(network)) if row["state"] == "wait")
    fork = simulate(network.with_what_if(WhatIf(waiting + 1, "strong", "sleep")))
    assert (verdict(fork).valid, fork.colors) == (True, {"weak": 0})
    assert min(r["slot"] for r in Log(fork, "tx") if r["message"] == "keep-alive") > waiting


def test_a_sleep_and_the_keep_alives_that_come_with_it_can_each_be_had_alone():
    weakened = WhatIf(12_699, "4", "change", power=RadioModel().power_for_range(20))
    network = load_network("mixed-powers").with_what_if(weakened)
    slept = network.with_what_if(WhatIf(12_699, "14", "sleep"))
    neither, both = simulate(network), simulate(slept)
    sleep_alone = simulate(slept, overrides={"keep_alive": False})
    keep_alives_alone = simulate(network, overrides={"keep_alive_from": 12_699})
    runs = neither, sleep_alone, keep_alives_alone, both
    assert [run.status for run in runs] == ["stalled", "stalled", "finished", "finished"]
    assert [run.keep_alives_from for run in runs] == [None, None, 12_699, 12_699]
    assert both.remarks == ["keep-alives begin for all nodes at slot 12,699"]
    assert len({str(list(Log(run, ["state", "tx"], stop=12_699))) for run in runs}) == 1


def test_a_node_is_told_its_new_power_and_keeps_its_coins():
    class Told(Protocol):
        def on_wake(self):
            self.send("x", 0.2)
            self.send("capped", 0.2, lane=1, power=8e-4)
            self.after(200, lambda: self.enter("done"))

        def on_power_change(self):
            self.note("power", f"{self.power}")

    Told.lanes = 2
    plain = simulate(Network([Node("a", 0, 0)]), Told)
    changed = simulate(Network([Node("a", 0, 0, changes=[{"slot": 99, "power": 5e-4}])]), Told)
    assert [(row["slot"], row["text"]) for row in Log(changed, "note")] == [(99, "0.0005")]
    expected = [{**r, "power": 5e-4} if r["slot"] >= 99 else r for r in Log(plain, "tx")]
    assert list(Log(changed, "tx")) == expected


def test_the_verdict_is_taken_on_the_last_still_and_a_late_clash_is_resolved():
    far = Node("b", 500, 0, changes=[Change(10**6, x=10)])
    run = simulate(Network([Node("a", 0, 0), far]))
    assert run.colors_at(10**6 - 1).tolist() == [0, 0]
    assert (verdict(run).valid, run.constants["max_degree"]) == (True, 2)
    assert run.slots > 10**6
    cut = simulate(run.network, overrides={"max_slots": 10**6 + 1})
    assert "share color 0" in verdict(cut).problems[0].text
