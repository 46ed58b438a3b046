"""The built-in algorithms, and the function that runs one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from sinrviz.calls import warn
from sinrviz.engine import Protocol, Run, Settings, Simulation
from sinrviz.engine.settings import ClassName, name_of
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.loading import find_protocol
from sinrviz.protocols.randomness import ADVICE, shared_generators, unseeded_in_class
from sinrviz.protocols.suggested import suggested_settings

__all__ = ["ALGORITHMS", "find_protocol", "protocol_behind", "simulate", "suggested_settings"]

_SIMULATED: WeakKeyDictionary[Run, type[Protocol]] = WeakKeyDictionary()


def protocol_behind(run: Run) -> type[Protocol]:
    """Return the protocol class that a run was made with.

    Raises InputError if the run was read from a file and its protocol is not built in. Getting that
    class would execute a user's code, which opening a run file must never do.
    """
    if protocol := _SIMULATED.get(run) or ALGORITHMS.get(run.settings.algorithm):
        return protocol
    raise InputError(
        f"this is a run of {run.settings.algorithm}; a file never starts a user's code, so name it "
        "with --algorithm, or with algorithm= in Python"
    )


def simulate(
    network: Network,
    algorithm: str | type[Protocol] = "coloring",
    *,
    constants: str = "practical",
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Run:
    """Run an algorithm on a network until it ends, and return the record as a `Run`.

    Args:
        network: The network.
        algorithm: A built-in name such as "coloring", "mis" or "broadcast", "file.py:Class", or a
            subclass of `Protocol`.
        constants: The algorithm's parameters: "practical" (short runs) or "paper" (proven values).
        seed: The same seed gives the same run.
        overrides: New values for some of the algorithm's parameters, such as {"gamma": 0.2}.
        progress: Called now and then with the fraction done. It may raise to cancel.

    Example:
        run = simulate(load_network("mixed-powers"), "coloring", seed=1)
        print(verdict(run).summary, run.colors)
    """
    name = name_of(algorithm)
    protocol = find_protocol(name)
    # A class may draw in functions elsewhere in its program, where its own source does not show it.
    watched = isinstance(name, ClassName) and protocol not in ALGORITHMS.values()
    before = shared_generators() if watched else None
    simulation = Simulation(
        network, protocol, Settings(str(name), constants, seed, overrides or {})
    )
    while simulation.advance(seconds=0.1 if progress else None):
        if progress:
            progress(simulation.progress)
    if watched and before != shared_generators() and not unseeded_in_class(protocol):
        used = f"random or numpy.random was used while {name} ran; if that was the protocol, it is"
        warn(f"{used} unseeded, {ADVICE}")
    run = simulation.snapshot()
    _SIMULATED[run] = protocol
    for warning in run.warnings:
        warn(warning)
    return run
