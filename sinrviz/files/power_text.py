"""Parsing and formatting powers with units, such as "5 mW", for the GUI and file import."""

from __future__ import annotations

import math
import re

from sinrviz.errors import InputError
from sinrviz.network import from_dbm
from sinrviz.phrases import shown
from sinrviz.validation import finite

_WATTS_IN = {"W": 1.0, "mW": 1e-3, "uW": 1e-6, "nW": 1e-9, "pW": 1e-12, "kW": 1e3, "MW": 1e6}
_DBM_AT_ZERO = {"dBm": 0.0, "dBW": 30.0}
POWER_UNITS = (*_WATTS_IN, *_DBM_AT_ZERO)

_PREFIXES = {"m": "milli", "u": "micro", "n": "nano", "p": "pico", "k": "kilo", "M": "mega", "": ""}
# The words for each unit, in lower case. Of mW and MW, `mw` is the first.
POWER_WORDS = {
    **{unit.casefold(): unit for unit in reversed(POWER_UNITS)},
    **{f"{word}watt{s}": f"{mark}W" for mark, word in _PREFIXES.items() for s in ("", "s")},
    "μw": "uW",
}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)\s*+(\S*)")


def power_unit_of(text: str) -> str | None:
    """Return the symbol of the power unit that `text` names, such as "mW", or None.

    Case is ignored, except that "MW" means megawatts and "mw" milliwatts.
    """
    return "MW" if text in ("MW", "Mw") else POWER_WORDS.get(text.casefold())


def in_watts(value: float, unit: str) -> float:
    return from_dbm(value + _DBM_AT_ZERO[unit]) if is_decibels(unit) else value * _WATTS_IN[unit]


def is_decibels(unit: str) -> bool:
    return unit in _DBM_AT_ZERO


def read_power(text: str, field: str = "power") -> float:
    """Parse a power such as `0.005`, `5 mW` or `-3 dBm`, and return it in watts.

    `field` is the name that error messages use for the value.
    """
    match = _NUMBER_AND_UNIT.fullmatch(text.strip().replace("−", "-"))
    unit = power_unit_of(match[2] or "W") if match else None
    if not match or not unit:
        raise InputError(
            f"{field} must be a number, alone or with a unit such as mW or dBm, not {shown(text)}"
        )
    return finite(in_watts(finite(float(match[1]), field), unit), field)


def watts(power: float) -> str:
    """Format a power with three digits and a fitting unit, such as "1.5 mW"."""
    for unit, size in _WATTS_IN.items():
        if 0.9995 * size <= power < 999.5 * size:
            return f"{power / size:.3g} {unit.replace('u', 'µ')}"
    return f"{power:.3g} W"


def decibels(ratio: float) -> str:
    """Format a ratio of powers in decibels, such as "1.8 dB"."""
    return level(10 * math.log10(ratio) if ratio > 0 else -math.inf)


def level(db: float, unit: str = "dB") -> str:
    """Format a number that is already in decibels, with a proper minus sign."""
    return f"{db:z.1f} {unit}".replace("-", "−").replace("inf", "∞")
