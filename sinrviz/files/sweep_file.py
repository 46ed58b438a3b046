"""Running a sweep into a CSV file, and resuming it from the rows that the file already has."""

from __future__ import annotations

import csv
import errno
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from sinrviz.analysis import sweeps
from sinrviz.analysis.columns import OUTCOME
from sinrviz.analysis.sweeps import Row
from sinrviz.analysis.sweeps.pools import open_pool
from sinrviz.analysis.sweeps.rows import FIRST_OUTCOME, outcome_columns, own_figures
from sinrviz.analysis.sweeps.running import run_missing, unrepeatable
from sinrviz.analysis.sweeps.sweep import Place
from sinrviz.calls import warn
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.files.bundled import load_sample, sample_names
from sinrviz.files.escaping import csv_text, from_csv_text
from sinrviz.files.loading import load_network
from sinrviz.network import Network
from sinrviz.validation import parse_number

_ADVICE = "it was left as it is; choose another file, or delete this one"
_OTHER_CODE = "holds a different sweep, made by other code"
_LONGEST_LINE = 2**20


class Sweep(sweeps.Sweep):
    """An experiment for `run_sweep`: every combination of some settings, with several seeds each.

    Args:
        source: The networks to run on, in one of these forms:
            - A network, or the name of a sample network.
            - A list in which each item is a network, a file or the name of a sample.
            - The name of a random network generator, such as "grid". Each seed gets a new network.
            - A function that returns a network for each seed, such as `make(seed)`. The function
              may also be given by name, as "file.py:make".
        settings: The algorithm and its constants. The dict `settings.overrides` may also set
            parameters of the generator or function, or of the radio model, as in "model.alpha".
            `settings.seed` is not used.
        seeds: How many seeds to run for each combination.
        vary: The values to try for each setting, as in {"gamma": [0.5, 1]}. They override the
            values in `settings`.
        stats: Whether to count transmissions, energy, receptions and losses too.
        first_seed: The seed to begin with.
    """

    def _load_network(self, name: str, in_list: bool = False) -> Network:
        if in_list:
            return load_network(name)
        return load_sample(name) if name in sample_names() else super()._load_network(name)


def run_sweep(
    sweep: sweeps.Sweep,
    path: StrPath | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    on_row: Callable[[Row], None] | None = None,
) -> list[Row]:
    """Run a parameter sweep, and return one row (a dict of settings and results) per run.

    The rows are ordered by combination of parameters, and then by seed.

    Args:
        sweep: The parameter values and seeds to run.
        path: A CSV file to which each row is added when ready. Runs already in it are skipped.
        workers: How many processes to use. The default is one for each core.
        scheduler: The address of a Dask cluster to use instead of local processes.
        progress: Called now and then with the fraction done. It may raise to cancel.
        on_row: Called with each row, starting with those already in `path`. It may raise to cancel.
    """
    report = progress or (lambda _: None)
    announce = on_row or (lambda _: None)
    with ExitStack() as stack:
        pool = open_pool(workers, scheduler)
        sweep.check(lambda: report(0.0))
        journal = None if path is None else stack.enter_context(_journal(Path(path), sweep))
        stack.enter_context(pool)
        rows = journal.rows if journal else {}
        unfinished = sum(seed in sweep.seed_range for _, seed in rows) < sweep.size
        # A user's code may have changed unseen, which would make even a finished file stale.
        if (unfinished or sweep.runs_users_code) and (
            difference := unrepeatable(sweep, rows, pool, lambda: report(0.0))
        ):
            raise InputError(f"{path} {_OTHER_CODE}: {difference}; {_ADVICE}")
        for row in _in_order(sweep, rows):
            if row["seed"] in sweep.seed_range:
                announce(row)

        def record(row: Row) -> None:
            if journal:
                journal.append(row)
            announce(row)

        run_missing(sweep, rows, pool, report, record)
    columns = [*sweep.columns, *own_figures(rows.values())]
    ordered = [{name: row.get(name) for name in columns} for row in _in_order(sweep, rows)]
    if path is not None:
        # Rows beyond this sweep's seeds stay: asking for fewer must not throw work away.
        _write_all(path, columns, ordered)
    report(1.0)
    if warned := next((row for row in ordered if row["valid"] and row["reason"]), None):
        warn(f"in the run with seed {warned['seed']}: {warned['reason']}")
    return [row for row in ordered if row["seed"] in sweep.seed_range]


def _in_order(sweep: sweeps.Sweep, rows: dict[Place, Row]) -> list[Row]:
    rank = {cell: number for number, cell in enumerate(sweep.cells())}
    return [rows[place] for place in sorted(rows, key=lambda place: (rank[place[0]], place[1]))]


def _write_all(path: StrPath, columns: list[str], rows: Iterable[Row]) -> None:
    lines = [csv_line(columns), *(csv_line(map(row.get, columns)) for row in rows)]
    write_atomically(path, b"".join(lines))


