"""Parse the settings of an .ini file of the simulator OMNeT++, and match their wildcard keys."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sinrviz.errors import InputError
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

RANGE = re.compile(r"(?:(?<=\[)|\{)(?P<low>\d{0,9})\.\.(?P<high>\d{0,9})(?:(?=\])|\})")
_TOKEN = re.compile(rf"{RANGE.pattern}|\{{(?P<set>.+?)\}}|\*\*?|\?|\[|\\.|[^*?{{\[\\]+|.")
_WILD = re.compile(r"[*?{\\]|\.\.")
_SECTION = re.compile(r"\[(?:Config\s+)?([^\]]+)\]")
_BEFORE_COMMENT = re.compile(r'(?:[^"#]++|"(?:[^"\\]|\\.)*+"?)*+')
# Before OMNeT++ 6 these could be indented. Since then, they would make no valid continuation.
_OWN_LINE = re.compile(r'\s*+(?:[^\s="(]++\s*+=(?!=)|\[(?:Config |General\])|include )')
_SINGLE_ITERATION = re.compile(r"\$\{(?:\s*+\w++\s*+=)?\s*+(-?\d++\.?\d*+\w*+)\s*+\}")
_LONGEST_KEY = 300


class Setting(NamedTuple):
    line: int
    key: str
    value: str


def read_sections(text: str, notes: list[str]) -> dict[str, list[Setting]]:
    sections: dict[str, list[Setting]] = {"General": []}
    current = sections["General"]
    for number, parts in _joined_lines(text):
        line = " ".join(parts).strip()
        key, equals, value = (part.strip() for part in line.partition("="))
        if not line or line.startswith(";"):
            continue
        if section := _SECTION.fullmatch(line):
            current = sections.setdefault(section[1].strip(), [])
        elif line.startswith("include "):
            notes.append(f"Did not read the included file {shown(line[8:].strip())}.")
        elif equals and len(key) <= _LONGEST_KEY:
            value = _SINGLE_ITERATION.sub(r"\1", value.removesuffix(";"))
            current.append(Setting(number, key, value))
        else:
            raise InputError(f"line {number}: {shown(line)} is no setting of an OMNeT++ .ini file")
    return sections


def _joined_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield (first line number, lines) for each entry of an .ini file, without comments.

    An entry continues after a line that ends in a backslash, and on indented lines.
    """
    start, parts, unfinished = 0, [""], []
    for number, whole in numbered_lines(text + "\n\n"):
        unfinished.append(whole.rstrip().removesuffix("\\"))
        if whole.rstrip().endswith("\\"):
            continue
        line = "".join(unfinished)
        content = _BEFORE_COMMENT.findall(line)[0].strip()
        if parts[0] and line[:1].isspace() and not _OWN_LINE.match(line):
            parts.append(content)
        else:
            yield start, parts
            start, parts = number + 1 - len(unfinished), [content]
        unfinished.clear()


def segments(key: str) -> list[str]:
    """Split a key at its dots, but not at the two dots of a range such as `0..3`."""
    return re.split(r"(?<!\.)\.(?!\.)", key)


def matches(pattern: str, path: str) -> bool:
    """Say whether `pattern`, a key with wildcards in an OMNeT++ ini file, matches `path`.

    `path` is a parameter's full name, such as `Net.host[0].mobility.initialX`.
    """
    if pattern.startswith("*.") and not _WILD.search(pattern, 2):
        return pattern[2:] == path.partition(".")[2]
    ends = {0}
    for token in _TOKEN.finditer(pattern):
        ends = {end for start in ends for end in _match_ends(token, path, start)}
        if not ends:
            return False
    return len(path) in ends


def _match_ends(token: re.Match[str], path: str, start: int) -> Iterable[int]:
    """Match one piece of a wildcard pattern against `path`, beginning at index `start`.

    Return every index at which the match can end.
    """
    text, letter = token[0], path[start : start + 1]
    if text in ("*", "**"):
        return range(start, 1 + (len(path) if text == "**" else f"{path}.".index(".", start)))
    if token["low"] is not None:
        number = re.match(r"[0-9]+", path[start:])
        fits = number and int(token["low"] or 0) <= int(number[0]) <= float(token["high"] or "inf")
        return [start + number.end()] if number and fits else []
    if members := token["set"]:
        spans = re.findall(r"(.)(?:-(.))?", members.removeprefix("^"))
        inside = any(first <= letter <= (last or first) for first, last in spans)
        return [start + 1] if letter and inside != members.startswith("^") else []
    if text == "?":
        return [start + 1] if letter not in ("", ".") else []
    text = text.removeprefix("\\")
    return [start + len(text)] if path.startswith(text, start) else []
