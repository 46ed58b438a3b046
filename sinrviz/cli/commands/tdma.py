"""The command `sinrviz tdma`, which tests a coloring as a transmission schedule.

Each color gets one slot, in which all nodes of that color send. Links that fail are reported.
"""

from argparse import ArgumentParser, Namespace
from typing import Any

from sinrviz.analysis.in_force import describe_rule
from sinrviz.analysis.tdma import Frame, Schedules, assumptions, describe_failure, tdma
from sinrviz.analysis.verdicts import verdict
from sinrviz.cli.options import add_json
from sinrviz.cli.output import print_json, print_table, progress_bar, say
from sinrviz.errors import InputError
from sinrviz.files.loading import load_run
from sinrviz.network import Network
from sinrviz.protocols.declared import goal_of

EXAMPLES = (
    "sinrviz run field-300 --algorithm coloring --out run.sinrun",
    "sinrviz tdma run.sinrun",
    "sinrviz tdma run.sinrun --json",
)
_TITLES = {
    "coloring": "the run's coloring",
    "repaired": "  after centralised repair",
    "greedy": "a greedy coloring",
    "greedy_repaired": "  after centralised repair",
}
_FAILURES_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a coloring from `sinrviz run --out`")
    add_json(parser)


def execute(arguments: Namespace) -> int:
    run = load_run(arguments.run)
    if not goal_of(run).gives_colors and not run.colors:
        raise InputError(
            f"{arguments.run} has no colors to play; make a run with `--algorithm coloring`"
        )
    with progress_bar("Repairing") as progress:
        schedules = tdma(run, progress)
    judged = verdict(run)
    if arguments.json:
        frames = {name: _frame_report(run.network, getattr(schedules, name)) for name in _TITLES}
        print_json(
            {"status": run.status, "valid": judged.valid, "assumes": assumptions(run), **frames}
        )
    else:
        say(run.settings, judged.summary, assumptions(run), "")
        _print_frames(run.network, schedules)
    return 0 if judged.valid else 1


def _frame_report(network: Network, frame: Frame) -> dict[str, Any]:
    ids = network.ids
    return {
        "length": frame.length,
        "links": frame.links,
        "classes": [[ids[node] for node in members] for members in frame.classes],
        "failures": [
            {"slot": f.slot, "sender": ids[f.sender], "receiver": ids[f.receiver], "sinr": f.sinr}
            for f in frame.failures
        ],
    }


def _print_frames(network: Network, schedules: Schedules) -> None:
    rows = [["frame", "slots", "links that fail"]]
    for name, title in _TITLES.items():
        frame = getattr(schedules, name)
        rows.append([title, f"{frame.length:,}", f"{len(frame.failures):,} of {frame.links:,}"])
    print_table(rows)
    failures, ids = sorted(schedules.coloring.failures, key=lambda f: f.sinr), network.ids
    if failures:
        print(f"\n{describe_rule(network.model)} The coloring's worst links, with their SINRs:")
    for f in failures[:_FAILURES_SHOWN]:
        why = f" ({describe_failure(network.model, f)})" if network.model.rule.is_graph else ""
        say(f"  slot {f.slot}: {ids[f.sender]} → {ids[f.receiver]} has {f.sinr:.3g}{why}")
    if len(failures) > _FAILURES_SHOWN:
        print(f"  and {len(failures) - _FAILURES_SHOWN:,} more")
