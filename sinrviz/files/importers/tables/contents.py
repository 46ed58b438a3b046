"""Facts about the values in each column of a table, such as whether they could be ids.

They are used to tell whether the table lists nodes, links or walls.
"""

from __future__ import annotations

import re
from functools import cached_property
from itertools import pairwise

from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.names import words_of
from sinrviz.files.importers.tables.table import TOTAL, Table, text_of

#: Far below the thermal noise of any receiver, in dBm.
WEAKEST_RSSI = -200.0
_SAMPLE_ROWS = 200
_TIME_NAME = re.compile(r"\b(?:\w*time\w*|date|t|ts|epoch|step|frame|slot|seconds?)\b")
_DATE_OR_TIME = re.compile(r"\d{4}[-/]\d\d[-/]\d\d.*|[\d./]+ \d+:\d\d.*|\d\d?:\d\d(?::\d\d[.\d]*)?")
# The seconds since 1970 have had ten digits since 2001.
_UNIX_TIME = 1e9


class Column:
    """Facts about the values in one column of a table, such as whether they look like ids.

    `values` holds the numbers in the column's first rows, and is empty for a column of words.
    """

    def __init__(self, table: Table, index: int) -> None:
        self.index, self.name, self._table = index, table.columns[index], table
        # Footnotes and totals say nothing about what the rows are.
        rows = (row for row in table.rows[:_SAMPLE_ROWS] if len(row) > max(index, 1))
        cells = (text_of(row[index]) for row in rows if not TOTAL.fullmatch(text_of(row[0])))
        self.sample = [
            cell
            for cell in cells
            if not (numbers.is_missing(cell) or numbers.NOT_FINITE.match(cell))
        ]
        values = [value for value in map(numbers.number, self.sample) if value is not None]
        self.values = values if len(values) > 0.8 * len(self.sample) else []
        self.has_decimals = not all(value.is_integer() for value in self.values)
        self.is_ids = not self.has_decimals and min(self.values, default=0) >= 0
        #: It and a neighbour both have decimals, as two coordinates do.
        self.is_pair = False
        low, high = min(self.values, default=0), max(self.values, default=0)
        self.is_signal = WEAKEST_RSSI < low <= -10 and high < 0
        self.is_rising = low < high and self.values == sorted(self.values)
        self.is_clock = (self.is_rising or self.has_decimals) and low > _UNIX_TIME
        self.is_clock |= bool(self.sample and _DATE_OR_TIME.fullmatch(self.sample[0]))
        self.is_time = self.is_clock or bool(_TIME_NAME.search(" ".join(words_of(self.name))))

    @cached_property
    def cells(self) -> list[str]:
        return [text_of(cell).strip().removesuffix(".0") for cell in self._table.column(self.index)]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.cells) - {""}

    @property
    def repeats(self) -> bool:
        """Whether values repeat often: each distinct one occurs at least 1.5 times on average."""
        return 0 < 3 * len(self.distinct) <= 2 * (len(self.cells) - self.cells.count(""))

    @property
    def is_numbering(self) -> bool:
        """Whether the values look like node ids: names, or numbers like 1, 2, 3 with few gaps."""
        return self.is_ids and max(self.values, default=0) <= 2 * len(self.distinct)


def columns_of(table: Table) -> list[Column]:
    """Return a summary of the values in each non-empty column.

    Only the table's first 40 columns are examined.
    """
    columns = (Column(table, index) for index in range(min(len(table.columns), 40)))
    filled = [column for column in columns if column.sample]
    for one, other in pairwise(filled):
        if one.has_decimals and other.has_decimals and not one.is_clock:
            one.is_pair = other.is_pair = True
    return filled
