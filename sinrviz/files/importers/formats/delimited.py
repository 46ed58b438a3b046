"""Read tables in text files: CSV, TSV and columns that are set apart by spaces."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import SEPARATORS
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.comments import comment_detector, looks_like_row
from sinrviz.files.importers.tables.header import OWN_COLUMNS, find_header
from sinrviz.files.importers.tables.link_columns import is_link_header
from sinrviz.files.importers.tables.names import UNITS, has_axes, has_coordinates, words_of
from sinrviz.files.importers.tables.table import Table, is_blank
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import counted

Lines = Iterable[tuple[int, str]]

_SAMPLE_LINES = 120
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t\r\n\xa0]+)')
_BRACKETED_PAIR = re.compile(r"[(\[] ?([-+.\deE]{1,40}), ?([-+.\deE]{1,40}) ?[)\]],?")
_SECOND_WORDS = {"id", "no", "name", "location", "position", "pos", "coord", "coordinate"}
_FIRST_WORDS = {"tx", "transmit", "transmission", "broadcast", "radio"}


def fits(source: Source) -> bool:
    return not source.members and source.root is None


def read(source: Source) -> Table:
    text, options = source.text, source.options
    is_comment = comment_detector(text)
    separator = options.separator or _separator(text, is_comment)
    table = Table(is_spreadsheet=True, choices={"separator": separator})
    comments: list[tuple[int, str]] = []
    for number, cells in _rows(numbered_lines(text), separator, is_comment, comments):
        if not is_blank(cells):
            table.add_row(number, cells)
    if not table.rows and not comments:
        raise InputError("the file is empty")
    candidates = _header_candidates(text, max(table.row_numbers[:50], default=50))
    if table.rows and not any(numbers.pair(cell) for row in table.rows[:50] for cell in row[:200]):
        # Above plain numbers, "Position of the motes" is a sentence, and names no column of pairs.
        candidates = [c for c in candidates if has_axes(c[1]) or is_link_header(c[1])]
    header_line = find_header(table, options, candidates)
    skipped = sum(number != header_line for number, _ in comments)
    if skipped:
        table.notes.append(f"Skipped {counted(skipped, 'comment line')}.")
    if like_row := next((number for number, line in comments if looks_like_row(line)), None):
        table.notes.append(
            f"The comment on line {like_row} looks like a node; "
            "put quotes round an id that begins with #."
        )
    return table


def _rows(
    lines: Lines, separator: str, is_comment: Callable[[str], bool], comments: list[tuple[int, str]]
) -> Iterator[tuple[int, list[str]]]:
    start = 0  # The line on which the record being read began; 0 between records.

    def content() -> Iterator[str]:
        nonlocal start
        for number, line in lines:
            if not start and is_comment(line):
                comments.append((number, line[:200] if len(comments) < _SAMPLE_LINES else ""))
            elif start or number > 1 or not _SEPARATOR_LINE.fullmatch(line):
                start = start or number
                yield line

    records: Iterable[list[str]] = map(_spaced_cells, content())
    if separator != "space":
        records = csv.reader(content(), delimiter=SEPARATORS[separator], skipinitialspace=True)
    width = 0
    try:
        for cells in records:
            limits.check_columns(len(cells))
            _check_quotes(cells, start, SEPARATORS[separator], width)
            width = len(cells) or width
            yield start, cells
            start = 0
    except csv.Error as error:
        raise InputError(f"line {start}: {error}; is a quote left open?") from None


def _check_quotes(cells: list[str], line: int, mark: str, width: int) -> None:
    """Raise InputError if an unclosed quote has made one of a row's cells swallow later rows.

    `mark` is the column separator, and `width` is the number of cells in the previous row.
    """
    for cell in cells:
        if "\n" in cell or "\r" in cell:
            later = [text.split(mark) for text in cell.splitlines()[1:4]]
            # A swallowed row has numbers, and at least the previous row's `width` cells.
            if any(len(row) >= width and numbers.numbers_in(row[:200]) >= 2 for row in later):
                raise InputError(f"line {line}: a quote is left open, and takes in later rows")


def _spaced_cells(line: str) -> list[str]:
    if "#" in line:
        line = re.split(r"\s#\s", line)[0]
    if "," in line:
        line = _BRACKETED_PAIR.sub(r" \1 \2 ", line)
    if '"' in line:
        return [inner or bare for inner, bare in _SPACED_CELL.findall(line)]
    # MATLAB ends each row of a matrix with a semicolon.
    return line.rstrip().removesuffix(";").split()


def _separator(text: str, is_comment: Callable[[str], bool]) -> str:
    """Guess a text table's column separator, and return its name, such as "comma" or "tab"."""
    lines = (entry for entry in numbered_lines(text) if entry[1].strip())
    sample = list(islice((e for e in lines if not is_comment(e[1])), _SAMPLE_LINES))
    first = sample[0][1] if sample else ""
    declared = _SEPARATOR_LINE.fullmatch(first)
    for name, mark in SEPARATORS.items():
        if (declared and declared[1] == mark) or first.startswith(mark.join(OWN_COLUMNS)):
            return name
    # A row of links may hold only one number.
    for name, mark in list(SEPARATORS.items())[:-1]:
        if any(is_link_header(line[:2000].split(mark)) for _, line in sample):
            return name
    rows = {name: _rows_of_numbers(sample, name) for name in SEPARATORS}
    if not any(rows.values()):
        return max(
            SEPARATORS, key=lambda name: first.count(SEPARATORS[name]) if name != "space" else 0.5
        )
    # The rarer a mark is inside cells, the more its presence says.
    best = max(("tab", "semicolon", "bar", "comma"), key=lambda name: len(rows[name]))
    spaced = rows["space"]
    if len(spaced) != len(rows[best]):
        return "space" if len(spaced) > len(rows[best]) else best
    spaced_share, best_share = (sum(map(_number_share, found)) for found in (spaced, rows[best]))
    if best == "tab" and best_share < spaced_share == len(spaced):
        return "space"  # Tabs mixed with spaces.
    if best == "comma" and best_share < spaced_share:
        # Decimal commas between spaces, unless the commas end cells.
        return best if any(cell.endswith(",") for row in spaced for cell in row) else "space"
    return best


