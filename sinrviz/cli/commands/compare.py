"""The command `sinrviz compare`, which prints the statistics of saved runs side by side."""

from argparse import ArgumentParser, Namespace

from sinrviz.analysis.comparing import compare
from sinrviz.analysis.merit_text import figure_rows
from sinrviz.cli.options import add_json
from sinrviz.cli.output import print_json, print_table, progress_bar
from sinrviz.files.loading import load_run

EXAMPLES = (
    "sinrviz compare paper.sinrun uniform.sinrun",
    "sinrviz compare seed-*.sinrun --json",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("first", metavar="RUN", help="a file from `sinrviz run --out`")
    parser.add_argument("others", metavar="RUN", nargs="+", help="the runs to hold against it")
    add_json(parser)


def execute(arguments: Namespace) -> int:
    files = [arguments.first, *arguments.others]
    runs = [load_run(file) for file in files]
    with progress_bar("Counting") as progress:
        report = compare(runs, progress)
    for file, described in zip(files, report["runs"], strict=True):
        described["file"] = file
    if arguments.json:
        print_json(report)
    else:
        print_table([("", *files), *figure_rows(report["runs"])])
        if "first_difference" in report:
            slot = report["first_difference"]
            where = "never differ" if slot is None else f"first differ in slot {slot:,}"
            print(f"Their changes of state {where}.")
    # An invalid run is a fair thing to compare, but one that does not replay gives wrong counts.
    return int(any(run.replay_mismatch for run in runs))
