"""No way of replacing, saving or ending a document loses work."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from sinrviz import Network, Node, RadioModel, load_network, save_network
from sinrviz.engine import Settings
from sinrviz.files.network_file import network_to_text
from sinrviz.gui.model.document import recovery
from sinrviz.network import ChosenSlot, Wall
from sinrviz.network.changes import WhatIf
from sinrviz.network.floor_plan import FloorPlan
from tests.gui.test_files import ROOT
from tests.gui.test_floor_plan import paper

PLAN, SLOT = FloorPlan(paper()), ChosenSlot(("1",))
WALL, OTHER_WALL = Wall([(0, 0), (0, 9)]), Wall([(5, 0), (5, 9)])


@pytest.fixture
def mine(tmp_path):
    save_network(load_network("mixed-powers"), tmp_path / "mine.json")
    return tmp_path / "mine.json"


def add_node(app):
    app.double_click(app.canvas, app.canvas.rect().topLeft() + app.canvas.rect().center() / 8)


def change(app, **parts):
    app.workspace.editor.edit("Change", replace(app.network, **parts))


def open_run(app, run):
    panel = app.panel("runs")
    row = [kept.story.run is run for kept in reversed(app.workspace.recent.runs)].index(True)
    app.settle()
    app.click(panel.list.viewport(), panel.list.visualItemRect(panel.list.item(row)).center())
    app.click(panel.open)


def shrink(app):
    app.choose(app.window.bar.algorithm, "uniform-coloring")
    failed = app.run()
    app.menu("shrink")
    return failed


def test_shrinking_asks_before_it_replaces_unsaved_work(launch, mine, tmp_path):
    app = launch(mine)
    add_node(app)
    shrink(app)
    assert "mine.json" in app.answer("Save")
    assert app.network.n < 14 and app.workspace.document.path is None
    app.press("Ctrl+S")
    app.give_file(tmp_path / "small.json")
    assert (load_network(mine).n, load_network(tmp_path / "small.json").n) == (15, app.network.n)


def test_going_back_from_a_shrunk_network_brings_the_whole_document(launch, mine):
    app = launch(mine)
    app.choose(app.window.bar.algorithm, "uniform-coloring")
    failed = app.run()
    change(app, floor_plan=PLAN, chosen_slot=SLOT)
    app.menu("shrink")
    app.answer("Discard")
    app.click(app.window.toast.buttons["Back to the whole network"])
    assert (app.network.floor_plan, app.network.chosen_slot) == (PLAN, SLOT)
    assert app.workspace.shown.story.run is failed
    assert app.workspace.document.path == mine and app.window.isWindowModified()


def test_a_shrunk_network_does_not_slip_in_under_a_dialog(launch, tmp_path):
    app = launch("mixed-powers")
    app.choose(app.window.bar.algorithm, "uniform-coloring")
    app.run()
    app.workspace.shrink()
    app.window.files.save_as()
    app.until(lambda: not app.workspace.shrinker.busy)
    assert app.network.n == 14 and app.dialogs(QFileDialog)
    app.dialog(QFileDialog).reject()
    app.click(app.window.toast.buttons["Open"])
    assert app.network.n < 14


def test_a_run_of_another_network_is_another_document(launch, mine):
    app = launch("deaf-leader")
    other = app.run()
    app.open(mine)
    add_node(app)
    open_run(app, other)
    assert "mine.json" in app.answer("Cancel") and app.network.n == 15
    open_run(app, other)
    app.answer("Save")
    assert app.workspace.shown.story.run is other and app.workspace.settings == other.settings
    assert load_network(mine).n == 15 and app.workspace.document.path is None
    app.press("Ctrl+Q")
    assert not app.window.isVisible()


def test_a_run_of_this_network_changes_only_what_is_shown(launch, mine):
    app = launch(mine)
    run = app.run()
    change(app, floor_plan=PLAN, chosen_slot=SLOT)
    app.press("Ctrl+S")
    saved = mine.read_bytes()
    open_run(app, run)
    assert app.workspace.shown.story.run is run and not app.window.isWindowModified()
    app.press("Ctrl+S")
    assert mine.read_bytes() == saved and load_network(mine).floor_plan == PLAN


def test_opening_the_parent_of_a_fork_is_an_undo_step_that_keeps_the_plan(launch, mine):
    app = launch(mine)
    parent = app.run()
    change(app, floor_plan=PLAN, what_if=(WhatIf(9, "1", "change", x=1),))
    fork = app.finished()
    open_run(app, parent)
    assert app.workspace.shown.story.run is parent and app.workspace.document.path == mine
    assert (app.network.what_if, app.network.floor_plan) == ((), PLAN)
    app.press("Ctrl+Z")
    assert app.workspace.shown.story.run is fork
    assert (app.network.what_if, app.network.floor_plan) == (fork.network.what_if, PLAN)


def test_opening_a_point_of_a_sweep_loses_no_settings(app):
    own, point = Settings(overrides={"gamma": 0.3}), Settings("mis", seed=3)
    app.workspace.configure(own)
    app.window.running.open_point(load_network("deaf-leader"), point)
    app.answer("Cancel")
    assert app.workspace.settings == own
    app.window.running.open_point(app.network, point)
    assert app.finished().settings == point and app.window.isWindowModified()
    app.type(app.window.bar.seed, "4")
    app.press("Ctrl+Z")
    assert app.workspace.settings == own
    app.press("Ctrl+Y")
    assert app.workspace.settings == replace(point, seed=4)


def test_save_asks_before_writing_over_what_another_window_saved(launch, mine, tmp_path):
    app, other = launch(mine), launch(mine)
    change(other, name="theirs")
    other.press("Ctrl+S")
    change(app, name="ours")
    app.press("Ctrl+N")
    app.answer("Save")
    assert "has changed mine.json" in app.answer("Cancel")
    assert (load_network(mine).name, app.network.name) == ("theirs", "ours")
    app.press("Ctrl+S")
    app.answer("Overwrite")
    assert load_network(mine).name == "ours"
    other.press("Ctrl+S")
    other.answer("Save as…")
    other.give_file(tmp_path / "theirs.json")
    os.utime(mine, (0, 0))
    app.press("Ctrl+S")
    assert not app.dialogs() and load_network(tmp_path / "theirs.json").name == "theirs"


def test_opening_the_open_file_and_saving_first_shows_what_was_saved(launch, mine):
    app = launch(mine)
    add_node(app)
    app.open(mine)
    app.answer("Save")
    app.until(lambda: not app.workspace.file_job.busy)
    assert app.network.n == load_network(mine).n == 15


def leave_an_autosave(home, *origin):
    folder = recovery.home() / "recovery"
    folder.mkdir(parents=True)
    save_network(replace(load_network(home), name="recovered"), folder / "a.json")
    (folder / "a.origin").write_text(json.dumps([home.name, str(home), *origin]))


def test_an_autosave_of_the_last_release_is_recovered_and_later_documents_are_clean(launch, mine):
    leave_an_autosave(mine)
    app = launch()
    app.answer("Recover")
    assert app.network.name == "recovered" and app.window.isWindowModified()
    app.press("Ctrl+S")
    assert "has changed" in app.answer("Cancel")
    app.press("Ctrl+N")
    app.answer("Discard")
    assert not app.window.isWindowModified()
    app.until(lambda: not app.window.autosave.path.exists())


EDIT_AND_WAIT = """
import sys
from PySide6.QtCore import QTimer
from sinrviz.files.loading import open_source
from sinrviz.gui.model.document import recovery
from sinrviz.gui.shell import application
recovery._DELAY_MS = 10**9
def edit():
    (window,) = (w for w in qt.topLevelWidgets() if hasattr(w, "workspace"))
    window.workspace.editor.delete([0])
    print("edited", flush=True)
