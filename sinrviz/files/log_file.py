"""Writing a log as JSONL or CSV, and telling its size beforehand."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, BinaryIO

import msgspec
import numpy as np

from sinrviz.engine.record.replay import Progress
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, atomic_writer
from sinrviz.files.escaping import csv_text
from sinrviz.files.log_about import first_row_fields
from sinrviz.files.log_rows import TX, Log
from sinrviz.files.suffixes import warn_of_suffix
from sinrviz.phrases import printable

LOG_FORMATS = ("jsonl", "csv")
#: From this size on, the user is told before a log is written.
HUGE_BYTES = 100_000_000
_BATCH = 20_000
_PROBES = 24
#: The usual length of what the first row gains.
_ABOUT_BYTES = 240


@dataclass(frozen=True)
class LogSize:
    rows: int
    bytes: int

    def __str__(self) -> str:
        size, unit = float(self.bytes), "bytes"
        for larger in ("kB", "MB", "GB", "TB"):
            if size >= 1000:
                size, unit = size / 1000, larger
        return f"about {self.rows:,} rows, {size:.3g} {unit}"


def log_format_for(path: StrPath) -> str:
    return "csv" if Path(path).suffix.lower() == ".csv" else "jsonl"


def save_log(
    log: Log, path: StrPath, format: str | None = None, progress: Progress | None = None
) -> None:
    """Write a log to a file: CSV if its name ends in .csv, else JSONL.

    The first row gains `about`, which tells the network, the settings and the version.
    """
    format = format or log_format_for(path)
    if format in LOG_FORMATS:
        warn_of_suffix(path, format, "a log is JSONL (.jsonl) or CSV (.csv)")
    with atomic_writer(path) as stream:
        write_log(log, stream, format, progress, first_row_fields(log))


def write_log(
    log: Log,
    stream: BinaryIO,
    format: str,
    progress: Progress | None = None,
    first_row: dict[str, str] | None = None,
    for_terminal: bool = False,
) -> None:
    """Write a log to a stream. The fields of `first_row` are added to the first row alone.

    With `for_terminal`, control characters in the users' texts are spelled out.
    """
    columns = [*log.fields, *(first_row or ())]
    if format not in LOG_FORMATS:
        raise InputError(f"unknown log format {format!r}; choose jsonl or csv")
    if format == "csv":
        stream.write((",".join(columns) + "\r\n").encode())
    for rows, done in log.pieces():
        for first in range(0, max(len(rows), 1), _BATCH):
            batch = log.spelled(rows.take(slice(first, first + _BATCH)))
            if first_row and len(rows):
                batch, first_row = chain([next(batch) | first_row], batch), None
            if for_terminal:
                batch = (
                    {k: printable(v) if isinstance(v, str) else v for k, v in row.items()}
                    for row in batch
                )
            stream.write(_encoded(batch, format, columns))
            if progress:
                progress(done)


def estimate_size(log: Log, format: str) -> LogSize:
    """Recorded rows are counted; rebuilt ones are scaled up from probes across the traffic."""
    ids = log.run.network.ids
    nodes = [ids[v] for v in np.flatnonzero(log.wanted)]
    recorded = Log(log.run, log.events - {"tx", "rx", "lost"}, log.start, log.stop, nodes)
    parts = [(recorded.rows(log.start, log.stop), 1.0)]
    if log.rebuilds:
        traffic = log.run.replay.traffic
        share = traffic.expected(log.start, log.stop) / _PROBES
        cuts = [traffic.slot_after(log.start, i * share) for i in range(1, _PROBES)]
        cuts = [log.start, *(min(max(cut, log.start), log.stop) for cut in cuts), log.stop]
        for start, stop in pairwise(cuts):
            probe = min(max(traffic.slot_after(start, 1000), start + 1), stop)
            rows = log.rows(start, probe)
            parts.append(
                (rows.take(rows.event >= TX), 1 / (traffic.share(start, probe, stop) or 1))
            )
    count = size = 0.0
    for rows, weight in parts:
        sample = rows.take(slice(None, None, len(rows) // 200 + 1))
        count += weight * len(rows)
        text = _encoded(log.spelled(sample), format, [*log.fields, "about", "filter"])
        size += weight * len(rows) * len(text) / max(len(sample), 1)
    return LogSize(round(count), round(size) + _ABOUT_BYTES * (count > 0))


def _encoded(rows: Iterable[dict[str, Any]], format: str, columns: list[str]) -> bytes:
    if format == "jsonl":
        return msgspec.json.Encoder().encode_lines(rows)
    text = io.StringIO()
    csv.writer(text).writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return text.getvalue().encode()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return csv_text(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
