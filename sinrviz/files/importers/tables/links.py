"""Build a network from a table of measured signals between pairs of nodes."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import (
    NONE,
    AmbiguousImport,
    Answer,
    ImportOptions,
    lookup,
    question,
)
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.channels import rows_of_channel
from sinrviz.files.importers.tables.contents import WEAKEST_RSSI
from sinrviz.files.importers.tables.identifiers import id_texts, natural_order, note_similar_ids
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
#: What turns the RSSI register of the radio in TelosB and MicaZ motes into dBm.
_CC2420_OFFSET = -45
_NUMBERED_APART = (
    "Senders and receivers seem to be numbered apart, as cells and phones are; if so, give each "
    "group ids of its own, such as c1 and p1"
)
_NAN_OR_DB = re.compile(r"(?i)^\s*(?:nan|-?inf(?:inity)?)\s*$|(?<=[\d.])\s*dB\s*$")


def build_measured(table: Table, options: ImportOptions) -> tuple[Network, ImportOptions]:
    """Build a network from a table of signals measured between pairs of nodes.

    Returns the network, and a copy of `options` that records how the signal values were interpreted
    and which receiver sensitivity was used.
    """
    limits.check_link_rows(len(table.rows))
    (*ends, signal), kind = choose_link_columns(table, options)
    ids, sender, receiver = _read_ends(table, ends)
    pairs = sender * len(ids) + receiver
    values = _numbers(table, signal, options).numbers + (options.rssi_offset or 0)
    rows = _measured_rows(table, sender, receiver, values, signal)
    rows = _delivered_rows(table, rows_of_channel(table, options.channel, rows, pairs), pairs)
    # In these two simulators, a later line for a pair replaces the earlier one.
    if options.format in ("castalia", "tossim"):
        last = np.sort(rows[::-1][np.unique(pairs[rows[::-1]], return_index=True)[1]])
        if replaced := np.setdiff1d(rows, last).tolist():
            table.notes.append(f"A pair's last line counts, and not {table.where_all(replaced)}.")
        rows = last
    sent = _sent_dbm(table, options, kind, rows)
    db = _checked_gains(table, options, kind, signal, values[rows], sent, rows)
    v, w = sender[rows], receiver[rows]
    if (count := len(np.unique(pairs[rows]))) < len(rows):
        table.notes.append(f"Averaged {len(rows):,} rows in dB, for {counted(count, 'pair')}.")
    dbm = np.full(len(ids), -np.inf)
    np.maximum.at(dbm, v, sent)
    dbm[np.isinf(dbm)] = np.median(sent)
    # A direction that has rows of its own keeps them, even if they say that nothing arrived.
    is_lone = ~np.isin(w * len(ids) + v, pairs)
    if options.both_ways:
        v, w, db = np.r_[v, w[is_lone]], np.r_[w, v[is_lone]], np.r_[db, db[is_lone]]
        table.notes.append("Gave each pair that is listed one way the same gain the other way.")
    elif is_lone.all():
        table.notes.append(
            "No pair is listed both ways, so every link is one-way. If each row stands for both "
            "directions, give --both-ways."
        )
    gains = Gains(ids, v, w, db)
    if len(gains) < len(ids) * (len(ids) - 1):
        table.notes.append(
            "A radio lists only what it heard. Pairs that are not listed have no gain, so senders "
            "that were too weak to be heard add no interference."
        )
    nodes = [Node(id_, 0, 0, from_dbm(level)) for id_, level in zip(ids, dbm.tolist(), strict=True)]
    sensitivity = USUAL_SENSITIVITY if options.sensitivity is None else options.sensitivity
    table.notes.append(f"A link needs an RSSI of {sensitivity:g} dBm; --sensitivity changes that.")
    network = Network(nodes, with_sensitivity(RadioModel(), sensitivity), gains=gains, unplaced=ids)
    return network, replace(options, link_values=kind, sensitivity=sensitivity)


def _read_ends(table: Table, columns: list[int]) -> tuple[list[str], Ints, Ints]:
    """Return the node ids, and each row's sender and receiver as indices into those ids.

    `columns` are the sender's column and the receiver's. An empty cell gives the index −1.
    """
    senders, receivers = (id_texts(table, column) for column in columns)
    texts = {*senders, *receivers}
    gaps = {id_ for id_ in texts if numbers.is_missing(_NAN_OR_DB.sub("", id_))}
    # One column may have been shortened from 1.0 to 1, and the other not.
    same = {id_: id_[:-2] for id_ in texts if id_.endswith(".0") and id_[:-2] in texts}
    pairs = [pair for pair in set(zip(senders, receivers, strict=True)) if gaps.isdisjoint(pair)]
    named = {same.get(id_, id_) for pair in pairs for id_ in pair}
    ids = sorted(named.union(table.extras.get("ids", ())), key=natural_order)
    note_similar_ids(ids, table.notes)
    index = {id_: number for number, id_ in enumerate(ids)}
    index |= {id_: index[short] for id_, short in same.items() if short in index}
    sender, receiver = np.array(
        [[index.get(i, -1) for i in end] for end in (senders, receivers)], int
    )
    return ids, sender, receiver


def _measured_rows(table: Table, sender: Ints, receiver: Ints, values: Floats, signal: int) -> Ints:
    """Return the indices of the rows that give a signal strength between two different nodes.

    `signal` is the index of the column that `values` came from.
    """
    rows = np.arange(len(values))
    is_loop = (sender == receiver) & (sender >= 0)
    if len(rows) and is_loop.all():
        raise InputError(f"every row has the same id as sender and receiver. {_NUMBERED_APART}")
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
    if np.nan_to_num(values[is_loop]).any():
        table.notes.append(f"A node does not measure its own signal. {_NUMBERED_APART}.")
    return rows


def _delivered_rows(table: Table, rows: Ints, pairs: Ints) -> Ints:
    """Drop the measurements whose delivery ratio is 0, and tell the user how many there were.

    `rows` holds the indices of the table's rows in use. Return those that remain.

    The user is also told how many links lost all of their measurements. For that, `pairs` says
    which link each row belongs to.
    """
    column = next(
        (c for c, name in enumerate(table.columns) if link_role(name) == "delivery"), None
    )
    cells = [] if column is None else table.column(column)
    zeros = {cell for cell in set(cells) if numbers.number(text_of(cell).removesuffix("%")) == 0}
    kept = rows[[cells[row] not in zeros for row in rows.tolist()]] if zeros else rows
    if not len(kept):
        raise InputError("every row has a delivery ratio of 0, so there are no links")
    if len(kept) < len(rows):
        table.notes.append(
            f"Left out {counted(len(rows) - len(kept), 'row')} with a delivery ratio of 0; "
            f"{counted(len(np.setdiff1d(pairs[rows], pairs[kept])), 'pair')} delivered nothing."
        )
    return kept


def with_sensitivity(model: RadioModel, sensitivity: float) -> RadioModel:
    """Return the model with its noise adjusted to match a receiver's `sensitivity`.

    The sensitivity is the weakest received signal that still makes a link, in dBm.
    """
    noise = from_dbm(sensitivity) / (model.delta * model.beta.max)
    return replace(model, noise=Bounds(noise, noise, noise))


def _numbers(table: Table, column: int, options: ImportOptions) -> Values:
    written = table.column(column)
    plain = {cell: _NAN_OR_DB.sub("", text_of(cell)) for cell in set(written)}
    cells = [plain[cell] for cell in written]
    decimal = options.decimal or decimal_mark(table, [cells])
    name = table.columns[column] if table.has_header else f"column {column + 1}"
    return read_values(cells, decimal, name, table.where)


def _sent_dbm(table: Table, options: ImportOptions, kind: str, rows: Ints) -> Floats:
    """Return the sender's power in dBm for the given `rows` of a table of measured links."""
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


