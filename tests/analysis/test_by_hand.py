import json
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest

from sinrviz import InputError, Network, Node, RadioModel, Wall, load_network
from sinrviz.analysis.by_hand import slot
from sinrviz.analysis.power_control import PowerControl
from sinrviz.cli import main
from sinrviz.network import ChosenSlot, from_dbm

NESTED = [("a", "d"), ("b", "c")]


def powered(network, powers):
    return network.with_nodes(replace(v, power=powers.get(v.id, v.power)) for v in network.nodes)


def test_the_nested_links_have_their_worked_values():
    network = load_network("nested-links")
    answer = slot(network, links=NESTED)
    assert answer == slot(network)
    assert not answer.fits and "other powers would do" in answer.summary
    assert answer.spectral_radius == pytest.approx(0.9564, abs=5e-5)
    assert answer.least_powers == pytest.approx({"a": 134.0e-6, "b": 3.246e-6}, rel=4e-4)
    answer = slot(powered(network, {"a": from_dbm(1), "b": from_dbm(-15)}))
    assert answer.fits
    assert [link.sinr for link in answer.links] == pytest.approx([3.107, 3.137], abs=5e-4)


def test_each_silent_node_has_the_sinr_of_its_strongest_sender():
    network = powered(load_network("nested-links"), {"a": 1e-3, "b": 1e-3})
    c, d = slot(network, send=["a", "b"]).receivers
    assert (c.node, c.sender, c.decodes, d.node, d.sender, d.decodes) == (
        "c",
        "b",
        True,
        "d",
        "b",
        True,
    )
    assert (c.sinr, d.sinr) == pytest.approx((1 / (1 / 125 + 1e-5), 1 / 27 / (1 / 343 + 1e-5)))
    assert {r.sender for r in slot(network, send=[]).receivers} == {None}
    assert slot(replace(network, gains=[("a", "c", -20)]), send="a").receivers[0].sender is None


def test_the_rules_give_powers_in_their_proportions():
    control = PowerControl(load_network("nested-links"), [(0, 3), (1, 2)])
    for rule, ratio in (("uniform", 1), ("square-root", 343**0.5), ("linear", 343)):
        powers = control.powers(rule)
        assert powers[0] / powers[1] == pytest.approx(ratio)
    assert control.powers("least")[0] == pytest.approx(1.05 * 134.0e-6, rel=4e-4)


def scene(model, rng):
    """Five links, of which the last two have one sender."""
    starts = rng.uniform(0, 60, (4, 2))
    places = np.r_[starts, starts[[0, 1, 2, 3, 3]] + rng.normal(0, 7, (5, 2))]
    network = Network([Node(str(i), *place) for i, place in enumerate(places)], RadioModel(3))
    if model == "walls":
        network = replace(network, walls=[Wall(rng.uniform(0, 60, (3, 2)), 4) for _ in range(3)])
    if model == "gains":
        db = -30 * np.log10(np.hypot(*(places - places[:, None]).T) + 1) + rng.normal(0, 4, (9, 9))
        gains = [(str(v), str(w), db[v, w]) for v, w in permutations(range(9), 2)]
        network = replace(network, gains=gains)
    return network, [(str(min(i, 3)), str(4 + i)) for i in range(5)]


def radius(network, links):
    """The largest over all choices of one link for each sender."""
    squares = network.gain.squares(*np.indices((network.n, network.n)))
    gain, index = (squares + np.eye(network.n)) ** -1.5, network.index
    groups = [[(index[v], index[w]) for v, w in links if v == s] for s in dict(links)]
    matrices = (
        [[1.5 * gain[u, w] / gain[v, w] * (u != v) for u, _ in chosen] for v, w in chosen]
        for chosen in product(*groups)
    )
    return max(abs(np.linalg.eigvals(matrix)).max() for matrix in matrices)


