"""Reading a sweep's CSV file, and rebuilding the network and settings of one of its rows."""

from __future__ import annotations

import csv
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sinrviz.analysis.columns import OUTCOME
from sinrviz.analysis.sweeps.keys import checked_value, parse_value, target_of
from sinrviz.analysis.sweeps.network_function import NetworkFunction
from sinrviz.analysis.sweeps.rows import Row, measured, split_network_name
from sinrviz.engine import Settings
from sinrviz.errors import InputError
from sinrviz.files.bundled import load_sample, sample_names
from sinrviz.files.escaping import from_csv_text
from sinrviz.network import GENERATORS, Bounds, Network, RadioModel, generate
from sinrviz.phrases import counted, shown
from sinrviz.validation import parse_number

_NEEDED = {"seed", "sweep", "algorithm", "constants", "status", "slots"}


def rows_in(path: str) -> Iterator[dict[str, str]]:
    """Yield the rows of a sweep's CSV file, with every cell as text."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as stream:
            reader = csv.DictReader(stream)
            if not set(reader.fieldnames or ()) >= _NEEDED:
                raise InputError(f"{path} is not the file of a sweep")
            for row in reader:
                # A sweep that is running, or was killed, may have written only part of a line.
                if None not in row.values():
                    yield {name: from_csv_text(text) for name, text in row.items() if name}
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (UnicodeError, csv.Error):
        raise InputError(f"{path} is not the file of a sweep") from None


def typed_row(cells: dict[str, str]) -> Row:
    """Convert the cells of a sweep's row from text to numbers, truth values and None."""
    return {
        name: (text if OUTCOME.get(name) is str else parse_value(text)) if text else None
        for name, text in cells.items()
    }


def is_sweep(path: str) -> bool:
    with suppress(InputError):
        return path.lower().endswith(".csv") and os.path.isfile(path) and any(rows_in(path))
    return False


def row_in(path: str, number: int) -> dict[str, str]:
    """Return a row of a parameter sweep's CSV file. Row 1 is the first after the header."""
    count = 0
    for count, row in enumerate(rows_in(path), 1):
        if count == number:
            return row
    raise InputError(f"{path} has no row {number}; it has {counted(count, 'row')}, counted from 1")


def job_of(
    row: dict[str, str], source: Network | NetworkFunction | None = None
) -> tuple[Network, Settings]:
    """Rebuild the network and settings of the run in one row of a parameter sweep's results.

    A network that came from a user's file or function must be passed as `source`. Bundled samples
    and generated networks are rebuilt from the row alone.
    """
    try:
        overrides, given = (json.loads(measured(row, name)) for name in ("overrides", "model"))
        values: Any = {k: Bounds(**v) if type(v) is dict else v for k, v in given.items()}
        model = RadioModel(**values)
    except (TypeError, ValueError, AttributeError, RecursionError):
        raise InputError("the row is damaged, or older than the columns of its model") from None
    seed: Any = parse_number(row["seed"], "seed")
    settings = Settings(row["algorithm"], row["constants"], seed, overrides)
    name = measured(row, "network") or ""
    if isinstance(source, NetworkFunction):
        values = split_network_name(name)[1]
        source = source.make(seed, {key: parse_value(text) for key, text in values.items()})
    network = replace(source, model=model) if source else _network_by_name(name, model, seed)
    for key in ("n", "max_degree"):
        if (said := measured(row, key)) and said != str(getattr(network, key)):
            raise InputError(
                f"the row's network has {key} = {said}, but this one has {getattr(network, key)}; "
                "give the file that was swept with --network"
            )
    return network, settings


def _network_by_name(name: str, model: RadioModel, seed: int) -> Network:
    kind, values = split_network_name(name)
    if kind in GENERATORS:
        targets = {target_of(key, kind): text for key, text in values.items()}
        if all(target.kind == "generator" for target in targets):
            shape = {target.name: checked_value(target, v, {}) for target, v in targets.items()}
            return generate(kind, **shape, seed=seed, model=model)
    for key in sample_names():
        if name in (key, (sample := load_sample(key)).name):
            return replace(sample, model=model)
    raise InputError(
        f"the row's network is {shown(name)}; give its file with --network, or FILE.py:FUNCTION if "
        "a function made it"
    )
