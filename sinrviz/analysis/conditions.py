"""Conditions on a run's results, such as `clashes>0`.

They guide *shrinking*: the search for a smaller network whose run still meets the condition.
"""

from __future__ import annotations

import operator
import re
from bisect import bisect_left
from collections.abc import Callable

from sinrviz.analysis.columns import COUNTED
from sinrviz.analysis.sweeps.job import columns_of
from sinrviz.analysis.sweeps.keys import parse_value
from sinrviz.analysis.sweeps.rows import Row
from sinrviz.engine import Problem, Run
from sinrviz.engine.authoring.failure import ProtocolError
from sinrviz.errors import InputError
from sinrviz.phrases import shown

_RELATIONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_RELATIONS |= {"==": operator.eq, "=": operator.eq, "!=": operator.ne}
_COMPARISON = re.compile(r"([^<>=!]+)([<>=!]=|[<>=])([^<>=!]+)")


class Condition:
    """A user's test of a run, such as "the coloring has a clash".

    It is used to find small examples: parts of a network are removed for as long as the run still
    passes the test. The test is text such as "clashes>0", or a function from a run to a bool.
    """

    def __init__(self, keep: str | Callable[[Run], object], run: Run) -> None:
        self.text = keep if isinstance(keep, str) else "the condition"
        self._test = _parse(keep, run) if isinstance(keep, str) else keep
        try:
            holds = bool(self._test(run))
        except Exception as error:
            raise ProtocolError.of(error) from error
        if not holds:
            raise InputError(f"there is nothing to keep, as {self.text} does not hold for this run")

    def shown_by(self, run: Run) -> Problem | None:
        """Return a `Problem` if `run` has the fault that this condition looks for, else None."""
        try:
            return Problem(self.text) if self._test(run) else None
        except Exception:
            # The function may look up a node that has been removed.
            return None

    def slot_in(self, run: Run) -> int:
        """Return a slot in which the user's test, such as "clashes>0", changes from false to true.

        The slot is found by bisection. If the test never changes, return the last slot in which any
        node changed its state.
        """
        slots = run.change_slots.tolist()
        first = bisect_left(slots, True, key=lambda slot: bool(self.shown_by(run.before(slot + 1))))
        return int(slots[first]) if 0 < first < len(slots) else run.slots


def _parse(text: str, run: Run) -> Callable[[Run], bool]:
    """Turn text such as "clashes>0 and valid==true" into a function that tests a run.

    `run` is an example, used to check that the named results exist and have the right types.
    """
    comparisons = []
    for part in text.split(" and "):
        if not (match := _COMPARISON.fullmatch(part)):
            raise InputError(f"a condition is like resignations>=1, not {shown(part)}")
        comparisons.append((match[1].strip(), match[2], parse_value(match[3].strip())))
    stats = any(name in COUNTED for name, _, _ in comparisons)

    def row_of(run: Run) -> Row:
        columns = columns_of(run, stats)
        return columns.pop("figures") | columns

    first = row_of(run)
    for name, _, value in comparisons:
        if name not in first:
            choices = ", ".join(dict.fromkeys([*first, *COUNTED]))
            raise InputError(f"the run has no column {shown(name)}; it has {choices}")
        if first[name] is not None and isinstance(value, str) != isinstance(first[name], str):
            raise InputError(f"{name} is {first[name]}, and cannot be compared with {shown(value)}")

    def test(run: Run) -> bool:
        row = row_of(run)
        return all(
            row.get(name) is not None and _RELATIONS[relation](row[name], value)
            for name, relation, value in comparisons
        )

    return test
