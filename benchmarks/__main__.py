"""Print every figure beside its baseline from the same run, as a Markdown table."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from itertools import chain

from benchmarks import engine
from benchmarks.figures import Figure

GROUPS = ("engine", "large", "gains", "analysis", "shrinking", "window", "web_page", "importing")


def measure(group: str) -> Iterator[Figure]:
    if group == "engine":
        yield from engine.measure()
    elif group == "large":
        yield from engine.large_networks()
    elif group in ("gains", "analysis", "shrinking", "web_page"):
        yield from import_module(f"benchmarks.{group}").measure()
    elif group == "window":
        from sinrviz.gui.shell.application import start_qt

        if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        start_qt()

        from benchmarks import window

        yield from window.measure()
    else:
        from benchmarks import importing

        for what, large, small, unit in importing.measure():
            yield Figure(f"{what}, 100,000 nodes against 10,000", large, small, unit, at_most=15)
        for what, large, small, unit in importing.measure_changes():
            yield Figure(f"{what}, 100,000 changes against 10,000", large, small, unit, at_most=15)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--against", metavar="COMMIT", help="time the engine of this commit too")
    arguments = parser.parse_args()
    groups = arguments.groups or (() if arguments.against else GROUPS)
    if not set(groups) <= set(GROUPS):
        parser.error(f"the groups are {', '.join(GROUPS)}")
    print("| work | sinrviz | baseline | ratio | target |\n|---|---|---|---|---|")
    missed = 0
    with tempfile.TemporaryDirectory() as home:
        os.environ["SINRVIZ_HOME"] = home
        compared = engine.against(arguments.against) if arguments.against else ()
        for figure in chain(*map(measure, groups), compared):
            print(figure, flush=True)
            missed += not figure.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
