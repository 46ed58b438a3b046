"""`sinrviz info`."""

from argparse import ArgumentParser, Namespace

from sinrviz.cli.options import add_json, add_source, opened_source
from sinrviz.cli.output import print_json, print_table

EXAMPLES = ("sinrviz info long-chain", "sinrviz info motes.csv --power-unit dBm --json")


def add_arguments(parser: ArgumentParser) -> None:
    add_source(parser)
    add_json(parser)


def execute(arguments: Namespace) -> int:
    opened = opened_source(arguments)
    network = opened.network
    figures = [
        ("n", "nodes n", network.n),
        ("max_degree", "maximum degree Δ", network.max_degree),
        ("range_ratio", "range ratio Γ", network.range_ratio),
        ("longest_chain", "longest one-way chain ℓ", network.longest_chain),
        ("gamma", "the paper's γ", network.gamma),
        ("one_way_links", "one-way links", len(network.one_way)),
        ("two_way_links", "two-way links", len(network.two_way)),
    ]
    if not arguments.json:
        if network.description:
            print(network.description)
        print_table(
            [(label, f"{v:,}" if type(v) is int else f"{v:.6g}") for _, label, v in figures]
        )
        return 0
    nodes = [
        {"id": node.id, "x": node.x, "y": node.y, "power": node.power, "broadcast_range": reach}
        for node, reach in zip(network.nodes, network.broadcast_range.tolist(), strict=True)
    ]
    notes = list(opened.imported.notes) if opened.imported else []
    print_json({**{key: value for key, _, value in figures}, "notes": notes, "nodes": nodes})
    return 0
