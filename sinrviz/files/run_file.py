"""Reading and writing run files: a line of JSON with a checksum, then zlib-compressed JSON."""

from __future__ import annotations

import json
import zlib
from dataclasses import asdict
from hashlib import sha256
from typing import Any, TypeVar

import msgspec
import numpy as np

from sinrviz.analysis.verdicts import Judgement, SavedGoal, figures, judgement, reached_at
from sinrviz.engine import Run, Settings
from sinrviz.engine.authoring.constants import merged
from sinrviz.engine.authoring.looks import ValueLook
from sinrviz.engine.record.digest import Digest, digest_of
from sinrviz.engine.record.run import STATUSES, Algorithm
from sinrviz.engine.record.shrunk import Shrunk
from sinrviz.engine.record.source_trace import ACTIONS, MAX_SOURCE, NO_LINE, Actions, Source, Trace
from sinrviz.engine.record.tables import (
    UNKNOWN_CAUSE,
    VARYING,
    Cause,
    Changes,
    Events,
    Notes,
    Senses,
    Spans,
    Table,
    Values,
)
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.files.network_file import check_version, network_from_dict, network_to_dict
from sinrviz.files.older_runs import with_missing_columns, with_missing_span_columns
from sinrviz.limits import MAX_SLOT
from sinrviz.protocols import ALGORITHMS

FORMAT = "sinrviz-run"
VERSION = 4
SUFFIX = ".sinrun"
MAX_UNPACKED = 2**30
MAX_HEADER = 4096

T = TypeVar("T", bound=Table)
_COLUMN_TYPES = {"value": Any, "key": str | None}
#: Analyses compute with the constants of these names, so only others may hold a node's id.
_NUMERIC = {c.name for p in ALGORITHMS.values() for c in merged(p.constants) if c.kind != "node"}


class _Trace(msgspec.Struct, omit_defaults=True):
    sources: tuple[Source, ...]
    actions: dict[str, list[Any]]
    inherits: str
    traceback: str
    warnings: tuple[str, ...] = ()
    still_active: bool = False


class _Record(msgspec.Struct, omit_defaults=True):
    network: dict[str, Any]
    settings: dict[str, Any]
    algorithm: Algorithm
    constants: dict[str, bool | int | float | str]
    status: str
    reason: str
    end: int
    states: tuple[str, ...]
    spans: dict[str, list[Any]]
    changes: dict[str, list[Any]]
    notes: dict[str, list[Any]]
    values: dict[str, list[Any]]
    #: Since version 2.
    digest: Digest | None = None
    judgement: Judgement | None = None
    reached_at: int | None = None
    trace: _Trace | None = None
    #: Since version 3, as is `algorithm.uses`.
    senses: dict[str, list[Any]] | None = None
    figures: dict[str, int | float] = {}
    #: An older release opens the run without it.
    shrunk: Shrunk | None = None

    @property
    def version(self) -> int:
        """The oldest file format version that can store this run, so older releases can open it."""
        kinds = [look.kind for look in self.algorithm.looks if isinstance(look, ValueLook)]
        if "link" in kinds or "knows_position" in self.algorithm.uses:
            return 4
        return max(3 if self.algorithm.uses or self.figures else 2, int(self.network["version"]))


def is_run(start: bytes) -> bool:
    """Return whether a file that begins with `start` is a run file, even a truncated one."""
    opening = b'{"format":"sinrviz-run"'
    packed = b"".join(start[:200].split())
    return packed.startswith(opening) or (len(packed) > 20 and opening.startswith(packed))


def save_run(run: Run, path: StrPath) -> None:
    """Save a run to a file that can be opened with `load_run` or in the app.

    Args:
        run: The run.
        path: The file to write, usually with the suffix .sinrun.
    """
    write_atomically(path, run_to_bytes(run))


