"""Digests that tell whether two runs were made from the same settings, and by the same code."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

from sinrviz.engine import Settings
from sinrviz.network import Network, Node, RadioModel
from sinrviz.network.network import RUN_FIELDS
from sinrviz.parsing import gc_paused, parse

_PACKAGE = Path(__file__).resolve().parents[2]
#: The code that makes a network, runs it and judges the run.
_DECIDING = (
    "network/**/*.py",
    "engine/**/*.py",
    "protocols/**/*.py",
    "analysis/verdicts.py",
    "analysis/merit.py",
    "analysis/sweeps/job.py",
)
# Read on import: a window or a worker goes on with the code it started with, whatever is on disk.
_SOURCES = [
    path.read_bytes()
    for pattern in _DECIDING
    for path in sorted(_PACKAGE.glob(pattern), key=Path.as_posix)
    if path.stem.isidentifier() and path.stem != "looks"
]

# The fields that version 0.1.0 had. Any other counts only when it is set, so that adding an
# optional field leaves every fingerprint as it is.
_NODE = ("id", "x", "y", "power", "awake", "pattern", "levels")
_MODEL = ("alpha", "beta", "noise", "delta")
_SETTINGS = ("algorithm", "constants", "seed", "overrides")
#: What `package_digest` gave in each release.
RELEASED_PACKAGES = {"0.2.0": "43eda6ca696c", "0.3.0": "ef7eea9228dc"}


def digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=6).hexdigest()


@gc_paused()
@cache
def package_digest() -> str:
    """Of the part of sinrviz that decides a row. One thread works it out, and the others wait."""
    return code_digest(_SOURCES)


def code_digest(sources: Iterable[bytes]) -> str:
    """Of what Python makes of some files: comments, docstrings and layout do not count."""
    return digest(" ".join(word for source in sources for word in _words(parsed(source))))


def parsed(source: bytes) -> ast.AST:
    """A file that is not valid Python stands for itself. Running it will say what is wrong."""
    try:
        return parse(source)
    except (SyntaxError, ValueError):
        return ast.Constant(source)


def _words(tree: ast.AST) -> Iterator[str]:
    """`ast.dump` would differ between Pythons, as newer ones add fields that are mostly empty."""
    waiting: list[Any] = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, ast.Constant):
            yield ascii(item.value)
        elif isinstance(item, ast.AST):
            filled = [pair for pair in ast.iter_fields(item) if pair[1] not in (None, [])]
            if parts := {name: kept for name, value in filled if (kept := _code(value)) != []}:
                waiting += parts.values()
            yield f"{type(item).__name__}({','.join(parts)})"
        elif isinstance(item, list):
            waiting += item
            yield f"[{len(item)}]"
        else:
            yield ascii(item)


def _code(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [v for v in value if not (isinstance(v, ast.Expr) and isinstance(v.value, ast.Constant))]


def spelled(source: Network | str, settings: Settings, with_plan: bool = False) -> str:
    """A network, or a generator's name, with any optional fields of it and of the settings."""
    optional = _optional(settings, Settings(), _SETTINGS)
    if not isinstance(source, Network):
        return ", ".join([ascii(source), *optional])
    # Version 0.2.0 counted the floor plan, although it changes no run.
    counted = {*RUN_FIELDS, *["floor_plan"] * with_plan} - {"nodes", "model"}
    skipped = tuple(field.name for field in fields(Network) if field.name not in counted)
    optional += _optional(source, Network(), skipped)
    plain = Node("plain", 0, 0)
    nodes = ", ".join(_spelled(node, plain, _NODE) for node in source.nodes)
    model = _spelled(source.model, RadioModel(), _MODEL)
    return ", ".join([f"(({nodes}{',' * (source.n == 1)}), {model})", *optional])


def _spelled(value: Any, plain: Any, always: tuple[str, ...]) -> str:
    parts = [f"{name}={getattr(value, name)!a}" for name in always]
    return f"{type(plain).__name__}({', '.join(parts + _optional(value, plain, always))})"


def _optional(value: Any, plain: Any, others: tuple[str, ...]) -> list[str]:
    names = (field.name for field in fields(plain) if field.name not in others)
    return [f"{n}={getattr(value, n)!a}" for n in names if getattr(value, n) != getattr(plain, n)]
