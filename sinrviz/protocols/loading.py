"""Finding a protocol by its name, or in a user's file."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from types import ModuleType

from sinrviz import calls
from sinrviz.engine import Protocol
from sinrviz.engine.authoring.failure import ProtocolError
from sinrviz.engine.settings import ClassName
from sinrviz.errors import InputError
from sinrviz.phrases import shown
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.declared import misdeclared
from sinrviz.protocols.importing import run_file
from sinrviz.protocols.randomness import unseeded_in_class, unseeded_in_file


def file_and_class(algorithm: str) -> tuple[Path | None, str]:
    """Split `file.py:Class` into an absolute path and a name. Any other text has the path None."""
    file, _, name = (algorithm, "", "") if algorithm.endswith(".py") else algorithm.rpartition(":")
    if not file.endswith(".py") or "\0" in file:
        return None, algorithm
    return Path(os.path.realpath(file)), name


def find_protocol(name: str, warn: bool = True) -> type[Protocol]:
    """Return the class of a built-in algorithm, or of `file.py:Class`, which runs that file."""
    if isinstance(name, ClassName):
        if problem := misdeclared(name.protocol):
            raise InputError(f"class {name}: {problem}")
        if warn and (warning := unseeded_in_class(name.protocol)):
            calls.warn(warning)
        return name.protocol
    if name in ALGORITHMS:
        return ALGORITHMS[name]
    path, class_name = file_and_class(name)
    if path is None:
        choices = ", ".join(ALGORITHMS)
        raise InputError(f"unknown algorithm {shown(name)}; choose {choices} or file.py:Class")
    protocol = chosen_from(protocols_in(path), path, class_name)
    if warn and (warning := unseeded_in_file(path)):
        calls.warn(warning)
    return protocol


def chosen_from(protocols: dict[str, type[Protocol]], path: Path, name: str) -> type[Protocol]:
    """Return the named one of a file's protocols. If there is only one, the name may be empty."""
    if not name and len(protocols) == 1:
        return next(iter(protocols.values()))
    if name not in protocols:
        raise InputError(f"{path} has no protocol class {name!r}; it has {', '.join(protocols)}")
    return protocols[name]


def unload(protocol: type[Protocol]) -> None:
    """Forget the module of a user's protocol, so that its memory can be freed."""
    sys.modules.pop(protocol.__module__, None)


def load_module(path: Path) -> ModuleType:
    """Run a user's file afresh, from its source. An error in it names the line."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        return run_file(path.resolve(), source)
    except (Exception, SystemExit) as error:
        raise ProtocolError.of(error) from error


def protocols_in(path: Path) -> dict[str, type[Protocol]]:
    """Run a file afresh, and return the protocols that it defines."""
    module = load_module(path)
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
        if problem := _problem_if_idle(protocol) or misdeclared(protocol):
            raise InputError(f"{path}: class {name}: {problem}")
    return protocols


def _problem_if_idle(protocol: type[Protocol]) -> str:
    starts = protocol.on_wake is not Protocol.on_wake or protocol.__init__ is not Protocol.__init__
    if starts or protocol.acts_each_slot or protocol.__subclasses__():
        return ""
    return "it has no on_wake, so its nodes would do nothing"
