"""Parameter sweeps: running a grid of settings, and summarising the results.

The function `tighten` tunes an algorithm for speed. It finds the highest sending probability with
which enough runs still succeed. Separately, it finds the shortest time for which messages must be
repeated.
"""

from sinrviz.analysis.sweeps.keys import GENERATOR_KEYS
from sinrviz.analysis.sweeps.rows import Row
from sinrviz.analysis.sweeps.summary import Point, Series, summarise
from sinrviz.analysis.sweeps.sweep import Sweep
from sinrviz.analysis.sweeps.tighten.search import tighten
from sinrviz.analysis.sweeps.tighten.tightness import Margin, Tightness, Trial

__all__ = [
    "GENERATOR_KEYS",
    "Margin",
    "Point",
    "Row",
    "Series",
    "Sweep",
    "Tightness",
    "Trial",
    "summarise",
    "tighten",
]
