"""A protocol's tunable parameters ("constants"): declaring them, and computing their values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from sinrviz.calls import checked
from sinrviz.engine.settings import Settings
from sinrviz.errors import InputError
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network
from sinrviz.phrases import shown
from sinrviz.validation import finite, parse_number, positive, slot_count

#: `Any` stands for a node's id, so that code which asks for a number need not rule out text.
Value = bool | int | float | Any
_WHOLE = ("slots", "count")
_SWITCHES = {"true": True, "on": True, "yes": True, "1": True}
_SWITCHES |= {"false": False, "off": False, "no": False, "0": False}


class Known:
    """The values that every node knows in advance, as read-only attributes.

    These values include the protocol's constants. They also include a lower and an upper bound
    (such as `alpha_min`) for each of three quantities: the noise, the SINR threshold and the
    path-loss exponent.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.__dict__.update(values)

    if TYPE_CHECKING:
        # A real one would slow down every access, so `describe_failure` words a missing name.
        def __getattr__(self, name: str) -> Any: ...

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"known.{name} is shared by all nodes; keep a copy to change it")

    @property
    def log_n(self) -> float:
        return math.log(max(self.n, 2))

    def window(self, probability: float) -> int:
        """Return the number of slots needed for a repeated message to very likely reach everyone.

        "Everyone" means all neighbours. `probability` is the chance of sending in each slot. Fuchs
        and Wagner call the result κ.
        """
        return round_up(self.window_factor / probability)


@checked
@dataclass(frozen=True)
class Constant:
    """A parameter of a protocol that users can override. Nodes read it as `self.known.NAME`.

    Args:
        name: The NAME that nodes read, and that users override, as in `--set NAME=VALUE`.
        symbol: Its mathematical symbol, such as "κ", or "".
        meaning: A short description, which the app shows to the user.
        kind: "number", "probability", "slots" (a duration), "count", "switch" (bool), "node" (id).
        default: A value, or a function that computes it from the constants declared before it.
    """

    name: str
    symbol: str
    meaning: str
    kind: Literal["number", "probability", "slots", "count", "switch", "node"]
    default: Value | Callable[[Known], Value]

    def checked(self, value: object) -> Value:
        """Validate a value and return it in this constant's type. Text is parsed.

        A multiple of another constant, such as "2*slow_window", is returned as text, because the
        other constant's value is not known until a run is set up.
        """
        if self.kind == "node":
            if not isinstance(value, str) and type(value) is not int:
                raise InputError(f"{self.name} must be a node's id, not {shown(value)}")
            return str(value)
        if self.kind == "switch":
            if str(value).strip().lower() not in _SWITCHES:
                raise InputError(f"{self.name} must be true or false, not {shown(value)}")
            return _SWITCHES[str(value).strip().lower()]
        # A name, as in "slow_window/2", is an attempt at a multiple too, and gets that advice.
        if isinstance(value, str) and re.search(r"\*|[a-z]_[a-z]", value):
            factor, other = split_multiple(value, self.name)
            return f"{factor:.15g}*{other}"
        if isinstance(value, str):
            value = parse_number(value, self.name)
        # The engine itself divides by the common constants, even if a protocol declares them anew.
        above_zero = isinstance(self, PositiveConstant) or self.name in _COMMON_NAMES
        if self.kind in _WHOLE:
            return slot_count(value, self.name, least=int(above_zero))
        number = positive(value, self.name) if above_zero else finite(value, self.name)
        if number < 0:
            raise InputError(f"{self.name} must be 0 or more, not {number:g}")
        if self.kind == "probability" and number > 1:
            raise InputError(f"{self.name} is a probability and must be at most 1, not {number:g}")
        if self.name == "c" and number <= 1:
            raise InputError(f"c must be above 1, not {number:g}")
        return number


class PositiveConstant(Constant):
    """A constant of a built-in algorithm, which must be above 0."""


def split_multiple(text: str, name: str) -> tuple[float, str]:
    """Parse a multiple of a constant, such as "2*slow_window", into (2.0, "slow_window").

    `name` is the setting that `text` was given for, and is used in the error message.
    """
    factor, _, other = map(str.strip, text.partition("*"))
    with suppress(ValueError):
        if other and "*" not in other and 0 <= float(factor) < math.inf:
            return float(factor), other
    raise InputError(
        f"{name} must be a number, or a multiple of another constant such as 2*slow_window, "
        f"not {shown(text)}"
    )


def round_up(value: float) -> int:
    """Round up to an integer, ignoring floating-point error: 36.00000000000001 gives 36."""
    nearest = round(value)
    return nearest if math.isclose(value, nearest, rel_tol=1e-13) else math.ceil(value)


def patience(default: Callable[[Known], float]) -> Constant:
    meaning = "slots with no further node done before the run counts as stalled"
    return Constant("patience", "", meaning, "slots", lambda k: int(min(default(k), MAX_SLOT)))


def window_factor(default: Callable[[Known], float]) -> Constant:
    meaning = "expected transmissions in one window; the paper has 8c log n"
    return Constant("window_factor", "κ·p", meaning, "number", default)


