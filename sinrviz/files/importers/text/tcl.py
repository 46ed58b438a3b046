"""Split a Tcl script into commands and words, as Tcl does, without running any of it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sinrviz.errors import InputError
from sinrviz.files.importers import limits

# Most lines are bare words, with perhaps one in quotes at the end.
_PLAIN = re.compile(r'([^\n\r;"{\[\\#]*+)(?:(?<= )"([^"\\\[\n\r]*+)" *+)?(?:\n|\Z)')
_SPECIAL = re.compile(r'[\n;"{\[\\#]')
_GAP = re.compile(r"[^\S\n]*+")
_COMMENT = re.compile(r"[^\S\n]*+#[^\n]*+")
# What can open or close something, inside braces, quotes, brackets and a bare word.
_MARKS = {
    "{": re.compile(r"\\.|[{}]"),
    '"': re.compile(r'\\.|["\[]'),
    "[": re.compile(r"\\.|[\[\]]"),
    "": re.compile(r"\\.|[\s;\[]|\Z"),
}


def tidy_script(text: str) -> str:
    """Return a Tcl script with Unix line ends, and its backslash-continued lines joined.

    A carriage return is left at each join, so that the original line numbers can still be counted.
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    limits.check_lines(text.count("\n"))
    return re.sub(r"(?<!\\)((?:\\\\)*+)\\\n", "\\1\r", text) if "\\" in text else text


def is_plain(script: str) -> bool:
    """Say whether Tcl text is one command of plain words, without quotes, brackets or comments."""
    return not _SPECIAL.search(script)


def commands(script: str, line: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Yield (line number, words) for each command of a Tcl script.

    The quotes or braces around a word are removed.
    """
    at = 0
    while at < len(script):
        if plain := _PLAIN.match(script, at):
            words, quoted = plain[1].split(), plain[2]
            if quoted is not None:
                words.append(quoted)
            if words:
                yield line, words
            at, line = plain.end(), line + 1
            continue
        start, words = at, []
        if comment := _COMMENT.match(script, at):
            at = comment.end()
        else:
            while script[(at := _after_gap(script, at)) : at + 1] not in ("", ";", "\n"):
                word = script[at : (at := _word_end(script, at, line))]
                words.append(word[1:-1] if word[0] in '{"' else word)
            at += 1
        if words:
            yield line, words
        line += script.count("\n", start, at) + script.count("\r", start, at)


def _after_gap(script: str, at: int) -> int:
    gap = _GAP.match(script, at)
    return gap.end() if gap else at


def _word_end(script: str, at: int, line: int) -> int:
    opened = [script[at] if script[at] in '{"' else ""]
    at += len(opened[0])
    while opened:
        mark = _MARKS[opened[-1]].search(script, at)
        if not mark:
            raise InputError(f"line {line}: a {opened[-1]} is never closed; is the file cut short?")
        at = mark.end()
        if mark[0] in ("{", "["):
            opened.append(mark[0])
        elif not mark[0].startswith("\\") and not opened.pop():
            at = mark.start()
    return at
