"""Read the nodes' powers from an imported table as watts, and fill in missing ones."""

from __future__ import annotations

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.options import METRES_IN, AmbiguousImport, ImportOptions
from sinrviz.files.importers.tables.names import meaning, unknown_unit
from sinrviz.files.importers.tables.table import NotAboutPositions, Table
from sinrviz.files.importers.tables.values import DescribeRow, Values
from sinrviz.files.power_text import POWER_UNITS, in_watts, is_decibels
from sinrviz.network import DEFAULT_POWER, RadioModel
from sinrviz.network.powers import scale_for_degree
from sinrviz.network.radio import Floats
from sinrviz.phrases import counted, shown
from sinrviz.validation import positive

DEFAULT_DEGREE = 6.0


def power_unit(table: Table, column: int, values: Values, describe_row: DescribeRow) -> str:
    """Work out the unit of a table's power column, such as "dBm". If none is stated, assume "W".

    A table may give each node's power as the distance that it reaches. The unit is then "range".
    """
    name = table.columns[column]
    found = meaning(name)
    if "MW" in (values.unit, found.unit, *values.units.values()):
        table.notes.append("Took MW as megawatts; milliwatts are written mW.")
    if values.unit:
        return values.unit
    if not values.units and (unknown := unknown_unit(name)):
        raise AmbiguousImport(
            f"the unit {shown(unknown)} of {shown(name)} is not known; convert the values, or "
            "give --power-unit"
        )
    if found.role == "range" or found.unit in METRES_IN:
        return "range"
    if found.unit in POWER_UNITS:
        if "MW" in name and found.unit == "mW":
            table.notes.append(f"Took {shown(name)} as milliwatts; --power-unit MW is megawatts.")
        return found.unit
    bare = [
        row for row in np.flatnonzero(~np.isnan(values.numbers)).tolist() if row not in values.units
    ]
    if bare and set(values.units.values()) - {"W"}:
        raise AmbiguousImport(
            f"{describe_row(bare[0])}: power has no unit, though others have; give --power-unit"
        )
    if bare and not table.is_own:
        table.notes.append(
            f"Took the powers in column {shown(name)} as watts; --power-unit gives another unit."
        )
    return "W"


def to_watts(
    values: Values, unit: str, length: str, model: RadioModel, describe_row: DescribeRow
) -> Floats:
    """Convert a column of powers or of radio ranges to powers in watts.

    A cell without a unit of its own is read in `unit`, such as "dBm". The special unit "range"
    means that the cells are distances. `length` then gives their unit, such as "km". `describe_row`
    names a row in errors.
    """
    watts = values.numbers.copy()
    ranges = []
    for row, value in enumerate(values.numbers.tolist()):
        written = values.units.get(row, length if unit == "range" else unit)
        if value != value:
            continue
        try:
            if written in METRES_IN:
                watts[row] = positive(value, "range") * METRES_IN[written]
                ranges.append(row)
            elif written in POWER_UNITS:
                level = value if is_decibels(written) else positive(value, "power")
                watts[row] = in_watts(level, written)
            else:
                raise InputError(f"power cannot be in {written}")
        except InputError as error:
            advice = "--power-column none ignores the column"
            if written == "W":
                advice = f"if the column is in dBm, give --power-unit dBm; {advice}"
            elif unit == "range" and value == 0:
                advice = f"--default-power gives such nodes a power, and {advice}"
            raise AmbiguousImport(f"{describe_row(row)}: {error}; {advice}") from None
    watts[ranges] = model.powers_for(watts[ranges])
    return watts


def fill_powers(
    table: Table, watts: Floats, x: Floats, y: Floats, model: RadioModel, options: ImportOptions
) -> float | None:
    """Give a power to each node that has none (NaN in `watts`), changing `watts` in place.

    As a last resort, choose a power that gives nodes a target average number of neighbours. Return
    that target, or None if the last resort was not needed.
    """
    empty = np.flatnonzero(np.isnan(watts))
    if len(empty) < len(watts) and options.degree:
        table.notes.append(
            "Ignored --degree, as the file has powers; --power-column none drops them."
        )
    if not len(empty):
        if len(watts) and options.default_power:
            table.notes.append(
                "Ignored --default-power, as the file has powers; --power-column none drops them."
            )
        return None
    if len(empty) < len(watts):
        power = options.default_power or float(np.nanmedian(watts))
        source = "" if options.default_power else ", the median of the others,"
        table.notes.append(
            f"Gave {power:.4g} W{source} to {counted(len(empty), 'node')} without a power "
            f"({table.where_all(empty.tolist())}); --default-power sets it."
        )
        watts[empty] = power
        return None
    if options.default_power or not (np.ptp(x) or np.ptp(y)):
        watts[:] = options.default_power or DEFAULT_POWER
        note = f"No powers were read, so every node has {watts[0]:.4g} W."
        table.notes.append(NotAboutPositions(note))
        return None
    # A handful of nodes that all hear each other would show nothing.
    degree = options.degree or min(DEFAULT_DEGREE, max(len(x) / 2, 1.0))
    reach = scale_for_degree(x, y, np.ones(len(x)), min(degree, len(x)))
    watts[:] = model.power_for_range(reach)
    table.notes.append(
        f"No powers were read, so every node has {watts[0]:.4g} W: a range of {reach:.4g} m. "
        "--degree, --default-power and --spread change that."
    )
    return degree
