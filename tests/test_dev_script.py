import sys

import pytest

from scripts import dev

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Qt's libraries come with it")


@pytest.fixture
def commands(monkeypatch):
    """A Debian machine that lacks one library. Commands are recorded, and sudo wants a password."""
    ran = []

    def status(command, quiet=False):
        ran.append(command)
        return int(command[0] == "sudo")

    monkeypatch.setattr(dev, "loads", lambda library: library != "libxcb-cursor.so.0")
    monkeypatch.setattr(dev.shutil, "which", lambda name: name)
    monkeypatch.setattr(dev, "_status", status)
    return ran


def test_root_installs_a_missing_library(commands, monkeypatch):
    monkeypatch.setattr(dev.os, "geteuid", lambda: 0)
    dev.ensure_libraries(window=True)
    assert commands[-1][:4] == ["apt-get", "install", "-y", "libxcb-cursor0"]


def test_anybody_else_is_given_the_one_command(commands, monkeypatch):
    monkeypatch.setattr(dev.os, "geteuid", lambda: 1000)
    with pytest.raises(SystemExit, match="&& sudo apt-get install -y libxcb-cursor0"):
        dev.ensure_libraries(window=True)
    assert commands == [["sudo", "-n", "true"]]


def test_the_browser_is_installed_but_the_tests_can_do_without(commands, monkeypatch, capsys):
    monkeypatch.setattr(dev, "browser", lambda: None)
    monkeypatch.setattr(dev.os, "geteuid", lambda: 0)
    dev.ensure_browser()
    assert commands[-1] == ["apt-get", "install", "-y", "chromium"]
    monkeypatch.setattr(dev.os, "geteuid", lambda: 1000)
    dev.ensure_browser()
    assert "sudo apt-get install -y chromium" in capsys.readouterr().err
