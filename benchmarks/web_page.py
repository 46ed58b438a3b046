"""The CPU time of making a run's web page, against version 0.3.0."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.engine import RELEASE, ROOT, checked_out
from benchmarks.figures import Figure

#: It uses only public names, so that both versions can run it. The SVG loads Qt and the kernels.
_WORK = """
import time, sinrviz
run = sinrviz.simulate(sinrviz.generate(n=40, degree=8))
sinrviz.render(run, "run.svg")
started = time.process_time()
sinrviz.render(run, "run.html")
print(time.process_time() - started)
"""


def _cpu_seconds(checkout: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", _WORK]
        return float(subprocess.check_output(command, env=environment, cwd=folder))


def measure(turns: int = 3) -> Iterator[Figure]:
    with checked_out(RELEASE) as release:
        pairs = [(_cpu_seconds(ROOT), _cpu_seconds(release)) for _ in range(turns)]
    now, before = map(statistics.median, zip(*pairs, strict=True))
    what = "The web page of a coloring of 40 nodes, against version 0.3.0"
    yield Figure(what, 60 / now, 60 / before, "pages a CPU minute", at_least=4)