def run_to_bytes(run: Run) -> bytes:
    record = _Record(
        network_to_dict(run.network),
        asdict(run.settings),
        run.algorithm,
        dict(run.constants),
        run.status,
        run.reason,
        run.end,
        run.states,
        run.spans.columns(),
        run.changes.columns(),
        run.notes.columns(),
        run.values.columns(),
        # A loaded run keeps its digest, so that saving it again cannot hide a wrong replay.
        run.saved_digest or digest_of(run.replay),
        shrunk=run.shrunk,
    )
    if run.own_goal:
        record.judgement, record.reached_at = judgement(run), reached_at(run)
        record.figures = figures(run)
    if len(run.senses):
        record.senses = run.senses.columns()
    if trace := run.trace:
        parts = {name: getattr(trace, name) for name in _Trace.__struct_fields__}
        parts["actions"] = trace.actions.columns()
        record.trace = _Trace(**parts)
    plain = msgspec.json.encode(record)
    if len(plain) > MAX_UNPACKED:
        raise InputError("the run's record is past the limit of 1 GiB and could not be reopened")
    body = zlib.compress(plain)
    header = {
        "format": FORMAT,
        "version": record.version,
        "bytes": len(body),
        "sha256": sha256(body).hexdigest(),
    }
    return json.dumps(header).encode() + b"\n" + body


def run_from_bytes(data: bytes) -> Run:
    """Parse the bytes of a run file into a Run, or raise an InputError that says what is wrong."""
    try:
        record = msgspec.json.decode(_unpacked(data), type=_Record)
        run = Run(
            network_from_dict(record.network),
            Settings(**record.settings),
            record.algorithm,
            record.constants,
            record.status,
            record.reason,
            record.end,
            record.states,
            _table(Spans, with_missing_span_columns(record.spans)),
            _table(Changes, with_missing_columns(record.changes)),
            _table(Notes, with_missing_columns(record.notes)),
            _table(Values, record.values),
            _saved_goal(record),
            record.digest,
            _trace(record.trace) if record.trace else None,
            _table(Senses, record.senses) if record.senses else Senses.from_cells([]),
            record.shrunk,
        )
    except (msgspec.MsgspecError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"the run file does not hold a proper record: {error}") from None
    _check_ranges(run)
    return run


def _saved_goal(record: _Record) -> SavedGoal | None:
    if not record.judgement:
        return None
    kind = SavedGoal.extending(record.algorithm.goal)
    return kind(record.judgement, record.reached_at, record.figures)


def _unpacked(data: bytes) -> bytes:
    line, newline, body = data.partition(b"\n")
    if not newline and len(line) < MAX_HEADER:
        raise InputError("the run file is truncated: it ends within its first line")
    try:
        header = msgspec.json.decode(line[:MAX_HEADER], type=dict[str, Any])
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
        raise InputError("the run file was altered: its first line is not a header") from None
    check_version(header.get("version"), VERSION)
    size = header.get("bytes")
    if isinstance(size, int) and len(body) < size:
        raise InputError(f"the run file is truncated: it has {len(body):,} of {size:,} bytes")
    if size != len(body) or header.get("sha256") != sha256(body).hexdigest():
        raise InputError("the run file was altered: its content does not match its checksum")
    try:
        # Measured in pieces first, so that a small file that unpacks hugely costs no memory.
        unpacker, rest, total = zlib.decompressobj(), body, 0
        while piece := unpacker.decompress(rest, 2**24):
            rest, total = unpacker.unconsumed_tail, total + len(piece)
            if total > MAX_UNPACKED:
                raise InputError("the run file unpacks to more than the limit of 1 GiB")
        return zlib.decompress(body)
    except zlib.error as error:
        raise InputError(f"the run file cannot be unpacked: {error}") from None


def _table(kind: type[T], columns: dict[str, list[Any]]) -> T:
    for name, dtype in kind.dtypes().items():
        item = _COLUMN_TYPES.get(name, {np.int64: int, np.float64: float}.get(dtype, str))
        if len(msgspec.convert(columns[name], list[item])) != len(columns["node"]):  # type: ignore[valid-type]
            raise TypeError(f"the column {name} has the wrong length")
    return kind.from_columns(columns)