def _rows_of_numbers(sample: Lines, separator: str) -> list[list[str]]:
    rows = []
    with suppress(InputError):
        for _, cells in _rows(sample, separator, lambda line: False, []):
            filled = [cell for cell in cells[:200] if cell.strip()]
            # A lone pair counts only if quotes kept its comma from splitting it.
            is_split = len(filled) > 1 or (separator == "comma" and "," in "".join(filled))
            if is_split and numbers.numbers_in(filled) >= 2:
                rows.append(cells)
    widths = Counter(map(len, rows))
    usual = max(widths, key=widths.__getitem__, default=0)
    return [cells for cells in rows if len(cells) == usual]


def _number_share(cells: list[str]) -> float:
    filled = [cell for cell in cells[:200] if cell.strip()]
    return sum(numbers.number(cell) is not None for cell in filled) / len(filled)


def _header_candidates(text: str, last: int) -> list[tuple[int, list[str]]]:
    """Return (line number, column names) for each possible header up to line `last`.

    A header is found even if it is in a comment, or uses another separator than the data.
    """
    candidates = []
    for number, line in islice(numbered_lines(text), min(last, 1000)):
        bare = line[:2000].strip().lstrip("#%/").strip()
        splits = [re.split(r"\s*[,;\t|]\s*", bare), re.split(r"\s{2,}", bare), bare.split()]
        splits += [_rejoined_names(bare.split(), units_only) for units_only in (True, False)]
        candidates += [
            (number, names) for names in splits if has_coordinates(names) or is_link_header(names)
        ]
    return candidates


def _rejoined_names(words: list[str], units_only: bool) -> list[str]:
    """Rejoin column names that were split at spaces, so that `x`, `(m)` becomes `x (m)`.

    Two-word names such as `Node ID` are rejoined too, unless `units_only` is true.
    """
    names: list[str] = []
    for word in words:
        plain = "".join(words_of(word))
        follows_first = bool(names) and names[-1].lower() in _FIRST_WORDS
        second = not units_only and (plain in _SECOND_WORDS or follows_first)
        if names and (word[0] in "([" or plain in UNITS or second):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
