"""Choose the columns of a list of measured links that hold the sender, receiver and signal."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from sinrviz.errors import InputError
from sinrviz.files.importers.options import AmbiguousImport, ImportOptions, lookup, quoted
from sinrviz.files.importers.tables.names import has_axes, meaning, words_of
from sinrviz.files.importers.tables.table import Table
from sinrviz.phrases import shown

SIGNALS = ("rssi", "gain", "loss")
_WORDS = {
    "sender": "src source sender from tx transmitter",
    "receiver": "dst dest destination receiver to rx target neighbor neighbour",
    "rssi": "rssi rss rxpower receivedpower prx signal signalstrength receivedsignalstrength",
    "gain": "gain linkgain pathgain channelgain",
    "loss": "loss pathloss pl attenuation",
    "channel": "channel ch chan",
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
    """Return the columns of sender, receiver and signal, and whether that is RSSI, gain or loss."""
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
    else:
        raise AmbiguousImport(
            f"choose the sender, the receiver and the signal among {quoted(table.columns, 20)} "
            "with --link-columns"
        )
    named = roles[columns[2]]
    return columns, options.link_values or (str(named) if named in SIGNALS else "rssi")
