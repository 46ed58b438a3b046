"""The command `sinrviz why`, which explains how a node came to its state in a saved run."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from sinrviz.analysis.causes import has_causes
from sinrviz.analysis.explaining import NO_CAUSES, why
from sinrviz.cli.options import add_json, parse_slot
from sinrviz.cli.output import print_json, remark, say
from sinrviz.files.loading import load_run

EXAMPLES = ("sinrviz why run.sinrun 3", "sinrviz why run.sinrun 6 --slot 12000 --json")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a file from `sinrviz run --out`")
    parser.add_argument("node", metavar="NODE", help="the node's id")
    parser.add_argument("--slot", metavar="N", help="tell its story up to here (default: the end)")
    add_json(parser)


def execute(arguments: Namespace) -> int:
    run = load_run(arguments.run)
    slot = None if arguments.slot is None else parse_slot(arguments.slot, "--slot")
    found = why(run, arguments.node, slot)
    if not arguments.json:
        say(*found.lines)
    else:
        facts = {key: getattr(found, key) for key in ("node", "slot", "state", "answer")}
        print_json({**facts, "steps": [step.as_dict() for step in found.steps]})
        if not has_causes(run):
            remark(NO_CAUSES)
    return 1 if run.replay_mismatch else 0
