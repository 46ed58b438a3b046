"""The command `sinrviz samples`, which lists the sample networks."""

from argparse import ArgumentParser, Namespace

from sinrviz.cli.options import add_json
from sinrviz.cli.output import print_json, print_table
from sinrviz.files.bundled import load_sample, sample_names

EXAMPLES = ("sinrviz samples", "sinrviz convert strong-hub -o my-hub.json")


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)


def execute(arguments: Namespace) -> int:
    networks = {name: load_sample(name) for name in sample_names()}
    samples = [
        {"name": name, "n": network.n, "description": network.description}
        for name, network in networks.items()
    ]
    if arguments.json:
        print_json({"samples": samples})
    else:
        print_table([(s["name"], f"{s['n']:>3} nodes", s["description"]) for s in samples])
    return 0
