"""Parse JSON within limits on size and depth, with errors that point at the line."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_STEP = np.zeros(256, dtype=np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
_CHUNK = 1 << 20
_SHORT = 100
_SPACE = " \t\r\n"


def parse_json(text: str) -> Any:
    """Parse a JSON document. A file with one JSON value on each line gives a list of them."""
    if len(text) > _SHORT:
        _check_size(text)
    try:
        value, end = _DECODER.raw_decode(text, len(text) - len(text.lstrip(_SPACE)))
        if not text[end:].strip(_SPACE):
            return value
        if "\n" in text[:end].strip():
            raise json.JSONDecodeError("Extra data", text, len(text) - len(text[end:].lstrip()))
        return [_parse_line(line, number) for number, line in numbered_lines(text) if line.strip()]
    except json.JSONDecodeError as error:
        raise _broken_json(error, error.lineno) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None


def embedded_json(text: str, field: str) -> Any:
    """Parse JSON that is stored in a cell or an XML element. `field` names it in an error."""
    try:
        return parse_json(text)
    except InputError:
        raise InputError(
            f"{field} must be written as in a network file, not as {shown(text)}"
        ) from None


def _parse_line(line: str, number: int) -> Any:
    try:
        return _DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise _broken_json(error, number) from None


def _broken_json(error: json.JSONDecodeError, line: int) -> InputError:
    """Turn an error from Python's JSON parser into a clearer one that names `line`."""
    here, before = error.doc[error.pos : error.pos + 1], error.doc[: error.pos].rstrip()
    problem = error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")
    if here in ("/", "#"):
        problem = "JSON allows no comments"
    elif here in ("]", "}") and before.endswith(","):
        problem = "JSON allows no comma after the last item"
    elif error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        problem += "; the file may be cut short"
    return InputError(f"broken JSON at line {line}, column {error.colno}: {problem}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a dict of a JSON object, and refuse a key that comes twice with different values."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        for key, value in pairs:
            if value is not fields[key] and value != fields[key]:
                owner = f"node {shown(fields['id'])}: " if "id" in fields else ""
                raise InputError(f"{owner}duplicate key {shown(key)}, with different values")
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _check_size(text: str) -> None:
    """Refuse JSON that is too deep or too large, without spending the memory to parse it."""
    marks = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = np.frombuffer(marks.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    depth = quotes = values = 0
    for start in range(0, len(structure), _CHUNK):
        chunk = structure[start : start + _CHUNK]
        seen = quotes + np.cumsum(chunk == ord('"'))
        outside = chunk[seen % 2 == 0]
        steps = _STEP[outside]
        limits.check_nesting(depth + int(np.cumsum(steps).max(initial=0)))
        depth, quotes = depth + int(steps.sum()), int(seen[-1])
        values += int(np.count_nonzero(outside == ord(",")) + np.count_nonzero(steps > 0))
        limits.check_values(values)
