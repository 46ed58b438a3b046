"""Choosing the cache folder for numba-compiled code, and checking whether compiling is needed."""

from __future__ import annotations

import os
import re
import secrets
import sys
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from importlib.util import find_spec
from pathlib import Path

import platformdirs

_ENGINE = Path(__file__).resolve().parent
_IMPORT = re.compile(r"^(?:from|import) sinrviz\.([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)


def kernel_sources() -> list[Path]:
    """Return the source files whose edits make numba's cache of compiled code out of date."""
    found = set((_ENGINE / "kernel").glob("*.py"))
    for source in tuple(found):
        # numba compiles in the values of imported constants. Only direct imports are followed here,
        # so import a constant from the module that defines it, or edits to it will go unnoticed.
        for module, names in _IMPORT.findall(source.read_text("utf-8")):
            path = _ENGINE.parent.joinpath(*module.split("."))
            found |= {
                path.with_suffix(".py"),
                *(path / f"{n}.py" for n in re.findall(r"\w+", names)),
            }
    return sorted(filter(Path.is_file, found))


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for caching numba-compiled code, or None if there is none.

    The folder's name is a hash of all the compiled sources. This is needed because numba notices
    edits to a function's own file, but not to the files of the functions that it calls.
    """
    digest = blake2b(f"{sys.version}{_ENGINE}".encode(), digest_size=8)
    for source in kernel_sources():
        digest.update(source.read_bytes())
    numba = find_spec("numba")
    # numba itself takes a kernel for stale when its file's time has changed.
    dated = [*sorted((_ENGINE / "kernel").glob("*.py")), *([numba.origin] if numba else [])]
    digest.update(str([os.stat(path).st_mtime_ns for path in dated if path]).encode())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = [Path(chosen)] if chosen else []
    for place in (*places, _ENGINE / "__pycache__", platformdirs.user_cache_path("sinrviz")):
        folder = place / f"kernels-{digest.hexdigest()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for part in (folder, *filter(Path.is_dir, folder.iterdir())):
                # Not with `tempfile`, which on Windows tries name after name in a forbidden folder.
                probe = part / f"probe-{secrets.token_hex(8)}"
                probe.touch(exist_ok=False)
                probe.unlink()
        except OSError:
            continue
        return folder
    return None


def needs_compiling() -> bool:
    """Return whether numba's cache of compiled code has yet to be filled.

    If no folder is writable, there is no cache to fill, so the result is False.
    """
    folder = cache_folder()
    return folder is not None and not os.path.exists(folder / "complete")


def mark_compiled() -> None:
    folder = cache_folder()
    if folder is not None:
        with suppress(OSError):
            (folder / "complete").touch()