COMMON = (
    Constant("n", "n", "the bound on the number of nodes", "count", lambda k: k.true_n),
    Constant(
        "max_degree",
        "Δ",
        "the bound on the nodes within one transmission range",
        "count",
        lambda k: k.true_max_degree,
    ),
    Constant("c", "c", "a broadcast fails with chance at most 1/n^c", "number", lambda k: 2.0),
    Constant(
        "gamma",
        "γ",
        "the bound on the probability sum of a transmission region",
        "number",
        lambda k: k.paper_gamma(k.n) if k.paper else 0.5,
    ),
    window_factor(lambda k: 8 * k.c * k.log_n),
    patience(lambda k: (100 + k.n) * k.window(k.gamma / k.max_degree)),
    Constant("max_slots", "", "the slot at which the run is cut off", "slots", lambda k: MAX_SLOT),
)
_COMMON_NAMES = {constant.name for constant in COMMON}


def merged(own: Iterable[Constant]) -> list[Constant]:
    """Return the constants common to all protocols, plus one protocol's `own` constants.

    Where both have the same name, the protocol's constant replaces the common one.
    """
    constants = {constant.name: constant for constant in (*COMMON, *own)}
    return sorted(constants.values(), key=lambda c: c.name in ("patience", "max_slots"))


def parameter_bounds(network: Network) -> dict[str, float]:
    """Return what nodes are told about the radio model, by name, such as "alpha_min".

    They get only lower and upper bounds on the path-loss exponent, SINR threshold and noise.
    """
    model = network.model
    bounds = {"delta": model.delta, "range_ratio": network.range_ratio}
    for name in ("alpha", "beta", "noise"):
        bounds[f"{name}_min"] = getattr(model, name).min
        bounds[f"{name}_max"] = getattr(model, name).max
    return bounds


def resolve(
    constants: list[Constant], network: Network, settings: Settings, scheduled: bool = False
) -> dict[str, Value]:
    """Return {name: value} for a protocol's constants, applying the user's `settings.overrides`.

    A default that is computed from other constants uses their overridden values.

    Some defaults are different if nodes have a schedule of waking and sleeping. Pass
    `scheduled=True` to get those defaults even if `network` has no such schedule.
    """
    names = [constant.name for constant in constants]
    for name in settings.overrides:
        if name not in names:
            raise InputError(
                f"{settings.algorithm} has no constant {shown(name)}; it has {', '.join(names)}"
            )
    known = Known(
        {
            **parameter_bounds(network),
            "paper": settings.constants == "paper",
            "true_n": max(network.n, 1),
            "first_node": network.ids[0] if network.n else "",
            "true_max_degree": max(network.max_degree, 1),
            "has_schedule": scheduled or network.has_schedule,
            "paper_gamma": lambda n: network.model.gamma(n, network.range_ratio),
        }
    )
    numeric = [constant.name for constant in constants if constant.kind not in ("switch", "node")]
    #: For each constant that is a multiple: the other's name, and the value that it was taken at.
    bases: dict[str, tuple[str, Value]] = {}

    def multiple(constant: Constant, text: str) -> Value:
        factor, other = split_multiple(text, constant.name)
        choices = [name for name in numeric if name != constant.name]
        if other not in choices:
            raise InputError(
                f"{constant.name}={text}: it can be a multiple of {', '.join(choices)}"
            )
        if (base := vars(known).get(other)) is None:
            # The other comes later, so it is worked out without this override, and checked below.
            needed = names[: names.index(other) + 1]
            rest = {
                k: v for k, v in settings.overrides.items() if k in needed and k != constant.name
            }
            earlier = replace(settings, overrides=rest)
            base = resolve(constants[: len(needed)], network, earlier, scheduled)[other]
        bases[constant.name], product = (other, base), finite(factor * base, constant.name)
        return constant.checked(round_up(product) if constant.kind in _WHOLE else product)

    for constant in constants:
        if constant.name in settings.overrides:
            value = constant.checked(settings.overrides[constant.name])
            if constant.kind == "node" and value not in network.index:
                raise InputError(f"{constant.name}: the network has no node {shown(value)}")
            if constant.kind != "node" and isinstance(value, str):
                value = multiple(constant, value)
        else:
            value = _derived(constant, known, settings)
        vars(known)[constant.name] = value
    for name, (other, base) in bases.items():
        if getattr(known, other) != base:
            raise InputError(f"{name} cannot be a multiple of {other}, which follows from {name}")
    return {name: getattr(known, name) for name in names}


def _derived(constant: Constant, known: Known, settings: Settings) -> Value:
    try:
        default = constant.default
        value = constant.checked(default(known) if callable(default) else default)
        if constant.kind != "node" and isinstance(value, str):
            raise InputError(f"the default of {constant.name} must be a number or a function")
        return value
    except InputError as error:
        problem = str(error)
    except ArithmeticError:
        problem = f"{constant.name} is past the limit of 2^62 slots"
    causes = [f"{name}={value}" for name, value in settings.overrides.items()]
    causes.append(f"Γ = {known.range_ratio:.4g}")
    raise InputError(
        f"{problem} (it follows from the {settings.constants} constants with {', '.join(causes)})"
    )
