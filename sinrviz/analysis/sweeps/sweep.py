"""A parameter sweep: every combination of some settings, each run with the same seeds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from sinrviz.analysis.columns import COUNTED, OUTCOME
from sinrviz.analysis.sweeps.fingerprints import Fingerprints
from sinrviz.analysis.sweeps.job import SweepJob
from sinrviz.analysis.sweeps.keys import (
    CONSTANT_PREFIX,
    Target,
    checked_value,
    has_constant,
    target_of,
)
from sinrviz.analysis.sweeps.network_function import NetworkFunction, is_function
from sinrviz.analysis.sweeps.portable import PortableProtocol
from sinrviz.analysis.sweeps.rows import (
    FIRST_OUTCOME,
    RESERVED,
    Row,
    one_line,
    outcome_columns,
)
from sinrviz.calls import checked, warn
from sinrviz.engine import Protocol, Settings
from sinrviz.engine.running.simulation import constants_for
from sinrviz.engine.settings import name_of
from sinrviz.errors import InputError
from sinrviz.network import GENERATORS, Network
from sinrviz.phrases import shown
from sinrviz.protocols import find_protocol
from sinrviz.protocols.goals.colors import COLORING_FIGURES
from sinrviz.protocols.loading import file_and_class
from sinrviz.validation import slot_count

MAX_RUNS = 10_000_000

#: A cell of the grid: one value for each varied key.
Cell = tuple[Any, ...]
#: What tells a run from the others of its sweep: its cell and its seed.
Place = tuple[Cell, int]


@checked
@dataclass(frozen=True)
class Sweep:
    """A parameter sweep: the combinations of settings to run, and the seeds for each.

    The public subclass, `sinrviz.Sweep`, can also load networks by sample name or file name.
    """

    #: A network, a generator's name, a function or its name, or a list of networks.
    source: Any
    settings: Settings = field(default_factory=Settings)
    seeds: int = 10
    vary: Mapping[str, Sequence[Any]] = field(default_factory=dict, hash=False)
    stats: bool = False
    first_seed: int = 0

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "source", self._checked_source())
        put(self, "first_seed", slot_count(self.first_seed, "first_seed"))
        put(self, "seeds", slot_count(self.seeds, "seeds", least=1))
        put(self, "vary", {key: _value_list(key, values) for key, values in self.vary.items()})
        if self.size > MAX_RUNS:
            raise InputError(f"{self.size:,} runs are past the limit of {MAX_RUNS:,}")
        put(self, "vary", {key: self._checked_values(key) for key in self.vary})
        # Computed now, so that bad overrides are refused, and later edits of a user's file ignored.
        _ = self.fingerprint
        if self.settings.seed not in (0, self.first_seed):
            warn(
                f"a sweep does not use the seed of its settings: it runs the seeds "
                f"{self.first_seed} to {self.seed_range[-1]}; first_seed says where they begin"
            )

    def _checked_source(self) -> Any:
        source = str(self.source) if isinstance(self.source, PathLike) else self.source
        if isinstance(source, Network) or is_function(source):
            return source
        if isinstance(source, str):
            return source if source in GENERATORS else self._load_network(source)
        items = list(source) if isinstance(source, Iterable) else []
        if not items or not all(isinstance(item, Network | str | PathLike) for item in items):
            raise InputError(
                "source must be a network, a generator's name, a function, or a list of networks "
                f"or files, not {shown(source)}"
            )
        if "network" in self.vary:
            raise InputError("network cannot be varied, as the list of networks gives its values")
        return with_distinct_names(
            item
            if isinstance(item, Network)
            else replace(self._load_network(str(item), in_list=True), name=Path(item).name)
            for item in items
        )

    def _load_network(self, name: str, in_list: bool = False) -> Network:
        """Load a network by name. This base version always raises InputError.

        The public subclass, `sinrviz.Sweep`, overrides it to read bundled examples and files.
        `in_list` is true if the user gave the name as one of a list of networks.
        """
        raise InputError(
            f"unknown generator or sample {shown(name)}; the generators are "
            f"{', '.join(GENERATORS)}, and load_network opens a file"
        )

    @property
    def grid(self) -> dict[str, Sequence[Any]]:
        """A dict from each varied setting to the values that it takes.

        If the sweep runs on a list of networks, their names are included under the key `network`.
        """
        return {**({"network": tuple(self._networks)} if self._networks else {}), **self.vary}

    @property
    def runs_users_code(self) -> bool:
        return bool(self._function) or any(each.sources for each in self._portable.values())

    @property
    def seed_range(self) -> range:
        return range(self.first_seed, self.first_seed + self.seeds)

    @property
    def size(self) -> int:
        """The number of runs in the whole sweep."""
        return self.seeds * math.prod(map(len, self.grid.values()))

    @property
    def columns(self) -> list[str]:
        first = list(outcome_columns(self.vary, FIRST_OUTCOME).values())
        later = list(self.outcome_columns.values())[len(first) :]
        return [*self.grid, "seed", *first, "sweep", *later]

    @property
    def outcome_columns(self) -> dict[str, str]:
        """A dict from the name of each result of a run to its column in the sweep's table.

        A column is normally named after its result. If the sweep also varies a setting of that
        name, the column gets a prefix, as in "measured_n". If the two columns would always be
        equal, only the setting's column is kept.
        """
        left_out = [*(() if self.stats else COUNTED), *(["network"] if self._networks else [])]
        return outcome_columns(self.vary, (name for name in OUTCOME if name not in left_out))

    @property
    def fingerprint(self) -> str:
        """An identifier that tells this sweep's result rows from those of other sweeps.

        It is two hashes joined by "-". The first covers the networks and all settings except the
        seeds. The second covers the user's own code.
        """
        return self._fingerprints.current

    def owns(self, fingerprint: str) -> bool:
        return fingerprint == self.fingerprint or fingerprint in self._fingerprints.earlier

    @cached_property
    def _fingerprints(self) -> Fingerprints:
        function = self._function
        return Fingerprints(
            sources=[*self._networks.values()] or [function.full_name if function else self.source],
            settings=self.settings,
            fixed=self._fixed,
            vary=self.vary,
            grid=self.grid,
            protocols=self._protocols,
            protocol_code=self._portable,
            network_code=function,
        )

    def job(self, row: Mapping[str, Any]) -> tuple[Network, Settings]:
        """Return the network and settings to pass to `simulate` to repeat one row of results."""
        job = self.job_at(self.place_of(row))
        return job.network(), job.settings

    def cells(self) -> Iterator[Cell]:
        return product(*self.grid.values())

    def check(self, heartbeat: Callable[[], None] = lambda: None) -> None:
        """Raise InputError if any combination of settings is invalid. Nothing is simulated.

        `heartbeat` is called before each combination is checked.
        """
        networks: dict[str, Network] = {}
        for cell in self.cells():
            heartbeat()
            job = self.job_at((cell, self.first_seed))
            try:
                shape = repr((job.network_name, job.model))
                networks = {shape: networks.get(shape) or job.network()}
                protocol = self._protocols[job.settings.algorithm]
                constants_for(networks[shape], protocol, job.settings)
            except InputError as error:
                where = ", ".join(f"{k}={v}" for k, v in zip(self.grid, cell, strict=True))
                raise InputError(f"with {where}: {error}" if where else str(error)) from None
        if self._function and not job.network().gives_same_run(networks[shape]):
            raise InputError(
                f"{self._function.full_name} gave two different networks for one seed, so no run "
                "could be repeated; draw its random numbers from the seed"
            )

    def job_at(self, place: Place) -> SweepJob:
        cell, seed = place
        values = dict(zip(self.grid, cell, strict=True))
        chosen = self._fixed | {target: values[key] for key, target in self._targets.items()}
        choices, shape, model, constants = (
            {target.name: value for target, value in chosen.items() if target.kind == kind}
            for kind in (
                "choice",
                "function" if self._function else "generator",
                "model",
                "constant",
            )
        )
        source = (
            self._networks[values["network"]] if self._networks else self._function or self.source
        )
        algorithm = choices.get("algorithm", self.settings.algorithm)
        protocol = self._protocols[algorithm]
        overrides = {name: v for name, v in constants.items() if has_constant(protocol, name)}
        settings = replace(self.settings, **choices, seed=seed, overrides=overrides)
        return SweepJob(source, settings, self._portable[algorithm], shape, model, self.stats)

    def place_of(self, row: Mapping[str, Any]) -> Place:
        """Return which run a row of results came from, as (values of the varied settings, seed).

        The row's values may be strings, as when it was read from a CSV file.
        """
        if not self.owns(row.get("sweep", self.fingerprint)):
            raise InputError("the row is from a different sweep, or from other code")
        try:
            cell = tuple(self._grid_value(key, row[key]) for key in self.grid)
            seed = row["seed"]
        except KeyError as error:
            raise InputError(f"the row has no {error.args[0]}") from None
        return cell, slot_count(int(seed) if str(seed).isdecimal() else seed, "seed")

    def row_at(self, place: Place, outcome: Row) -> Row:
        cell, seed = place
        row = {
            # A name that carries its class becomes plain text.
            **{k: str(v) if k == "algorithm" else v for k, v in zip(self.grid, cell, strict=True)},
            "seed": seed,
            **{column: outcome[name] for name, column in self.outcome_columns.items()},
            "sweep": self.fingerprint,
        }
        figures = dict(outcome.get("figures") or {})
        for name in figures.keys() & self.vary.keys():
            if name not in COLORING_FIGURES:
                raise InputError(f"the goal's figure {shown(name)} has the name of a varied key")
            # A user's constant may be older than the coloring's figure of the same name.
            figures[f"measured_{name}"] = figures.pop(name)
        return {column: row[column] for column in self.columns} | figures

    def _grid_value(self, key: str, value: Any) -> Any:
        if key == "algorithm":
            return self._own_algorithm_name(str(value))
        # pandas reads an id that looks like a number as one, and keeps the ' that guards a formula.
        for text in (str(value), str(value).removeprefix("'")):
            if text in self.grid[key]:
                return text
        if key in self.vary:
            typed = checked_value(self._targets[key], value, self._protocols)
            if typed in self.vary[key]:
                return self.vary[key][self.vary[key].index(typed)]
            # pandas may read the last digits of a float wrongly.
            for near in () if isinstance(typed, str) else self.vary[key]:
                if isinstance(near, float) and math.isclose(near, typed, rel_tol=1e-12):
                    return near
        raise InputError(f"this sweep has no run with {key}={value}")

    def _own_algorithm_name(self, algorithm: str) -> str:
        """Return the spelling under which this sweep lists `algorithm`, or raise InputError.

        A user's algorithm can be spelled in several ways, such as "./mine.py" and "mine.py:Mine".
        """
        if algorithm in self._protocols:
            return algorithm
        path, name = file_and_class(algorithm)
        alike = [
            (Path(each.folder, each.file) != path, own)
            for own, each in self._portable.items()
            if path and path.name == each.file and name in ("", self._protocols[own].__name__)
        ]
        if not alike:
            raise InputError(f"this sweep has no run with algorithm={algorithm}")
        return min(alike)[1]

    def _checked_values(self, key: str) -> tuple[Any, ...]:
        target = self._targets[key]
        values = tuple(checked_value(target, value, self._protocols) for value in self.vary[key])
        if len(set(values)) < len(values):
            raise InputError(f"{key} has the same value twice")
        return values

    @cached_property
    def _targets(self) -> dict[str, Target]:
        for key in self.vary:
            if key == "seed":
                raise InputError("seed cannot be varied; give the number of seeds")
            if key in RESERVED or str(key).startswith("measured_"):
                raise InputError(
                    f"{key} is a column of the results; "
                    f"a constant of that name is varied as {CONSTANT_PREFIX}{key}"
                )
        return self._targets_of(self.vary)

    @cached_property
    def _fixed(self) -> dict[Target, Any]:
        fixed = {}
        for key, target in self._targets_of(self.settings.overrides).items():
            if target.kind == "choice":
                raise InputError(f"{key} is not a constant; choose it or vary it")
            if target not in self._targets.values():
                value = self.settings.overrides[key]
                # A constant is fixed for those algorithms that have it, of which there must be one.
                owners = {k: p for k, p in self._protocols.items() if has_constant(p, target.name)}
                fixed[target] = checked_value(target, value, owners or self._protocols)
        return fixed

    def _targets_of(self, keys: Iterable[str]) -> dict[str, Target]:
        by_target: dict[Target, str] = {}
        for key in keys:
            first = by_target.setdefault(self._target_of(key), key)
            if first != key:
                raise InputError(f"{first} and {key} are the same setting")
        return {key: target for target, key in by_target.items()}

    def _target_of(self, key: str) -> Target:
        if not self._function:
            return target_of(key, self.source if isinstance(self.source, str) else None)
        target = target_of(key, None)
        if target.kind != "constant":
            return target
        if key in self._function.keys:
            return Target("function", key)
        if any(has_constant(protocol, target.name) for protocol in self._protocols.values()):
            return target
        raise InputError(
            f"{shown(key)} is no constant of the algorithm, and no parameter of "
            f"{self._function.full_name}, which has {', '.join(['the seed', *self._function.keys])}"
        )

    @cached_property
    def _function(self) -> NetworkFunction | None:
        return NetworkFunction.of(self.source) if is_function(self.source) else None

    @cached_property
    def _networks(self) -> dict[str, Network]:
        """The sweep's networks by name. Empty unless the sweep was given a list of networks."""
        return {each.name: each for each in self.source} if isinstance(self.source, tuple) else {}

    @cached_property
    def _protocols(self) -> dict[str, type[Protocol]]:
        names = [name_of(each) for each in self.vary.get("algorithm", [self.settings.algorithm])]
        for name in names:
            # A row must stay on one line of its file.
            if not name.isprintable():
                raise InputError(f"algorithm must be a name on one line, not {shown(name)}")
        return {name: find_protocol(name) for name in names}

    @cached_property
    def _portable(self) -> dict[str, PortableProtocol]:
        return {name: PortableProtocol.of(name) for name in self._protocols}


def _value_list(key: str, values: Iterable[Any]) -> tuple[Any, ...]:
    listed = tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else ()
    if not listed:
        raise InputError(f"{key} needs a list of at least one value, not {shown(values)}")
    return listed


def with_distinct_names(networks: Iterable[Network]) -> tuple[Network, ...]:
    """Return the networks, renamed if necessary so that each has a different name.

    If any name is empty or repeated, every name gets a number, as in "office #2".
    """
    listed = list(networks)
    names = [one_line(network.name) for network in listed]
    if len(set(names) - {""}) < len(names):
        names = [f"{name or 'network'} #{number}" for number, name in enumerate(names, 1)]
    return tuple(replace(each, name=name) for each, name in zip(listed, names, strict=True))
