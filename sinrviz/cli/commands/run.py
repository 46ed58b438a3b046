"""`sinrviz run`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Any

from sinrviz.analysis.broadcasts import broadcasts
from sinrviz.analysis.verdicts import verdict
from sinrviz.cli.options import add_json, add_settings, add_source, chosen_settings, opened_source
from sinrviz.cli.output import print_json, progress_bar, remark
from sinrviz.engine import Run
from sinrviz.engine.compiling import needs_compiling
from sinrviz.files.run_file import save_run
from sinrviz.protocols import simulate

EXAMPLES = (
    "sinrviz run mixed-powers --algorithm coloring --constants paper --out run.sinrun",
    "sinrviz run field-300 --algorithm broadcast --set probability=0.01 --stats --json",
    "sinrviz run two-cells --algorithm my_protocol.py:RandomColoring --seed 7",
)
_PROBLEMS_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_settings(parser)
    parser.add_argument("--stats", action="store_true", help="count transmissions and receptions")
    parser.add_argument("-o", "--out", metavar="RUN", help="save the run")
    add_json(parser)
    add_source(parser)


def execute(arguments: Namespace) -> int:
    network = opened_source(arguments).network
    settings = chosen_settings(arguments, network)
    if needs_compiling() and sys.stderr.isatty():
        remark("compiling the kernels, which is done only once")
        from sinrviz.engine.warm_up import warm_up

        warm_up()
    # What a user's protocol prints must not end up in the JSON.
    with progress_bar("Simulating") as progress, redirect_stdout(sys.stderr):
        run = simulate(network, **asdict(settings), progress=progress)
    if arguments.out:
        save_run(run, arguments.out)
    report = _report(run, arguments.stats)
    if arguments.json:
        print_json(report)
        if run.status == "failed":
            remark(f"the protocol failed: {run.reason}")
    else:
        _print_report(run, report)
    return 0 if report["valid"] else 1


def _report(run: Run, stats: bool) -> dict[str, Any]:
    with progress_bar("Judging") as progress:
        judged = verdict(run, progress)
    report: dict[str, Any] = {
        "status": run.status,
        "valid": judged.valid,
        "slots": run.slots,
        **asdict(run.settings),
        "proven": run.settings.proven,
        "constant_values": dict(run.constants),
        "summary": judged.summary,
        "problems": [problem.text for problem in judged.problems],
    }
    goal = run.algorithm.goal
    if goal in ("coloring", "mis") or run.colors:
        report["colors"] = run.colors
    if goal in ("broadcast", "variable-power"):
        ids = run.network.ids
        report["broadcasts"] = [
            {**asdict(b), "node": ids[b.node], "missed": [ids[w] for w in b.missed]}
            for b in broadcasts(run)
        ]
    if stats:
        with progress_bar("Counting") as progress:
            report["transmissions"], report["receptions"] = run.replay.count(progress)
    return report


def _print_report(run: Run, report: dict[str, Any]) -> None:
    print(f"{run.settings} ({run.settings.caveat})")
    print(report["summary"])
    for problem in report["problems"][:_PROBLEMS_SHOWN]:
        print(f"  {problem}")
    if len(report["problems"]) > _PROBLEMS_SHOWN:
        print(f"  and {len(report['problems']) - _PROBLEMS_SHOWN:,} more")
    for key, what in (("each_once", "each had decoded"), ("all_at_once", "all decoded at once")):
        done = [b[key] - b["start"] for b in report.get("broadcasts", ()) if b[key] is not None]
        if done:
            print(f"  {what}: {len(done):,} broadcasts, the slowest after {max(done):,} slots")
    if "transmissions" in report:
        print(f"{report['transmissions']:,} transmissions, {report['receptions']:,} receptions")
