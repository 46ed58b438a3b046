"""Find the sender, receiver and signal columns in a table of measured links."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from operator import ne

from sinrviz.errors import InputError
from sinrviz.files.importers.options import (
    AmbiguousImport,
    Answer,
    ImportOptions,
    lookup,
    question,
    quoted,
)
from sinrviz.files.importers.tables.contents import Column, columns_of
from sinrviz.files.importers.tables.names import has_axes, meaning, words_of
from sinrviz.files.importers.tables.table import Table
from sinrviz.phrases import shown

SIGNALS = ("rssi", "gain", "loss")
_WORDS = {
    "sender": "src source sender from tx transmitter node1",
    "receiver": "dst dest destination receiver to rx target neighbor neighbour node2",
    "rssi": "rssi rss rxpower receivedpower prx signal signalstrength receivedsignalstrength",
    "gain": "gain linkgain pathgain channelgain",
    "loss": "loss pathloss pl attenuation",
    "channel": "channel channels ch chan",
    "delivery": "pdr prr deliveryratio packetdeliveryratio packetreceptionratio",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
# Words that leave the meaning as it is.
_FILLERS = {
    *("id", "node", "mote", "name", "mac", "addr", "address"),
    *("mean", "avg", "average", "median", "in", "db", "dbm"),
}


@lru_cache(maxsize=4096)
def link_role(name: str) -> str | None:
    words = words_of(re.sub("dB(?![mW])", " ", name))
    role = _ROLES.get("".join(word for word in words if word not in _FILLERS))
    role = role or _ROLES.get("".join(words))
    if "dbm" in words and role in ("sender", "receiver"):
        return "rssi" if role == "receiver" else None
    return "rssi" if words == ["dbm"] else role


def is_link_header(names: Sequence[str]) -> bool:
    """Say whether these column names include a sender, a receiver and a signal, but no x and y."""
    roles = set(map(link_role, names[:200]))
    if not (roles >= {"sender", "receiver"} and roles & set(SIGNALS)):
        return False
    return not has_axes([name for name in names if meaning(name).sure])


def asks_for_links(options: ImportOptions) -> bool:
    return options.format == "links" or bool(options.link_columns)


def choose_link_columns(table: Table, options: ImportOptions) -> tuple[list[int], str]:
    """Return the indices of the sender, receiver and signal columns, and the signal's kind.

    The kind is "rssi", "gain" or "loss".
    """
    roles = list(map(link_role, table.columns))
    signals = [column for column, role in enumerate(roles) if role in SIGNALS]
    if options.link_columns:
        wanted = options.link_columns.split(",")
        if len(wanted) != 3:
            raise InputError(
                "--link-columns takes the sender, the receiver and the signal, as in src,dst,rssi"
            )
        columns = [lookup(name, table.columns, "--link-columns") for name in wanted]
    elif is_link_header(table.columns):
        signals.sort(key=lambda column: roles[column] != options.link_values)
        columns = [roles.index("sender"), roles.index("receiver"), signals[0]]
        if len(signals) > 1:
            name = shown(table.columns[signals[0]])
            table.notes.append(f"Took the signals from {name}; --link-columns chooses others.")
    elif len(table.columns) == 3:
        columns = [0, 1, 2]
        table.notes.append("Read the three columns as the sender, the receiver and the signal.")
    elif answers := link_readings(table, columns_of(table)):
        raise question("the columns of the links are not named", *answers)
    else:
        raise AmbiguousImport(
            f"choose the sender, the receiver and the signal among {quoted(table.columns, 20)} "
            "with --link-columns"
        )
    named = roles[columns[2]]
    return columns, options.link_values or (str(named) if named in SIGNALS else "rssi")


def link_readings(table: Table, columns: list[Column]) -> list[Answer]:
    """Return the plausible ways to read a table as rows of (sender, receiver, signal strength).

    The user picks one of them. The sender and receiver must be in adjacent columns.
    """
    has_time = any(column.is_time for column in columns[:5])
    has_time = has_time or any(column.is_rising and column.has_decimals for column in columns[:1])
    has_no_nodes = table.has_header or sum(bool(column.values) for column in columns) < 2
    has_no_nodes |= len(columns) == 3 and not columns[1].values
    unsure = []
    for at, (a, b) in enumerate(pairwise(columns[:10])):
        later = columns[at + 2 :]
        signal = next((c for c in later if c.is_signal or link_role(c.name) in SIGNALS), None)
        if not (later and a.is_ids and b.is_ids) or a.is_time or b.is_time:
            continue
        # The x and y of a grid share their values too, but are equal in some rows.
        may_be_equal = has_time or has_no_nodes or len(columns) == 3
        if signal and _share_ids(a, b) and (may_be_equal or all(map(ne, a.cells, b.cells))):
            return [_answer(table, a, b, signal)]
        if at == 0 and not signal and _are_mirrored(a, b, later[0]):
            return [_answer(table, a, b, later[0])]
        # Senders and receivers may be different devices. Then either column could be the senders.
        are_words = (
            at == 0 and signal is later[0] and not (a.values or b.values or later[0].is_pair)
        )
        if signal and (has_no_nodes or (a.repeats and b.repeats and (are_words or has_time))):
            unsure += [_answer(table, a, b, signal), _answer(table, b, a, signal)]
    return unsure[:4]


def _answer(table: Table, *chosen: Column) -> Answer:
    if len(table.columns) == 3 and chosen[0].index == 0:
        return Answer("measured links (sender, receiver, signal)", {"format": "links"})
    names = [str(column.index + 1) if "," in column.name else column.name for column in chosen]
    reading = "measured links from column {} to {}, with the signal in {}".format(*names)
    return Answer(reading, {"link_columns": ",".join(names)})


def _share_ids(a: Column, b: Column) -> bool:
    """Say whether columns `a` and `b` look like the senders and the receivers of links.

    Two patterns count. In a network of many senders, most ids occur in both columns. With just one
    sender, `a` holds a single id and `b` holds mostly distinct ids.
    """
    # Where the first column could name the rows' nodes, most ids of both columns must be shared.
    size = (min if a.repeats else max)(len(a.distinct), len(b.distinct))
    is_one_sender = bool(a.values) and len(a.distinct) == 1 and not b.repeats
    return is_one_sender or 2 * len(a.distinct & b.distinct) > (size if size > 2 else 1)


def _are_mirrored(a: Column, b: Column, value: Column) -> bool:
    """Say whether columns `a`, `b` and `value` look like sender, receiver and signal strength.

    They do if most id pairs (a, b) also occur as (b, a), and the values are not all equal.
    """
    if not (
        len(set(value.values)) > 1 and a.is_numbering and a.repeats and a.distinct == b.distinct
    ):
        return False
    values = dict(zip(zip(a.cells, b.cells, strict=True), value.cells, strict=True))
    # A list of all pairs may have a filler such as 0 for each node with itself.
    fillers = {values.pop((id_, id_)) for id_ in a.distinct if (id_, id_) in values}
    is_filler = len(fillers) < 2 and fillers.isdisjoint(values.values())
    return is_filler and 2 * sum((w, v) in values for v, w in values) > max(len(values), 4)
