"""The command `sinrviz sweep`, which simulates each combination of settings with many seeds."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from sinrviz.analysis.sweeps import GENERATOR_KEYS, Sweep
from sinrviz.analysis.sweeps.keys import MODEL_PREFIX
from sinrviz.analysis.sweeps.network_function import is_function
from sinrviz.cli.options import (
    IMPORT_FLAGS,
    add_json,
    add_model,
    add_settings,
    add_source,
    check_output,
    chosen_settings,
    key_and_value,
    model_values,
    opened_source,
    remark_unused,
)
from sinrviz.cli.output import print_json, progress_bar, remark, say
from sinrviz.engine import Settings
from sinrviz.errors import InputError
from sinrviz.files.sweep_file import run_sweep
from sinrviz.files.sweep_rows import rows_in
from sinrviz.network import GENERATORS, Network
from sinrviz.phrases import counted
from sinrviz.protocols import ALGORITHMS

EXAMPLES = (
    "sinrviz sweep mixed-powers --algorithm broadcast --seeds 50 --vary gamma=1,2,4,8 -o gamma.csv",
    "sinrviz sweep uniform --seeds 10 --set n=40 --vary degree=4,8 --vary algorithm=coloring,mis "
    "-o degree.csv",
    "sinrviz sweep two-cells --vary model.clocks=aligned,unaligned --stats -o clocks.csv",
    "sinrviz sweep floor-1.json floor-2.json --vary learn_time=1,2*slow_window -o floors.csv",
    "sinrviz sweep make.py:network --vary ratio=2,4 -o mine.csv",
    "sinrviz sweep field-300 --seeds 100 --scheduler tcp://127.0.0.1:8786 -o field.csv",
)
#: The flags for reading a file that a generator takes too, with its own key for each.
_GENERATOR_FLAGS = {"import_degree": "degree", "import_spread": "range_ratio"}


def add_arguments(parser: ArgumentParser) -> None:
    add_settings(parser, seed=False)
    add_model(parser)
    parser.add_argument(
        "--seeds", type=int, default=10, metavar="N", help="how many seeds to run (default: 10)"
    )
    parser.add_argument(
        "--first-seed",
        type=int,
        default=0,
        metavar="N",
        help="where the seeds begin; a fresh replication needs a new one (default: 0)",
    )
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=a,b,c",
        help="try each value of a constant, of model.KEY, of algorithm or of constants; repeat it "
        "for a grid. "
        f"If FILE is a generator ({', '.join(GENERATORS)}), --vary and --set also take "
        f"{', '.join(GENERATOR_KEYS)}. If it is FILE.py:FUNCTION, a function of the seed that "
        "returns a network, they take its other parameters",
    )
    parser.add_argument(
        "--stats",
        action="store_true",
        help="also count transmissions, energy, receptions and losses, which can take long",
    )
    add_workers(parser)
    parser.add_argument(
        "-o", "--out", required=True, metavar="OUT.csv", help="the rows; resumed if it exists"
    )
    add_json(parser)
    add_source(parser)
    parser.add_argument("more_files", metavar="MORE", nargs="*", help="further networks to sweep")


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def execute(arguments: Namespace) -> int:
    # What a user's protocol prints as it loads must not end up in the JSON.
    with redirect_stdout(sys.stderr):
        sweep = _sweep(arguments)
    try:
        with progress_bar(counted(sweep.size, "run")) as progress, redirect_stdout(sys.stderr):
            rows = run_sweep(
                sweep,
                arguments.out,
                workers=arguments.workers,
                scheduler=arguments.scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        if Path(arguments.out).exists():
            remark(f"the finished runs are in {arguments.out}; the same command resumes")
        raise
    valid = sum(row["valid"] for row in rows)
    statuses = Counter(row["status"] for row in rows)
    if arguments.json:
        print_json({"out": arguments.out, "runs": len(rows), "valid": valid, "statuses": statuses})
    else:
        ends = "".join(f", {n:,} {name}" for name, n in statuses.items() if name != "finished")
        say(f"{arguments.out}: {counted(len(rows), 'run')}, {valid:,} valid{ends}")
    for status in ("failed", "refused"):
        if row := next((row for row in rows if row["status"] == status), None):
            remark(f"the first {status} run, with seed {row['seed']}: {row['reason']}")
    if valid < len(rows) and not arguments.json:
        remark(f"this repeats the first run that is not valid: {_repeat_command(sweep, arguments)}")
    return 0 if valid == len(rows) else 1


def _repeat_command(sweep: Sweep, arguments: Namespace) -> str:
    number, row = next(
        (number, row)
        for number, row in enumerate(rows_in(arguments.out), 1)
        if row["valid"] != "True" and int(row["seed"]) in sweep.seed_range
    )
    words = ["sinrviz", "run", arguments.out, "--row", str(number)]
    file = arguments.file
    if arguments.more_files:
        file = [file, *arguments.more_files][sweep.grid["network"].index(row["network"])]
    if arguments.more_files or is_function(file) or Path(file).is_file():
        words += ["--network", file]
    if row["algorithm"] not in ALGORITHMS:
        words += ["--algorithm", row["algorithm"]]
    return shlex.join([*words, "--out", f"row-{number}.sinrun"])


def _sweep(arguments: Namespace) -> Sweep:
    vary: dict[str, list[str]] = {}
    for text in arguments.vary:
        key, values = key_and_value(text, "--vary")
        if key in vary:
            raise InputError(f"--vary {key} is given twice; list all its values in one")
        vary[key] = [value.strip() for value in values.split(",")]
    check_output(arguments, vary.get("algorithm", ()))
    remark_unused(arguments, {"algorithm", "constants"} & vary.keys(), "--vary gives its values")
    fixed = {MODEL_PREFIX + key: value for key, value in model_values(arguments).items()}
    for key in vary.keys() & {*fixed, *(key_and_value(text, "--set")[0] for text in arguments.set)}:
        remark(f"the fixed value of {key} was not used, as --vary gives its values")
    source, settings = _source_and_settings(arguments)
    if isinstance(source, str) and source in GENERATORS:
        for name, key in _GENERATOR_FLAGS.items():
            if key in vary or key in settings.overrides:
                remark_unused(arguments, [name], f"{key} is given too")
            elif name in arguments.given:
                fixed[key] = getattr(arguments, name)
    elif "n" in vary and not isinstance(source, str):
        remark("n is the nodes' bound on n here; to vary the network's size, sweep a generator")
    settings = replace(settings, overrides={**settings.overrides, **fixed})
    return Sweep(source, settings, arguments.seeds, vary, arguments.stats, arguments.first_seed)


def _source_and_settings(arguments: Namespace) -> tuple[Any, Settings]:
    files = [arguments.file, *arguments.more_files]
    # As with samples, a file wins over a generator's name.
    makers = [f for f in files if is_function(f) or (f in GENERATORS and not Path(f).is_file())]
    if makers and arguments.more_files:
        raise InputError(f"{makers[0]} makes its own networks, so it must be swept alone")
    if makers:
        kind, taken = (
            ("function", {}) if is_function(makers[0]) else ("generator", _GENERATOR_FLAGS)
        )
        unused = [name for name in IMPORT_FLAGS if name not in taken]
        remark_unused(arguments, unused, f"{makers[0]} is a {kind}, and reads no file")
        return makers[0], chosen_settings(arguments, Network())
    opened = {file: opened_source(arguments, file=file) for file in files}
    if not arguments.more_files:
        network, run = opened[arguments.file].network, opened[arguments.file].run
        # The rows tell their network by its name.
        named = network if network.name else replace(network, name=Path(arguments.file).name)
        return named, chosen_settings(arguments, network, run)
    if not arguments.algorithm and any(o.run or o.network.suggested_run for o in opened.values()):
        remark("the settings saved in the files were not used, as all networks get the same")
    networks = [replace(opened[file].network, name=Path(file).name) for file in files]
    return networks, chosen_settings(arguments, Network())
