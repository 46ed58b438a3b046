"""The radio model's parameters, conversions between power and range, and units of power."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sinrviz.errors import InputError
from sinrviz.network.decoding import Rule
from sinrviz.phrases import shown
from sinrviz.validation import count, finite, parse_number, positive

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DEFAULT_POWER = 1e-3
#: The settings of the model that are words, each with its choices. The first is the paper's.
MODEL_CHOICES = {
    "clocks": ("aligned", "unaligned"),
    "fading": ("none", "rayleigh"),
    "interference": ("sinr", "collisions", "none"),
}
SHADOWING_KEYS = ("shadowing_db", "shadowing_seed")
MODEL_KEYS = ("alpha", "beta", "noise", "delta", *MODEL_CHOICES, *SHADOWING_KEYS, "collision_range")
#: No loss or gain is larger than this, in dB.
MOST_DECIBELS = 1000
_MOST_SHADOWING_DB = 100


@dataclass(frozen=True)
class Bounds:
    """A radio parameter whose exact value the nodes do not know.

    Args:
        min: The least value that nodes must allow for.
        actual: The value that the channel uses.
        max: The greatest value that nodes must allow for.
    """

    min: float
    actual: float
    max: float

    @property
    def exact(self) -> bool:
        return self.min == self.max


def _bounds(value: Bounds | float, name: str) -> Bounds:
    if not isinstance(value, Bounds):
        number = positive(value, name)
        return Bounds(number, number, number)
    low, actual, high = (
        positive(getattr(value, part), f"{name}.{part}") for part in ("min", "actual", "max")
    )
    if not low <= actual <= high:
        raise InputError(f"{name} needs min ≤ actual ≤ max, not {low:g}, {actual:g}, {high:g}")
    return Bounds(low, actual, high)


@dataclass(frozen=True, init=False)
class RadioModel:
    """The parameters that decide how signals travel and when a packet is decoded.

    Each of `alpha`, `beta` and `noise` is a number or a `Bounds(min, actual, max)`. With `Bounds`,
    the simulation uses `actual`, but the nodes are told only `min` and `max`.

    Args:
        alpha: The path-loss exponent α: received power is proportional to 1 / distance^α.
        beta: The threshold β: the least SINR at which a packet is decoded.
        noise: The noise N, in watts.
        delta: The margin δ. A link needs a signal at least δ times as strong as the weakest signal
            that can be decoded.
        clocks: "aligned", or "unaligned" if the nodes' slots begin at different instants.
        fading: "none", or "rayleigh" to multiply each received power by a random factor.
        shadowing_db: The standard deviation of a random extra path loss for each pair of nodes.
        shadowing_seed: The seed from which those losses are drawn.
        interference: The rule for decoding: "sinr", "none" or "collisions". With "none", a packet
            is always decoded within its sender's range. With "collisions", it is decoded within
            that range unless another sender is near the receiver.
        collision_range: For "collisions", the distance within which a sender causes a collision. It
            is given as a multiple of that sender's range.
    """

    alpha: Bounds
    beta: Bounds
    noise: Bounds
    delta: float
    clocks: str
    fading: str
    shadowing_db: float
    shadowing_seed: int
    interference: str
    collision_range: float

    def __init__(
        self,
        alpha: Bounds | float = 4.0,
        beta: Bounds | float = 1.5,
        noise: Bounds | float = 1e-9,
        delta: float = 2.0,
        clocks: str = "aligned",
        fading: str = "none",
        shadowing_db: float = 0.0,
        shadowing_seed: int = 0,
        interference: str = "sinr",
        collision_range: float = 1.0,
    ) -> None:
        for name, word in zip(MODEL_CHOICES, (clocks, fading, interference), strict=True):
            if not isinstance(word, str) or word not in MODEL_CHOICES[name]:
                choices = " or ".join(MODEL_CHOICES[name])
                raise InputError(f"{name} must be {choices}, not {shown(word)}")
            object.__setattr__(self, name, word)
        for name, value in (("alpha", alpha), ("beta", beta), ("noise", noise)):
            object.__setattr__(self, name, _bounds(value, name))
        object.__setattr__(self, "delta", finite(delta, "delta"))
        sigma = decibels(shadowing_db, "shadowing_db", 0, _MOST_SHADOWING_DB)
        seed = count(shadowing_seed, "shadowing_seed", 0, 2**63 - 1)
        self.__dict__.update(shadowing_db=sigma, shadowing_seed=seed)
        object.__setattr__(self, "collision_range", finite(collision_range, "collision_range"))
        if self.collision_range < 1:
            raise InputError(
                f"collision_range must be at least 1, not {self.collision_range:g}, as a packet "
                "disturbs every node that could decode it"
            )
        if self.fades and self.rule.is_graph:
            raise InputError(
                f"fading has no meaning with interference={interference}, as only ranges count "
                "there, and not the strength of a signal"
            )
        if self.beta.min < 1:
            raise InputError(f"beta must be at least 1, not {self.beta.min:g}")
        if self.delta <= 1:
            raise InputError(f"delta must be above 1, not {self.delta:g}")

    def overridden(self, values: Mapping[str, Any]) -> RadioModel:
        """Return a copy of the model with the parameters in `values` replaced.

        A number may be given as text, which is parsed.
        """
        try:
            for key in sorted(values.keys() - MODEL_KEYS):
                raise InputError(f"unknown key {shown(key)}; it takes {', '.join(MODEL_KEYS)}")
            numbers = {
                key: parse_number(value, key)
                for key, value in values.items()
                if isinstance(value, str) and key not in MODEL_CHOICES
            }
            return replace(self, **{**values, **numbers})
        except InputError as error:
            raise InputError(f"model: {error}") from None

    @property
    def rule(self) -> Rule:
        """The parameters that decide whether a packet is decoded, such as SINR threshold and noise.

        These are the true values, which the nodes themselves may know only approximately.
        """
        disturbed = self.collision_range if self.interference == "collisions" else 0.0
        return Rule(self.beta.actual, self.noise.actual, self.interference != "sinr", disturbed)

    @property
    def unaligned(self) -> bool:
        return self.clocks == "unaligned"

    @property
    def fades(self) -> bool:
        return self.fading != "none"

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if self.alpha.min <= 2:
            warnings.append(
                f"alpha is {self.alpha.min:g}: at 2 or less, far interference grows without bound "
                "as the network grows"
            )
        if self.collision_range != 1 and self.interference != "collisions":
            warnings.append("collision_range has an effect only with interference=collisions")
        return warnings

    def transmission_range(self, power: ArrayLike) -> Floats:
        """Return the range in metres within which a lone sender of this power is always decoded."""
        return self._range(power, self.noise.max * self.beta.max)

    def broadcast_range(self, power: ArrayLike) -> Floats:
        """Return the distance in metres within which nodes count as a sender's neighbours.

        At this distance, the signal-to-noise ratio falls to `self.delta` (a safety factor) times
        the decoding threshold. If the noise or another parameter is known only as an interval, the
        most pessimistic value is used.
        """
        return self._range(power, self.delta * self.noise.max * self.beta.max)

    def power_for_range(self, broadcast_range: float) -> float:
        """Return the least power, in watts, whose links reach `broadcast_range` metres."""
        return self.powers_for(np.array([positive(broadcast_range, "range")]))[0]

    def powers_for(self, ranges: Floats) -> list[float]:
        """Return the least power, in watts, that a node needs for each of `ranges` (in metres)."""
        with np.errstate(over="ignore", under="ignore"):
            loss = np.maximum(ranges**self.alpha.min, ranges**self.alpha.max)
            power = loss * (self.delta * self.noise.max * self.beta.max)
        usable = (power > 1e-300) & (power < 1e300)
        if not usable.all():
            raise InputError(f"no power gives a range of {ranges[np.argmin(usable)]:g} m")
        step = 2.0**-52
        while (short := self.broadcast_range(power) < ranges).any():
            power[short] *= 1 + step
            step *= 2
        return list(power.tolist())

    def gamma(self, n: int, range_ratio: float) -> float:
        """Return γ, the limit on the total sending probability of the nodes in any node's range.

        The formula is from Fuchs and Wagner's paper. `n` is the number of nodes, and `range_ratio`
        is the largest range divided by the smallest.
        """
        with np.errstate(under="ignore"):
            rings = float(np.sum(np.arange(1.0, max(n, 1) + 1) ** (1 - self.alpha.min)))
        return min(self.delta - 1, 1) / (120 * self.beta.max * range_ratio * range_ratio * rings)

    def _range(self, power: ArrayLike, threshold: float) -> Floats:
        with np.errstate(all="ignore"):
            ratio = np.asarray(power, dtype=np.float64) / threshold
            return np.minimum(
                np.power(ratio, 1 / self.alpha.min), np.power(ratio, 1 / self.alpha.max)
            )


def with_tolerance(radius: Any) -> Any:
    """Return `radius` enlarged by one part in 10¹², for testing whether a node is in range.

    Users often set a range to exactly the distance between nodes. The tolerance keeps rounding
    errors, which differ between processors, from deciding whether those nodes are linked.
    """
    return radius * (1 + 1e-12)


def decibels(
    value: object, field: str, least: float = -MOST_DECIBELS, most: float = MOST_DECIBELS
) -> float:
    number = finite(value, field)
    if not least <= number <= most:
        raise InputError(f"{field} must be from {least:,} to {most:,} dB, not {number:g}")
    return number


def to_dbm(watts: float) -> float:
    return 10 * math.log10(watts) + 30


def from_dbm(dbm: float) -> float:
    if not abs(dbm) < 2000:
        raise InputError(f"{dbm:g} dBm is not a usable power")
    return float(10 ** ((dbm - 30) / 10))
