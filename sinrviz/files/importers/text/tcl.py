"""The commands of a Tcl script, split into words as Tcl does. Nothing is run or substituted."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sinrviz.errors import InputError
from sinrviz.files.importers.text.decoding import numbered_lines

# Most lines are bare words, with perhaps one in quotes at the end.
_PLAIN = re.compile(r'([^\n\r;"{\[\\#]*+)(?:(?<= )"([^"\\\[\n\r]*+)" *+)?(?:\n|\Z)')
_GAP = re.compile(r"[^\S\n]*+")
_COMMENT = re.compile(r"[^\S\n]*+#[^\n]*+")
# What can open or close something, inside braces, quotes, brackets and a bare word.
_MARKS = {
    "{": re.compile(r"\\.|[{}]"),
    '"': re.compile(r'\\.|["\[]'),
    "[": re.compile(r"\\.|[\[\]]"),
    "": re.compile(r"\\.|[\s;\[]|\Z"),
}


def script_of(text: str) -> str:
    """Lines end in a line feed. A carriage return stands where a backslash joined two."""
    lines = (line.rstrip("\r\n") for _, line in numbered_lines(text))
    return re.sub(r"(?<!\\)((?:\\\\)*+)\\\n", "\\1\r", "\n".join(lines))


def commands(script: str, line: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each command's line and its words, without their quotes or braces."""
    at = 0
    while at < len(script):
        start, words = at, list[str]()
        if plain := _PLAIN.match(script, at):
            at, words = plain.end(), plain[1].split() + ([] if plain[2] is None else [plain[2]])
        elif comment := _COMMENT.match(script, at):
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
