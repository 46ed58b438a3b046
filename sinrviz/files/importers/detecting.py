"""Detect a file's format, and hand the file to the reader of that format."""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module
from types import ModuleType

from sinrviz.errors import InputError
from sinrviz.files.importers import refusals
from sinrviz.files.importers.formats import READERS, TABLE_KINDS
from sinrviz.files.importers.source import Source


def detect_format(source: Source) -> str:
    """Return the name of a file's format, detecting it unless the import options specify it."""
    chosen = source.options.format
    if chosen in TABLE_KINDS:
        with suppress(InputError):
            if source.is_json and source.document:
                return "json"
        return next((name for name in ("xlsx", "npy") if reader(name).fits(source)), "table")
    if chosen:
        return chosen
    refusals.refuse_known_format(source)
    for name in READERS:
        if reader(name).fits(source):
            return name
    raise refusals.unknown_format_error(source)


def reader(format_: str) -> ModuleType:
    return import_module(f"sinrviz.files.importers.formats.{READERS[format_]}")
