"""Tables in Excel workbooks (.xlsx)."""

from __future__ import annotations

import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.header import find_header
from sinrviz.files.importers.names import names_coordinates
from sinrviz.files.importers.options import ImportOptions, listed, pick
from sinrviz.files.importers.table import Cell, Table, is_blank
from sinrviz.network.checks import shown

_ROWS_TO_JUDGE = 100


def read_workbook(data: bytes, options: ImportOptions) -> Table:
    from openpyxl import load_workbook

    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that have no bearing on the values.
            warnings.simplefilter("ignore")
            with closing(
                load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            ) as book:
                return _read_sheets(book.worksheets, options)
    except InputError:
        raise
    # On a damaged file, openpyxl lets through whatever its parsers and zipfile raise.
    except Exception as error:
        cause = error.__cause__ or error
        if type(cause).__name__ == "EntitiesForbidden":
            raise InputError(
                "the workbook has an XML entity, and sinrviz does not expand entities"
            ) from None
        raise InputError(f"the workbook is damaged or cut short: {str(cause)[:200]}") from error


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more than the stated size, so a false one gains nothing.
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError(
                "this archive is not an .xlsx workbook; unpack it, or save it as .xlsx or CSV"
            )


def _read_sheets(sheets: list[Any], options: ImportOptions) -> Table:
    titles = [sheet.title for sheet in sheets]
    if options.sheet:
        index = pick(options.sheet, titles, "--sheet")
    else:
        index = max(range(len(sheets)), key=lambda index: _promise(sheets[index], options))
    table = _rows(sheets[index], None)
    table.choices["sheet"] = titles.pop(index)
    if titles and not options.sheet:
        table.notes.append(
            f"Read the sheet {shown(sheets[index].title)}, not {listed(titles)}; --sheet chooses."
        )
    find_header(table, options)
    return table


def _promise(sheet: Any, options: ImportOptions) -> tuple[bool, bool, bool]:
    """Sorts a sheet with named coordinates above one with only numbers, and that above prose."""
    table = _rows(sheet, _ROWS_TO_JUDGE)
    try:
        find_header(table, options)
    except InputError:
        return False, False, False
    return bool(table.rows), names_coordinates(table.columns), sheet.sheet_state == "visible"


def _rows(sheet: Any, most: int | None) -> Table:
    table = Table(place_word="row", spreadsheet=True)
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
