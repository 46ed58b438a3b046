"""The `sinrviz` command."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from sinrviz.cli.output import print_traceback, remark
from sinrviz.errors import InputError
from sinrviz.version import __version__

#: Each is a module of `commands`, loaded only when it is called.
COMMANDS = {
    "info": "describe a network: n, Δ, Γ, ℓ, γ and its links",
    "slot": "try one slot by hand: who decodes whom, and which powers make links fit",
    "run": "run an algorithm and judge the result",
    "compare": "hold saved runs against each other",
    "why": "tell why a node has its color, and what caused each of its steps",
    "log": "print a run's events as JSONL, CSV or sentences",
    "render": "draw a network or a run as a figure",
    "check": "test the paper's claims against a run",
    "tdma": "play a coloring as a TDMA frame, and repair it",
    "sweep": "run many seeds over a grid of settings",
    "plot": "draw a column of some sweeps, or write its points as a table",
    "shrink": "find a small network on which a run fails in the same way, or meets a condition",
    "tighten": "find how far the paper's constants can be pushed",
    "generate": "make a random network",
    "convert": "write a network in another format",
    "samples": "list the sample networks",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `sinrviz` command, and return its exit status.

    The status is 0 for success, 1 if the result fails its check (such as an invalid coloring), and
    2 for bad input.
    """
    arguments = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe or a file its legacy encoding, which has no Greek letters. A
            # terminal keeps its own, as it could show no other.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    name = arguments.pop(0) if arguments and arguments[0] in COMMANDS else "window"
    try:
        command = import_module(f"sinrviz.cli.commands.{name}")
        parser = _parser(name, command.EXAMPLES)
        command.add_arguments(parser)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: remark(str(message))
            flags = parser.parse_args(arguments)
            # So that a command can say which of the user's flags it did not apply.
            flags.given = {k for k, v in vars(flags).items() if v != parser.get_default(k)}
            status = int(command.execute(flags))
        sys.stdout.flush()
        return status
    except InputError as error:
        # Only an error in the user's own code has one.
        print_traceback(getattr(error, "traceback", ""))
        remark(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        print("sinrviz: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        remark(f"error: {error}")
        return 2


def _parser(name: str, examples: Sequence[str]) -> argparse.ArgumentParser:
    epilog = "examples:\n" + "\n".join(f"  {example}" for example in examples)
    layout = argparse.RawDescriptionHelpFormatter
    if name != "window":
        description = COMMANDS[name][0].upper() + COMMANDS[name][1:] + "."
        return argparse.ArgumentParser(f"sinrviz {name}", None, description, epilog, [], layout)
    listing = "\n".join(f"  {command:<10}{summary}" for command, summary in COMMANDS.items())
    description = (
        "Draw a wireless network, run SINR algorithms on it, and step through every slot.\n"
        f"Without a command, the window opens.\n\ncommands:\n{listing}"
    )
    usage = "sinrviz [FILE]\n       sinrviz COMMAND [--help] ..."
    parser = argparse.ArgumentParser("sinrviz", usage, description, epilog, [], layout)
    parser.add_argument("--version", action="version", version=f"sinrviz {__version__}")
    return parser
