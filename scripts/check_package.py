"""Install a wheel and a git URL, each in a fresh environment, and use them while read-only."""

from __future__ import annotations

import ctypes
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE = 24, 1

_USE_THE_WINDOW = """
import os, re, sys, time
from pathlib import Path
import sinrviz
from sinrviz.gui.dialogs.manual import Manual
from sinrviz.gui.dialogs.manual_pages import page_html, page_titles
from sinrviz.gui.shell.application import open_window, start_qt

folder = Path(sinrviz.__file__).parent
assert folder.is_relative_to(Path(sys.prefix).resolve()), folder
assert os.name == "nt" or not os.access(folder, os.W_OK), "the folder is not read-only"
assert len(sinrviz.sample_names()) >= 8
qt = start_qt(headless=True)
window = open_window()
for icon in (window.windowIcon(), window.action["open"].icon()):
    image = icon.pixmap(32).toImage()
    assert any(image.pixelColor(x, 16).alpha() for x in range(image.width())), "a blank icon"
window.action["run"].trigger()
while window.workspace.runner.busy:
    qt.processEvents()
    time.sleep(0.01)
assert window.workspace.shown.story.verdict.valid
window.action["manual"].trigger()
manual, pages = window.findChild(Manual), page_titles()
assert sorted(page.name for page in pages) == sorted(sys.argv[1:]), "the manual lacks pages"
for page in pages:
    assert page.is_relative_to(folder), page
    manual.go_to(page)
    assert len(manual.view.toPlainText()) > 200, page
    for name in re.findall('<img src="([^"]+)"', page_html(page)):
        assert manual.view.loadResource(2, name), f"{page.name} lacks its picture {name}"
window.close()
"""


def _obey_file_modes() -> None:
    """Root writes to read-only folders, unless it gives that power up."""
    ctypes.CDLL(None).prctl(_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE, 0, 0, 0)


def _set_writable(folder: Path, writable: bool) -> None:
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            mode = path.stat().st_mode
            path.chmod(mode | 0o200 if writable else mode & ~0o222)


def check(requirement: str, place: Path) -> None:
    venv = place / "venv"
    programs = venv / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pins = ROOT / "scripts" / "pins.txt"
    subprocess.run([programs / "python", *install, "--constraint", pins, requirement], check=True)
    homes = {"SINRVIZ_HOME": str(place / "home"), "XDG_CACHE_HOME": str(place / "cache")}
    is_root = sys.platform == "linux" and os.geteuid() == 0

    def use(program: str, *arguments: str) -> bytes:
        return subprocess.run(
            [programs / program, *arguments],
            cwd=place,
            env={**os.environ, **homes},
            preexec_fn=_obey_file_modes if is_root else None,
            stdout=subprocess.PIPE,
            timeout=600,
            check=True,
        ).stdout

    _set_writable(venv, False)
    try:
        pages = [page.name for page in (ROOT / "docs").glob("*.md")]
        use("python", "-c", _USE_THE_WINDOW, "README.md", *pages)
        report = json.loads(use("sinrviz", "run", "strong-hub", "--out", "hub.sinrun", "--json"))
        use("sinrviz", "render", "hub.sinrun", "-o", "hub.png")
        if not report["valid"] or not (place / "hub.png").read_bytes().startswith(b"\x89PNG"):
            sys.exit(f"{requirement} did not color and render the sample")
        print(f"{use('sinrviz', '--version').decode().strip()} works from the {place.name}")
    finally:
        _set_writable(venv, True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        build = [sys.executable, "-m", "build", "--outdir", folder, ROOT]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        check(str(next(folder.glob("*.whl"))), folder / "wheel")
        check(f"git+{ROOT.as_uri()}", folder / "repository")


if __name__ == "__main__":
    main()
