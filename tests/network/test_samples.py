import json
from dataclasses import replace

from sinrviz import Log, RadioModel, check, load_network, simulate, verdict
from sinrviz.analysis.cycles import waiting_cycle
from sinrviz.cli import main


def test_overlapping_packets_are_lost_to_a_packet_of_another_slot():
    network = load_network("overlapping-packets")

    def across_slots(network):
        run = simulate(network, **network.suggested_run)
        sent = {(row["slot"], row["node"]) for row in Log(run, ("tx",))}
        lost = [row for row in Log(run, ("lost",)) if row["why"] == "interference"]
        return [r for r in lost if r["node"] == "B" and (r["slot"], r["interferer"]) not in sent]

    assert across_slots(network)
    assert not across_slots(replace(network, model=RadioModel()))


def test_a_link_turns_one_way_and_stalls_the_coloring():
    network = load_network("link-turns-one-way")
    before, after = (network.at(slot).one_way for slot in (49, 50))
    assert (before.receivers_of(0).tolist(), after.receivers_of(0).tolist()) == ([], [1])
    heard = Log(simulate(network, **network.suggested_run), ("rx",))
    heard = {(row["sender"], row["node"], row["slot"] >= 50) for row in heard}
    assert {("B", "A", False), ("A", "B", True)} <= heard
    assert ("B", "A", True) not in heard
    assert sum(simulate(network, seed=seed).status == "stalled" for seed in range(20)) > 10


def test_moving_nodes_gain_and_lose_links_and_the_seed_decides_the_coloring():
    network = load_network("moving-nodes")
    first, last = (
        set(zip(links.sender.tolist(), links.receiver.tolist(), strict=True))
        for links in (network.links, network.at(10_000).links)
    )
    assert first - last
    assert last - first
    assert network.motion.starts[-1] == 10_000
    assert verdict(simulate(network)).valid
    assert simulate(network, seed=1).status == "stalled"


def test_the_vault_of_the_office_hears_the_hub_and_only_its_wall_keeps_it_from_answering():
    network = load_network("office")
    vault, hub = network.index["vault"], network.index["hub"]
    assert vault in network.one_way.receivers_of(hub)
    assert hub in replace(network, walls=()).links.receivers_of(vault)


def test_the_checks_about_discs_say_that_they_do_not_apply_among_walls():
    checks = check(simulate(load_network("office")))
    left_out = [c for c in checks if not c.applies]
    names = "silent_proximity far_interference leaders_in_range leaders_in_two_ranges"
    assert [c.name for c in left_out] == names.split()
    assert all(c.measured is c.holds is None and "with walls" in c.premise for c in left_out)
    assert all("walls" in c.premise for c in checks)


def test_a_cycle_of_one_way_links_stalls_the_coloring_and_is_named():
    run = simulate(load_network("one-way-cycle"))
    assert run.status == "stalled"
    assert "A → B → C → A" in verdict(run).problems[0].text
    assert waiting_cycle(run, run.last_slot, run.network.index["D"]) == [0, 1, 2]
    assert waiting_cycle(run, 0) is None
    assert next(c for c in check(run) if c.name == "wait_time").bound is None


def test_info_tells_of_a_cycle_and_of_the_fit(capsys):
    def info(*arguments):
        assert main(["info", *arguments]) == 0
        return capsys.readouterr().out

    cycle, testbed, plain = (
        json.loads(info(name, "--json"))
        for name in ("one-way-cycle", "synthetic-testbed", "office")
    )
    assert (cycle["cycle"], cycle["longest_chain"]) == (["A", "B", "C"], None)
    assert "A → B → C → A" in info("one-way-cycle")
    # Its gains were drawn with α = 3.3, and those below −92 dB were left out.
    assert 2 < testbed["fit"]["alpha"] < 3.3
    assert testbed["cycle"] is plain["cycle"] is plain["fit"] is None
