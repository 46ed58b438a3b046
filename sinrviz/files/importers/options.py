"""The options that say how to import a file, and the error raised for an ambiguous file."""

from __future__ import annotations

import inspect
import shlex
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, NamedTuple

from sinrviz.calls import checked
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.importers.formats import READERS, TABLE_KINDS
from sinrviz.files.power_text import POWER_UNITS
from sinrviz.network.radio import decibels
from sinrviz.phrases import shown
from sinrviz.validation import count, finite, positive

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
METRES_IN = {
    **{"metres": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "feet": 0.3048},
    **{"inches": 0.0254, "yards": 0.9144, "miles": 1609.344, "nautical-miles": 1852.0},
}
DEGREES = ("degrees", "lat-lon", "lon-lat")
NONE = "none"
MOTION_OPTIONS = ("seconds_per_slot", "sampling_step")
LINK_OPTIONS = (
    *("positions", "sensitivity", "measured_at", "channel"),
    *("link_columns", "link_values", "both_ways", "rssi_offset"),
)
WALL_OPTIONS = ("walls", "wall_loss")

_SPELLINGS = {mark: name for name, mark in SEPARATORS.items()} | {
    "\\t": "tab",
    ".": "point",
    "m": "metres",
    "meters": "metres",
    "µW": "uW",
    "μW": "uW",
    "csv": "table",
    "ns3": "ns2",
}


class Answer(NamedTuple):
    """One way to read an ambiguous file: a description, and the options that select it."""

    reading: str
    options: dict[str, Any]


class AmbiguousImport(InputError):
    """The error for a file that can be read in more than one way.

    Its message names the command-line flag with which the user can choose.
    """

    #: Where there are a few readings to choose from: the message without them, and each of them.
    problem: str = ""
    answers: tuple[Answer, ...] = ()
    columns: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()


def _option(flag: str, label: str, help_: str, **kind: Any) -> Any:
    kind = kind if "choices" in kind else {"type": str, **kind}
    return field(default=None, metadata={"flag": flag, "label": label, "help": help_, **kind})


_number = partial(_option, type=float)


@checked
@dataclass(frozen=True)
class ImportOptions:
    """Options for how `load_network` and `import_file` read a file.

    An option that is left as None is detected from the file. Each is also a command-line flag.

    For example: `ImportOptions(x_column="east", y_column="north", power_unit="dBm")`.
    `help(ImportOptions)` ends with a list of all the options.
    """

    format: str | None = _option(
        "--input-format",
        "Format",
        "the format of the file, or what its table lists",
        choices=(*READERS, *TABLE_KINDS[1:]),
    )
    encoding: str | None = _option(
        "--encoding", "Encoding", "the text encoding, such as utf-8 or cp1252"
    )
    separator: str | None = _option(
        "--separator", "Separator", "what stands between the cells", choices=tuple(SEPARATORS)
    )
    decimal: str | None = _option(
        "--decimal", "Decimal mark", "the decimal mark of numbers", choices=("point", "comma")
    )
    sheet: str | None = _option(
        "--sheet", "Sheet", "the sheet, list, array or configuration, by name or number from 1"
    )
    first_row: str | None = _option(
        "--first-row",
        "First row",
        "whether the first row of a table without column names is a node",
        choices=("node", "skip"),
    )
    id_column: str | None = _option(
        "--id-column", "Id", "the column of ids: a name, a number from 1, or none"
    )
    x_column: str | None = _option(
        "--x-column", "x or longitude", "the column of x, of longitude, or of both"
    )
    y_column: str | None = _option("--y-column", "y or latitude", "the column of y or of latitude")
    power_column: str | None = _option(
        "--power-column", "Power", "the column of powers or ranges, or none"
    )
    power_unit: str | None = _option(
        "--power-unit",
        "Power unit",
        "the unit of the power column; range means a broadcasting range",
        choices=(*POWER_UNITS, "range"),
    )
    coordinates: str | None = _option(
        "--coordinates",
        "Coordinates",
        "the unit of the coordinates; lat-lon and lon-lat are degrees in that order",
        choices=(*METRES_IN, *DEGREES),
    )
    default_power: float | None = _number(
        "--default-power", "Default power (W)", "watts for the nodes that have no power"
    )
    degree: float | None = _number(
        "--degree", "Mean degree", "the mean degree aimed at when the file has no powers"
    )
    spread: float | None = _number(
        "--spread", "Spread the powers to Γ", "draw new powers with this ratio of ranges, Γ"
    )
    seconds_per_slot: float | None = _number(
        "--seconds-per-slot",
        "Slot length (s)",
        "the length of a slot; with the sampling step, it makes the file's nodes move",
    )
    sampling_step: float | None = _number(
        "--sampling-step",
        "Sampling step (s)",
        "the seconds from one position of a moving node to the next",
    )
    data_columns: str | None = _option(
        "--data-columns",
        "Nodes' own data",
        "further columns to keep as each node's own data, with commas between, or all",
        metavar="NAME,NAME",
    )
    positions: StrPath | None = _option(  # noqa: RUF009 (it gives a field)
        "--positions",
        "Positions",
        "for measured links: a file with the nodes' places, which the flags for ids, coordinates "
        "and data then describe",
        metavar="FILE",
    )
    sensitivity: float | None = _number(
        "--sensitivity",
        "Sensitivity (dBm)",
        "the weakest RSSI that counts as a link (default: -85)",
        metavar="DBM",
    )
    measured_at: float | None = _number(
        "--measured-at",
        "Measured at (dBm)",
        "the power at which the links were measured (default: the file's, or 0)",
        metavar="DBM",
    )
    channel: int | None = _option(
        "--channel", "Channel", "the one channel to read (default: all)", type=int, metavar="N"
    )
    link_columns: str | None = _option(
        "--link-columns",
        "Link columns",
        "the columns of the sender, the receiver and the signal",
        metavar="A,B,C",
    )
    link_values: str | None = _option(
        "--link-values",
        "The signal is",
        "whether the signal is an RSSI in dBm, or a gain or a loss in dB",
        choices=("rssi", "gain", "loss"),
    )
    both_ways: bool | None = _option(
        "--both-ways",
        "Both ways",
        "a pair that is listed one way has that gain both ways",
        type=bool,
    )
    rssi_offset: float | None = _number(
        "--rssi-offset", "RSSI offset (dB)", "added to each measured value", metavar="DB"
    )
    walls: StrPath | None = _option(  # noqa: RUF009 (it gives a field)
        "--walls",
        "Walls",
        "a table of wall segments, or GeoJSON lines and polygons",
        metavar="FILE",
    )
    wall_loss: float | None = _number(
        "--wall-loss",
        "Wall loss (dB)",
        "the loss of a wall that has none (default: 5)",
        metavar="DB",
    )


