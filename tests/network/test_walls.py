import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import shapely

from sinrviz import InputError, Network, Node, RadioModel, Wall
from sinrviz.engine.record.heat_map import sinr_field
from sinrviz.network import regions


def loss(walls, a, b):
    network = Network([Node("a", *a), Node("b", *b)], walls=[Wall(w, 5) for w in walls])
    there, back = network.gain.budget(0, 1), network.gain.budget(1, 0)
    total = sum(db for _, db in there.walls)
    assert there.received_dbm == back.received_dbm
    assert there.received_dbm == pytest.approx(-there.distance_db - total)
    return total


ROOM = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]


@pytest.mark.parametrize(
    ("walls", "a", "b", "expected"),
    [
        ([ROOM], (1, 1), (3, 2), 0),
        ([ROOM], (1, 1), (9, 2), 5),
        ([ROOM], (-1, 1), (9, 2), 10),
        pytest.param([ROOM], (2, 2), (6, 6), 5, id="through a joint"),
        pytest.param([ROOM], (3, 5), (5, 3), 0, id="grazing a corner"),
        pytest.param([ROOM], (-1, 0), (9, 0), 0, id="along a wall"),
        pytest.param([ROOM], (4, 1), (9, 1), 0, id="from on a wall, outwards"),
        pytest.param([ROOM], (4, 1), (1, 1), 0, id="from on a wall, inwards"),
        pytest.param([[(1, 0), (1, 3)]], (0, 0), (4, 0), 0, id="past a free end"),
        pytest.param([[(1, 0), (1, 3)], [(1, 0), (1, -3)]], (0, 0), (4, 0), 5, id="two walls meet"),
        pytest.param([[(1, 0), (1, 3)], [(2, 0), (2, -3)]], (0, 0), (4, 0), 5, id="one each side"),
        pytest.param([[(0.3, 0.1), (0.3, 5)]], (0, 0), (0.9, 0.3), 0, id="inexact floats above"),
        pytest.param([[(0.3, 0.1), (0.3, -5)]], (0, 0), (0.9, 0.3), 0, id="inexact floats below"),
    ],
)
def test_losses_worked_by_hand(walls, a, b, expected):
    assert loss(walls, a, b) == expected


def nudged(walls, a, b, way):
    """In exact fractions: the loss of the path moved aside, but for walls that a or b lies on."""

    def turn(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    step = Fraction(way, 10**6)
    c, d = ((x - step * (b[1] - a[1]), y + step * (b[0] - a[0])) for x, y in (a, b))
    return sum(
        db
        for points, db in walls
        for p, q in pairwise(points)
        if turn(p, q, a) * turn(p, q, b) < 0 and turn(c, d, p) * turn(c, d, q) < 0
    )


@pytest.mark.parametrize(("gap", "origin"), [(1, 0), (0.1, 0), (0.7, 5_400_000.1)])
def test_a_path_through_corners_costs_the_less_of_two_paths_nudged_aside(gap, origin):
    rng, at_corners = np.random.default_rng(0), 0
    for _ in range(8):
        lines = [rng.integers(0, 6, (rng.integers(2, 6), 2)).tolist() for _ in range(4)]
        walls = [(p, int(rng.integers(1, 16))) for p in lines if p.count(p[0]) < len(p)]
        places = rng.integers(0, 6, (16, 2))
        network = Network(
            [Node(str(i), *place) for i, place in enumerate(origin + gap * places)],
            walls=[Wall(origin + gap * np.array(points), db) for points, db in walls],
        )
        table = network.gain.filled_table().squares
        plain = network.gain.map_squares(*np.indices(table.shape))
        v, w = np.nonzero(plain)
        assert np.array_equal(network.gain.squares(v, w), table[v, w])
        for i, j in zip(v[v < w], w[v < w], strict=True):
            sums = [nudged(walls, *places[[i, j]].tolist(), way) for way in (1, -1)]
            assert 20 * math.log10(table[i, j] / plain[i, j]) == pytest.approx(min(sums), abs=1e-9)
            assert sum(db for _, db in network.gain.budget(i, j).walls) == min(sums)
            at_corners += sums[0] != sums[1]
    assert at_corners > 100


def building(seed, n=150, on_grid=False):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 60, (15, 1, 2))
    lines = starts + rng.uniform(-15, 15, (15, 3, 2)).cumsum(axis=1)
    lines = np.round(lines / 3) * 3 if on_grid else lines
    nodes = [Node(str(i), *rng.uniform(0, 60, 2), 10 ** rng.uniform(-3.5, -2)) for i in range(n)]
    if on_grid:
        # The nodes whose regions are tested then stand on walls, and in line with corners.
        nodes[::3] = [replace(v, x=3 * round(v.x / 3), y=3 * round(v.y / 3)) for v in nodes[::3]]
    return Network(nodes, walls=[Wall(line, rng.uniform(1, 12)) for line in lines])


@pytest.mark.parametrize("seed", range(4))
def test_a_drawn_region_holds_just_the_nodes_that_are_linked(seed):
    network = building(seed, on_grid=seed % 2)
    points, shaded = shapely.points(network.x, network.y), 0
    for node in range(0, network.n, 3):
        region = regions.reached(network, node, network.broadcast_range[node], 1e-3)
        linked = np.isin(np.arange(network.n), [node, *network.links.receivers_of(node)])
        wrong = shapely.contains(region, points) != linked
        assert (shapely.distance(region.boundary, points[wrong]) < 2e-3).all()
        disc = regions.disc(network, node, network.broadcast_range[node])
        shaded += (shapely.contains(disc, points) & ~linked).sum()
    assert shaded > 50


