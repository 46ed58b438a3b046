"""A write that fails, for whatever reason, leaves the old file whole."""

import errno
import os
import stat
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from sinrviz.errors import InputError
from sinrviz.files.atomic import atomic_writer, write_atomically
from sinrviz.files.exporters import EXPORT_FORMATS, export_network
from sinrviz.files.importers import import_file
from sinrviz.files.network_file import save_network
from sinrviz.network import generate

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")
NOBODY = 65534


@pytest.fixture
def old(tmp_path):
    (tmp_path / "work.json").write_text("old")
    return tmp_path / "work.json"


def assert_untouched(path):
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


@contextmanager
def ordinary_user():
    """Permissions do not bind root, so a test that runs as root sets that privilege aside."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def test_a_write_replaces_the_file_and_leaves_no_draft(old):
    write_atomically(old, "Γ")
    assert (old.read_bytes(), list(old.parent.iterdir())) == ("Γ".encode(), [old])


def test_an_interruption_keeps_the_old_file(old):
    with pytest.raises(KeyboardInterrupt), atomic_writer(old) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert_untouched(old)


def test_a_full_disk_that_shows_only_on_syncing_keeps_the_old_file(old, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"work\.json: cannot be written: No space"):
        write_atomically(old, "new")
    assert_untouched(old)


@posix_only
@pytest.mark.parametrize("format_", EXPORT_FORMATS)
def test_running_out_of_room_in_mid_write_keeps_the_old_file(old, format_):
    import resource

    network = replace(generate(n=100), origin=(8, 47))
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match="cannot be written"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, before[1]))
        try:
            export_network(network, old, format_)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert_untouched(old)


@posix_only
@pytest.mark.parametrize("locked", ["folder", "file"])
def test_what_is_read_only_stays_as_it_is(locked):
    # pytest's own folders are closed to other users.
    with ordinary_user(), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "work.json"
        write_atomically(path, "old")
        (path if locked == "file" else path.parent).chmod(0o555)
        with pytest.raises(InputError, match=r"work\.json: cannot be written"):
            write_atomically(path, "new")
        assert_untouched(path)


def test_a_kill_in_mid_save_keeps_the_old_file(tmp_path):
    path, network = tmp_path / "work.json", generate(n=5)
    save_network(network, path)
    code = (
        "import os, sys\n"
        "from sinrviz.files.network_file import save_network\n"
        "from sinrviz.network import generate\n"
        "os.fsync = lambda descriptor: (print('saving', flush=True), sys.stdin.read())\n"
        "save_network(generate(n=500), sys.argv[1])\n"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", code, path], stdin=pipe, stdout=pipe) as child:
        assert child.stdout.readline().strip() == b"saving"
        write_atomically(tmp_path / "other.json", "")
        assert len(list(tmp_path.glob(".work.json.*.tmp"))) == 1, "a live writer keeps its draft"
        child.kill()
        child.wait()
    assert import_file(path).network == network
    save_network(generate(n=6), path)
    assert import_file(path).network.n == 6
    assert not list(tmp_path.glob(".*")) or os.name != "posix"


def test_a_save_during_another_harms_neither(old):
    with atomic_writer(old) as stream:
        write_atomically(old, "inner")
        stream.write(b"outer")
    assert (old.read_text(), list(old.parent.iterdir())) == ("outer", [old])


def test_a_draft_without_a_lock_goes_once_it_is_idle_and_other_files_stay(old):
    names = [".work.json.0a1b2c3d.tmp", ".work.json.notes.tmp", ".other.0a1b2c3d.tmp"]
    for name in names:
        old.with_name(name).touch()
        os.utime(old.with_name(name), (0, 0))
    old.with_name(".work.json.ffffffff.tmp").touch()
    write_atomically(old, "new")
    left = {path.name for path in old.parent.glob(".*")}
    assert left == {*names[1:], ".work.json.ffffffff.tmp"}


@posix_only
def test_a_link_is_followed_and_a_private_file_stays_private_throughout(old):
    old.chmod(0o600)
    link = old.with_name("link.json")
    link.symlink_to(old)
    with atomic_writer(link) as stream:
        stream.write(b"new")
        assert stat.S_IMODE(os.fstat(stream.fileno()).st_mode) == 0o600
    assert link.is_symlink()
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o600)


@posix_only
def test_a_save_keeps_the_owner_and_the_group_where_it_may(old):
    is_root = os.geteuid() == 0
    owner, group = (NOBODY, NOBODY) if is_root else (os.geteuid(), max(os.getgroups()))
    os.chown(old, owner, group)
    write_atomically(old, "new")
    assert (old.read_text(), old.stat().st_uid, old.stat().st_gid) == ("new", owner, group)


@posix_only
def test_a_save_goes_on_where_the_owner_cannot_be_kept(old, monkeypatch):
    def refuse(*arguments):
        raise PermissionError(errno.EPERM, "not permitted")

    monkeypatch.setattr(os, "chown", refuse)
    old.chmod(0o640)
    write_atomically(old, "new")
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o640)


@posix_only
def test_the_file_is_synced_before_the_move_and_its_folder_after(old, monkeypatch):
    synced = []

    def sync(descriptor):
        synced.append((os.path.samestat(os.fstat(descriptor), old.parent.stat()), old.read_text()))

    monkeypatch.setattr(os, "fsync", sync)
    write_atomically(old, "new")
    assert synced == [(False, "old"), (True, "new")]


def test_a_missing_folder_or_a_folder_as_the_target_is_an_input_error(old):
    for path in (old.parent / "gone" / "work.json", old.parent):
        with pytest.raises(InputError, match="cannot be written"):
            write_atomically(path, "new")
    assert_untouched(old)