# help() explains each option in the words of its flag.
ImportOptions.__doc__ = inspect.cleandoc(ImportOptions.__doc__ or "") + "".join(
    f"\n  {option.name}: {option.metadata['help']}"
    + (f" ({', '.join(option.metadata['choices'])})" if "choices" in option.metadata else "")
    for option in fields(ImportOptions)
)


def normalized(options: ImportOptions) -> ImportOptions:
    """Check the options, and return them in their standard spelling, with "" turned into None."""
    values: dict[str, Any] = {}
    for option in fields(options):
        value, flag = getattr(options, option.name), option.metadata["flag"]
        if value is None or value == "" or value is False:
            values[option.name] = None
        elif "choices" in option.metadata:
            values[option.name] = _checked_choice(str(value), option.metadata["choices"], flag)
        elif option.metadata.get("metavar") in ("DB", "DBM"):
            values[option.name] = decibels(value, flag)
        elif option.metadata["type"] is bool:
            values[option.name] = True
        elif option.metadata["type"] is int:
            values[option.name] = count(value, flag, 0, 10**9)
        elif option.metadata["type"] is float:
            values[option.name] = positive(value, flag)
        else:
            values[option.name] = str(value)
    if options.spread and finite(options.spread, "--spread") < 1:
        raise InputError(f"--spread must be at least 1, not {options.spread:g}")
    if options.wall_loss:
        decibels(options.wall_loss, "--wall-loss", least=0)
    if (values["seconds_per_slot"] is None) != (values["sampling_step"] is None):
        raise InputError(
            "to follow the movements, give both --seconds-per-slot and --sampling-step"
        )
    return replace(options, **values)


def wants_links(options: ImportOptions) -> bool:
    """Return whether the user set any of the options for importing a table of links."""
    return any(getattr(options, name) is not None for name in LINK_OPTIONS)


def question(problem: str, *answers: Answer) -> AmbiguousImport:
    """Return an error that asks the user how to read an ambiguous file.

    It lists each of the `answers` with the command-line flags that select it.
    """
    flags = {option.name: option.metadata["flag"] for option in fields(ImportOptions)}
    advice = []
    for reading, chosen in answers:
        words = " ".join(f"{flags[name]} {shlex.quote(str(v))}" for name, v in chosen.items())
        if "walls" in chosen:
            words = "this file as --walls, with the nodes in another"
        advice.append(f"for {reading}, give {words}")
    error = AmbiguousImport(f"{problem}: {'; '.join(advice)}")
    error.problem, error.answers = problem, answers
    return error


def lookup(wanted: str, names: list[str], flag: str) -> int:
    """Return the index in `names` of the column or sheet that the user chose.

    `wanted` is a name, or a position counted from 1. If it matches nothing, the error names the
    command-line `flag`.
    """
    if wanted in names:
        return names.index(wanted)
    folded = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in folded:
        return folded.index(wanted.strip().casefold())
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise AmbiguousImport(f"{flag} is {shown(wanted)}, but the file has only {quoted(names, 20)}")


def quoted(names: list[str], most: int = 5) -> str:
    return ", ".join(map(shown, names[:most])) + (", …" if len(names) > most else "")


def _checked_choice(value: str, choices: tuple[str, ...], flag: str) -> str:
    if value in choices:
        return value
    wanted = _SPELLINGS.get(value, value).casefold()
    for choice in choices:
        if choice.casefold() == wanted:
            return choice
    raise InputError(f"{flag} must be one of {', '.join(choices)}, not {shown(value)}")
