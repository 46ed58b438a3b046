"""Where compiled kernels are kept, and compiling them ahead of a run."""

from __future__ import annotations

import os
import sys
import tempfile
from functools import cache
from hashlib import blake2b
from importlib.util import find_spec
from pathlib import Path

import platformdirs

_ENGINE = Path(__file__).resolve().parent


@cache
def cache_folder() -> Path | None:
    """A writable folder for this version of the kernels, or None if there is none.

    numba notices a change only to the file of the function called, not to those that it calls. So
    the folder is named after all the sources.
    """
    digest = blake2b(f"{sys.version}{_ENGINE}".encode(), digest_size=8)
    sources = [*sorted((_ENGINE / "kernel").glob("*.py")), _ENGINE / "medium.py"]
    numba = find_spec("numba")
    for source in [*sources, *([Path(numba.origin)] if numba and numba.origin else [])]:
        digest.update(str(source.stat().st_mtime_ns).encode())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = [Path(chosen)] if chosen else []
    for place in (*places, _ENGINE / "__pycache__", platformdirs.user_cache_path("sinrviz")):
        folder = place / f"kernels-{digest.hexdigest()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def needs_compiling() -> bool:
    """Whether compiling in another process first would spare this one the wait."""
    folder = cache_folder()
    return folder is not None and not (folder / "complete").exists()


def mark_compiled() -> None:
    folder = cache_folder()
    if folder is not None:
        (folder / "complete").touch()
