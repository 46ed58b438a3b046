"""The command `sinrviz log`, which prints or saves the events of a run."""

import sys
from argparse import ArgumentParser, Namespace

from sinrviz.cli.options import check_output, parse_slots, remark_unused
from sinrviz.cli.output import progress_bar, remark
from sinrviz.files.loading import load_run
from sinrviz.files.log_about import about
from sinrviz.files.log_file import (
    HUGE_BYTES,
    LOG_FORMATS,
    estimate_size,
    log_format_for,
    save_log,
    write_log,
)
from sinrviz.files.log_rows import EVENTS, Log

EXAMPLES = (
    "sinrviz log run.sinrun",
    "sinrviz log run.sinrun --slots 0:500 --events tx,rx,lost --format csv",
    "sinrviz log run.sinrun --nodes 3,7 --events state,note -o story.csv",
    "sinrviz log run.sinrun --nodes 4,6 --events state,tx,rx --no-repeats --format text",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a file from `sinrviz run --out`")
    parser.add_argument("--slots", metavar="A:B", help="only the slots A ≤ slot < B")
    parser.add_argument("--events", default="state", help=f"of {','.join(EVENTS)} (default: state)")
    parser.add_argument("--nodes", metavar="ID,ID", help="only rows with such a node or sender")
    parser.add_argument(
        "--no-repeats",
        action="store_true",
        help="of a message that is sent over and over, keep the first tx, and the first rx at each "
        "receiver",
    )
    parser.add_argument("--format", choices=LOG_FORMATS, help="default: by the name, else jsonl")
    parser.add_argument("-o", "--out", metavar="OUT", help="write to a file")
    parser.add_argument("--size", action="store_true", help="only estimate the size")
    parser.add_argument(
        "--about", action="store_true", help="only print what a log file says of this run"
    )


def execute(arguments: Namespace) -> int:
    check_output(arguments)
    events = [event.strip() for event in arguments.events.split(",")]
    nodes = arguments.nodes.split(",") if arguments.nodes else None
    run = load_run(arguments.run)
    log = Log(run, events, *parse_slots(arguments.slots), nodes, not arguments.no_repeats)
    if arguments.about:
        others = ("slots", "events", "nodes", "no_repeats", "format", "out", "size")
        remark_unused(arguments, others, "--about only describes the run")
        print(about(run))
        return 0
    format_ = arguments.format or log_format_for(arguments.out or "")
    size = estimate_size(log, format_)
    if arguments.size:
        remark_unused(arguments, ["out"], "--size writes nothing")
        print(size)
        return 0
    if run.status != "finished":
        remark(f"this run did not finish: {run.status} at slot {run.last_slot:,}: {run.reason}")
    if size.bytes >= HUGE_BYTES:
        remark(f"this log will be {size}; --slots, --nodes and --events make it smaller")
    with progress_bar("Writing") as progress:
        if arguments.out:
            save_log(log, arguments.out, format_, progress)
        elif sys.stdout.isatty():
            write_log(log, sys.stdout.buffer, format_, for_terminal=True)
        else:
            write_log(log, sys.stdout.buffer, format_, progress)
    return 1 if run.replay_mismatch else 0