def _checked_gains(
    table: Table,
    options: ImportOptions,
    kind: str,
    signal: int,
    values: Floats,
    sent: Floats,
    rows: Ints,
) -> Floats:
    """Convert measured `values` to gains in dB. Their `kind` is "rssi", "gain" or "loss".

    The values come from the given `rows` of column number `signal`. `sent` holds the transmit
    powers in dBm. An impossible value, such as a gain above 0 dB, raises an error.
    """
    db = values - sent if kind == "rssi" else values if kind == "gain" else -values
    is_wrong = db > 0
    if kind == "rssi":
        is_wrong |= (values >= 0) | (values < WEAKEST_RSSI)
    if not is_wrong.any():
        return db
    at = int(is_wrong.argmax())
    where, value, answers = table.where(rows[at]), values[at], []
    if kind != "rssi":
        problem = f"{where}: a {kind} of {value:g} dB would make the signal stronger"
        if (db >= 0).all() and np.abs(values).max() > 1:
            other = "gain" if kind == "loss" else "loss"
            answers.append(Answer(f"a {other} in dB", {"link_values": other}))
    else:
        problem = (
            f"{where}: an RSSI of {value:g} is plainly not in dBm, which lies above "
            f"{WEAKEST_RSSI:g}, below 0 and below the sender's power"
        )
        is_named = options.link_values or (link_role(table.columns[signal]) and not table.is_matrix)
        if values.min() >= 0 and values.max() > 1 and not is_named:
            answers.append(Answer("a loss in dB", {"link_values": "loss"}))
        if 1 < values.max() < -_CC2420_OFFSET and not options.rssi_offset:
            reading = "the raw readings of a CC2420 radio (others have their own offset)"
            answers.append(Answer(reading, {"rssi_offset": _CC2420_OFFSET}))
        elif values.max() > 1:
            problem += "; raw readings need their radio's --rssi-offset"
    if answers:
        raise question(problem, *answers)
    raise AmbiguousImport(f"{problem}; mend the values, which must be in dB or dBm")
