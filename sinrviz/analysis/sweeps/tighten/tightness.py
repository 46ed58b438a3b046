"""The results of tuning an algorithm to take fewer slots without failing too often."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from sinrviz.analysis.sweeps.statistics import runs_to_show
from sinrviz.engine import Settings


@dataclass(frozen=True)
class Trial:
    """One value that was tried for an algorithm's constant, and how many of its runs succeeded."""

    value: float
    successes: int
    runs: int


@dataclass(frozen=True)
class Margin:
    """How far one parameter can be tuned to make an algorithm faster, while enough runs succeed.

    Attributes:
        constant: The parameter's name.
        paper: The parameter's value in the published algorithm.
        value: The best estimate of the fastest setting, or None if no setting worked.
        safe: The slow end of a 95% confidence interval for `value`, or None if it is unknown.
        unsafe: The fast end of that interval, or None if it is unknown.
        limit: If the search ended before runs clearly failed, a text that says why.
        trials: The settings that were tried, with their results.
    """

    constant: str
    paper: float
    value: float | None
    safe: float | None
    unsafe: float | None
    limit: str | None
    trials: tuple[Trial, ...]

    @property
    def factor(self) -> float | None:
        """How many times better the tuned parameter is than the published one.

        For the sending probability, 4 means that nodes can send 4 times as often. The result is
        None if no value of the parameter worked.
        """
        return self._factor(self.value)

    @property
    def factor_low(self) -> float | None:
        return self._factor(self.safe)

    @property
    def factor_high(self) -> float | None:
        return self._factor(self.unsafe)

    def _factor(self, value: float | None) -> float | None:
        if value is None:
            return None
        return value / self.paper if self.constant == "gamma" else self.paper / value

    def to_dict(self) -> dict[str, Any]:
        factors = ("factor", "factor_low", "factor_high")
        return {**{name: getattr(self, name) for name in factors}, **asdict(self)}

    def __str__(self) -> str:
        title, relation = (
            ("Largest γ", "times the paper's")
            if self.constant == "gamma"
            else ("Shortest window", "times shorter than the paper's")
        )
        if self.value is None:
            first, last = self.trials[0], self.trials[-1]
            return (
                f"{title}: no {self.constant} from {first.value:g} to {last.value:g} met the rate; "
                f"at {first.value:g}, {first.successes:,} of {first.runs:,} runs were valid"
            )
        trial = next(trial for trial in self.trials if trial.value == self.value)
        lines = [
            f"{title}: {self.constant} = {self.value:g}, {_format_factor(self.factor)} {relation} "
            f"{self.paper:.3g} ({trial.successes:,} of {trial.runs:,} runs valid)",
            f"  95% interval of the factor: {self.interval}",
        ]
        if self.limit:
            lines.append(f"  the search hit a limit, not an edge: {self.limit}")
        return "\n".join(lines)

    @property
    def interval(self) -> str:
        """The 95% confidence interval for the gain from tuning a parameter, as text.

        For example, "2 to 3.5" for the sending probability means that nodes can send 2 to 3.5 times
        as often as in the published algorithm.
        """
        low, high = _format_factor(self.factor_low), _format_factor(self.factor_high)
        if low and high:
            return f"{low} to {high}"
        if low:
            return f"at least {low}"
        return f"below {high}, with no lower end shown" if high else "neither end is shown"


@dataclass(frozen=True)
class Tightness:
    """The results of two searches for how far an algorithm can be sped up and still succeed.

    - `gamma.value` is the largest workable multiplier for the nodes' sending probabilities.
    - `window.value` is the smallest workable multiplier for how long nodes repeat a message.
    - `rate` is the share of runs that must succeed for a multiplier to count as workable.
    - `crash` describes an exception, if the algorithm raised any. Such a run counts as failed.
    """

    settings: Settings
    rate: float
    seeds: int
    gamma: Margin
    window: Margin
    crash: str | None = None

    @property
    def notes(self) -> list[str]:
        notes = ["Each constant was moved alone; the two factors do not combine."]
        if self.seeds < runs_to_show(self.rate):
            notes.append(
                f"{self.seeds:,} seeds are too few to be sure of a rate of {100 * self.rate:g}%: "
                f"that takes at least {runs_to_show(self.rate):,}."
            )
        if self.crash:
            notes.append(f"The protocol failed in some runs, which count as invalid: {self.crash}")
        return notes

    def to_dict(self) -> dict[str, Any]:
        return {
            "algorithm": self.settings.algorithm,
            "constants": self.settings.constants,
            "overrides": dict(self.settings.overrides),
            "rate": self.rate,
            "seeds": self.seeds,
            "gamma": self.gamma.to_dict(),
            "window_factor": self.window.to_dict(),
            "notes": self.notes,
        }

    def __str__(self) -> str:
        settings = self.settings
        changed = "".join(f", {name}={value}" for name, value in settings.overrides.items())
        head = (
            f"{settings.algorithm}, {settings.constants} constants{changed}: "
            f"{100 * self.rate:g}% of runs to be valid, {self.seeds:,} seeds for each value"
        )
        return "\n".join([head, str(self.gamma), str(self.window), *self.notes])


def _format_factor(factor: float | None) -> str:
    if factor is None:
        return ""
    return f"{float(f'{factor:.3g}'):,.0f}" if factor >= 100 else f"{factor:.3g}"
