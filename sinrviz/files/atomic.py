"""Write a file so that, whatever goes wrong, it is either wholly new or wholly as it was."""

from __future__ import annotations

import errno
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sinrviz.errors import InputError

if sys.platform != "win32":
    import fcntl

StrPath = str | os.PathLike[str]
_DRAFT_SUFFIX = ".sinrviz.tmp"
_IDLE_SECONDS = 600
_MOVE_SECONDS = 60


@contextmanager
def atomic_writer(path: StrPath) -> Iterator[BinaryIO]:
    """Open a binary stream whose content replaces `path` only if the block ends without error."""
    try:
        is_stream = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/"))
        if is_stream or Path(path).is_char_device() or Path(path).is_fifo():
            # A pipe, a terminal or wherever the shell sent our output must not be replaced.
            with open(path, "ab") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    effective = os.access in os.supports_effective_ids
    if target.exists() and not os.access(target, os.W_OK, effective_ids=effective):
        raise PermissionError(errno.EACCES, "the file is read-only")
    _clear_stale_drafts(target)
    draft, stream = _new_draft(target)
    try:
        with stream:
            # Before any content, so that a private file is never readable as a draft.
            _copy_permissions(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            # Windows cannot move an open file. Elsewhere, closing it would give up the lock.
            if sys.platform == "win32":
                stream.close()
            os.replace(draft, target)
        _sync_folder(target.parent)
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_permissions(target: Path, draft: Path) -> None:
    """Copy the owner, group and mode of `target` to the temporary file `draft`, if allowed."""
    if sys.platform != "win32":
        # Only root may give a file away, but anyone may choose among their own groups.
        with suppress(OSError):
            old = target.stat()
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)
    # Some file systems, such as those of memory sticks, have no modes to copy.
    with suppress(OSError):
        shutil.copymode(target, draft)


def _sync_folder(folder: Path) -> None:
    """Write a folder's list of files to the disk, so that a power cut does not undo a save."""
    # Windows and some file systems cannot, and the new file is in place either way.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _new_draft(target: Path) -> tuple[Path, BinaryIO]:
    """Create a temporary file beside the target, locked so that other saves leave it alone."""
    while True:
        draft = target.parent / f".{target.name[:40]}.{secrets.token_hex(4)}{_DRAFT_SUFFIX}"
        stream = open(draft, "xb")  # noqa: SIM115 (the caller closes it)
        if sys.platform != "win32":
            with suppress(OSError):
                fcntl.flock(stream, fcntl.LOCK_EX)
        # Another save may have cleared it in the moment before it was locked.
        if draft.exists():
            return draft, stream
        stream.close()


def _clear_stale_drafts(target: Path) -> None:
    """Remove the temporary files that were left in `target`'s folder by a crash while saving.

    Any file that cannot be removed is skipped.
    """
    # Version 0.1.0 named its drafts so, and did not lock them.
    unlocked = re.compile(rf"\.{re.escape(target.name[:40])}\.[0-9a-f]{{8}}\.tmp")
    with suppress(OSError):
        for name in os.listdir(target.parent):
            is_locking = name.startswith(".") and name.endswith(_DRAFT_SUFFIX)
            if is_locking or unlocked.fullmatch(name):
                with suppress(OSError):
                    _remove_if_abandoned(target.parent / name, is_locking)


def _remove_if_abandoned(draft: Path, is_locking: bool) -> None:
    """Delete `draft`, a temporary file made while saving, if a crash seems to have left it behind.

    If `is_locking` is true, a running save would hold a lock on the file, so an unlocked file is
    abandoned. Otherwise, or on a system without such locks, the file's age decides.
    """
    if not draft.is_file():
        return
    if is_locking and sys.platform != "win32":
        with open(draft, "rb") as stream:
            try:
                fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                raise
            except OSError:
                pass  # This file system has no locks, so the draft's age decides.
            else:
                draft.unlink()
                return
    # Windows refuses to remove an open file, which leaves only the moment before the move.
    wait = _MOVE_SECONDS if sys.platform == "win32" else _IDLE_SECONDS
    if time.time() - draft.stat().st_mtime > wait:
        draft.unlink()


def write_atomically(path: StrPath, content: bytes | str) -> None:
    with atomic_writer(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
