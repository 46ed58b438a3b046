"""Ask pip whether the pins resolve to wheels on other machines. It needs the package index.

python scripts/check_wheels.py [MACHINE or PYTHON ...]     such as: intel-mac 3.13
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from packaging.requirements import Requirement

PINS = Path(__file__).resolve().parent / "pins.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
#: Each machine's `sys_platform`, `platform_machine` and wheel tag.
MACHINES = {
    "windows": ("win32", "AMD64", "win_amd64"),
    "apple-silicon": ("darwin", "arm64", "macosx_14_0_arm64"),
    "intel-mac": ("darwin", "x86_64", "macosx_14_0_x86_64"),
}
#: The last numba for Intel Macs is older than this Python.
IMPOSSIBLE = {("intel-mac", "3.14")}


def pins_for(machine: str, python: str) -> list[str]:
    """The pins that hold there. pip itself would judge their markers for this machine."""
    platform, processor, _ = MACHINES[machine]
    there = {"sys_platform": platform, "platform_machine": processor, "python_version": python}
    pins = [Requirement(line) for line in PINS.read_text().splitlines() if line[0] != "#"]
    held = [pin for pin in pins if pin.marker is None or pin.marker.evaluate(there)]
    return [f"{pin.name}{pin.specifier}" for pin in held]


def resolves(machine: str, python: str) -> bool:
    with tempfile.TemporaryDirectory() as unused:
        command = [sys.executable, "-m", "pip", "install", "--dry-run", "--quiet"]
        command += ["--disable-pip-version-check", "--only-binary", ":all:", "--target", unused]
        command += ["--platform", MACHINES[machine][2], "--python-version", python]
        return subprocess.run([*command, *pins_for(machine, python)], check=False).returncode == 0


def main(chosen: list[str]) -> int:
    if not set(chosen) <= {*MACHINES, *PYTHONS}:
        sys.exit(f"Choose from {', '.join([*MACHINES, *PYTHONS])}.")
    failed = False
    for machine in [name for name in MACHINES if name in chosen] or MACHINES:
        for python in [name for name in PYTHONS if name in chosen] or PYTHONS:
            if (machine, python) not in IMPOSSIBLE:
                found = resolves(machine, python)
                print(f"{machine}, Python {python}: {'ok' if found else 'FAILED'}", flush=True)
                failed |= not found
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
