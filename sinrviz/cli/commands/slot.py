"""The command `sinrviz slot`, which tells who decodes whom if some nodes send together."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from sinrviz.analysis.by_hand import SlotAnswer, slot
from sinrviz.analysis.in_force import describe_rule
from sinrviz.cli.options import (
    add_json,
    add_model,
    add_source,
    chosen_network,
    model_values,
    opened_source,
)
from sinrviz.cli.output import print_json, print_table, remark, say
from sinrviz.network import to_dbm

EXAMPLES = (
    "sinrviz slot nested-links --send a b",
    "sinrviz slot nested-links --link a d --link b c --json",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_source(parser)
    parser.add_argument(
        "--send", action="extend", nargs="+", metavar="ID", help="the nodes that transmit together"
    )
    parser.add_argument(
        "--link",
        action="append",
        nargs=2,
        metavar=("SENDER", "RECEIVER"),
        help="a link to fit into the slot; repeat it for each (default: the choice saved in FILE)",
    )
    add_model(parser)
    add_json(parser)


def execute(arguments: Namespace) -> int:
    network = chosen_network(arguments, opened_source(arguments).network)
    for key in sorted(model_values(arguments).keys() & {"clocks", "fading"}):
        remark(f"--model {key} was not used, as a slot by hand is aligned and without fading")
    answer = slot(network, arguments.send, arguments.link)
    if arguments.json:
        print_json(asdict(answer))
        return 0
    say(answer.summary, describe_rule(network.model), "")
    if answer.links:
        _print_links(answer)
    else:
        rows = [
            (r.node, r.sender or "-", *_sinr_cells(r.sinr, r.decodes)) for r in answer.receivers
        ]
        print_table([("node", "strongest sender", "SINR", "decodes"), *rows])
    if network.model.rule.is_graph:
        results = [(f"{r.sender} → {r.receiver}", r.remark) for r in answer.links]
        results = results or [(f"node {r.node}", r.remark) for r in answer.receivers]
        say("", *(f"{name}: {text}" for name, text in results if text))
    return 0


def _print_links(answer: SlotAnswer) -> None:
    rows = [("link", "SINR", "decodes", "least power")]
    for link in answer.links:
        power = (answer.least_powers or {}).get(link.sender, math.nan)
        least = f"{power:.4g} W ({to_dbm(power):.2f} dBm)" if power > 0 else "-"
        rows.append(
            (f"{link.sender} → {link.receiver}", *_sinr_cells(link.sinr, link.decodes), least)
        )
    print_table(rows)
    if answer.spectral_radius is not None:
        radius = f"{answer.spectral_radius:.4g}"
        print(f"\nThe spectral radius is {radius}. Some powers fit exactly if it is below 1.")


def _sinr_cells(sinr: float, decodes: bool) -> tuple[str, str]:
    return f"{sinr:.4g}", "yes" if decodes else "no"
