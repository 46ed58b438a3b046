"""Finding a protocol by its name, or in a user's file."""

from __future__ import annotations

import linecache
import sys
from itertools import count
from pathlib import Path
from types import ModuleType

from sinrviz.engine import Protocol, Settings
from sinrviz.engine.failure import describe_failure
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.phrases import shown
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.declared import misdeclared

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
        if problem := _idle(protocol) or misdeclared(protocol):
            raise InputError(f"{path}: class {name}: {problem}")
    return protocols


def _idle(protocol: type[Protocol]) -> str:
    starts = protocol.on_wake is not Protocol.on_wake or protocol.__init__ is not Protocol.__init__
    if starts or protocol.__subclasses__():
        return ""
    return "it has no on_wake, so its nodes would do nothing"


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
