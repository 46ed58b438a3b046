"""Data classes for comparing a run with proven bounds, such as on interference or runtime."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sinrviz.analysis.bounds.premises import channel_caveat, model_caveat
from sinrviz.analysis.bounds.stills import sampling_caveat
from sinrviz.engine import Run

Relation = Literal["≤", "≥"]

#: Δ probabilities of γ/Δ meet γ exactly, so a bound must not hang on the rounding of a sum.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """The result of comparing a run's worst measured value with a limit that the paper proves.

    Attributes:
        bound: The limit. For a big-O limit such as O(log n), it is just log n.
        measured: The worst value in the run.
        holds: Whether the run kept to the limit. None for a big-O limit, which cannot be tested.
        premise: A warning that the run breaks an assumption of the proof, or "".
        applies: False if the check was skipped, because the proof needs another radio model.
    """

    name: str
    title: str
    claim: str
    relation: Relation
    bound: float | None
    measured: float | None
    holds: bool | None
    unit: str = ""
    node: str | None = None
    slot: int | None = None
    premise: str = ""
    applies: bool = True

    @property
    def slack(self) -> float | None:
        """The factor by which the measured value is better than its bound.

        For example, a value of 2 with an upper bound of 6 gives 3. A factor below 1 means that the
        check fails. The result is None if the check gives no verdict, as for a big-O bound, or if
        the factor is not finite.
        """
        if self.holds is None or self.bound is None or self.measured is None:
            return None
        # A floor below zero limits a magnitude, as a ceiling above zero does.
        if self.relation == "≤" or self.bound < 0:
            return _quotient(self.bound, self.measured)
        return _quotient(self.measured, self.bound)

    @property
    def ratio(self) -> float | None:
        """The measured value divided by its theoretical bound, or None if that is undefined.

        It is shown instead of a pass or fail when the bound is known only in big-O form.
        """
        if self.bound is None or self.measured is None:
            return None
        return _quotient(self.measured, self.bound)

    @property
    def contradicts(self) -> bool:
        """Whether the run violates a proven bound although it meets the proof's assumptions."""
        return self.holds is False and not self.premise


def _quotient(numerator: float, denominator: float) -> float | None:
    return _finite(numerator / denominator) if denominator else None


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


class Worst(NamedTuple):
    """The worst value measured in a run, with the node and the slot where it occurred.

    The node and the slot are None if there was nothing to measure.
    """

    value: float = 0.0
    node: int | None = None
    slot: int | None = None


@dataclass(frozen=True)
class Claim:
    """A proven limit that runs are checked against, such as on interference or on runtime."""

    name: str
    title: str
    text: str
    unit: str = ""
    relation: Relation = "≤"
    #: Whether it depends on the positions, and so is measured anew whenever nodes have moved.
    by_still: bool = False

    def judged(self, run: Run, bound: float, worst: Worst, premise: str) -> Check:
        """Compare the `worst` value measured in `run` with `bound`, and return pass or fail.

        `premise` is a warning that the run breaks an assumption of the bound's proof, or else "".
        """
        # Whole numbers are exact, and among 10¹⁰ slots the allowance would hide several.
        if not isinstance(worst.value, int) and math.isclose(worst.value, bound, rel_tol=ROUNDING):
            worst = worst._replace(value=bound)
        holds = worst.value <= bound if self.relation == "≤" else worst.value >= bound
        return self._check(run, bound, worst, bool(holds), premise)

    def compared(self, run: Run, term: float, worst: Worst, premise: str) -> Check:
        """Report the `worst` value measured in `run` beside a big-O bound, with no pass or fail.

        For the bound O(log n), `term` is the number log n. `premise` is a warning that the run
        breaks an assumption of the bound's proof, or else "".
        """
        return self._check(run, term, worst, None, premise)

    def left_out(self, run: Run) -> Check:
        """Return a check marked "does not apply".

        Use this when the claimed bound has not been proved for the radio model that `run` uses.
        """
        head = self.name, self.title, self.text, self.relation
        return Check(*head, None, None, None, self.unit, premise=channel_caveat(run), applies=False)

    def _check(
        self, run: Run, bound: float, worst: Worst, holds: bool | None, premise: str
    ) -> Check:
        reasons = model_caveat(run), premise, sampling_caveat(run) if self.by_still else ""
        return Check(
            name=self.name,
            title=self.title,
            claim=self.text,
            relation=self.relation,
            bound=_finite(bound),
            measured=_finite(worst.value),
            holds=holds,
            unit=self.unit,
            node=None if worst.node is None else run.network.ids[worst.node],
            slot=None if worst.slot is None else min(int(worst.slot), run.last_slot),
            premise=" ".join(filter(None, reasons)),
        )
