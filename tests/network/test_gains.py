import json
import math
import pickle
from dataclasses import replace
from itertools import permutations
from statistics import NormalDist

import networkx
import numpy as np
import pytest

from sinrviz import Change, InputError, Network, Node, RadioModel, Wall, generate
from sinrviz.analysis.tdma import play, repair
from sinrviz.network import ChosenSlot
from sinrviz.network.fit import disc_network, fit_of
from sinrviz.network.layout import with_made_up_positions

SHADOWED = RadioModel(shadowing_db=6, shadowing_seed=3)


def measured(network, sigma=0.0, least=-90, seed=0):
    """Gains that follow the law −30 − 25 log₁₀ d, with a scatter in each direction."""
    rng = np.random.default_rng(seed)
    gains = [
        (
            v.id,
            w.id,
            -30 - 25 * math.log10(math.dist((v.x, v.y), (w.x, w.y))) + rng.normal(0, sigma),
        )
        for v, w in permutations(network.nodes, 2)
    ]
    return replace(network, model=RadioModel(noise=1e-10), gains=[g for g in gains if g[2] > least])


def under(model, n=40):
    network, rng = generate(n=n, degree=10), np.random.default_rng(1)
    if model == "gains":
        return measured(network, 5, -75)
    walls = [Wall(rng.uniform(0, network.x.max(), (2, 2)), 3) for _ in range(8) if "walls" in model]
    return replace(network, walls=walls, model=SHADOWED if "shadowing" in model else RadioModel())


MODELS = ["walls", "shadowing", "walls and shadowing", "gains"]


def pairs_of(pairs):
    return list(zip(pairs.sender.tolist(), pairs.receiver.tolist(), strict=True))


@pytest.mark.parametrize("model", MODELS)
def test_links_and_the_degree_follow_the_power_that_arrives(model):
    network = under(model)
    arrives = (
        network.power[:, None]
        / (network.gain.filled_table().squares + np.diag([np.inf] * network.n)) ** 2
    )
    threshold = 1.5 * network.model.noise.actual
    linked = arrives >= 2 * threshold
    assert pairs_of(network.links) == list(zip(*np.nonzero(linked), strict=True))
    assert pairs_of(network.one_way) == list(zip(*np.nonzero(linked & ~linked.T), strict=True))
    assert network.max_degree == (arrives >= threshold).sum(axis=1).max() + 1
    assert len(network.one_way) and len(network.two_way)
    assert all(network.gain.budget(0, w).is_link == linked[0, w] for w in range(network.n))


@pytest.mark.parametrize("model", MODELS)
def test_a_drag_gives_what_a_fresh_network_gives(model):
    network, rng = under(model), np.random.default_rng(2)
    for _ in range(10):
        _ = network.links, network.gain.filled_table().squares
        moved = {
            int(i): Node(network.ids[i], *rng.uniform(0, 100, 2), rng.uniform(1e-3, 1e-2))
            for i in rng.choice(network.n, 2, replace=False)
        }
        network = network.with_changes(moved)
        fresh = Network(*network.parts)
        assert pairs_of(network.in_range) == pairs_of(fresh.in_range)
        assert np.array_equal(network.in_range.distance, fresh.in_range.distance)
        assert np.array_equal(
            network.gain.filled_table().squares, fresh.gain.filled_table().squares
        )


@pytest.mark.parametrize("model", MODELS)
def test_the_degree_with_changes_is_the_largest_of_any_still(model):
    network, rng = under(model, 20), np.random.default_rng(3)
    network = network.with_nodes(
        replace(
            v,
            changes=[
                Change(slot, *rng.uniform(0, 80, 2), rng.uniform(1e-3, 9e-3))
                for slot in (5 + i % 4, 10 + i % 3)
            ],
        )
        for i, v in enumerate(network.nodes)
    )
    assert network.max_degree == max(network.at(slot).max_degree for slot in range(14))


@pytest.mark.parametrize("model", MODELS)
def test_a_tdma_frame_fails_where_the_gains_say_and_its_repair_nowhere(model):
    network = under(model)
    colors, everyone = np.arange(network.n) % 8, np.arange(network.n)
    watts, failing = network.arriving(everyone[:, None], network.power[:, None], everyone), set()
    for v, w in pairs_of(network.links):
        others = watts[(colors == colors[v]) & (everyone != v), w].sum()
        if watts[v, w] < 1.5 * (others + network.model.noise.actual):
            failing.add((v, w))
    assert {(f.sender, f.receiver) for f in play(network, colors).failures} == failing
    assert 0 < len(failing) < len(network.links)
    assert not repair(network, colors).failures


