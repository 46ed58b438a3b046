import numpy as np
import pytest

from sinrviz import (
    Bounds,
    InputError,
    Network,
    Node,
    Protocol,
    RadioModel,
    generate,
    random_schedule,
    simulate,
    verdict,
)
from sinrviz.engine import Settings, Simulation
from sinrviz.engine.record.search import find_event
from sinrviz.engine.record.slot import Slot
from sinrviz.files.run_file import run_to_bytes
from sinrviz.protocols import ALGORITHMS

PAIR = Network([Node("a", 0, 0), Node("b", 10, 0)])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stepping_gives_the_same_run_as_running_flat_out(algorithm):
    network = random_schedule(generate(n=7, degree=3), 3000)
    stepped = Simulation(network, ALGORITHMS[algorithm], Settings(algorithm))
    rng = np.random.default_rng(0)
    while stepped.advance(stepped.now + int(rng.choice([1, 1, 2, 50]))):
        if rng.random() < 0.02:
            stepped.snapshot()
    assert run_to_bytes(stepped.snapshot()) == run_to_bytes(simulate(network, algorithm))


def test_a_snapshot_is_a_prefix_that_stays_as_it_is():
    network = generate(n=8)
    simulation = Simulation(network, ALGORITHMS["coloring"], Settings())
    simulation.advance(5000)
    early = simulation.snapshot()
    frozen = run_to_bytes(early)
    simulation.advance()
    whole = simulation.snapshot()
    assert (early.status, early.end, run_to_bytes(early)) == ("running", 5000, frozen)
    assert (
        early.replay.transmissions(0, 9999).slot.tolist()
        == whole.replay.transmissions(0, 5000).slot.tolist()
    )


def test_a_cancelled_run_keeps_its_record_and_is_not_valid():
    simulation = Simulation(PAIR, ALGORITHMS["coloring"], Settings())
    simulation.advance(100)
    simulation.cancel()
    run = simulation.snapshot()
    assert (run.status, run.end, verdict(run).valid) == ("cancelled", 100, False)


def test_seeds_differ_and_a_far_node_leaves_the_others_coins_alone():
    def slots(network, seed):
        overrides = {"probability": 0.1, "duration": 500}
        run = simulate(network, "broadcast", seed=seed, overrides=overrides)
        return run.replay.transmissions(0, 500, [network.index["b"]]).slot.tolist()

    assert slots(PAIR, 1) != slots(PAIR, 2)
    assert slots(PAIR, 1) == slots(Network([Node("far", 999, 0), *PAIR.nodes]), 1)


def test_lanes_follow_the_nodes_own_clock():
    class TwoLanes(Protocol):
        lanes = 2

        def on_wake(self):
            self.send("x", 1, lane=1)
            self.after(6, lambda: self.stop_sending(1))

    run = simulate(Network([Node("a", 0, 0, awake=((3, None),))]), TwoLanes)
    assert run.replay.transmissions(0, 99).slot.tolist() == [4, 6, 8]


@pytest.mark.parametrize(("repeats", "expected"), [(False, [0, 5]), (True, list(range(8)))])
def test_news_is_the_first_reception_since_the_last_change_of_state(repeats, expected):
    class Listener(Protocol):
        hears_repeats = repeats

        def on_wake(self):
            if self.id == "a":
                self.send("x", 1)
                self.after(8, self.stop_sending)
            else:
                self.after(5, lambda: self.enter("second"))

        def on_receive(self, sender, message):
            self.note("heard", sender)

    run = simulate(PAIR, Listener)
    assert (run.status, run.notes.slot.tolist()) == ("finished", expected)


class Shout(Protocol):
    def on_wake(self):
        if self.id.startswith("s"):
            self.send("x", 1)
        self.after(1, lambda: self.enter("done"))


