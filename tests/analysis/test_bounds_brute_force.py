"""Section 3's checks against a computation that visits every slot and samples whole discs."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sinrviz import Bounds, Network, Node, Protocol, RadioModel, generate, simulate
from sinrviz.analysis.bounds import check, probability_curve, ring_shares

SLOTS = 90


class Restless(Protocol):
    """Keeps changing the probability and the power of each lane."""

    def on_wake(self):
        lane = self.random.randrange(self.lanes)
        probability = self.random.choice([0, 0.02, self.random.random() / 5])
        self.send("noise", probability, lane=lane, power=self.power * self.random.choice([0.3, 1]))
        self.after(self.random.randint(1, 12), self.on_wake)


def restless_run(seed, lanes):
    rng = np.random.default_rng(seed)
    alpha = [4, 2.5, Bounds(3, 3.2, 3.5)][seed % 3]
    model = RadioModel(alpha=alpha, noise=Bounds(1e-9, 1e-9, 2e-9), delta=[2, 1.1][seed % 2])
    nodes = [
        Node(
            str(i),
            *rng.uniform(0, [260, 120]),
            model.power_for_range(rng.uniform(12, 30)),
            awake=[(int(rng.integers(8)), 40), (int(rng.integers(40, 60)), None)],
        )
        for i in range(22)
    ]
    protocol = type("Restless", (Restless,), {"lanes": lanes})
    return simulate(Network(nodes, model), protocol, seed=seed, overrides={"max_slots": SLOTS})


def short_coloring():
    """Nodes that wake in odd and even slots, so that the two lanes mix."""
    network = generate("uniform", 30, degree=1.5, range_ratio=1.3, seed=3)
    nodes = [replace(node, awake=[(i % 3, None)]) for i, node in enumerate(network.nodes)]
    overrides = {"slow_window": 6, "leader_window": 4, "leader_probability": 0.3, "max_slots": 200}
    return simulate(network.with_nodes(nodes), "coloring", overrides=overrides)


def short_slow_start():
    network = generate("uniform", 30, degree=2, range_ratio=1.2, seed=4)
    return simulate(network, "slow-start", overrides={"phase": 7, "gamma": 2, "max_slots": 200})


class BruteForce:
    def __init__(self, run):
        self.run, self.network = run, run.network
        self.probability, self.load = np.zeros((2, run.end, run.network.n))
        for node, _, start, end, stride, p, power, *_ in zip(
            *run.spans.columns().values(), strict=True
        ):
            for slot in range(start, end, stride):
                assert self.probability[slot, node] == 0
                self.probability[slot, node], self.load[slot, node] = p, p * power
        self.places = np.array([complex(node.x, node.y) for node in run.network.nodes])
        self.distance = abs(self.places[:, None] - self.places)
        self.near = self.distance < 3 * run.network.transmission_range.max()

    def sums(self):
        return self.probability @ (self.distance <= self.network.transmission_range)

    def silence(self):
        return np.where(self.near, 1 - self.probability[:, None, :], 1).prod(axis=2)

    def interference(self, node, points):
        far = ~self.near[node]
        gains = abs(self.places[far, None] - points) ** -self.network.model.alpha.actual
        return self.load[:, far] @ gains

    def disc(self, node):
        unit = np.linspace(0, 1, 6)[:, None] * np.exp(2j * np.pi * np.arange(720) / 720)
        return self.places[node] + self.network.broadcast_range[node] * unit.ravel()


RUNS = {
    **{f"restless-{seed}": (restless_run, seed, 1 + seed // 3) for seed in range(9)},
    "coloring": (short_coloring,),
    "slow-start": (short_slow_start,),
}


@pytest.fixture(scope="module", params=RUNS)
def brute(request):
    make, *arguments = RUNS[request.param]
    return BruteForce(make(*arguments))


def place_of(found, brute):
    return found.slot, brute.network.index[found.node]


def test_the_probability_sum_is_the_highest_of_any_slot_and_region(brute):
    found, sums = check(brute.run)[0], brute.sums()
    assert found.name == "probability_sum"
    assert found.measured == pytest.approx(sums.max(), rel=1e-9)
    assert sums[place_of(found, brute)] == pytest.approx(sums.max(), rel=1e-9)


def test_the_curve_is_the_highest_sum_of_the_last_turn_of_each_lane(brute):
    slots, sums = probability_curve(brute.run)
    highest, lanes = brute.sums().max(axis=1), int(brute.run.spans.stride[0])
    expected = [highest[max(t - lanes + 1, 0) : t + 1].max() for t in range(brute.run.end)]
    assert (slots[0], slots[-1]) == (0, brute.run.end)
    assert np.repeat(sums[:-1], np.diff(slots)) == pytest.approx(expected, rel=1e-9, abs=1e-14)


def test_the_chance_of_silence_is_the_lowest_of_any_slot_and_region(brute):
    found, silence = check(brute.run)[1], brute.silence()
    assert found.name == "silent_proximity"
    assert found.measured == pytest.approx(silence.min(), rel=1e-9)
    assert silence[place_of(found, brute)] == pytest.approx(silence.min(), rel=1e-9)


def test_the_far_interference_is_the_highest_of_any_slot_and_point(brute):
    found, model = check(brute.run)[2], brute.network.model
    sampled = max(brute.interference(v, brute.disc(v)).max() for v in range(brute.network.n))
    assert found.name == "far_interference"
    assert found.bound == (model.delta - 1) * model.noise.max / 2
    # Samples half a degree apart can miss the top by 3e-5 of it.
    assert 0 < sampled * (1 - 1e-6) <= found.measured <= sampled * (1 + 3e-5)
    slot, node = place_of(found, brute)
    assert ring_shares(brute.run, node, slot).total == found.measured


def test_ring_shares_split_the_interference_at_the_worst_point(brute):
    network = brute.network
    for node, slot in [(0, 17), (5, 30), (11, 63), (20, 64)]:
        rings = ring_shares(brute.run, node, slot)
        point = complex(*rings.point)
        assert abs(point - brute.places[node]) == pytest.approx(network.broadcast_range[node])
        assert rings.total >= brute.interference(node, brute.disc(node))[slot].max() * (1 - 1e-6)
        expected = {}
        for other in np.flatnonzero(~brute.near[node]):
            ring = math.floor(brute.distance[node, other] / network.max_range) - 1
            gain = abs(brute.places[other] - point) ** -network.model.alpha.actual
            expected[ring] = expected.get(ring, 0) + brute.load[slot, other] * gain
        assert [ring for ring, _ in rings.shares] == sorted(expected)
        assert dict(rings.shares) == pytest.approx(expected, rel=1e-9, abs=0)
        assert rings.total == pytest.approx(sum(expected.values()), rel=1e-9, abs=0)