def test_shadowing_is_normal_cut_off_and_the_same_both_ways():
    network = replace(generate(n=300), model=SHADOWED)
    v, w = np.triu_indices(300, 1)
    loss = network.gain.shadowing_db(v, w)
    assert np.array_equal(loss, network.gain.shadowing_db(w, v))
    assert (loss.min(), loss.max()) == (-18, 18)
    for db in (-12, -6, 0, 3, 15):
        assert (loss < db).mean() == pytest.approx(NormalDist(0, 6).cdf(db), abs=0.01)
    assert abs(np.corrcoef(loss[:-1], loss[1:])[0, 1]) < 0.02


def test_shadowing_follows_the_ids_and_its_own_seed():
    def loss(nodes, model=SHADOWED):
        network = Network(nodes, model)
        return network.gain.budget(network.index["a"], network.index["b"]).shadowing_db

    pair = [Node("a", 0, 0), Node("b", 9, 0)]
    assert loss(pair) == loss([Node("c", 0, 0), Node("b", 1, 7), Node("a", 50, 0)])
    assert loss(pair) != loss(pair, replace(SHADOWED, shadowing_seed=4))


def triple(gains, **parts):
    return Network([Node(id_, i, 0) for i, id_ in enumerate("abc")], gains=gains, **parts)


def test_rows_of_one_pair_are_averaged_and_a_tie_is_a_link():
    noise = 10 ** (-11.5) / 3
    gains = [("a", "b", -80), ("b", "a", -85.001), ("a", "b", -90)]
    network = triple(gains, model=RadioModel(noise=noise))
    assert network.gains == [("a", "b", -85), ("b", "a", -85.001)]
    assert pairs_of(network.links) == [(0, 1)]
    assert network.arriving(0, 1e-3, np.array([1, 2])) == pytest.approx([10**-11.5, 0], abs=1e-25)
    assert network.gain.budget(0, 2).measured_db == math.inf


def test_cycles_and_chains_are_those_that_networkx_finds():
    found = set()
    for seed in range(30):
        network = measured(generate(n=10, seed=seed, powers="equal"), 4, seed=seed)
        graph = networkx.DiGraph(pairs_of(network.one_way))
        if cycle := network.cycle:
            assert networkx.is_path(graph, [*cycle, cycle[0]]) and len(set(cycle)) == len(cycle)
            assert (network.longest_chain, network.chain) == (None, [])
        else:
            assert network.longest_chain == networkx.dag_longest_path_length(graph)
        found.add(bool(cycle))
    assert found == {True, False}


def test_renaming_and_deleting_keep_whatever_names_a_node_whole():
    chosen = ChosenSlot(("a", "c"), (("a", "b"), ("c", "b")))
    network = triple([("a", "b", -50), ("c", "a", -60)], unplaced=["a", "c"], chosen_slot=chosen)
    renamed = network.with_changes({0: Node("z", 0, 0)})
    assert renamed.gains == [("c", "z", -60), ("z", "b", -50)]
    assert renamed.chosen_slot == (("z", "c"), (("z", "b"), ("c", "b")))
    fewer = renamed.with_nodes(renamed.nodes[:2])
    assert (fewer.gains, fewer.unplaced) == ([("z", "b", -50)], ("z",))
    assert fewer.chosen_slot == (("z",), (("z", "b"),))
    assert fewer.with_nodes([]).gain.is_measured
    assert pickle.loads(pickle.dumps(network)) == network == replace(network, chosen_slot=None)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"gains": [("a", "x", -50)]}, "the gain from 'a' to 'x': 'x' names no node"),
        ({"gains": [("a", "a", -50)]}, "entry 1 of gains: sender and receiver are both node 'a'"),
        ({"gains": [("a", "b", math.nan)]}, "entry 1 of gains: the gain must be a finite"),
        ({"gains": [("a", "b")]}, r"it must be \[sender, receiver, dB\]"),
        ({"gains": [], "walls": [Wall([(0, 0), (1, 1)])]}, "both walls and measured gains"),
        ({"gains": [], "model": SHADOWED}, "both shadowing and measured gains"),
        ({"gains": None, "unplaced": ["a"]}, "only with measured gains"),
        ({"gains": [], "unplaced": ["x"]}, "unplaced: id 'x' names no node"),
    ],
)
def test_bad_gains_are_named(parts, message):
    with pytest.raises(InputError, match=message):
        triple(**parts)