def test_the_sinr_of_a_hand_worked_slot():
    nodes = [Node("s1", 0, 0), Node("r", 10, 0), Node("s2", 30, 0, 2e-3), Node("beyond", 0, 26)]
    slot = Slot(simulate(Network(nodes), Shout), 0)
    heard = slot.receptions
    assert heard.decoded.tolist() == [True, False]
    assert heard.sinr == pytest.approx([1e-7 / (1.25e-8 + 1e-9), 1.25e-8 / (1e-7 + 1e-9)])
    assert slot.budget(0, 1).interferers == [(2, pytest.approx(1.25e-8))]
    assert slot.out_of_range == []


def test_a_signal_between_the_two_ranges_is_decodable_but_not_delivered():
    slot = Slot(simulate(Network([Node("s", 0, 0), Node("r", 26, 0)]), Shout), 0)
    assert (len(slot.receptions), slot.out_of_range) == (0, [(0, 1)])


def test_a_huge_signal_does_not_swallow_small_interference():
    nodes = [Node("s1", 0, 0), Node("r", 0, 0), Node("s2", 40, 0)]
    network = Network(nodes)
    heard = Slot(simulate(network, Shout), 0).receptions
    assert heard.sinr[0] == pytest.approx(1e-3 / network.min_distance**4 / (1e-3 / 40**4 + 1e-9))


def test_nodes_know_the_bounds_and_never_the_actual_values():
    class Curious(Protocol):
        def on_wake(self):
            self.watch("known", vars(self.known))

    network = Network(PAIR.nodes, RadioModel(alpha=Bounds(3, 3.456, 4)))
    known = simulate(network, Curious).values_at(0, 0)["known"]
    assert (known["alpha_min"], known["alpha_max"]) == (3, 4)
    assert 3.456 not in known.values()


def test_a_protocol_that_never_ends_stalls():
    class Restless(Protocol):
        def on_wake(self):
            self.after(7, self.on_wake)

    run = simulate(PAIR, Restless)
    assert run.status == "stalled"
    assert "no node finished for" in run.reason


def test_max_slots_stops_a_run():
    run = simulate(PAIR, overrides={"max_slots": 500})
    assert (run.status, run.end, verdict(run).valid) == ("stopped", 500, False)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"overrides": {"slow_probability": 1.5}}, "at most 1"),
        ({"overrides": {"gamma": 9}}, "slow_probability.*at most 1.*gamma=9"),
        ({"overrides": {"gamma": 1e-20}}, r"2\^62"),
        ({"overrides": {"gamma": 1e-320}}, r"2\^62"),
        ({"overrides": {"slow_window": 2**59}}, r"2\^62"),
        ({"overrides": {"c": 1}}, "above 1"),
        ({"overrides": {"gamma": "nan"}}, "finite"),
        ({"overrides": {"slow_window": "1.5"}}, "whole"),
        ({"overrides": {"keep_alive": "maybe"}}, "true or false"),
        ({"overrides": {"gama": 1}}, "no constant 'gama'.*gamma"),
        ({"seed": -1}, "seed"),
        ({"constants": "loose"}, "paper or practical"),
        ({"algorithm": "sort"}, "unknown algorithm"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(PAIR, **settings)


def test_a_wake_near_the_limit_of_slots_is_simulated_or_refused():
    def late(slot):
        return Network(
            [Node("a", 0, 0, awake=((slot, None),)), Node("b", 5, 0, awake=((slot, None),))]
        )

    assert verdict(simulate(late(2**62 - 10**6))).valid
    with pytest.raises(InputError, match=r"2\^62"):
        simulate(late(2**62 - 10))


def test_searching_agrees_with_a_scan_of_the_whole_run():
    run = simulate(generate(n=12, degree=5))
    sent = run.replay.transmissions(0, run.end)
    heard = run.replay.receptions(sent)
    slots = {
        "transmission": sent.slot,
        "loss": heard.slot[~heard.decoded],
        "state": run.changes.slot,
        "reset": run.notes.slot[run.notes.kind == "reset"],
    }
    for kind, when in slots.items():
        for at in (0, int(when[0]), run.slots // 2, int(when[-1]), run.end):
            after, before = when[when > at][:1].tolist(), when[when < at][-1:].tolist()
            assert list(find_event(run, kind, at) or ())[:1] == after
            assert list(find_event(run, kind, at, backwards=True) or ())[:1] == before
