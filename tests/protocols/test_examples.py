"""The bundled examples, against closed forms and the paper's algorithm."""

import math

import pytest

import sinrviz
from sinrviz import Network, Node, Settings, Sweep, run_sweep, simulate, verdict
from sinrviz.analysis.verdicts import figures
from sinrviz.files.bundled import resource_path
from sinrviz.files.examples import examples


def example(name):
    return str(resource_path("examples") / f"{name}.py")


def test_every_example_is_offered():
    files = resource_path("examples").glob("*.py")
    assert sorted(examples().values()) == sorted(path.read_text("utf-8") for path in files)


def test_the_throughput_of_aloha_follows_its_closed_form():
    ring = [Node(str(i), 9 * math.cos(i), 9 * math.sin(i)) for i in range(6)]
    settings, chances = Settings(example("aloha")), [0.05, 1 / 6, 0.5]
    sweep = Sweep(Network([Node("sink", 0, 0), *ring]), settings, seeds=1, vary={"p": chances})
    for p, row in zip(chances, run_sweep(sweep, workers=1), strict=True):
        expected = 6 * p * (1 - p) ** 5
        assert row["closed_form"] == pytest.approx(expected)
        assert abs(row["throughput"] - expected) < 4 * math.sqrt(expected * (1 - expected) / 2000)


def test_aloha_gives_no_closed_form_where_it_does_not_hold():
    network = Network([Node("sink", 0, 0), Node("near", 5, 0), Node("far", 20, 0)])
    assert list(figures(simulate(network, example("aloha")))) == ["throughput"]


def test_power_control_converges_to_the_least_powers_of_the_nested_links():
    network = sinrviz.load_network("nested-links")
    run = simulate(network, example("power_control"))
    least = sinrviz.slot(network, links=[("a", "d"), ("b", "c")]).least_powers
    powers = {id_: run.values_at(network.index[id_], run.last_slot)["power"] for id_ in least}
    assert powers == pytest.approx(least, rel=1e-3)
    assert powers == pytest.approx({"a": 134.0e-6, "b": 3.246e-6}, rel=2e-3)
    assert verdict(run).valid and figures(run) == {"total_power": sum(powers.values())}


@pytest.mark.parametrize("seed", range(3))
def test_carrier_sensing_ends_sooner_than_the_papers_broadcast_away_from_a_crowd(seed):
    crowd = [Node(f"c{i}", i % 5, i // 5) for i in range(25)]
    network = Network([*crowd, *(Node(str(i), 100 + 15 * i, 0) for i in range(10))])
    runs = [simulate(network, name, seed=seed) for name in (example("carrier_sense"), "broadcast")]
    assert all(verdict(run).valid for run in runs)
    early = runs[1].slots // 3
    assert {runs[0].state(str(i), early) for i in range(10)} == {"done"}
    assert runs[0].state("c12", early) == runs[1].state("5", early) == "sending"


def test_a_broadcast_of_single_packets_is_timed_from_the_waking():
    class Late(sinrviz.Protocol):
        goal = "broadcast"

        def on_wake(self):
            self.after(40 if self.id == "a" else 50, lambda: self.transmit("hello"))
            self.after(60, lambda: self.enter("done"))

    run = simulate(Network([Node("a", 0, 0), Node("b", 9, 0)]), Late)
    assert [(b.start, b.each_once) for b in sinrviz.broadcasts(run)] == [(0, 40), (0, 50)]


def test_power_control_takes_a_partner_that_a_table_gave_as_a_number():
    network = Network([Node("0", 0, 0), Node("1", 9, 0, data={"partner": 0})])
    assert verdict(simulate(network, example("power_control"))).valid


@pytest.mark.parametrize("seed", range(3))
def test_greedy_routing_takes_the_hops_that_the_geometry_gives(seed):
    network = sinrviz.generate(n=25, degree=8, range_ratio=1.5, seed=seed)
    run, points = simulate(network, example("greedy_routing")), [(v.x, v.y) for v in network.nodes]
    far = [math.dist(point, points[0]) for point in points]
    links = set(zip(network.links.sender.tolist(), network.links.receiver.tolist(), strict=True))
    # The sink's position spreads along links in either direction, as far as they lead.
    informed = {0}
    for _ in points:
        informed |= {w for v, w in links if v in informed}
    hops, arrived = {}, {0}
    for v in sorted(informed, key=far.__getitem__):
        if nearer := [w for u, w in links if u == v and (w, v) in links and far[w] < far[v]]:
            hops[v] = min(nearer, key=far.__getitem__)
            arrived |= {v} if hops[v] in arrived else set()
    assert dict(run.links_at("next hop", run.last_slot)) == hops and len(hops) > 10
    # A packet may also have left by a hop that a better one replaced later.
    assert {network.ids[v] for v in arrived} <= set(run.values_at(0, run.last_slot)["packets"])


def test_greedy_routing_is_stuck_where_the_only_way_leads_away_from_the_sink():
    bend = [(0, 0), (0, 20), (18, 32), (38, 20), (38, 0)]
    network = Network([Node(str(i), x, y) for i, (x, y) in enumerate(bend)])
    run = simulate(network, example("greedy_routing"))
    assert [problem.nodes for problem in verdict(run).problems] == [("4",)]


def test_the_variant_is_the_coloring_without_gaps():
    network = sinrviz.load_network("mixed-powers")
    run = simulate(network, example("coloring_variant"))
    same = simulate(network, overrides={"color_spacing": 1})
    assert (run.slots, run.colors, run.warnings) == (same.slots, same.colors, ())