def test_no_ray_slips_out_through_the_corner_of_a_thick_room():
    room = Wall([(5, 0), (0, 5), (-5, 0), (0, -5), (5, 0)], 60)
    region = regions.broadcasting_region(Network([Node("a", 0, 0)], walls=[room]), 0)
    assert shapely.hausdorff_distance(region, shapely.Polygon(room.points)) < 1e-5


def test_the_area_behind_one_wall_is_that_of_the_closed_form():
    power = RadioModel().power_for_range(20)
    network = Network(
        [Node("a", 0, 0, power)], walls=[Wall([(5, -99), (5, 99)], 40 * math.log10(2))]
    )

    def cap(r):
        return r * r * math.acos(5 / r) - 5 * math.sqrt(r * r - 25)

    area = regions.reached(network, 0, 20, 1e-4).area
    assert area == pytest.approx(400 * math.pi - cap(20) + cap(10), rel=1e-4)
    assert regions.coverage(network).area == pytest.approx(area, rel=1e-3)


def test_the_coverage_loses_no_piece_where_edges_differ_only_by_rounding(monkeypatch):
    # Three slanted rooms of 3, 2 and 1 squares of 3 m. The last lies in the first.
    rooms = [
        [
            (2.7149420630245222, 24.882223584129115),
            (-4.615859839173857, 19.66117546418953),
            (-2.8755104658606645, 17.2175748301234),
            (4.455291436337714, 22.438622950062985),
        ],
        [
            (2.011690802271589, 20.69827357674979),
            (-2.875510465860665, 17.2175748301234),
            (-1.1351610925474718, 14.773974196057278),
            (3.7520401755847814, 18.254672942683662),
        ],
        [
            (-2.172259205107731, 21.40152483750273),
            (-4.615859839173856, 19.66117546418953),
            (-2.8755104658606645, 17.217574830123407),
            (-0.4319098317945383, 18.957924203436598),
        ],
    ]
    monkeypatch.setattr(regions, "broadcasting_region", lambda _, v: shapely.Polygon(rooms[v]))
    assert regions.coverage(building(5, n=3)).area == pytest.approx(5 * 9)


def test_walls_and_no_nodes_cover_nothing():
    assert regions.coverage(Network(walls=[Wall([(0, 0), (5, 0)])])).is_empty


@pytest.mark.parametrize("alpha", [4, 2.7])
def test_the_heat_map_has_the_sinr_of_a_node_in_each_place(alpha):
    network = replace(building(5, n=4), model=RadioModel(alpha))
    xs, ys = np.linspace(0.1, 60.2, 23), np.r_[np.linspace(60.3, 0.2, 19), network.y[0]]
    field = sinr_field(network, np.arange(4), network.power, xs, ys)
    probes = [Node(f"{x} {y}", x, y) for y in ys for x in xs]
    probed = network.with_nodes([*network.nodes, *probes])
    watts = probed.arriving(np.arange(4)[:, None], network.power[:, None], np.arange(4, probed.n))
    watts.sort(axis=0)
    assert field.ravel() == pytest.approx(watts[-1] / (watts[:-1].sum(axis=0) + 1e-9), rel=1e-3)


def test_a_budget_lists_the_walls_along_the_path_and_the_margin():
    walls = [Wall([(8, -1), (8, 1)], 4), Wall([(2, -1), (2, 1)], 15)]
    network = Network([Node("a", 0, 0), Node("b", 10, 0, 1e-2)], walls=walls)
    there, back = network.gain.budget(0, 1), network.gain.budget(1, 0)
    assert (there.walls, back.walls) == (((1, 15), (0, 4)), ((0, 4), (1, 15)))
    assert (there.power_dbm, there.distance_db, there.received_dbm) == pytest.approx((0, 40, -59))
    assert (there.margin_db, back.margin_db) == pytest.approx((-3.771, 6.229), abs=1e-3)
    assert (there.is_link, back.is_link, len(network.one_way)) == (False, True, 1)


@pytest.mark.parametrize(
    ("wall", "message"),
    [
        ({"points": [[0, 0]], "loss_db": 3}, "wall 1: a wall needs at least two different points"),
        ({"points": [[0, 0], [0, 0]], "loss_db": 3}, "two different points"),
        ({"points": [[0, 0], [1]], "loss_db": 3}, r"point 2 of a wall must be \[x, y\]"),
        ({"points": [[0, 0], [1, math.nan]], "loss_db": 3}, "point 2 of a wall must be a finite"),
        ({"points": [[0, 0], [1, 1]], "loss_db": -3}, "wall 1: a wall's loss_db must be from 0"),
        ({"points": [[0, 0], [1, 1]]}, "wall 1: it must be a wall with points and loss_db"),
        ({"points": [[i, 0] for i in range(5002)], "loss_db": 3}, "5,001 wall segments are past"),
    ],
)
def test_a_bad_wall_is_named(wall, message):
    with pytest.raises(InputError, match=message):
        Network(walls=[wall])
