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
    """Split `file.py:Class` into the file's absolute path and the class name.

    For text that names no Python file, such as a built-in algorithm, return `(None, algorithm)`.
    """
    file, _, name = (algorithm, "", "") if algorithm.endswith(".py") else algorithm.rpartition(":")
    if not file.endswith(".py") or "\0" in file:
        return None, algorithm
    return Path(os.path.realpath(file)), name


def find_protocol(name: str, warn: bool = True) -> type[Protocol]:
    """Return the protocol class called `name`.

    `name` is either the name of a built-in algorithm or `file.py:Class`. A file that is named this
    way gets executed. With `warn`, warn if a user's protocol seems to use random numbers that the
    run's seed does not control.
    """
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
    """Return the class called `name` among `protocols`, which were loaded from the file `path`.

    `name` may be empty if there is only one class.
    """
    if not name and len(protocols) == 1:
        return next(iter(protocols.values()))
    if name not in protocols:
        raise InputError(f"{path} has no protocol class {name!r}; it has {', '.join(protocols)}")
    return protocols[name]


def unload(protocol: type[Protocol]) -> None:
    """Forget the module of a user's protocol, so that its memory can be freed."""
    sys.modules.pop(protocol.__module__, None)


def load_module(path: Path) -> ModuleType:
    """Execute a user's Python file, bypassing any import cache, and return it as a module.

    An exception in the file is re-raised as a ProtocolError that names the failing line.
    """
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        return run_file(path.resolve(), source)
    except (Exception, SystemExit) as error:
        raise ProtocolError.of(error) from error


def protocols_in(path: Path) -> dict[str, type[Protocol]]:
    """Execute a user's Python file, and return the protocol classes that it defines, by name."""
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
