"""One run of an experiment: all that a worker needs, and what it sends back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sinrviz.analysis.sweeps.fingerprints import package_digest
from sinrviz.analysis.sweeps.portable_protocol import PortableProtocol
from sinrviz.analysis.sweeps.rows import OUTCOME, Row
from sinrviz.analysis.verdicts import verdict
from sinrviz.engine import Run, Settings, Simulation
from sinrviz.errors import InputError
from sinrviz.network import Network, generate
from sinrviz.protocols.declared import goal_of


@dataclass(frozen=True)
class Job:
    """A generator's network is made where the job runs, from `shape` and the run's seed."""

    source: Network | str
    settings: Settings
    protocol: PortableProtocol
    shape: Mapping[str, Any] = field(default_factory=dict)
    #: The digest of the sender's sinrviz, which the worker's must equal.
    code: str = field(default_factory=package_digest)

    def network(self) -> Network:
        if isinstance(self.source, Network):
            return self.source
        return generate(self.source, **self.shape, seed=self.settings.seed)


def perform(job: Job, heartbeat: Callable[[], None] = lambda: None) -> Row:
    """Run a job and judge it. `heartbeat` is called now and then, and may raise to abandon it."""
    if job.code != package_digest():
        raise InputError(
            "a worker's sinrviz has other code than this one, so its runs could differ; install "
            "the same code everywhere, and restart whatever was running when it changed"
        )
    outcome: Row = dict.fromkeys(OUTCOME)
    outcome.update(algorithm=job.settings.algorithm, constants=job.settings.constants)
    with job.protocol.loaded() as (protocol, file):
        try:
            network = job.network()
            outcome.update(_figures(network))
            simulation = Simulation(network, protocol, job.settings)
        except InputError as error:
            # The settings suited the first seed's network, but another's Δ can make p pass 1.
            reason = _portable(str(error), file)
            return outcome | {"status": "refused", "valid": False, "reason": reason}
        while simulation.advance(seconds=0.1):
            heartbeat()
        return outcome | _result(simulation.snapshot(), file, heartbeat)


def _figures(network: Network) -> Row:
    return {
        "n": network.n,
        "max_degree": network.max_degree,
        # Powers are rounded, so a Γ of 2 comes back as 2.0000000000000004 for some seeds.
        "range_ratio": float(f"{network.range_ratio:.12g}"),
        "longest_chain": network.longest_chain,
        "alpha_max": network.model.alpha.max,
        "paper_gamma": float(network.gamma),
    }


def _result(run: Run, file: str, heartbeat: Callable[[], None]) -> Row:
    judged = verdict(run, lambda _: heartbeat())
    has_colors = goal_of(run).gives_colors or run.colors
    reason = run.reason or (judged.problems[0].text if judged.problems else "")
    return {
        "status": run.status,
        "valid": judged.valid,
        "slots": run.slots,
        "colors": len(set(run.colors.values())) if has_colors else None,
        "gamma": float(run.constants["gamma"]),
        "reason": _portable(reason, file) or None,
    }


def _portable(reason: str, file: str) -> str:
    """One printable line, without the path and the quoted source, which differ between workers."""
    line = reason.replace(f"{file}, line", "line") if file else reason
    line = line.rpartition("\n    ")[0] or line
    return "".join(character if character.isprintable() else " " for character in line[:300])
