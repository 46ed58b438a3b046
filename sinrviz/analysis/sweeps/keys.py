"""The names (keys) of the settings that a parameter sweep can vary.

These are the algorithm, its constants, and the settings of the network generator and the radio
model.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sinrviz.engine import Protocol, Settings
from sinrviz.engine.authoring.constants import merged, parse_number
from sinrviz.errors import InputError
from sinrviz.network import POWER_DISTRIBUTIONS, RadioModel
from sinrviz.network.radio import MODEL_CHOICES, MODEL_KEYS, SHADOWING_KEYS
from sinrviz.phrases import shown
from sinrviz.validation import positive, slot_count

GENERATOR_KEYS = {
    "n": "the number of nodes",
    "degree": "the density, as the mean number of out-links; not for a chain",
    "range_ratio": "Γ: the largest range over the smallest",
    "chain_length": "ℓ: the one-way links of a chain; only for a chain",
    "powers": f"how ranges are spread: {', '.join(POWER_DISTRIBUTIONS)}",
    "clusters": "the number of clusters; only for clusters",
}
#: A key with this prefix means a constant, even if a generator has a setting of that name.
CONSTANT_PREFIX = "constant."
#: A key with this prefix means a setting of the radio model.
MODEL_PREFIX = "model."

_ALIASES = {"density": "degree"}
# A generator ignores the settings that are not its own, which would give a grid of equal rows.
_USED_BY = {
    "degree": ("uniform", "grid", "clusters"),
    "chain_length": ("chain",),
    "clusters": ("clusters",),
}


@dataclass(frozen=True)
class Target:
    """A setting that a parameter sweep varies, given by its category (`kind`) and its name.

    For example, "model.alpha" has the kind "model" and the name "alpha".
    """

    kind: Literal["choice", "generator", "function", "model", "constant"]
    name: str


def target_of(key: str, generator: str | None) -> Target:
    """Return which setting a sweep's parameter name, such as "model.alpha" or "n", refers to.

    `generator` is the kind of random network that the sweep uses, if any. If both the generator and
    the protocol have a setting called `key`, the generator's is chosen.
    """
    if not isinstance(key, str):
        raise InputError(f"a key must be a name, not {shown(key)}")
    if key in ("algorithm", "constants"):
        return Target("choice", key)
    if key.startswith(MODEL_PREFIX):
        return Target("model", key.removeprefix(MODEL_PREFIX))
    name = _ALIASES.get(key, key)
    if generator is None or name not in GENERATOR_KEYS:
        return Target("constant", key.removeprefix(CONSTANT_PREFIX))
    if generator not in _USED_BY.get(name, (generator,)):
        users = ", ".join(_USED_BY[name])
        raise InputError(f"the {generator} generator has no {key}; it is a setting of {users}")
    return Target("generator", name)


def generator_keys(generator: str) -> list[str]:
    return [key for key in GENERATOR_KEYS if generator in _USED_BY.get(key, (generator,))]


def has_constant(protocol: type[Protocol], name: str) -> bool:
    return any(constant.name == name for constant in merged(protocol.constants))


def checked_value(target: Target, value: Any, protocols: dict[str, type[Protocol]]) -> Any:
    """Validate `value` for a parameter sweep, and return the value in its proper type.

    `target` is the setting that the sweep varies. If that setting is a protocol constant, every
    protocol in `protocols` must accept the value.
    """
    if target.kind == "choice":
        return getattr(Settings(**{target.name: value}), target.name)
    if target.kind == "generator":
        return _generator_value(target.name, value)
    if target.kind == "function":
        return _function_value(target.name, value)
    if target.kind == "model":
        return _model_value(target.name, value)
    checked = [_constant_value(target.name, value, *pair) for pair in protocols.items()]
    return checked[0]


def parse_value(text: str) -> Any:
    """Return the number or the truth value that a text spells, or else the text itself."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    with suppress(InputError, OverflowError):
        if math.isfinite(number := parse_number(text, "a value")):
            return number
    return text


def _function_value(name: str, value: Any) -> Any:
    """Validate and return a value that a sweep passes to the user's network-building function.

    The value must be a number, a bool or a line of text, so that it fits into a CSV cell.
    """
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str) and value and value.isprintable():
        return parse_value(value)
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(f"{name} must be a number, true, false or a word, not {shown(value)}")


def _model_value(name: str, value: Any) -> Any:
    model = RadioModel().overridden({name: value})
    if name in (*MODEL_CHOICES, *SHADOWING_KEYS):
        return getattr(model, name)
    # A row has room for one number, and none for bounds around it.
    return positive(parse_number(value, name) if isinstance(value, str) else value, name)


def _generator_value(name: str, value: Any) -> Any:
    if name == "powers":
        if not isinstance(value, str) or value not in POWER_DISTRIBUTIONS:
            choices = ", ".join(POWER_DISTRIBUTIONS)
            raise InputError(f"unknown power distribution {shown(value)}; choose from {choices}")
        return value
    number = parse_number(value, name) if isinstance(value, str) else value
    if name in ("degree", "range_ratio"):
        return positive(number, name)
    return slot_count(number, name, least=0 if name == "chain_length" else 1)


def _constant_value(name: str, value: Any, algorithm: str, protocol: type[Protocol]) -> Any:
    constants = {constant.name: constant for constant in merged(protocol.constants)}
    if name in constants:
        return constants[name].checked(value)
    if _ALIASES.get(name, name) in GENERATOR_KEYS:
        raise InputError(
            f"{name} is a setting of a generator; sweep one, such as uniform or chain, "
            "in place of a fixed network"
        )
    if name in MODEL_KEYS:
        raise InputError(f"{name} is a setting of the radio model; its key is {MODEL_PREFIX}{name}")
    raise InputError(f"{algorithm} has no constant {shown(name)}; it has {', '.join(constants)}")
