"""What lets the checks skip work on a large network must hide nothing."""

import numpy as np
import pytest

from sinrviz import Network, Node, RadioModel, generate, simulate
from sinrviz.analysis.bounds import check, ring_shares
from sinrviz.analysis.bounds.ceilings import Ceilings


@pytest.mark.parametrize("alpha", [2.5, 4])
def test_a_ceiling_is_above_every_point_of_the_rim(alpha):
    network = Network(
        generate(n=500, degree=0.5).nodes, RadioModel(alpha=alpha, noise=1e-9 * 30 ** (4 - alpha))
    )
    loads = np.random.default_rng(0).random((3, network.n)) ** 8
    ceilings = Ceilings(network, network.broadcast_range, loads, lambda _: None)
    places, turn = network.x + 1j * network.y, np.exp(1j * np.linspace(0, 2 * np.pi, 60))[:, None]
    assert min(len(ceilings.split(node)[0]) for node in range(network.n)) < network.n
    for node, place in enumerate(places):
        far = abs(places - place) >= 3 * network.max_range
        gains = abs(place + network.broadcast_range[node] * turn - places[far]) ** -alpha
        assert np.all((gains @ loads[:, far].T).max(axis=0) <= ceilings.highest[node] * (1 + 1e-12))


def test_the_worst_far_interference_of_a_wide_network_is_that_of_trying_every_node():
    run = simulate(generate(n=500, degree=0.5), "broadcast")
    totals = [ring_shares(run, node, 0).total for node in range(500)]
    found = check(run)[2]
    assert (found.node, found.measured) == (run.network.ids[np.argmax(totals)], max(totals))


@pytest.mark.parametrize("rounding", [1 - 1e-14, 1, 1 + 1e-14])
def test_a_sender_at_exactly_three_ranges_is_far_however_that_is_rounded(rounding):
    reach = float(RadioModel().transmission_range(1e-3)) * rounding
    network = Network([Node("a", 0, 0), Node("b", 3 * reach, 0), Node("c", -4 * reach, 0)])
    run = simulate(network, "broadcast", overrides={"probability": 0.5})
    assert check(run)[1].measured == pytest.approx(0.5)
    assert [ring for ring, _ in ring_shares(run, 0, 0).shares] == [2, 3]
