"""The command `sinrviz tighten`, which tunes an algorithm's parameters for speed.

It finds the highest sending probability with which enough runs still succeed. Separately, it finds
the shortest time for which messages must be repeated.
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from sinrviz.analysis.in_force import model_in_force
from sinrviz.analysis.sweeps import tighten
from sinrviz.cli.commands.sweep import add_workers
from sinrviz.cli.options import (
    add_json,
    add_model,
    add_settings,
    add_source,
    chosen_network,
    chosen_settings,
    opened_source,
)
from sinrviz.cli.output import print_json, progress_bar, say

EXAMPLES = (
    "sinrviz tighten mixed-powers --algorithm broadcast --constants paper",
    "sinrviz tighten two-cells --algorithm mis --rate 0.9 --seeds 50 --json",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_settings(parser, seed=False)
    add_model(parser)
    parser.add_argument(
        "--rate", type=float, default=0.95, help="the part of runs to be valid (default: 0.95)"
    )
    parser.add_argument(
        "--seeds",
        type=int,
        metavar="N",
        help="runs for each value tried (default: 100, or as many as the rate needs)",
    )
    add_workers(parser)
    add_json(parser)
    add_source(parser)


def execute(arguments: Namespace) -> int:
    opened = opened_source(arguments)
    network = chosen_network(arguments, opened.network)
    settings = chosen_settings(arguments, network, opened.run)
    # What a user's protocol prints must not end up in the JSON.
    with progress_bar("Tightening") as progress, redirect_stdout(sys.stderr):
        result = tighten(
            network,
            settings,
            rate=arguments.rate,
            seeds=arguments.seeds,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=progress,
        )
    if arguments.json:
        print_json({**result.to_dict(), "model": model_in_force(network.model)})
    else:
        say(*str(result).split("\n"))
    return 1 if None in (result.gamma.value, result.window.value) else 0
