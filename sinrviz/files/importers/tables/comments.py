"""Telling the comment lines of a table from rows whose ids begin with #."""

from __future__ import annotations

import re
from collections.abc import Callable

from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.text.decoding import numbered_lines

_MARKS = ("#", "%", "//", "```")
_HASH_ID = re.compile(r"#\w[\w-]{0,99}[,;\t| ]")
_SEPARATORS = re.compile(r'[,;\t| "]+')


def comment_test(text: str) -> Callable[[str], bool]:
    """The test for a comment line in this text."""
    if _hash_begins_ids(text):
        return lambda line: _is_marked(line) and not _is_row(line)
    return _is_marked


def looks_like_row(comment: str) -> bool:
    line = comment.lstrip()
    return bool(_HASH_ID.match(line)) and _has_position(line)


def _is_marked(line: str) -> bool:
    return line.lstrip().startswith(_MARKS)


def _has_position(line: str) -> bool:
    return numbers.numbers_in(_SEPARATORS.split(line[:2000])) >= 2


def _hash_begins_ids(text: str) -> bool:
    """Beside ids such as 1 and 2, or a, a line `#3` or `#b` is a row that was commented out."""
    if not _HASH_ID.search(text):
        return False
    numbered = named = plain = 0
    for _, line in numbered_lines(text):
        if looks_like_row(line):
            is_numbered = line.lstrip()[1].isdecimal()
            numbered, named = numbered + is_numbered, named + (not is_numbered)
        elif not _is_marked(line) and _has_position(line):
            plain += 1
            if line.lstrip()[0].isdecimal() or plain > numbered + 100:
                return False
    return numbered > plain or (named > 1 and not plain)


def _is_row(line: str) -> bool:
    """A numbered row counts even if it is damaged, so that the damage is reported."""
    line = line.lstrip()
    return looks_like_row(line) or (bool(_HASH_ID.match(line)) and line[1].isdecimal())
