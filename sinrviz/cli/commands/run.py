"""The command `sinrviz run`, which runs an algorithm and judges the result."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from dataclasses import asdict, replace
from typing import Any

from sinrviz.analysis.goal_hooks import call_goal_hook
from sinrviz.analysis.in_force import model_in_force
from sinrviz.analysis.merit import merit
from sinrviz.analysis.merit_text import figure_rows
from sinrviz.analysis.sweeps.job import columns_of
from sinrviz.analysis.sweeps.network_function import NetworkFunction, is_function
from sinrviz.analysis.sweeps.rows import first_mismatch, measured
from sinrviz.analysis.verdicts import figures, reached_at, traceback_of, verdict
from sinrviz.cli.options import (
    IMPORT_FLAGS,
    add_json,
    add_model,
    add_settings,
    add_source,
    check_output,
    chosen_network,
    chosen_settings,
    opened_source,
    refuse_own_code,
    remark_unused,
    with_flags,
)
from sinrviz.cli.output import (
    interruptible,
    print_json,
    print_problems,
    print_table,
    print_traceback,
    progress_bar,
    remark,
    say,
)
from sinrviz.engine import Run, Settings, Simulation
from sinrviz.engine.compiling import needs_compiling
from sinrviz.errors import InputError
from sinrviz.files.run_file import save_run
from sinrviz.files.sweep_rows import is_sweep, job_of, row_in, typed_row
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network
from sinrviz.protocols import find_protocol
from sinrviz.protocols.horizon import cost_warning
from sinrviz.protocols.loading import file_and_class

EXAMPLES = (
    "sinrviz run mixed-powers --algorithm coloring --constants paper --out run.sinrun",
    "sinrviz run field-300 --algorithm broadcast --set probability=0.01 --stats --json",
    "sinrviz run mixed-powers --model clocks=unaligned --model fading=rayleigh",
    "sinrviz run two-cells --algorithm my_protocol.py:RandomColoring --seed 7",
    "sinrviz run sweep.csv --row 17 --out row-17.sinrun",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_settings(parser)
    add_model(parser)
    parser.add_argument(
        "--stats", action="store_true", help="count transmissions, energy, receptions and losses"
    )
    parser.add_argument("-o", "--out", metavar="RUN", help="save the run")
    add_json(parser)
    group = parser.add_argument_group("repeating a run of a sweep, whose CSV is FILE")
    group.add_argument("--row", type=int, metavar="N", help="the first under the titles is 1")
    group.add_argument(
        "--network",
        metavar="FILE",
        help="the row's file or FILE.py:FUNCTION, unless it is of a generator or a sample",
    )
    add_source(parser)


def execute(arguments: Namespace) -> int:
    check_output(arguments)
    row = None if arguments.row is None else row_in(arguments.file, arguments.row)
    with redirect_stdout(sys.stderr):
        given, settings = _from_row(row, arguments) if row else _from_file(arguments)
    network = chosen_network(arguments, given)
    if needs_compiling() and sys.stderr.isatty():
        remark("compiling the kernels, which is done only once")
        from sinrviz.engine.warm_up import warm_up

        warm_up()
    # What a user's protocol or goal prints must not end up in the JSON.
    with redirect_stdout(sys.stderr):
        simulation = Simulation(network, find_protocol(settings.algorithm), settings)
        _run_to_the_end(simulation)
        run = simulation.snapshot()
        if arguments.out:
            save_run(run, arguments.out)
        if run.status == "cancelled":
            raise KeyboardInterrupt
        report = _report(run, arguments.stats)
        mismatch = _mismatch_with(row, run) if row else ""
    print_traceback(traceback_of(run))
    if mismatch:
        remark(
            f"this is not the run of the row, which has {mismatch}; the network, a setting or the "
            "code differs"
        )
    for warning in run.warnings:
        remark(warning)
    if arguments.json:
        print_json(report)
        if run.status == "failed":
            remark(f"the protocol failed: {run.reason}")
    else:
        _print_report(run, report)
    return 0 if report["valid"] else 1


def _from_file(arguments: Namespace) -> tuple[Network, Settings]:
    if arguments.network:
        raise InputError("--network needs --row, and the CSV of a sweep as FILE")
    if is_sweep(arguments.file):
        raise InputError(f"{arguments.file} holds the rows of a sweep; choose one with --row N")
    opened = opened_source(arguments)
    return opened.network, chosen_settings(arguments, opened.network, opened.run)


def _from_row(row: dict[str, str], arguments: Namespace) -> tuple[Network, Settings]:
    swept: Network | NetworkFunction | None = None
    if arguments.network and not is_function(arguments.network):
        swept = opened_source(arguments, file=arguments.network).network
    else:
        swept = NetworkFunction.of(arguments.network) if arguments.network else None
        remark_unused(arguments, IMPORT_FLAGS, "only a file given with --network is imported")
    network, settings = job_of(row, swept)
    if not arguments.algorithm:
        refuse_own_code(settings, f"row {arguments.row} is a run of")
    settings = replace(settings, algorithm=arguments.algorithm or settings.algorithm)
    return network, with_flags(settings, arguments)


def _mismatch_with(row: dict[str, str], run: Run) -> str:
    file, has_counts = file_and_class(run.settings.algorithm)[0], measured(row, "transmissions")
    return first_mismatch(typed_row(row), columns_of(run, bool(has_counts), str(file or "")))


def _run_to_the_end(simulation: Simulation) -> None:
    """Run the simulation to its end, with a progress bar.

    Ctrl-C stops it cleanly between two slots, so that the partial run can still be saved.
    """
    with interruptible() as interrupted, progress_bar("Simulating") as progress:
        if warning := cost_warning(simulation.network, simulation.constants):
            remark(warning)
        while simulation.advance(seconds=0.1):
            progress(simulation.progress)
            if interrupted():
                simulation.cancel()


def _report(run: Run, stats: bool) -> dict[str, Any]:
    with progress_bar("Judging") as progress:
        judged = verdict(run, progress)
    report: dict[str, Any] = {
        "status": run.status,
        "valid": judged.valid,
        "slots": run.slots,
        "reached_at": reached_at(run),
        **asdict(run.settings),
        "model": model_in_force(run.network.model),
        "proven": run.proven,
        "constant_values": {
            k: None if (k, v) == ("keep_alive_from", MAX_SLOT) else v
            for k, v in run.constants.items()
        },
        "summary": judged.summary,
        "problems": [problem.text for problem in judged.problems],
        "remarks": run.remarks,
        "figures": figures(run),
        **call_goal_hook(run, "report", lambda goal: dict(goal.report(run)), {}),
    }
    if stats:
        with progress_bar("Counting") as progress:
            counted = merit(run, progress)
        report |= counted.as_dict()
        report["node_stats"] = {id_: node.as_dict() for id_, node in counted.nodes.items()}
    return report


def _print_report(run: Run, report: dict[str, Any]) -> None:
    say(f"{run.settings} ({run.settings.caveat(run.network)})")
    say(*(f"note: {text}" for text in run.remarks))
    # The reason for a failure quotes the user's line of code below it.
    say(*report["summary"].split("\n", int(run.status == "failed")))
    print_problems(report["problems"])
    complete = [b for b in report.get("broadcasts", ()) if b["complete"]]
    for key, what in (("each_once", "each had decoded"), ("all_at_once", "all decoded at once")):
        if complete and all(b[key] is not None for b in complete):
            print(f"  {what} within {max(b[key] - b['start'] for b in complete):,} slots")
    if "transmissions" in report:
        print(f"{report['transmissions']:,} transmissions, {report['receptions']:,} receptions")
    shown = merit(run).as_dict() if "transmissions" in report else {"figures": report["figures"]}
    print_table([(f"  {title}", text) for title, text in figure_rows([shown])])
