"""Finding a protocol by its name, or in a user's file."""

from __future__ import annotations

import inspect
import linecache
import sys
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import get_args

from sinrviz.engine import Constant, Protocol, Settings
from sinrviz.engine.failure import describe_failure
from sinrviz.engine.protocol import Goal
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.phrases import shown
from sinrviz.protocols.broadcast import LocalBroadcast
from sinrviz.protocols.coloring import Coloring
from sinrviz.protocols.mis import IndependentSet
from sinrviz.protocols.slow_start import SlowStart
from sinrviz.protocols.variable_power import VariablePower

ALGORITHMS: dict[str, type[Protocol]] = {
    "coloring": Coloring,
    "mis": IndependentSet,
    "broadcast": LocalBroadcast,
    "slow-start": SlowStart,
    "variable-power": VariablePower,
}

_loads = count(1)


def find_protocol(name: str) -> type[Protocol]:
    """A built-in algorithm, or `file.py:Class`, which runs that file."""
    if name in ALGORITHMS:
        return ALGORITHMS[name]
    path, _, class_name = (name, "", "") if name.endswith(".py") else name.rpartition(":")
    if not path.endswith(".py"):
        choices = ", ".join(ALGORITHMS)
        raise InputError(f"unknown algorithm {shown(name)}; choose {choices} or file.py:Class")
    protocols = protocols_in(Path(path))
    if not class_name and len(protocols) == 1:
        return next(iter(protocols.values()))
    if class_name not in protocols:
        raise InputError(
            f"{path} has no protocol class {class_name!r}; it has {', '.join(protocols)}"
        )
    return protocols[class_name]


def protocols_in(path: Path) -> dict[str, type[Protocol]]:
    """Run a file afresh, from its source, and return the protocols that it defines."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    module = ModuleType(f"sinrviz_user_protocol_{next(_loads)}")
    module.__file__ = str(path.resolve())
    # Dataclasses look their module up by name.
    sys.modules[module.__name__] = module
    linecache.checkcache(module.__file__)
    try:
        exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(describe_failure(error)) from error
    protocols = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, Protocol)
        and value.__module__ == module.__name__
    }
    if not protocols:
        raise InputError(f"{path} defines no subclass of sinrviz.Protocol")
    for name, protocol in protocols.items():
        if problem := _misdeclared(protocol):
            raise InputError(f"{path}: class {name}: {problem}")
    return protocols


def _misdeclared(protocol: type[Protocol]) -> str:
    states = protocol.states
    starts = protocol.on_wake is not Protocol.on_wake or protocol.__init__ is not Protocol.__init__
    if not starts and not protocol.__subclasses__():
        return "it has no on_wake, so its nodes would do nothing"
    for hook in ("on_wake", "on_receive", "on_silence"):
        method = getattr(protocol, hook)
        if inspect.isgeneratorfunction(method) or inspect.iscoroutinefunction(method):
            return f"{hook} must be a plain method; to wait, use self.after"
    if protocol.goal not in (None, *get_args(Goal)):
        return f"goal must be None or one of {', '.join(get_args(Goal))}"
    if not isinstance(states, Mapping) or not all(
        isinstance(text, str) for pair in states.items() for text in pair
    ):
        return "states must be a dict of each state's name and its meaning"
    if not _all_are(protocol.final_states, str):
        return "final_states must be a tuple of names"
    if not _all_are(protocol.constants, Constant):
        return "constants must be a tuple of sinrviz.Constant"
    if not _all_are(protocol.transitions, tuple) or not all(
        len(pair) == 2 and _all_are(pair, str) for pair in protocol.transitions
    ):
        return "transitions must be a tuple of pairs of names"
    return ""


def _all_are(items: object, kind: type) -> bool:
    return isinstance(items, tuple | list | set) and all(isinstance(item, kind) for item in items)


def suggested_settings(network: Network) -> Settings:
    """The settings that a network's file suggests. It can never name code to run."""
    suggested = network.suggested_run
    try:
        settings = Settings(**suggested)
    except TypeError:
        raise InputError("run takes the fields algorithm, constants, seed and overrides") from None
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"run: a network file can suggest only a built-in algorithm, "
            f"not {shown(settings.algorithm)}"
        )
    return settings
