"""The command `sinrviz shrink`, which reduces a failing run to a small network.

The small network's run has the same failure, or meets a condition that the user gives.
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from dataclasses import asdict

from sinrviz.analysis.shrinking import shrink
from sinrviz.analysis.verdicts import verdict
from sinrviz.cli.options import add_json, check_output
from sinrviz.cli.output import interruptible, print_json, print_problems, progress_bar, say
from sinrviz.files.loading import load_run
from sinrviz.files.run_file import save_run
from sinrviz.phrases import counted

EXAMPLES = (
    "sinrviz shrink stalled.sinrun -o small.sinrun",
    "sinrviz shrink valid.sinrun --keep 'resignations>=1' -o small.sinrun",
    "sinrviz shrink failed.sinrun --algorithm my_protocol.py -o small.sinrun",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a run that is not valid, or any with --keep")
    parser.add_argument(
        "--keep",
        action="append",
        metavar="CONDITION",
        help="keep this in place of the failure: a sweep's column, one of < <= == != >= >, and a "
        "value; repeat it to keep several",
    )
    parser.add_argument(
        "--algorithm", metavar="file.py:Class", help="the protocol, if the run is of your own"
    )
    parser.add_argument(
        "-o", "--out", metavar="SMALL", help="save the small run; after Ctrl-C, the smallest so far"
    )
    add_json(parser)


def execute(arguments: Namespace) -> int:
    check_output(arguments)
    run, keep = load_run(arguments.run), arguments.keep and " and ".join(arguments.keep)
    # What a user's protocol or goal prints must not end up in the JSON.
    with redirect_stdout(sys.stderr):
        with interruptible() as interrupted, progress_bar("Shrinking") as progress:
            small = shrink(
                run, arguments.algorithm, keep=keep, progress=progress, cancelled=interrupted
            )
        if arguments.out:
            save_run(small, arguments.out)
        judged, ids = verdict(small), small.network.ids
    assert small.shrunk
    problems = [problem.text for problem in judged.problems]
    if arguments.json:
        ending = {"status": small.status, "summary": judged.summary, "problems": problems}
        print_json({"nodes": ids, **asdict(small.shrunk), **ending, **asdict(small.settings)})
    else:
        say(f"{counted(len(ids), 'node')}, {small.shrunk}", judged.summary)
        print_problems(problems)
    if not small.shrunk.complete:
        raise KeyboardInterrupt
    return 0
