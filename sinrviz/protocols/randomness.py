"""Warning when a user's protocol draws random numbers that ignore the run's seed.

A run cannot seed the global generators of `random` and `numpy.random`, because all threads share
them. A protocol that uses these generators is therefore not repeatable. This module looks for such
use in the protocol's source code, so it can warn before any run starts.
"""

from __future__ import annotations

import ast
import inspect
import pickle
import random
import sys
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from sinrviz.parsing import gc_paused, parse
from sinrviz.protocols.importing import sources_of

ADVICE = "so a run will not repeat by its seed; draw from self.random instead"
_MODULES = ("random", "numpy.random")


def unseeded_in_file(path: Path) -> str:
    """Return a warning if a file or its imports draw unseeded random numbers, or else ""."""
    for file, source in sources_of(path).items():
        with suppress(SyntaxError, ValueError):
            for line, name in _draws(parse(source), {}):
                return f"{file.name}, line {line}, uses {name}, {ADVICE}"
    return ""


def unseeded_in_class(protocol: type) -> str:
    """Return a warning if a protocol class's source code uses unseeded random numbers.

    Return "" if no such use is found.
    """
    names = getattr(sys.modules.get(protocol.__module__), "__dict__", {})
    modules = {name: value.__name__ for name, value in names.items() if inspect.ismodule(value)}
    with suppress(OSError, TypeError, SyntaxError), gc_paused():
        for _, name in _draws(parse(textwrap.dedent(inspect.getsource(protocol))), modules):
            return f"class {protocol.__name__} uses {name}, {ADVICE}"
    return ""


def shared_generators() -> bytes:
    """Return a value that changes whenever anybody draws from `random` or `numpy.random`."""
    return pickle.dumps((random.getstate(), np.random.get_state(legacy=False)))


def _draws(tree: ast.AST, imported: dict[str, str]) -> Iterator[tuple[int, str]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if alias.name == "*" and start[:-1] in _MODULES:
                    yield node.lineno, start[:-1]
                name = alias.name if alias.asname else alias.name.partition(".")[0]
                imported[alias.asname or name] = start + name
    yield from _uses(tree, imported)


def _uses(node: ast.AST, imported: dict[str, str]) -> Iterator[tuple[int, str]]:
    if isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'":
        return
    if isinstance(node, ast.Call) and _makes_generator(name := _name(node.func, imported)):
        seeds = [*node.args, *(keyword.value for keyword in node.keywords)]
        if name == "random.SystemRandom" or all(ast.unparse(seed) == "None" for seed in seeds):
            yield node.lineno, f"{name}()"
    if isinstance(node, ast.expr) and (name := _name(node, imported)):
        if _is_random(name) and not _makes_generator(name):
            yield node.lineno, name
        return
    for child in ast.iter_child_nodes(node):
        yield from _uses(child, imported)


def _name(node: ast.AST, imported: dict[str, str]) -> str:
    """Expand a dotted name by the file's imports, so that `np.random.rand` gives
    `numpy.random.rand`.
    """
    if isinstance(node, ast.Attribute):
        return f"{start}.{node.attr}" if (start := _name(node.value, imported)) else ""
    return imported.get(node.id, "") if isinstance(node, ast.Name) else ""


def _is_random(name: str) -> bool:
    return name in _MODULES or name.rpartition(".")[0] in _MODULES


def _makes_generator(name: str) -> bool:
    last = name.rpartition(".")[2]
    return _is_random(name) and (last == "default_rng" or last[0].isupper())
