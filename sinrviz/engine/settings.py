"""The settings that a user chooses for a run: algorithm, constants and seed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.phrases import shown

if TYPE_CHECKING:
    from sinrviz.engine.authoring.protocol import Protocol

CONSTANT_SETS = ("practical", "paper")
PAPER_ALGORITHMS = ("coloring", "mis", "broadcast", "slow-start", "variable-power")


class ClassName(str):
    """A `str` that holds a protocol's name, and also has the protocol's class as an attribute."""

    protocol: type[Protocol]


def name_of(algorithm: object) -> str:
    # That module needs this one.
    from sinrviz.engine.authoring.protocol import Protocol

    if isinstance(algorithm, str):
        return algorithm
    if not isinstance(algorithm, type) or not issubclass(algorithm, Protocol):
        raise InputError(
            f"algorithm must be a name or a subclass of sinrviz.Protocol, not {shown(algorithm)}"
        )
    if name_in_commands := vars(algorithm).get("_built_in_name"):
        return str(name_in_commands)
    # The built-in algorithms have names in small letters, which a class must not pass for.
    own = algorithm.__name__
    name = ClassName(f"{algorithm.__module__}.{own}" if own.islower() else own)
    name.protocol = algorithm
    return name


@dataclass(frozen=True)
class Settings:
    """The choices for a run: the algorithm, its parameters and the random seed.

    Args:
        algorithm: A built-in name such as "coloring", "file.py:Class", or a subclass of `Protocol`.
        constants: Which preset of parameter values to use. "practical" gives short runs. "paper"
            gives the values for which a research paper proves its algorithms correct.
        seed: The same seed gives the same run.
        overrides: Values that replace the preset's, by parameter name. A value may be a multiple of
            another parameter, such as "2*slow_window".
    """

    algorithm: str = "coloring"
    constants: str = "practical"
    seed: int = 0
    overrides: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "algorithm", name_of(self.algorithm))
        if not isinstance(self.constants, str) or self.constants not in CONSTANT_SETS:
            raise InputError(f"constants must be paper or practical, not {shown(self.constants)}")
        if not isinstance(self.seed, Integral) or not 0 <= int(self.seed) < 2**64:
            raise InputError(f"seed must be a whole number from 0 to 2^64, not {shown(self.seed)}")
        if not isinstance(self.overrides, Mapping):
            raise InputError(f"overrides must map names to values, not {shown(self.overrides)}")
        object.__setattr__(self, "seed", int(self.seed))
        plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in self.overrides.items()}
        object.__setattr__(self, "overrides", plain)

    def __str__(self) -> str:
        changed = "".join(f", {name}={value}" for name, value in self.overrides.items())
        return f"{self.algorithm}, {self.constants} constants{changed}, seed {self.seed}"

    @property
    def proven(self) -> bool:
        """Whether published proofs of correctness cover this algorithm and its parameter values."""
        unchanged = set(self.overrides) <= {"c", "patience", "max_slots"}
        # The proofs are in Fuchs and Wagner, "Arbitrary Transmission Power in the SINR Model".
        return self.algorithm in PAPER_ALGORITHMS and self.constants == "paper" and unchanged

    def caveat(self, network: Network) -> str:
        """Return a phrase for the user on whether this run's algorithm is proven to be correct.

        The proofs are in Fuchs and Wagner's paper, the source of the main built-in algorithms.
        Examples are "the proofs cover these constants" and "the proofs do not cover fading".
        """
        if self.algorithm in PAPER_ALGORITHMS and network.departures:
            return f"the proofs do not cover {' or '.join(network.departures)}"
        if self.proven:
            return "the proofs cover these constants"
        if self.algorithm not in PAPER_ALGORITHMS:
            return "the proofs cover only the paper's algorithms"
        return "the proofs cover only the unchanged paper constants"
