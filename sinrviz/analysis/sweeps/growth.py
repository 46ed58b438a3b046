"""The proven asymptotic runtimes of the built-in algorithms, without constant factors."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sinrviz.analysis.sweeps.rows import measured


@dataclass(frozen=True)
class Growth:
    """A formula for an algorithm's big-O runtime on n nodes, such as "Γ² Δ log n".

    `formula` is the text to show. `per_log_n` is a function that returns the formula's value
    divided by log n. It takes these arguments, and uses those that it needs:

    - Δ, the largest node degree
    - Γ, the longest radio range of any node, divided by the shortest
    - ℓ, the length of the longest chain of one-way links
    - log n
    - α, the largest path-loss exponent
    """

    formula: str
    per_log_n: Callable[[float, float, float, float, float], float]

    def at(self, row: Mapping[str, Any]) -> float:
        """Evaluate this big-O formula for one run's results. Return NaN if a number is missing."""
        names = "max_degree", "range_ratio", "longest_chain", "n", "alpha_max"
        values = (measured(row, name) for name in names)
        degree, ratio, chain, n, alpha = (math.nan if v is None else float(v) for v in values)
        log_n = math.log(max(n, 2))
        try:
            return self.per_log_n(degree, ratio, chain, log_n, alpha) * log_n
        except OverflowError:
            return math.inf


_BROADCAST = Growth("Γ² Δ log n", lambda degree, ratio, *_: ratio**2 * degree)

# The paper's introduction gives other rates for coloring and MIS. These are those of its body.
GROWTH = {
    "broadcast": _BROADCAST,
    "variable-power": _BROADCAST,
    "slow-start": Growth(
        "(Δ + log n) Γ² log n", lambda degree, ratio, _, log_n, __: (degree + log_n) * ratio**2
    ),
    "coloring": Growth(
        "(Δ + ℓ) Γ⁴ Δ log n", lambda degree, ratio, chain, *_: (degree + chain) * ratio**4 * degree
    ),
    "mis": Growth(
        "(Δ² + ℓ) Γ^(α+4) log n",
        lambda degree, ratio, chain, _, alpha: (degree**2 + chain) * ratio ** (alpha + 4),
    ),
}
