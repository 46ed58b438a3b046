"""Decide whether a table's line that starts with # is a comment or a row of data."""

from __future__ import annotations

import re
from collections.abc import Callable

from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.text.decoding import numbered_lines

_MARKS = ("#", "%", "//", "```")
_HASH_ID = re.compile(r"#\w[\w-]{0,99}[,;\t| ]")
_SEPARATORS = re.compile(r'[,;\t| "]+')


def comment_detector(text: str) -> Callable[[str], bool]:
    """Return a function that says whether a line of this text is a comment."""
    if _hash_begins_ids(text):
        return lambda line: _has_comment_mark(line) and not _is_row(line)
    return _has_comment_mark


def looks_like_row(comment: str) -> bool:
    line = comment.lstrip()
    return bool(_HASH_ID.match(line)) and _has_position(line)


def _has_comment_mark(line: str) -> bool:
    return line.lstrip().startswith(_MARKS)


def _has_position(line: str) -> bool:
    return numbers.numbers_in(_SEPARATORS.split(line[:2000])) >= 2


def _hash_begins_ids(text: str) -> bool:
    """Say whether lines such as `#3,0,0` are nodes with # in their ids, and not comments."""
    if not _HASH_ID.search(text):
        return False
    numbered = named = plain = 0
    for _, line in numbered_lines(text):
        if looks_like_row(line):
            is_numbered = line.lstrip()[1].isdecimal()
            numbered, named = numbered + is_numbered, named + (not is_numbered)
        elif not _has_comment_mark(line) and _has_position(line):
            plain += 1
            if line.lstrip()[0].isdecimal() or plain > numbered + 100:
                return False
    return numbered > plain or (named > 1 and not plain)


def _is_row(line: str) -> bool:
    """Say whether a line that begins with # is a node's row and not a comment.

    Some files write node ids as #1, #2 and so on. A line that begins with such an id is always a
    row.
    """
    line = line.lstrip()
    return looks_like_row(line) or (bool(_HASH_ID.match(line)) and line[1].isdecimal())
