"""Set up .venv with pinned versions, then open the window, test, lint or measure.

python3 scripts/dev.py run [ARGUMENTS]    the window, or any sinrviz command
python3 scripts/dev.py test [ARGUMENTS]   the tests, which need no display
python3 scripts/dev.py lint               ruff, mypy and import-linter
python3 scripts/dev.py package            install a wheel and a git URL afresh, and use them
python3 scripts/dev.py wheels [WHICH]     check that the pins have wheels for Windows and Macs
python3 scripts/dev.py bench [GROUPS]     the benchmarks
python3 scripts/dev.py pictures           the pictures of the README and the docs
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PINS = ROOT / "scripts" / "pins.txt"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / ("python.exe" if os.name == "nt" else "python"))

#: What Qt needs on Linux, with the Debian package of each: always, and to show a window on X11.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def ensure_libraries(window: bool) -> None:
    if not sys.platform.startswith("linux"):
        return
    wanted = {**LIBRARIES, **(X11_LIBRARIES if window else {})}
    missing = [library for library in wanted if not loads(library)]
    fontless = not any(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    if shutil.which("apt-get"):
        packages = [wanted[library] for library in missing] + ["fonts-dejavu-core"] * fontless
    elif shutil.which("dnf"):
        packages = [f"{library}()(64bit)" for library in missing] + ["dejavu-sans-fonts"] * fontless
    elif missing:
        sys.exit(f"Qt needs these libraries; install them and try again: {' '.join(missing)}")
    else:
        return
    if packages and (line := _install(packages)):
        sys.exit(f"Qt needs some system packages. Run this, and try again:\n\n  {line}")


def browser() -> str | None:
    """The Chromium that tests the web page. It is steered through pipes, which Windows lacks."""
    return next(filter(None, map(shutil.which, BROWSERS)), None) if os.name == "posix" else None


def ensure_browser() -> None:
    """Without one, the other tests still run."""
    if browser():
        return
    can_install = sys.platform.startswith("linux") and any(map(shutil.which, ("apt-get", "dnf")))
    if advice := _install(["chromium"]) if can_install else "Chrome or Chromium, on Linux or a Mac":
        print(f"The web page is not tested in a browser. That takes: {advice}", file=sys.stderr)


def _install(packages: list[str]) -> str:
    """Install system packages. If that fails, return the command for the user to run."""
    commands = [["dnf", "install", "-y", *packages]]
    if shutil.which("apt-get"):
        commands = [["apt-get", "update"], ["apt-get", "install", "-y", *packages]]
    if _as_root(commands):
        return ""
    return " && ".join(shlex.join(["sudo", *command]) for command in commands)


def _as_root(commands: list[list[str]]) -> bool:
    """Run commands if that takes no password, and return whether the last one worked."""
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if prefix and (not shutil.which("sudo") or _status([*prefix, "true"], quiet=True)):
        return False
    return [_status([*prefix, *command]) for command in commands][-1] == 0


def ensure_venv(extras: str) -> None:
    sources = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest, stamp = hashlib.sha256(sources).hexdigest(), VENV / "installed"
    if stamp.exists() and stamp.read_text() in (digest + extras, digest + "[dev]"):
        return
    print("Setting up .venv, which takes a few minutes the first time", file=sys.stderr)
    has_pip = Path(PYTHON).exists() and not _status([PYTHON, "-m", "pip", "-V"], quiet=True)
    if not has_pip and _status([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make .venv. On Debian: sudo apt-get install python3-venv")
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if _status([*install, "--constraint", str(PINS), "--editable", f"{ROOT}{extras}"]):
        sys.exit("The packages could not be installed; pip's reason is above.")
    stamp.write_text(digest + extras)


def _status(command: list[str], quiet: bool = False) -> int:
    return subprocess.run(command, capture_output=quiet, check=False).returncode


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("sinrviz needs Python 3.11 or later.")
    task, *arguments = sys.argv[1:] or [""]
    module = [PYTHON, "-m"]
    tasks = {
        "run": [[*module, "sinrviz", *arguments]],
        "test": [
            # Once, rather than in each of the test processes.
            [*module, "sinrviz.engine.warm_up"],
            [*module, "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments],
        ],
        "lint": [
            [*module, "ruff", "check", "."],
            [*module, "ruff", "format", "--check", "."],
            [*module, "mypy"],
            [str(BIN / "lint-imports")],
        ],
        "package": [[PYTHON, "scripts/check_package.py"]],
        "wheels": [[PYTHON, "scripts/check_wheels.py", *arguments]],
        "bench": [[*module, "benchmarks", *arguments]],
        "pictures": [[*module, "scripts.pictures"]],
    }
    if task not in tasks:
        print(__doc__)
        return 0 if task in ("-h", "--help") else 2
    ensure_libraries(window=task == "run")
    if task == "test":
        ensure_browser()
    ensure_venv("" if task == "run" else "[dev]")
    if task != "run":
        os.chdir(ROOT)
    return next(filter(None, map(_status, tasks[task])), 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
