"""Writing a log as JSONL, CSV or plain sentences, and estimating its size beforehand."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator
from copy import copy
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
from sinrviz.files.log_about import first_row_fields, heading
from sinrviz.files.log_rows import TX, Log, Rows
from sinrviz.files.log_words import LogWords
from sinrviz.files.suffixes import warn_of_suffix
from sinrviz.phrases import printable

#: Each format with its suffix.
LOG_FORMATS = {"jsonl": ".jsonl", "csv": ".csv", "text": ".txt"}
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
    suffix = Path(path).suffix.lower()
    return next((format for format, own in LOG_FORMATS.items() if own == suffix), "jsonl")


def save_log(
    log: Log, path: StrPath, format: str | None = None, progress: Progress | None = None
) -> None:
    """Write a run's event log to a file. The file begins with details that identify the run.

    Args:
        log: The log.
        path: The file to write.
        format: "jsonl", "csv", or "text" for plain sentences. By default, the path's suffix
            decides: .csv gives CSV, .txt gives text, and any other suffix gives JSONL.
        progress: A function that is called now and then with the fraction written so far. It may
            raise an exception to cancel the save.
    """
    format = format or log_format_for(path)
    if format in LOG_FORMATS:
        advice = "a log is JSONL (.jsonl), CSV (.csv) or text (.txt)"
        warn_of_suffix(path, LOG_FORMATS[format][1:], advice)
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
    """Write a run's event log to a stream, as "jsonl", "csv" or "text".

    `first_row` holds extra fields that are added to the first row only. With `for_terminal`,
    control characters in text values are written as visible escapes.
    """
    columns = [*log.fields, *(first_row or ())]
    if format not in LOG_FORMATS:
        raise InputError(f"unknown log format {format!r}; choose jsonl, csv or text")
    if format == "csv":
        stream.write((",".join(columns) + "\r\n").encode())
    if format == "text":
        stream.write("".join(f"{printable(line)}\n" for line in (*heading(log), "")).encode())
    for rows, done in log.pieces():
        for first in range(0, max(len(rows), 1), _BATCH):
            batch = _as_dicts(log, rows.take(slice(first, first + _BATCH)), format)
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
    """Estimate the rows and bytes of a log file in this format, without writing it.

    Packet events are counted in a few short samples of the run, and the count is scaled up.
    """
    recorded = copy(log)
    recorded.rebuilds = False
    parts = [(recorded.rows(log.start, log.stop), 1.0)]
    if log.rebuilds:
        traffic = log.run.replay.traffic
        share = traffic.expected(log.start, log.stop) / _PROBES
        cuts = [traffic.slot_after(log.start, i * share) for i in range(1, _PROBES)]
        cuts = [log.start, *(min(max(cut, log.start), log.stop) for cut in cuts), log.stop]
        for start, stop in pairwise(cuts):
            probe = min(max(traffic.slot_after(start, 1000), start + 1), stop)
            rows = log.rows(start, probe)
            weight = 1 / (traffic.share(start, probe, stop) or 1)
            parts.append((rows.take(rows.event >= TX), weight * _share_kept(log)))
    count = size = 0.0
    for rows, weight in parts:
        sample = rows.take(slice(None, None, len(rows) // 200 + 1))
        count += weight * len(rows)
        text = _encoded(_as_dicts(log, sample, format), format, [*log.fields, "about", "filter"])
        size += weight * len(rows) * len(text) / max(len(sample), 1)
    return LogSize(round(count), round(size) + _ABOUT_BYTES * (count > 0))


def _share_kept(log: Log) -> float:
    """Estimate what fraction of the sent packets appear in the log.

    It is 1 unless the log leaves out repeated transmissions of the same message.
    """
    if log.repeats:
        return 1.0
    spans = log.run.spans
    messages = np.count_nonzero((spans.start >= log.start) & (spans.start < log.stop))
    return min(messages / (log.run.replay.traffic.expected(log.start, log.stop) or 1), 1.0)


def _as_dicts(log: Log, rows: Rows, format: str) -> Iterator[dict[str, Any]]:
    if format != "text":
        return log.as_dicts(rows)
    words, ids, width = LogWords(log.run), log.run.network.ids, len(f"{log.stop:,}")
    starts = (
        f"{slot:>{width},}  node {ids[v]} " for slot, v in zip(rows.slot, rows.node, strict=True)
    )
    return ({"line": start + words.sentence(rows, row)} for row, start in enumerate(starts))


def _encoded(rows: Iterable[dict[str, Any]], format: str, columns: list[str]) -> bytes:
    if format == "text":
        return "".join(f"{printable(row['line'])}\n" for row in rows).encode()
    if format == "jsonl":
        return msgspec.json.Encoder().encode_lines(rows)
    text = io.StringIO()
    csv.writer(text).writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return text.getvalue().encode()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return csv_text(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
