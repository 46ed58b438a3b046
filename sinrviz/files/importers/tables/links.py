"""Build a network from a table of measured signals between pairs of nodes."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import NONE, AmbiguousImport, ImportOptions, lookup, quoted
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.identifiers import id_texts
from sinrviz.files.importers.tables.link_columns import choose_link_columns, link_role
from sinrviz.files.importers.tables.names import meaning
from sinrviz.files.importers.tables.powers import to_watts
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.files.importers.tables.values import Values, decimal_mark, read_values
from sinrviz.network import Bounds, Network, Node, RadioModel, from_dbm
from sinrviz.network.measured import Gains
from sinrviz.network.radio import Floats, Ints
from sinrviz.phrases import counted, shown

#: What IEEE 802.15.4 asks of a radio at 2.4 GHz, in dBm.
USUAL_SENSITIVITY = -85.0
#: Far below the thermal noise of any receiver, in dBm.
_WEAKEST_RSSI = -200.0
_NAN_OR_DB = re.compile(r"(?i)^\s*(?:nan|-?inf(?:inity)?)\s*$|(?<=[\d.])\s*dB\s*$")


def build_measured(table: Table, options: ImportOptions) -> tuple[Network, ImportOptions]:
    """Build the network of a table of links. Also return the options, with what was detected."""
    limits.check_link_rows(len(table.rows))
    (*ends, signal), kind = choose_link_columns(table, options)
    senders, receivers = (id_texts(table, column) for column in ends)
    gaps = {id_ for id_ in {*senders, *receivers} if numbers.is_missing(_NAN_OR_DB.sub("", id_))}
    pairs = [pair for pair in set(zip(senders, receivers, strict=True)) if gaps.isdisjoint(pair)]
    ids = sorted({id_ for pair in pairs for id_ in pair}, key=_natural_order)
    index = {id_: number for number, id_ in enumerate(ids)}
    sender, receiver = np.array(
        [[index.get(id_, -1) for id_ in end] for end in (senders, receivers)], int
    )
    values = _numbers(table, signal, options).numbers
    rows = np.arange(len(values))
    for is_kept, what in (
        ((sender >= 0) & (receiver >= 0), "without a sender or a receiver"),
        (sender != receiver, "from a node to itself"),
        (~np.isnan(values), f"without a value in {shown(table.columns[signal])}"),
    ):
        if skipped := rows[~is_kept[rows]].tolist():
            count = counted(len(skipped), "row")
            table.notes.append(f"Skipped {count} {what} ({table.where_all(skipped)}).")
        rows = rows[is_kept[rows]]
    if not len(rows):
        raise InputError("no row has a sender, a receiver and a measured value")
    rows = _rows_of_channel(table, options, rows, sender * len(ids) + receiver)
    sent = _sent_dbm(table, options, kind, rows)
    db = _checked_gains(table, kind, values[rows], sent, rows)
    gains = Gains(ids, sender[rows], receiver[rows], db)
    if len(gains) < len(rows):
        table.notes.append(f"Averaged {len(rows):,} rows in dB, for {counted(len(gains), 'pair')}.")
    if len(gains) < len(ids) * (len(ids) - 1):
        table.notes.append(
            "A radio lists only what it heard. Pairs that are not listed have no gain, so senders "
            "that were too weak to be heard add no interference."
        )
    dbm = np.full(len(ids), -np.inf)
    np.maximum.at(dbm, sender[rows], sent)
    dbm[np.isinf(dbm)] = np.median(sent)
    nodes = [Node(id_, 0, 0, from_dbm(level)) for id_, level in zip(ids, dbm.tolist(), strict=True)]
    sensitivity = USUAL_SENSITIVITY if options.sensitivity is None else options.sensitivity
    table.notes.append(f"A link needs an RSSI of {sensitivity:g} dBm; --sensitivity changes that.")
    network = Network(nodes, with_sensitivity(RadioModel(), sensitivity), gains=gains, unplaced=ids)
    return network, replace(options, link_values=kind, sensitivity=sensitivity)


def with_sensitivity(model: RadioModel, sensitivity: float) -> RadioModel:
    """Return the radio model with its noise set so that a link needs `sensitivity` dBm."""
    noise = from_dbm(sensitivity) / (model.delta * model.beta.max)
    return replace(model, noise=Bounds(noise, noise, noise))


def _natural_order(id_: str) -> list[tuple[int, str]]:
    """Return a key that sorts the numbers inside ids by value, so m3-9 comes before m3-10."""
    parts = re.findall(r"\d+|\D+", id_)
    return [(len(part) if part.isdecimal() else 0, part) for part in parts]


def _numbers(table: Table, column: int, options: ImportOptions) -> Values:
    cells = [_NAN_OR_DB.sub("", text_of(cell)) for cell in table.column(column)]
    decimal = options.decimal or decimal_mark(table, [cells])
    name = table.columns[column] if table.has_header else f"column {column + 1}"
    return read_values(cells, decimal, name, table.where)


def _rows_of_channel(table: Table, options: ImportOptions, rows: Ints, pairs: Ints) -> Ints:
    column = next((c for c, name in enumerate(table.columns) if link_role(name) == "channel"), None)
    if column is None:
        if options.channel is not None:
            raise InputError("--channel is given, but the file has no column of channels")
        return rows
    cells = table.column(column)
    # pandas writes 11 as 11.0 in a column with gaps.
    names = {
        cell: text_of(cell).strip() if (value := numbers.number(cell)) is None else f"{value:.15g}"
        for cell in set(cells)
    }
    channel = np.array([names[cell] for cell in cells])[rows]
    found = sorted(set(channel.tolist()) - {""}, key=_natural_order)
    if options.channel is not None:
        if str(options.channel) not in found:
            raise AmbiguousImport(
                f"--channel is {options.channel}, but the file has only "
                f"{quoted(found, 20) or 'gaps'}"
            )
        return rows[channel == str(options.channel)]
    if len(found) > 1:
        table.notes.append(
            f"Took the {len(found)} channels from {found[0]} to {found[-1]} together; --channel "
            "chooses one."
        )
    # A row without a channel sums up the pair's other rows, if there are any.
    return rows[(channel != "") | ~np.isin(pairs[rows], pairs[rows][channel != ""])]


def _sent_dbm(table: Table, options: ImportOptions, kind: str, rows: Ints) -> Floats:
    """Return the sender's power in dBm for each of these rows of measurements."""
    stated = table.extras.get("measured_at") if options.measured_at is None else options.measured_at
    if stated is not None:
        table.notes.append(f"Every node has {stated:g} dBm; --measured-at changes that.")
        return np.full(len(rows), float(stated))
    found = [name for name in table.columns if meaning(name).role == "power" and meaning(name).sure]
    name = options.power_column or next((name for name in found if not link_role(name)), NONE)
    if name == NONE:
        also = ", and that the RSSI was measured at that" if kind == "rssi" else ""
        table.notes.append(
            f"The file gives no power. Assumed that every node has 0 dBm{also}; --measured-at "
            "gives another."
        )
        return np.zeros(len(rows))
    column = lookup(name, table.columns, "--power-column")
    unit = options.power_unit or meaning(table.columns[column]).unit or "dBm"
    watts = to_watts(_numbers(table, column, options), unit, "", RadioModel(), table.where)[rows]
    for row in rows[np.isnan(watts)][:1]:
        raise AmbiguousImport(f"{table.where(row)}: {name} is missing; give --measured-at")
    table.notes.append(
        f"Took the powers from {shown(name)}, in {unit}, and gave each node its highest; "
        "--measured-at or --power-unit changes that."
    )
    return np.round(10 * np.log10(watts) + 30, 10)


def _checked_gains(table: Table, kind: str, values: Floats, sent: Floats, rows: Ints) -> Floats:
    db = values - sent if kind == "rssi" else values if kind == "gain" else -values
    is_wrong, problem = db > 0, f"a {kind} of {{:g}} dB would make the signal stronger"
    if kind == "rssi":
        is_wrong |= (values >= 0) | (values < _WEAKEST_RSSI)
        problem = (
            f"an RSSI of {{:g}} is plainly not in dBm, which lies above {_WEAKEST_RSSI:g}, below 0 "
            "and below the sender's power"
        )
    for at in np.flatnonzero(is_wrong)[:1]:
        raise AmbiguousImport(
            f"{table.where(rows[at])}: {problem.format(values[at])}; convert the values, or say "
            "what they are with --link-values"
        )
    return db
