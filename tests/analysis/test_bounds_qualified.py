"""The figures that docs/paper.md gives for the claims that fail on a square grid."""

from itertools import product

import numpy as np
import pytest

from sinrviz import Bounds, Network, Node, RadioModel, simulate
from sinrviz.analysis.bounds import check


def checks_on_grid(model, gap, algorithm, power=1e-3):
    places = product(range(-5, 6), repeat=2)
    network = Network([Node(f"{i},{j}", i * gap, j * gap, power) for i, j in places], model)
    return {found.name: found for found in check(simulate(network, algorithm, constants="paper"))}


@pytest.mark.parametrize(
    ("delta", "name", "leaders", "factor", "allowed"),
    [(2, "leaders_in_two_ranges", 21, 19, 26.87), (100, "leaders_in_range", 28, 9, 90)],
)
def test_the_leader_lemmas_hold_with_the_broadcasting_range(delta, name, leaders, factor, allowed):
    model = RadioModel(delta=delta)
    shortest, longest = float(model.broadcast_range(1e-3)), float(model.transmission_range(1e-3))
    found = checks_on_grid(model, 1.01 * shortest, "mis")[name]
    assert (found.measured, found.bound, found.contradicts) == (leaders, factor, True)
    assert leaders <= factor * (longest / shortest) ** 2 == pytest.approx(allowed, abs=0.01)


@pytest.mark.parametrize(("reach", "times_noise"), [(30, 0.131), (300, 1.31)])
def test_theorem_1_fails_for_an_alpha_near_its_bound_once_ranges_are_long(reach, times_noise):
    model, gap, power = RadioModel(alpha=Bounds(3.5, 3.5, 4.5)), 1.01 * reach, 1.5e-9 * reach**4.5
    found = checks_on_grid(model, gap, "broadcast", power)["far_interference"]
    # Each node is alone in its range, and so sends with probability γ.
    gamma = 1 / (120 * 1.5 * sum(i**-2.5 for i in range(1, 122)))
    grid = gap * np.array([complex(i, j) for i, j in product(range(-5, 6), repeat=2)])
    rim = reach / 2 ** (1 / 4.5) * np.exp(1j * np.linspace(0, 2 * np.pi, 2000))[:, None]
    gains = (abs(node + rim - grid[abs(grid - node) >= 3 * reach]) ** -3.5 for node in grid)
    worst = gamma * power * max(gain.sum(axis=1).max() for gain in gains)
    assert found.measured == pytest.approx(worst, rel=1e-5, abs=0)
    assert found.measured / 1e-9 == pytest.approx(times_noise, rel=0.005)
    assert found.contradicts == (times_noise > 0.5)
