"""Read a table from an Excel workbook (.xlsx)."""

from __future__ import annotations

import io
import re
import warnings
from contextlib import closing, suppress
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import ImportOptions, lookup, quoted
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.header import find_header
from sinrviz.files.importers.tables.link_columns import is_link_header
from sinrviz.files.importers.tables.names import has_coordinates
from sinrviz.files.importers.tables.table import Cell, Table, is_blank
from sinrviz.files.importers.text.decoding import decode
from sinrviz.files.importers.text.xml_walk import walk
from sinrviz.phrases import shown

_SAMPLE_ROWS = 100
_PARTS_READ = re.compile(r"xl/(worksheets/[^/]+|sharedStrings|styles|workbook)\.xml")


def fits(source: Source) -> bool:
    return any(name.startswith("xl/") for name in source.members)


def read(source: Source) -> Table:
    from openpyxl import load_workbook

    try:
        _check_archive(source)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that have no bearing on the values.
            warnings.simplefilter("ignore")
            with closing(
                load_workbook(
                    io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
                )
            ) as book:
                return _read_sheets(book.worksheets, source.options)
    except InputError:
        raise
    # On a damaged file, openpyxl lets through whatever its parsers and zipfile raise.
    except Exception as error:
        cause = error.__cause__ or error
        raise InputError(f"the workbook is damaged or cut short: {str(cause)[:200]}") from error


def _check_archive(source: Source) -> None:
    if not fits(source):
        raise InputError("this is not an .xlsx workbook")
    for name in filter(_PARTS_READ.fullmatch, source.members):
        try:
            _check_part(source.member(name))
        except InputError as error:
            raise InputError(f"in the workbook's {shown(name)}: {error}") from None


def _check_part(data: bytes) -> None:
    """Raise InputError if an XML file inside a workbook would take too much memory to load."""
    since_row = 0

    def start(path: list[str], attributes: dict[str, str], line: int) -> None:
        nonlocal since_row
        since_row = 0 if path[-1] in ("row", "si") else since_row + 1
        if since_row > limits.MAX_ROW_ELEMENTS:
            raise InputError(
                f"more than the limit of {limits.MAX_ROW_ELEMENTS:,} XML elements in a row"
            )

    walk(decode(data, None, [])[0], start, lambda path, text: None)


def _read_sheets(sheets: list[Any], options: ImportOptions) -> Table:
    titles = [sheet.title for sheet in sheets]
    if options.sheet:
        index = lookup(options.sheet, titles, "--sheet")
    else:
        index = max(range(len(sheets)), key=lambda index: _sheet_score(sheets[index], options))
    table = _rows(sheets[index], None)
    table.choices["sheet"] = titles.pop(index)
    if titles and not options.sheet:
        table.notes.append(
            f"Read the sheet {shown(sheets[index].title)}, not {quoted(titles)}; --sheet chooses."
        )
    find_header(table, options)
    return table


def _sheet_score(sheet: Any, options: ImportOptions) -> tuple[bool, bool, bool]:
    """Return a sort key that is higher the more likely a worksheet is to hold the network.

    A sheet with recognized column names beats one with only numbers, which beats one with only
    text.
    """
    table = _rows(sheet, _SAMPLE_ROWS)
    has_numbers = any(numbers.numbers_in(row[:200]) > 1 for row in table.rows)
    with suppress(InputError):
        find_header(table, options)
    is_named = has_coordinates(table.columns) or is_link_header(table.columns)
    return bool(table.rows) and (has_numbers or is_named), is_named, sheet.sheet_state == "visible"


def _rows(sheet: Any, most: int | None) -> Table:
    table = Table(row_word="row", is_spreadsheet=True)
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    seen = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        seen += len(values)
        limits.check_lines(number)
        limits.check_values(seen)
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if not is_blank(cells):
            table.add_row(number, cells)
        if len(table.rows) == most:
            break
    return table


def _cell(value: Any) -> Cell:
    return value if isinstance(value, float) else "" if value is None else str(value)
