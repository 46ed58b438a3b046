"""The command `sinrviz generate`, which makes a random network."""

import sys
from argparse import ArgumentParser, Namespace

from sinrviz.analysis.sweeps.keys import generator_keys
from sinrviz.cli.options import parse_slot, remark_unused
from sinrviz.cli.output import remark
from sinrviz.errors import InputError
from sinrviz.files.exporters import export_network
from sinrviz.files.network_file import network_to_text
from sinrviz.network import (
    GENERATORS,
    POWER_DISTRIBUTIONS,
    Network,
    RadioModel,
    generate,
    random_schedule,
    random_waypoints,
)
from sinrviz.validation import parse_number, positive, slot_count

EXAMPLES = (
    "sinrviz generate uniform -n 100 --degree 8 --range-ratio 4 -o field.json",
    "sinrviz generate chain -n 12 --powers steps -o chain.json",
    "sinrviz generate clusters -n 40 --wake-within 50000 --seed 3 -o restless.json",
    "sinrviz generate -n 20 --move-for 60 --speed 1:3 --pause 0:5 -o walkers.json",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", default="uniform", choices=GENERATORS)
    parser.add_argument("-n", "--nodes", type=int, default=30, help="default: 30")
    parser.add_argument("--degree", type=float, default=6, help="mean out-links (default: 6)")
    parser.add_argument("--range-ratio", type=float, default=2, help="Γ (default: 2)")
    parser.add_argument(
        "--powers", choices=POWER_DISTRIBUTIONS, default="uniform", help="default: uniform"
    )
    parser.add_argument("--clusters", type=int, help="how many clusters")
    parser.add_argument("--chain-length", type=int, help="a chain's ℓ (default: n − 1)")
    parser.add_argument("--alpha", type=float, default=4, help="α (default: 4)")
    parser.add_argument(
        "--wake-within", metavar="SLOTS", help="add a random wake and sleep schedule of this length"
    )
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("-o", "--out", metavar="OUT", help="default: standard output")
    group = parser.add_argument_group("motion between random waypoints")
    group.add_argument("--move-for", type=float, metavar="SECONDS", help="how long the nodes move")
    group.add_argument("--speed", metavar="LOW[:HIGH]", help="in m/s (default: 0.5:1.5)")
    group.add_argument("--pause", metavar="LOW[:HIGH]", help="seconds at a waypoint (default: 0)")
    group.add_argument(
        "--seconds-per-slot", type=float, metavar="SECONDS", help="a slot's length (default: 0.001)"
    )
    group.add_argument(
        "--sampling-step", type=float, metavar="SECONDS", help="between positions (default: 1)"
    )


def execute(arguments: Namespace) -> int:
    names = ("degree", "range_ratio", "powers", "clusters", "chain_length", "seed")
    network = generate(
        arguments.kind,
        arguments.nodes,
        model=RadioModel(alpha=arguments.alpha),
        **{name: getattr(arguments, name) for name in names},
    )
    others = {"degree", "clusters", "chain_length"} - set(generator_keys(arguments.kind))
    remark_unused(arguments, sorted(others), f"the {arguments.kind} generator has no such setting")
    if arguments.powers == "equal" and arguments.range_ratio not in (1, 2):
        remark("with equal powers, Γ is 1 whatever --range-ratio says")
    if arguments.wake_within:
        horizon = slot_count(parse_slot(arguments.wake_within, "--wake-within"), "--wake-within", 4)
        network = random_schedule(network, horizon, seed=arguments.seed)
    network = _with_motion(network, arguments)
    if arguments.out:
        for note in export_network(network, arguments.out):
            remark(note)
    else:
        sys.stdout.write(network_to_text(network))
    return 0


def _with_motion(network: Network, arguments: Namespace) -> Network:
    names = ("speed", "pause", "seconds_per_slot", "sampling_step")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if arguments.move_for is None:
        for name in given:
            raise InputError(f"--{name.replace('_', '-')} needs --move-for, which turns motion on")
        return network
    for name in given.keys() & {"speed", "pause"}:
        low, colon, high = given[name].partition(":")
        given[name] = [parse_number(end, f"--{name}") for end in (low, high if colon else low)]
    duration = positive(arguments.move_for, "--move-for")
    return random_waypoints(network, duration, seed=arguments.seed, **given)
