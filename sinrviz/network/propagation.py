"""What power arrives at a distance, and whether it is decoded: the SINR formula.

Each function takes numbers or arrays, and calls no other, so that the kernels compile these very
lines. The heat map has a single-precision twin, which the tests hold against them.
"""

from typing import Any

import numpy as np


def arriving(power: Any, square: Any, alpha: float) -> Any:
    """The watts that arrive from a sender whose distance has this square."""
    # A general power takes many times as long as these.
    if alpha == 4:
        return power / (square * square)
    if alpha == 3:
        return power / (square * np.sqrt(square))
    if alpha == 2:
        return power / square
    return power / square ** (alpha / 2)


def sinr(signal: Any, interference: Any, noise: float) -> Any:
    """A receiver decodes if this ratio is at least β."""
    return signal / (interference + noise)
