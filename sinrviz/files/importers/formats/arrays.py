"""Read NumPy's .npy and .npz files. Pickled objects are refused, as they could run code."""

from __future__ import annotations

import io
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import AmbiguousImport, ImportOptions, lookup, quoted
from sinrviz.files.importers.source import NUMPY, Source
from sinrviz.files.importers.tables.matrix import take_matrix
from sinrviz.files.importers.tables.names import has_coordinates, meaning
from sinrviz.files.importers.tables.table import Cell, Table, cell_of
from sinrviz.phrases import shown

Array = NDArray[Any]
# The kinds of value that can be a cell: numbers, texts and truth values.
_CELL_TYPES = np.typecodes["AllInteger"] + "efdUS?"
_ADVICE = "save an array of numbers with one row of x and y for each node"


def fits(source: Source) -> bool:
    members = source.members
    return source.data.startswith(NUMPY) or (
        bool(members) and all(name.endswith(".npy") for name in members)
    )


def read(source: Source) -> Table:
    if not source.members:
        return _from_array(_load(source.data), source.options)
    limits.check_columns(len(source.members))
    names = [name.removesuffix(".npy") for name in source.members]

    def load(name: str) -> Array:
        return _load(source.member(f"{name}.npy"))

    axes = [name for name in names if meaning(name).role != "pair"]
    if source.options.sheet:
        chosen = names[lookup(source.options.sheet, names, "--sheet")]
    elif has_coordinates(axes):
        return _from_columns({name: load(name) for name in names})
    else:
        likely = [name for name in names if has_coordinates([name.removesuffix("s")])] or names
        if len(likely) > 1:
            raise AmbiguousImport(
                f"the nodes could be any of the arrays {quoted(names, 20)}; choose one with --sheet"
            )
        chosen = likely[0]
    table = _from_array(load(chosen), source.options)
    table.choices["sheet"] = chosen
    if others := [name for name in names if name != chosen]:
        table.notes.append(f"Read the array {shown(chosen)}, not {quoted(others)}.")
    return table


def _load(data: bytes) -> Array:
    try:
        with warnings.catch_warnings():
            # NumPy warns of headers that Python 2 wrote, and reads them rightly.
            warnings.simplefilter("ignore")
            array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    # On a damaged header, NumPy lets through whatever Python's parser raises.
    except Exception as error:
        # Only its message tells a refused pickle from damage.
        if "allow_pickle=False" in str(error):
            raise InputError(
                f"the array holds pickled objects, and opening those could run code; {_ADVICE}"
            ) from None
        raise InputError(f"the NumPy array is damaged or cut short: {str(error)[:200]}") from None
    limits.check_values(max(array.size, *array.shape, 0))
    return np.asarray(array)


def _from_array(array: Array, options: ImportOptions) -> Table:
    if array.dtype.names and array.ndim == 1:
        return _from_columns({name: array[name] for name in array.dtype.names})
    if array.dtype.kind == "c" and array.ndim == 1:
        return _from_columns({"x": array.real, "y": array.imag})
    if array.ndim != 2 or array.dtype.kind not in "iuf" or min(array.shape) < 1:
        raise InputError(f"the array holds {array.dtype} in the shape {array.shape}; {_ADVICE}")
    height, width = array.shape
    table = Table(row_word="row", has_header=False)
    if height in (2, 3) and width > 4:
        array, table.row_word = array.T, "column"
        table.notes.append(f"Took each of the array's {width} columns as a node.")
    elif 1 < height < width:
        raise InputError(
            f"in the shape {array.shape}, the nodes could be the rows or the columns; {_ADVICE}"
        )
    limits.check_rows(len(array))
    limits.check_columns(array.shape[1])
    table.columns = [str(number + 1) for number in range(array.shape[1])]
    for number, row in enumerate(array.astype(float).tolist(), 1):
        table.add_row(number, row)
    take_matrix(table, options)
    return table


def _from_columns(arrays: dict[str, Array]) -> Table:
    """Make a table from named arrays, with a column for each array that has a value per node."""
    placed = [array for name, array in arrays.items() if meaning(name).role and array.ndim]
    length = len(placed[0]) if placed else max(map(np.size, arrays.values()))
    limits.check_rows(length)
    columns = {
        name: [_cell(value) for value in array.tolist()]
        for name, array in arrays.items()
        if array.shape in ((length,), (length, 2), (length, 3)) and array.dtype.char in _CELL_TYPES
    }
    if not columns:
        raise InputError(f"the arrays hold no positions; {_ADVICE}")
    table = Table(list(columns), row_word="row")
    for number, row in enumerate(zip(*columns.values(), strict=True), 1):
        table.add_row(number, row)
    if others := [name for name in arrays if name not in columns]:
        table.notes.append(f"Ignored {quoted(others)}, without one value for each node.")
    return table


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return f"[{', '.join(map(str, value))}]"
    return value.decode(errors="replace") if isinstance(value, bytes) else cell_of(value)
