"""Parse numbers as people write them: decimal commas, grouped digits, units, angles and pairs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from sinrviz.files.importers.tables.names import UNITS
from sinrviz.files.importers.tables.table import Cell
from sinrviz.files.power_text import power_unit_of

_LONGEST_NUMBER = 120
_MISSING = {"", "-", "--", "?", "na", "n/a", "n.a.", "#n/a", "null", "none", "\\n", "unknown"}
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "’": "'", "′": "'", "”": '"', "″": '"', "º": "°"}
)
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"([-+]?[.,]?\d(?:[\d.,' ]*\d)?\.?{_EXPONENT}) ?([a-zA-Zμ]*)")
_NUMBER_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{point}]\d*)?{_EXPONENT}"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_PART} ?°? ?"
    rf"(?:(?<=[° ]){_PART} ?'? ?(?:(?<=[' ]){_PART} ?(?:\"|'')?)?)? ?([NSEW]?)"
)
NOT_FINITE = re.compile(r"^\s*[-+]?(nan|inf|infinity)\s*$", re.IGNORECASE)
_NUMBER_LIKE = re.compile(rf"\d|{NOT_FINITE.pattern}", re.IGNORECASE)
_NUMPY = re.compile(r"(?:np|numpy)\.(?:float|u?int)\d+\(([^()]*)\)", re.IGNORECASE)
_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?Z? ?(?=\()", re.IGNORECASE)


def tidy(text: str) -> str:
    """Replace typographic digits, signs and spaces by plain ones, and `np.float64(1)` by `1`."""
    if "(" in text:
        text = _NUMPY.sub(r"\1", text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return text.strip()


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and tidy(cell).lower() in _MISSING


def is_number_like(cell: Cell) -> bool:
    """Say whether a cell looks like a number. A mistyped number, such as `3x`, counts too."""
    return not isinstance(cell, str) or bool(_NUMBER_LIKE.search(cell))


def quantity(cell: Cell, decimal: str) -> tuple[float, str | None] | None:
    """Return a cell's number and the unit written after it, or None if it holds no number.

    `decimal` is the decimal mark: "point" or "comma".
    """
    if not isinstance(cell, str):
        return cell, None
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = tidy(cell)
    match = _QUANTITY.fullmatch(text)
    unit = (power_unit_of(match[2]) or UNITS.get(match[2].lower())) if match else None
    if not match or (match[2] and not unit):
        angle = _parse_angle(text)
        return None if angle is None else (angle, "degrees")
    if not _NUMBER_PATTERNS[decimal].fullmatch(match[1]):
        return None
    digits = re.sub("[,' ]" if decimal == "point" else "[.' ]", "", match[1])
    return float(digits.replace(",", ".")), unit


def number(cell: Cell) -> float | None:
    """Return the number in a cell, or None. A decimal point and a decimal comma both work."""
    found = quantity(cell, "point") or quantity(cell, "comma")
    return found[0] if found else None


def pair(cell: Cell) -> list[str] | None:
    """Split a cell such as `41.6, 1.08` or `POINT (1.08 41.6)` into its numbers, or return None."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER:
        return None
    text = _POINT.sub("", tidy(cell))
    inner = text.strip("()[] ")
    if inner == text and number(text) is not None:
        return None
    for separator in (r"[;/|]", r",\s", r"(?<=[NS])\s", r"\s+", ","):
        parts = [part.strip() for part in re.split(separator, inner)]
        # Three bare numbers are more often a date than a point.
        most = 2 if inner == text else 3
        if 2 <= len(parts) <= most and all(number(part) is not None for part in parts):
            return parts
    return None


def is_well_known_text(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_POINT.match(cell.strip()))


def counts_up(cells: Iterable[Cell]) -> bool:
    """Say whether the cells hold consecutive integers that start at 0 or at 1."""
    values = list(map(number, cells))
    return any(values == list(range(start, start + len(values))) for start in (0, 1))


def numbers_in(cells: Iterable[Cell]) -> int:
    return sum(1 if number(cell) is not None else 2 if pair(cell) else 0 for cell in cells)


def decimal_marks(cell: Cell) -> list[str]:
    """Return which of the decimal marks "point" and "comma" make the cell a valid number."""
    return [mark for mark in _NUMBER_PATTERNS if quantity(cell, mark)]


def _parse_angle(text: str) -> float | None:
    match = _ANGLE.fullmatch(text)
    if not match:
        return None
    before, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    # A bare N5 or E12 is a name, and so is 5E.
    marked = "°" in text or (bool(after or before.isalpha()) and not text.isalnum())
    if not marked or (before and after) or max(minutes, seconds) > 60:
        return None
    sign = -1 if (before or after) in ("-", "S", "W") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