qt = application.start_qt()
QTimer.singleShot(0, edit)
application.show_window(open_source(sys.argv[1]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("changed_since", [False, True])
def test_sigterm_writes_the_autosave_which_knows_its_file(launch, mine, changed_since):
    command = [sys.executable, "-c", EDIT_AND_WAIT, mine]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"edited"
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    if changed_since:
        save_network(load_network("one-way-link"), mine)
    app = launch()
    app.answer("Recover")
    app.press("Ctrl+S")
    assert app.network.n == 13 and bool(app.dialogs(QMessageBox)) == changed_since
    assert (load_network(mine).n == 13) != changed_since


def paste(app, network):
    QApplication.clipboard().setText(network_to_text(network))
    app.press("Ctrl+V")
    app.until(lambda: not app.workspace.file_job.busy)


@pytest.mark.parametrize(
    "part", [{"walls": (WALL,)}, {"floor_plan": PLAN}, {"model": RadioModel(alpha=3)}]
)
def test_pasting_into_a_drawing_without_nodes_keeps_the_drawing(launch, part):
    app = launch(Network(name="hall", **part))
    paste(app, Network([Node("a", 1, 1)], name="pasted"))
    assert (app.network.ids, app.network.name) == (("a",), "hall")
    assert {name: getattr(app.network, name) for name in part} == part


def test_a_pasted_network_brings_its_walls_and_says_what_it_leaves(launch):
    new = Network([Node("b", 7, 7)], RadioModel(alpha=3), walls=(WALL, OTHER_WALL), floor_plan=PLAN)
    app = launch(Network([Node("a", 1, 1)], walls=(WALL,)))
    paste(app, new)
    assert (app.network.ids, app.network.walls) == (("a", "b"), (WALL, OTHER_WALL))
    assert app.said == "Pasted without its radio model and its floor plan."
    app = launch(Network())
    paste(app, new)
    assert (app.network, app.network.floor_plan, app.said) == (new, PLAN, "")