def _trace(saved: _Trace) -> Trace:
    parts = msgspec.structs.asdict(saved)
    parts["actions"] = _table(Actions, saved.actions)
    return Trace(**parts)


def _check_ranges(run: Run) -> None:
    """Raise InputError if a loaded run has an index or other value that is out of range.

    The compiled code that replays runs does no bounds checking of its own.
    """
    spans, senses, network = run.spans, run.senses, run.network
    events: tuple[Events, ...] = (run.changes, run.notes, run.values)

    def within(values: Any, low: Any, high: Any) -> bool:
        return bool(np.all((values >= low) & (values <= high)))

    def demand(condition: bool, what: str) -> None:
        if not condition:
            raise InputError(f"the run file does not hold a proper record: {what}")

    if trace := run.trace:
        events += (trace.actions,)
        size = sum(len(source.text) for source in trace.sources)
        demand(max(size, len(trace.traceback)) <= MAX_SOURCE, "its protocol's source is too long")
        begun = all(0 < source.first < 2**31 for source in trace.sources)
        lines = sum(len(source.lines) for source in trace.sources)
        known = all(within(t.line, NO_LINE, lines - 1) for t in (trace.actions, senses))
        demand(begun and known, "a line is unknown")
        demand(within(trace.actions.action, 0, len(ACTIONS) - 1), "an action is unknown")
    demand(run.status in STATUSES, "its status is unknown")
    texts = {name for name, value in run.constants.items() if isinstance(value, str)}
    demand(not texts & _NUMERIC, "a constant that must be a number is text")
    demand(0 <= run.end <= MAX_SLOT + 1, "its end is out of range")
    demand(not run.shrunk or 0 <= run.shrunk.slot <= run.last_slot, "its failure is out of range")
    demand(run.states[:1] == ("asleep",), "its first state must be asleep")
    tables = spans, senses, *events
    demand(all(within(t.node, 0, network.n - 1) for t in tables), "a node is unknown")
    demand(within(run.changes.state, 0, len(run.states) - 1), "a state is unknown")
    for table in events:
        ordered = within(table.slot, 0, run.end) and within(np.diff(table.slot), 0, MAX_SLOT)
        demand(ordered, "its events are out of order")
    for caused in (run.changes, run.notes):
        demand(within(caused.cause, UNKNOWN_CAUSE, max(Cause)), "a cause is unknown")
        limits = {Cause.MESSAGE: len(spans), Cause.SILENCE: network.n, Cause.TIMER: run.end}
        for cause, limit in limits.items():
            details = caused.cause_detail[caused.cause == cause]
            demand(within(details, 0, limit - 1), "a cause is out of range")
    sensed = within(senses.start, 0, senses.last) and within(senses.end, senses.start, run.end)
    sensed &= all(within(c, 1, MAX_SLOT) for c in (senses.slots, senses.period))
    demand(sensed and within(senses.last, 0, run.end), "a window of sensing is out of range")
    timed = within(spans.start, 0, run.end) and within(spans.end, spans.start, run.end)
    demand(timed and within(spans.stride, 1, 2**20), "a span's slots are out of range")
    tosses = (
        within(spans.origin, 0, spans.start)
        and not ((spans.start - spans.origin) % spans.stride).any()
    )
    demand(tosses, "a span's origin is out of range")
    demand(within(spans.addressee, -1, network.n - 1), "a message's addressee is unknown")
    demand(within(spans.lane, 0, spans.stride - 1), "a span's lane is out of range")
    demand(within(spans.probability, 5e-324, 1), "a probability is out of range")
    varies = np.array([node.varies for node in network.nodes], bool)[spans.node]
    fixed = (spans.power > 0) & (
        spans.power <= network.with_what_ifs_applied.highest_power[spans.node]
    )
    demand(bool(np.all(fixed | (varies & (spans.power == VARYING)))), "a power is out of range")