@pytest.mark.parametrize("model", ["open plane", "walls", "gains"])
def test_the_least_powers_fit_and_one_percent_less_on_any_one_does_not(model):
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(40):
        network, links = scene(model, rng)
        answer = slot(network, links=links)
        assert answer.spectral_radius == pytest.approx(radius(network, links))
        least = answer.least_powers
        outcomes.append(least is not None)
        assert (least is not None) == (answer.spectral_radius < 1) == (answer.clash is None)
        if least is None:
            smaller = combinations(links, len(answer.clash) - 1)
            assert radius(network, answer.clash) >= 1 > max(radius(network, s) for s in smaller)
            continue
        assert slot(powered(network, least), links=links).fits
        for id_, power in least.items():
            assert not slot(powered(network, least | {id_: 0.99 * power}), links=links).fits
    assert 5 <= sum(outcomes) <= 35


def test_the_smallest_clash_may_need_three_links():
    """Each link is disturbed only by the next round a ring, of three links or of four."""
    rings = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 4)]
    gains = [(f"s{i}", f"r{j}", -50) for i, j in [*rings, *((i, i) for i in range(7))]]
    network = Network([Node(f"{end}{i}", 0, 0) for end in "sr" for i in range(7)], gains=gains)
    links = [(f"s{i}", f"r{i}") for i in range(7)]
    assert slot(network, links=links).clash == links[4:]


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([("a", "c"), ("b", "c")], "as c cannot decode two senders at once"),
        ([("a", "b"), ("b", "c")], "as b cannot send and receive at once"),
    ],
)
def test_links_that_share_a_node_never_fit(links, words):
    answer = slot(load_network("nested-links"), links=links)
    assert (answer.fits, answer.least_powers, answer.spectral_radius) == (False, None, None)
    assert answer.clash == links and words in answer.summary


def test_a_sender_without_a_link_interferes_and_keeps_its_power():
    network = powered(load_network("nested-links"), {"a": 1e-2, "b": 1e-5})
    answer = slot(replace(network, chosen_slot=ChosenSlot(("a",), (("b", "c"),))))
    assert answer == slot(network, send=["a"], links=[("b", "c")])
    assert not answer.fits and slot(network, links=[("b", "c")]).fits
    assert answer.least_powers == pytest.approx({"b": 3 * (1e-8 + 1e-2 / 125)})
    answer = slot(network, send=["c"], links=NESTED)
    assert (answer.clash, answer.least_powers, answer.links[1].sinr) == ([("b", "c")], None, 0)


def test_links_of_one_sender_need_the_power_of_the_longest():
    answer = slot(load_network("nested-links"), links=[("a", "b"), ("a", "d")])
    assert (answer.fits, answer.spectral_radius) == (True, 0)
    assert answer.least_powers == pytest.approx({"a": 3e-8 * 343})


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"send": ["x"]}, "'x' names no node"),
        ({"links": [("a", "x")]}, "link 'a' → 'x': receiver 'x' names no node"),
        ({"links": [("a", "a")]}, "link 'a' → 'a': sender and receiver are both"),
        ({"links": [("b", "a")]}, "link 'b' → 'a': it has no gain"),
        ({"links": ["ab"]}, r"a link must be \[sender, receiver\]"),
    ],
)
def test_a_bad_choice_is_named(choice, message):
    network = replace(load_network("nested-links"), gains=[("a", "b", -20)])
    with pytest.raises(InputError, match=message):
        slot(network, **choice)


def test_the_command_gives_the_functions_answers(capsys):
    def printed(*flags):
        assert main(["slot", "nested-links", *flags]) == 0
        return capsys.readouterr().out

    answer = slot(load_network("nested-links"))
    told = json.loads(printed("--link", "a", "d", "--link", "b", "c", "--json"))
    assert (told["fits"], told["least_powers"]) == (False, answer.least_powers)
    assert told["links"] == [vars(link) for link in answer.links]
    told = json.loads(printed("--send", "a", "b", "--json"))
    assert told["receivers"] == [vars(receiver) for receiver in answer.receivers]
    assert "0.000134 W (-8.73 dBm)" in printed()