class _Journal:
    """The open CSV file to which a parameter sweep appends the result of each run.

    Each result is one line, so a crash can damage only the last one.
    """

    def __init__(self, path: Path, sweep: sweeps.Sweep) -> None:
        self._stream, self._path, self._sweep = _open_locked(path), path, sweep
        self.rows: dict[Place, Row] = {}
        self.appended = 0
        self._columns = sweep.columns

    def resume(self) -> None:
        """Load the results already in the file, and cut off an incomplete last line.

        If the file belongs to a different sweep, raise InputError and leave the file unchanged.
        """
        stream, header = self._stream, csv_line(self._sweep.columns)
        stream.seek(0)
        first = stream.readline(_LONGEST_LINE)
        # A header that was cut short may end within the columns of the goal's figures.
        if not first.endswith(b"\n") and header[:-1].startswith(first[: len(header) - 1]):
            stream.truncate(0)
            self._write(header)
            return
        self._columns = self._columns_in(first)
        whole = len(first)
        for number, line in enumerate(stream, 2):
            if line.endswith(b"\n"):
                whole += len(line)
                if line.strip():
                    self._read_row(line, number)
        stream.truncate(whole)

    def _columns_in(self, header: bytes) -> list[str]:
        """Return the column names in a CSV header, or raise InputError if it is another sweep's.

        A file from an older version may lack some result columns.
        """
        try:
            columns = _csv_cells(header)
        except (ValueError, csv.Error):
            columns = []
        if not {"seed", "sweep"} <= set(columns) or not header.endswith(b"\n"):
            raise InputError(f"{self._path} is not the file of a sweep; {_ADVICE}")
        counted = outcome_columns(self._sweep.vary, ["energy"])["energy"] in columns
        if counted != self._sweep.stats:
            made = "with" if counted else "without"
            raise InputError(
                f"{self._path} holds a sweep {made} the counts of --stats, and is resumed only "
                f"{made} them; {_ADVICE}"
            )
        needed = {*self._sweep.grid, *outcome_columns(self._sweep.vary, FIRST_OUTCOME).values()}
        if not needed <= set(columns) <= {*self._sweep.columns, *own_figures([columns])}:
            raise InputError(f"{self._path} holds a different sweep; {_ADVICE}")
        return columns

    def append(self, row: Row) -> None:
        """Append one run's results to the file. The caller must add `row` to `self.rows` first."""
        self.appended += 1
        if row.keys() <= set(self._columns):
            self._write(csv_line(map(row.get, self._columns)))
            return
        # A goal's figures are known only once a run has given them, and they need a wider header.
        self._columns = [*self._sweep.columns, *own_figures(self.rows.values())]
        self.close()
        _write_all(self._path, self._columns, self.rows.values())
        self._stream = _open_locked(self._path)

    def close(self) -> None:
        with suppress(OSError):
            self._stream.close()

    def _write(self, line: bytes) -> None:
        try:
            self._stream.write(line)
            self._stream.flush()
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None

    def _read_row(self, line: bytes, number: int) -> None:
        sweep = self._sweep
        try:
            cells = dict(zip(self._columns, _csv_cells(line), strict=True))
            if sweep.owns(cells["sweep"]):
                place = sweep.place_of(cells)
                outcome = {
                    name: _parse_cell(cells[column], OUTCOME[name]) if column in cells else None
                    for name, column in sweep.outcome_columns.items()
                }
                # The protocol's file may have been named by another path.
                outcome["algorithm"] = str(sweep.settings.algorithm)
                outcome["figures"] = {n: _parse_figure(cells[n]) for n in own_figures([cells])}
                self.rows[place] = sweep.row_at(place, outcome) | {"sweep": cells["sweep"]}
                return
        except (ValueError, csv.Error):
            raise InputError(f"{self._path}: line {number} is damaged; {_ADVICE}") from None
        if cells["sweep"].partition("-")[0] == sweep.fingerprint.partition("-")[0]:
            what = f"{_OTHER_CODE}: your code or a module beside it has changed"
        else:
            what = "holds a different sweep: the network, a setting or the protocol differs"
        raise InputError(f"{self._path} {what}; {_ADVICE}")


@contextmanager
def _journal(path: Path, sweep: sweeps.Sweep) -> Iterator[_Journal]:
    existed, journal = os.path.exists(path), _Journal(path, sweep)
    try:
        journal.resume()
        yield journal
    finally:
        journal.close()
        if not existed and not journal.appended:
            # A file with only a header would make the corrected command fail as another sweep.
            path.unlink(missing_ok=True)


def _open_locked(path: Path) -> BinaryIO:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: a sweep needs an ordinary file, which it can resume from")
        stream = open(path, "a+b")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    _lock(stream, path)
    return stream


def _lock(stream: BinaryIO, path: Path) -> None:
    """Lock a results file, so that no other sweep can write to it at the same time.

    The operating system releases the lock even if this process crashes.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows also keeps readers from a locked byte, so take one far past the rows.
            stream.seek(2**31 - 2)
            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a file system with no locks, as some shared ones are.
        if error.errno in (errno.EAGAIN, errno.EACCES):
            stream.close()
            raise InputError(f"{path}: another sweep is writing to it") from None


def csv_line(values: Iterable[Any]) -> bytes:
    text = io.StringIO()
    cells = (csv_text(value) if isinstance(value, str) else value for value in values)
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _csv_cells(line: bytes) -> list[str]:
    return list(map(from_csv_text, next(csv.reader([line.decode()]))))


def _parse_figure(text: str) -> float | None:
    return parse_number(text, "a figure") if text else None


def _parse_cell(text: str, kind: type) -> Any:
    if kind is bool:
        return bool(("False", "True").index(text))
    return kind(text) if text else None
