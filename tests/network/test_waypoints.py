import json
import math
from itertools import pairwise

import numpy as np
import pytest

from sinrviz import Change, InputError, Network, Node, generate, random_waypoints
from sinrviz.cli import main
from sinrviz.files.network_file import network_from_dict
from sinrviz.network.waypoints import Sampling, walk

FIELD = generate(n=12, seed=3)


def steps(node):
    """The slots taken and the metres covered by each change."""
    for a, b in pairwise([Change(0, node.x, node.y), *node.changes]):
        yield b.slot - a.slot, math.dist(a[1:3], b[1:3])


def test_a_hand_worked_walk():
    # 10 m at 5 m/s, a pause of 2 s, then 3 m at 2 m/s.
    path = walk(np.zeros(3), np.array([[6.0, 8, 5, 2], [6, 5, 2, 0]]).T)
    assert path.T.tolist() == [[2, 6, 8], [4, 6, 8], [5.5, 6, 5], [5.5, 6, 5]]
    path = np.column_stack([np.zeros(3), path])
    (node,) = Sampling(0.01, 1).moved(Network([Node("a", 0, 0)]), [(0, path)]).nodes
    assert [c[:3] for c in node.changes] == [(100, 3, 4), (200, 6, 8), (500, 6, 6), (600, 6, 5)]


@pytest.mark.parametrize("seed", range(5))
def test_nodes_keep_to_the_speed_the_area_and_the_duration(seed):
    moving = random_waypoints(
        FIELD, 60.2, speed=(2, 9), pause=(0, 3), seconds_per_slot=0.01, sampling_step=0.5, seed=seed
    )
    assert (moving.x == FIELD.x).all()
    for node in moving.nodes:
        assert all(0 < metres <= 9 * 0.5 + 1e-9 for _, metres in steps(node))
        assert all(c.slot % 50 == 0 and c.slot <= 6050 for c in node.changes)
        assert all(FIELD.x.min() <= c.x <= FIELD.x.max() for c in node.changes)
        assert all(FIELD.y.min() <= c.y <= FIELD.y.max() for c in node.changes)
    assert moving.motion.starts[-1] == 6050


def test_one_speed_and_one_pause_are_kept_exactly():
    (node,) = random_waypoints(
        Network([Node("a", 0, 0)]), 2000, speed=2, pause=5, area=(0, 0, 100, 100)
    ).nodes
    slots, metres = zip(*steps(node), strict=True)
    assert np.median(metres) == pytest.approx(2)
    # Four of the samples in a pause of 5 s find the node where it was.
    assert set(slots) == {1000, 5000}


def test_the_mean_leg_is_that_of_two_random_points_in_a_square():
    lone = Network([Node("a", 0, 0)])
    (node,) = random_waypoints(
        lone, 400_000, speed=10, pause=50, area=(0, 0, 1e3, 1e3), sampling_step=10
    ).nodes
    stops = [a[1:3] for a, b in pairwise(node.changes) if b.slot - a.slot > 10_000]
    mean = (2 + math.sqrt(2) + 5 * math.asinh(1)) / 15 * 1000
    assert np.mean([math.dist(*pair) for pair in pairwise(stops)]) == pytest.approx(mean, rel=0.03)


def test_a_seed_fixes_the_walks_and_a_longer_duration_continues_them():
    short, long = random_waypoints(FIELD, 10, seed=4), random_waypoints(FIELD, 9000, seed=4)
    assert short == random_waypoints(FIELD, 10, seed=4) != random_waypoints(FIELD, 10, seed=5)
    for a, b in zip(short.nodes, long.nodes, strict=True):
        assert np.allclose([c[:3] for c in a.changes], [c[:3] for c in b.changes[:10]])


def test_earlier_moves_go_and_changes_of_power_stay():
    changes = [Change(5, x=99), Change(7, power=2), Change(1000, 1, 1, 3)]
    node = random_waypoints(Network([Node("a", 0, 0, changes=changes), Node("b", 9, 9)]), 2).nodes[
        0
    ]
    assert [(c.slot, c.x is None, c.power) for c in node.changes] == [
        (7, True, 2),
        (1000, False, 3),
        (2000, False, None),
    ]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"duration": 0}, "duration must be above 0"),
        ({"speed": (0, 1)}, "speed must be above 0"),
        ({"speed": (3, 1)}, "speed must run from low to high"),
        ({"speed": "fast"}, "speed must be a number"),
        ({"pause": -1}, "pause must not be negative"),
        ({"sampling_step": 0}, "sampling step must be above 0"),
        ({"seconds_per_slot": 1e-300}, r"2\^62 slots"),
        ({"area": (1, 1, 1, 1)}, "single point"),
        ({"area": (5, 0, 1, 1)}, "left ≤ right"),
        ({"duration": 1e4, "sampling_step": 0.001}, "2,000,000 changes"),
        ({"speed": 1e300}, "2,000,000 waypoints"),
    ],
)
def test_bad_settings_are_named(given, words):
    with pytest.raises(InputError, match=words):
        random_waypoints(FIELD, **{"duration": 10, **given})


def test_the_command_gives_what_the_function_does(capfd):
    flags = "--speed 1:3 --pause 2 --seconds-per-slot 0.01 --sampling-step 2"
    assert main(f"generate -n 12 --seed 3 --move-for 20 {flags}".split()) == 0
    assert network_from_dict(json.loads(capfd.readouterr().out)) == random_waypoints(
        FIELD, 20, speed=(1, 3), pause=2, seconds_per_slot=0.01, sampling_step=2, seed=3
    )
    for line, words in (("--speed 2", "needs --move-for"), ("--move-for 5 --speed 1:", "--speed")):
        assert main(["generate", *line.split()]) == 2
        assert words in capfd.readouterr().err
