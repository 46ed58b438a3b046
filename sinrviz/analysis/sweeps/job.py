"""One run of a sweep: the job that is sent to a worker, and the row that it sends back."""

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
from sinrviz.analysis.sweeps.fingerprints import package_digest
from sinrviz.analysis.sweeps.portable_protocol import PortableProtocol
from sinrviz.analysis.sweeps.rows import Row
from sinrviz.analysis.verdicts import figures, reached_at, verdict, warnings_of
from sinrviz.engine import Run, Settings, Simulation
from sinrviz.errors import InputError
from sinrviz.network import Network, RadioModel, generate
from sinrviz.version import __version__


@dataclass(frozen=True)
class SweepJob:
    """All that a worker needs for one run. A generator makes its network from `shape` there."""

    source: Network | str
    settings: Settings
    protocol: PortableProtocol
    shape: Mapping[str, Any] = field(default_factory=dict)
    #: The keys of the radio model that are given other values.
    model: Mapping[str, Any] = field(default_factory=dict)
    #: Whether to count the run's transmissions and receptions.
    stats: bool = False
    #: The digest of the sender's sinrviz, which the worker's must equal.
    code: str = field(default_factory=package_digest)

    def radio_model(self) -> RadioModel:
        given = self.source.model if isinstance(self.source, Network) else RadioModel()
        return given.overridden(self.model)

    def network(self) -> Network:
        if isinstance(self.source, Network):
            return replace(self.source, model=self.radio_model()) if self.model else self.source
        seed, model = self.settings.seed, self.radio_model()
        return generate(self.source, **self.shape, seed=seed, model=model)


def perform(job: SweepJob, heartbeat: Callable[[], None] = lambda: None) -> Row:
    """Run a job and judge it. `heartbeat` is called now and then, and may raise to abandon it."""
    if job.code != package_digest():
        raise InputError(
            "a worker's sinrviz has other code than this one, so its runs could differ; install "
            "the same code everywhere, and restart whatever was running when it changed"
        )
    outcome: Row = dict.fromkeys(OUTCOME)
    outcome.update(_settings_columns(job))
    with job.protocol.loaded() as (protocol, file):
        try:
            network = job.network()
            outcome.update(_network_columns(network))
            simulation = Simulation(network, protocol, job.settings)
        except InputError as error:
            # The settings suited the first seed's network, but another's Δ can make p pass 1.
            reason = _reason_cell(str(error), file)
            return outcome | {"status": "refused", "valid": False, "reason": reason}
        while simulation.advance(seconds=0.1):
            heartbeat()
        run = simulation.snapshot()
        outcome |= _result_columns(run, file, heartbeat)
        return outcome | _traffic_columns(run, heartbeat) if job.stats else outcome


def _settings_columns(job: SweepJob) -> Row:
    """Return the columns of a row that say what was run, so that it can be run again."""
    if isinstance(job.source, Network):
        name = _printable(job.source.name)
    else:
        name = " ".join([job.source, *(f"{k}={v}" for k, v in sorted(job.shape.items()))])
    return {
        "algorithm": str(job.settings.algorithm),
        "constants": job.settings.constants,
        "network": name or None,
        "model": json.dumps(model_in_force(job.radio_model())),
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
    }


def _result_columns(run: Run, file: str, heartbeat: Callable[[], None]) -> Row:
    judged = verdict(run, lambda _: heartbeat())
    # The titles of a file must stay on one line too.
    own = {_printable(name): value for name, value in figures(run).items()}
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
    """Return the first line of a reason, without the folder, which differs between workers."""
    line = reason.partition("\n")[0]
    return _printable(line.replace(file, Path(file).name) if file else line)


def _printable(line: str) -> str:
    return "".join(character if character.isprintable() else " " for character in line[:300])
