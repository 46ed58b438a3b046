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
    """The result of comparing a run's worst `measured` value with a proven limit, `bound`.

    `holds` says whether the run kept to the limit. A limit such as O(log n) has an unknown constant
    factor, so `holds` is then None, and `bound` is just log n. `premise` names any assumption of
    the proof that the run breaks. `applies` is False if the proof needs another radio model.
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
        check fails. The result is None if the check neither passes nor fails, or if the factor is
        not finite.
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
        """Return a pass or a fail: whether the `worst` value measured in `run` keeps to `bound`.

        Pass a warning as `premise` if the bound was not proved for runs like this one, or else "".
        """
        # Whole numbers are exact, and among 10¹⁰ slots the allowance would hide several.
        if not isinstance(worst.value, int) and math.isclose(worst.value, bound, rel_tol=ROUNDING):
            worst = worst._replace(value=bound)
        holds = worst.value <= bound if self.relation == "≤" else worst.value >= bound
        return self._check(run, bound, worst, bool(holds), premise)

    def compared(self, run: Run, term: float, worst: Worst, premise: str) -> Check:
        """Report the `worst` value measured in `run` beside a big-O bound, with no pass or fail.

        `term` is the value of the formula inside O(·). `premise` is a caveat to show with the
        result if the run breaks an assumption of the proof.
        """
        return self._check(run, term, worst, None, premise)

    def left_out(self, run: Run) -> Check:
        """Return the verdict "does not apply", as this limit was proved for another radio model."""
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
