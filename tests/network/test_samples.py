from dataclasses import replace

from sinrviz import Log, RadioModel, load_network, simulate, verdict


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
