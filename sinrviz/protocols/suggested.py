"""The run settings that are saved in a network's file: what to run, its parameters and the seed.

The file names either a built-in algorithm (in its `algorithm` field) or a user's Python class (in
its `protocol` field). Opening a file never runs such a class without the user's consent.
"""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from sinrviz.engine import Settings
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.phrases import shown
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.loading import file_and_class


def suggested_settings(network: Network) -> Settings:
    """Return the run settings that are saved with a network.

    Raises `InputError` if they name a user-written protocol, because opening a network file must
    never execute a user's code.
    """
    settings = saved_settings(network, None)
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"it was saved with the protocol {settings.algorithm}; a file never starts a user's "
            "code, so name the algorithm yourself"
        )
    return settings


def saved_settings(network: Network, path: Path | None) -> Settings:
    """Return the run settings saved with a network that was read from `path`.

    The settings may name a Python file, which a run would execute. Ask the user before starting
    such a run.
    """
    fields = dict(network.suggested_run)
    protocol = fields.pop("protocol", None)
    try:
        settings = Settings(**fields)
    except TypeError:
        raise InputError(
            "run takes the fields algorithm, protocol, constants, seed and overrides"
        ) from None
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"run: a network file can suggest only a built-in algorithm, "
            f"not {shown(settings.algorithm)}"
        )
    return settings if protocol is None else replace(settings, algorithm=_named(protocol, path))


def with_suggested_settings(network: Network, settings: Settings, path: Path | None) -> Network:
    """Return a copy of the network that also stores the run settings, for saving to `path`."""
    defaults = asdict(Settings())
    chosen = {key: value for key, value in asdict(settings).items() if value != defaults[key]}
    if settings.algorithm not in ALGORITHMS:
        file, name = file_and_class(chosen.pop("algorithm"))
        protocol = chosen["protocol"] = {"class": name}
        if file:
            protocol["path"] = str(file)
        if file and path:
            # Windows has no way from one drive to another.
            with suppress(ValueError):
                protocol["relative"] = Path(os.path.relpath(file, path.resolve().parent)).as_posix()
    return replace(network, suggested_run=chosen)


def _named(protocol: Any, path: Path | None) -> str:
    """Return the location of a user's protocol class, in the form "/dir/file.py:Class".

    `protocol` is the dict by which a network file refers to the class. `path` is that network file,
    if known. If the dict names no Python file, return just the class name.
    """
    if not (
        isinstance(protocol, dict)
        and {"class"} <= protocol.keys() <= {"class", "path", "relative"}
        and all(isinstance(text, str) and "\0" not in text for text in protocol.values())
    ):
        raise InputError("run: protocol takes the texts class, path and relative")
    file = protocol.get("path", "")
    # Prefer the relative path, as the user may have moved the network and the code together.
    if path and "relative" in protocol:
        moved = path.resolve().parent / protocol["relative"]
        if not file or os.path.isfile(moved):
            file = os.path.realpath(moved)
    return f"{file}:{protocol['class']}" if file else str(protocol["class"])
