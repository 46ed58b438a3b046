"""The paper's algorithms, and running one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from sinrviz.engine import Protocol, Run, Settings, Simulation
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.declared import misdeclared
from sinrviz.protocols.loading import find_protocol
from sinrviz.protocols.randomness import ADVICE, shared_generators, unseeded_in_class
from sinrviz.protocols.suggested import suggested_settings

__all__ = ["ALGORITHMS", "find_protocol", "simulate", "suggested_settings"]


def simulate(
    network: Network,
    algorithm: str | type[Protocol] = "coloring",
    *,
    constants: str = "practical",
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Run:
    """Run an algorithm to its end. `progress` is called now and then with the part done."""
    if not isinstance(network, Network):
        raise InputError("simulate takes a Network; load_network makes one from a file or a sample")
    if isinstance(algorithm, str):
        name, protocol = algorithm, find_protocol(algorithm)
    elif isinstance(algorithm, type) and issubclass(algorithm, Protocol):
        name, protocol = algorithm.__name__, algorithm
        if problem := misdeclared(protocol):
            raise InputError(f"class {name}: {problem}")
        if name in ALGORITHMS:
            name = f"{protocol.__module__}.{name}"
    else:
        raise InputError("algorithm must be a name or a subclass of sinrviz.Protocol")
    # A class may draw in functions elsewhere in its program, where its own source does not show it.
    watched = not isinstance(algorithm, str) and protocol not in ALGORITHMS.values()
    before = shared_generators() if watched else None
    simulation = Simulation(network, protocol, Settings(name, constants, seed, overrides or {}))
    while simulation.advance(seconds=0.1 if progress else None):
        if progress:
            progress(simulation.progress)
    if watched and (warning := unseeded_in_class(protocol)):
        warnings.warn(warning, stacklevel=2)
    elif watched and before != shared_generators():
        used = f"random or numpy.random was used while {name} ran; if that was the protocol, it is"
        warnings.warn(f"{used} unseeded, {ADVICE}", stacklevel=2)
    return simulation.snapshot()
