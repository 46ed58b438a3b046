"""One run of a parameter sweep: the job sent to a worker, and the result row sent back."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sinrviz.analysis.columns import COUNTED, OUTCOME, TakenName
from sinrviz.analysis.goal_hooks import faults
from sinrviz.analysis.in_force import model_in_force
from sinrviz.analysis.merit import colors_used, merit, times_to_done
from sinrviz.analysis.sweeps.network_function import NetworkFunction
from sinrviz.analysis.sweeps.portable import PortableProtocol
from sinrviz.analysis.sweeps.rows import Row, network_name, one_line
from sinrviz.analysis.verdicts import figures, reached_at, verdict, warnings_of
from sinrviz.engine import Run, Settings, Simulation
from sinrviz.errors import InputError
from sinrviz.network import Network, RadioModel, generate
from sinrviz.version import __version__


@dataclass(frozen=True)
class SweepJob:
    """Everything that a worker process needs for one run of a parameter sweep.

    `source` is a `Network`, the name of a network generator, or a user's function that builds a
    network.
    """

    source: Network | str | NetworkFunction
    settings: Settings
    protocol: PortableProtocol
    #: The arguments of the generator or the function, besides the seed.
    shape: Mapping[str, Any] = field(default_factory=dict)
    #: The keys of the radio model that are given other values.
    model: Mapping[str, Any] = field(default_factory=dict)
    #: Whether to count the run's transmissions and receptions.
    stats: bool = False
    #: The version of the sender's sinrviz, which the worker's must equal.
    version: str = __version__

    def __str__(self) -> str:
        model = "".join(f", model.{key}={value}" for key, value in self.model.items())
        return f"{self.settings}{model}" + (
            f", on {self.network_name}" if self.network_name else ""
        )

    @property
    def network_name(self) -> str:
        if isinstance(source := self.source, Network):
            return one_line(source.name)
        return network_name(source if isinstance(source, str) else source.full_name, self.shape)

    def network(self) -> Network:
        source, seed = self.source, self.settings.seed
        if isinstance(source, str):
            model = RadioModel().overridden(self.model)
            return generate(source, **self.shape, seed=seed, model=model)
        made = source if isinstance(source, Network) else source.make(seed, self.shape)
        return replace(made, model=made.model.overridden(self.model)) if self.model else made


def perform(job: SweepJob, heartbeat: Callable[[], None] = lambda: None) -> Row:
    """Simulate one run of a parameter sweep, judge its success, and return its row of results.

    `heartbeat` is called now and then, and may raise to abandon the run.
    """
    if job.version != __version__:
        raise InputError(
            f"a worker has sinrviz {__version__}, and this machine has {job.version}; install the "
            "same version everywhere, and restart the workers"
        )
    outcome: Row = dict.fromkeys(OUTCOME) | _settings_columns(job)
    with job.protocol.loaded() as (protocol, file):
        outcome["algorithm_title"] = one_line(str(protocol.title or protocol.__name__))
        try:
            network = job.network()
            outcome |= _network_columns(network)
            simulation = Simulation(network, protocol, job.settings)
        except InputError as error:
            # The settings suited the first seed's network, but another's Δ can make p pass 1.
            reason = _reason_cell(str(error), file)
            return outcome | {"status": "refused", "valid": False, "reason": reason}
        while simulation.advance(seconds=0.1):
            heartbeat()
        return outcome | columns_of(simulation.snapshot(), job.stats, file, heartbeat)


def columns_of(
    run: Run, stats: bool, file: str = "", heartbeat: Callable[[], None] = lambda: None
) -> Row:
    """Return a run's columns for a sweep's results table, as {column: value}.

    `stats` adds counts of transmissions and receptions. `file` is the protocol's source file, used
    to shorten paths in errors. `heartbeat` is called now and then, and may raise to cancel.
    """
    columns = _network_columns(run.network) | _result_columns(run, file, heartbeat)
    return columns | _traffic_columns(run, heartbeat) if stats else columns


def _settings_columns(job: SweepJob) -> Row:
    """Return the settings to store with a job's results, so that its run can be repeated."""
    return {
        "algorithm": str(job.settings.algorithm),
        "constants": job.settings.constants,
        "network": job.network_name or None,
        # A search passes on its caller's overrides as they came, which may be numpy's numbers.
        "overrides": json.dumps(job.settings.overrides, sort_keys=True, default=str),
        "version": __version__,
    }


def _network_columns(network: Network) -> Row:
    return {
        "n": network.n,
        "max_degree": network.max_degree,
        # Powers are rounded, so a Γ of 2 comes back as 2.0000000000000004 for some seeds.
        "range_ratio": float(f"{network.range_ratio:.12g}"),
        "longest_chain": network.longest_chain,
        "alpha_max": network.model.alpha.max,
        "paper_gamma": float(network.gamma),
        "model": json.dumps(model_in_force(network.model)),
    }


def _result_columns(run: Run, file: str, heartbeat: Callable[[], None]) -> Row:
    judged = verdict(run, lambda _: heartbeat())
    # The titles of a file must stay on one line too.
    own = {one_line(name): value for name, value in figures(run).items()}
    found: Row = {"reached_at": reached_at(run), "figures": own}
    found |= times_to_done(run, lambda _: heartbeat())
    for fault in faults(run):
        if fault.error is TakenName:
            raise InputError(_reason_cell(fault.text, file))
    reason = (
        run.reason or [*(problem.text for problem in judged.problems), *warnings_of(run), ""][0]
    )
    return {
        "status": run.status,
        "valid": judged.valid,
        "slots": run.slots,
        "colors": colors_used(run),
        "gamma": float(run.constants["gamma"]),
        "reason": _reason_cell(reason, file) or None,
        **found,
    }


def _traffic_columns(run: Run, heartbeat: Callable[[], None]) -> Row:
    counts = merit(run, lambda _: heartbeat()).as_dict()
    counts |= {f"lost_{cause}": count for cause, count in counts["losses"].items()}
    return {name: counts[name] for name in COUNTED}


def _reason_cell(reason: str, file: str) -> str:
    """Return the first line of the failure message `reason`.

    Where the line mentions the path `file`, only the file name is kept. The folder is dropped
    because it differs between worker machines.
    """
    line = reason.partition("\n")[0]
    return one_line(line.replace(file, Path(file).name) if file else line)