def test_too_many_nodes_for_a_table_are_refused_at_once():
    nodes = [Node(str(i), i, 0) for i in range(5001)]
    assert Network(nodes[1:], SHADOWED).n == 5000
    with pytest.raises(InputError, match="past the limit of 5,000 for a network with shadowing"):
        Network(nodes, SHADOWED)


def test_the_fit_finds_the_law_and_its_discs_have_the_same_links():
    network = measured(generate(n=30), least=-200)
    fit, discs = fit_of(network), disc_network(network)
    assert (fit.alpha, fit.intercept_db, fit.sigma_db) == pytest.approx((2.5, -30, 0), abs=1e-9)
    assert discs.gain.is_open_plane and pairs_of(discs.links) == pairs_of(network.links)
    assert fit_of(measured(generate(n=60), 4, -200)).sigma_db == pytest.approx(4, rel=0.05)


def test_made_up_places_take_no_part_in_the_fit():
    network = replace(measured(generate(n=10)), unplaced=["1"])
    network = network.with_changes({0: Node("1", 1e4, 0)})
    assert fit_of(network).alpha == pytest.approx(2.5)
    assert disc_network(network).ids == network.ids[1:]
    assert fit_of(replace(network, unplaced=network.ids)) is fit_of(generate()) is None


@pytest.mark.parametrize("unplaced", [60, 10])
def test_a_layout_from_gains_is_near_to_the_true_one(unplaced):
    true = measured(generate(n=60), least=-75)
    lost = true.with_changes({i: Node(true.ids[i], 0, 0) for i in range(unplaced)})
    found = with_made_up_positions(replace(lost, unplaced=true.ids[:unplaced]))
    assert found.nodes[unplaced:] == true.nodes[unplaced:]
    lengths = [np.hypot(n.x - n.x[:, None], n.y - n.y[:, None]).ravel() for n in (true, found)]
    assert np.corrcoef(*lengths)[0, 1] > 0.95
    assert len(set(zip(found.x, found.y, strict=True))) == 60


@pytest.mark.parametrize("gains", [[], [("a", "b", -50)]])
@pytest.mark.parametrize("unplaced", ["abc", "c", "ab"])
def test_nodes_without_gains_get_places_of_their_own(gains, unplaced):
    found = with_made_up_positions(triple(gains, unplaced=list(unplaced)))
    assert len(set(zip(found.x, found.y, strict=True))) == 3


def test_a_nodes_data_is_json_that_nobody_can_change():
    given = {"role": "sink", "peers": ["b", {"weight": np.float32(0.5)}], "rank": np.int64(2)}
    node = Node("a", 0, 0, data=given)
    given["peers"].append("late")
    assert json.dumps(node.data) == '{"role": "sink", "peers": ["b", {"weight": 0.5}], "rank": 2}'
    assert hash(pickle.loads(pickle.dumps(node))) == hash(node)
    for change in (node.data.clear, node.data["peers"].pop, node.data["peers"][1].popitem):
        with pytest.raises(TypeError, match="cannot be changed"):
            change()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1], "data must be an object"),
        ({1: 2}, "a name in data must be text"),
        ({"k": {1, 2}}, r"data\['k'\] must be JSON"),
        ({"k": [math.inf]}, r"data\['k'\] must be a finite number"),
        ({"k": "x" * 5000}, "data takes 5,009 bytes as JSON, past the limit of 4,096"),
        ({"k": json.loads("[" * 20 + "]" * 20)}, "data is nested past the limit"),
    ],
)
def test_bad_data_names_the_node(data, message):
    with pytest.raises(InputError, match=f"^node 'a': {message}"):
        Node("a", 0, 0, data=data)


def test_a_node_takes_arrays():
    node = Node("a", 0, 0, levels=np.array([0, 1e-3]), awake=np.array([[1, 5]]))
    assert (node.levels, node.awake) == ((0, 1e-3), ((1, 5),))
    assert Node("a", 0, 0, pattern=np.array([[1e-3, 2]])).pattern == ((1e-3, 2),)
