import os
import random
import time
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from sinrviz import Network, Node
from sinrviz.files.network_file import network_to_text
from sinrviz.gui.dialogs.arranging import ArrangeDialog
from sinrviz.gui.dialogs.network_tools import ScheduleDialog, SpreadDialog
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from sinrviz.gui.model.display import LAYERS
from sinrviz.gui.model.document import recovery
from sinrviz.network import Wall
from sinrviz.network.floor_plan import FloorPlan
from sinrviz.protocols import ALGORITHMS
from tests.gui.driver import CTRL, LEFT, PLAIN, RIGHT, SHIFT
from tests.gui.test_floor_plan import paper
from tests.gui.work_ledger import WorkLedger

SAMPLES = ("mixed-powers", "office", "synthetic-testbed")
#: A walk can build a run of any length. After so long it presses Stop, as a user would.
WAIT_SECONDS = 3


def wait_or_stop(app, job):
    """Stopped or not, the job must come to an end."""
    enough = time.monotonic() + WAIT_SECONDS
    app.until(
        lambda: (
            not job.busy
            or (time.monotonic() > enough and job.task.stage.startswith(("Simulating ", "Shrink")))
        )
    )
    if job.busy:
        job.stop()
    app.until(lambda: not job.busy)


def run(app):
    app.click_run()
    wait_or_stop(app, app.workspace.runner)
    app.until(lambda: not app.workspace.computing)
    app.canvas.setFocus()


def anywhere(rng, widget):
    return QPointF(rng.randrange(widget.width()), rng.randrange(widget.height()))


def on_canvas(rng, app):
    if app.network.n and rng.random() < 0.7:
        at = rng.choice([app.spot, app.spot, app.rim])(rng.choice(app.network.ids))
        if app.canvas.rect().contains(at.toPoint()):
            return at
    return anywhere(rng, app.canvas)


def command(rng, app, key):
    action = app.window.action[key]
    if not action.isEnabled() or (key == "quit" and not app.workspace.document.unsaved):
        return
    if not any(holder.inherits("QMenu") for holder in action.associatedObjects()):
        action.trigger()
    elif action.shortcuts():
        app.canvas.setFocus()
        app.press(action.shortcut().toString())
    else:
        app.menu(key)


def edit(rng, app):
    """A network of measured links takes no new node, so there a power is changed."""
    if app.network.gain.is_measured and app.network.n:
        node = rng.choice(app.network.nodes)
        with app.workspace.reporting_input_errors():
            app.workspace.editor.apply_powers("Power", {node.id: node.power * rng.uniform(0.5, 2)})
    else:
        app.canvas.add_node(anywhere(rng, app.canvas))


def gesture(rng, app):
    timeline, modifier = (
        app.window.timeline.view.viewport(),
        rng.choice([PLAIN, PLAIN, SHIFT, CTRL]),
    )
    timeline = timeline if timeline.isVisible() else app.canvas
    kind, offers = rng.randrange(9), [*app.window.toast.buttons.values()]
    if offers and offers[0].isVisible() and rng.random() < 0.5:
        app.click(rng.choice(offers))
    elif kind < 2:
        app.click(app.canvas, on_canvas(rng, app), modifier)
    elif kind < 4:
        start, button = on_canvas(rng, app), rng.choice([LEFT, LEFT, LEFT, RIGHT])
        end = start + QPointF(rng.randint(-40, 40), rng.randint(-40, 40))
        with app.holding(app.canvas, start, end, modifier, button):
            if rng.random() < 0.2:
                app.press(rng.choice(["Ctrl+Z", "Del", "F5", "Esc", "Shift+Up"]))
    elif kind == 4:
        widget = rng.choice([app.canvas, timeline])
        app.wheel(widget, anywhere(rng, widget), rng.randint(-4, 4), modifier)
    elif kind == 5:
        app.click(timeline, anywhere(rng, timeline), modifier)
    elif kind == 6 and app.window.side.isVisible():
        app.click(app.window.side, anywhere(rng, app.window.side))
    elif kind == 7:
        app.workspace.set_layer(rng.choice(list(LAYERS)), rng.random() < 0.6)
    elif rng.random() < 0.4:
        app.choose(app.window.bar.algorithm, rng.choice(list(ALGORITHMS)))


def shrink(rng, app, folder):
    app.choose(app.window.bar.algorithm, "uniform-coloring")
    wait_or_stop(app, app.workspace.runner)
    if not app.workspace.computing:
        run(app)
        command(rng, app, "shrink")


def open_kept_run(rng, app, folder):
    if not app.workspace.recent.runs or app.window.views.presenting:
        return
    panel, before, origin = app.panel("runs"), app.network, app.workspace.origin
    app.until(lambda: not panel.behind)
    panel.list.setCurrentRow(rng.randrange(panel.list.count()))
    panel.open.click()
    if app.workspace.origin is origin:
        assert replace(app.network, what_if=before.what_if).is_same_document(before)


def paste(rng, app, folder):
    nodes = [Node(f"p{i}", rng.uniform(0, 50), rng.uniform(0, 50)) for i in range(rng.randrange(3))]
    wall = Wall([(rng.uniform(0, 50), 0), (25, 50)])
    QApplication.clipboard().setText(network_to_text(Network(nodes, walls=[wall][: len(nodes)])))
    if rng.random() < 0.3:
        app.canvas.setFocus()
        app.press("Ctrl+A", "Del")
    before = app.network
    command(rng, app, "paste")
    wait_or_stop(app, app.workspace.file_job)
    after = app.network
    assert (after.nodes[: before.n], after.floor_plan) == (before.nodes, before.floor_plan)
    assert set(after.walls) >= set(before.walls)


def save(rng, app, folder):
    """Now and then another program has written to the file, and Save must leave that alone."""
    path = app.workspace.document.path
    if path and rng.random() < 0.4:
        path.write_text(theirs := f"{path.read_text()} ")
        command(rng, app, "save")
        assert path.read_text() == theirs
    else:
        command(rng, app, "save")


def add_floor_plan(rng, app, folder):
    plan = FloorPlan(paper(), rng.uniform(0, 9))
    app.workspace.editor.edit("Floor plan", replace(app.network, floor_plan=plan))


def open_file(rng, app, folder):
    if files := sorted(folder.glob("*.json")):
        app.window.files.open_file(rng.choice(files))


DOCUMENT_STEPS = [shrink, open_file] * 3 + [open_kept_run, paste, save, add_floor_plan] * 6


def close_dialogs(rng, app, ledger, folder, quitting=False):
    """Questions about work get any of their answers, which may lead to further dialogs."""
    jobs = app.workspace.file_job, app.workspace.shrinker, app.workspace.comparison
    while True:
        for job in jobs:
            wait_or_stop(app, job)
        while popup := QApplication.activePopupWidget():
            popup.close()
        if not (dialogs := app.dialogs()):
            return
        dialog = QApplication.activeModalWidget() or dialogs[-1]
        if isinstance(dialog, QMessageBox):
            about_work = dialog.windowTitle() in ("Unsaved changes", "The file has changed")
            free = about_work and not quitting
            button = rng.choice(dialog.buttons()) if free else dialog.escapeButton()
            if button.text() == "&Discard":
                ledger.discard()
            app.click(button)
        elif isinstance(dialog, QFileDialog) and dialog.windowTitle() == "Save":
            app.give_file(folder / f"{len(list(folder.iterdir()))}.json")
        else:
            if isinstance(dialog, ScheduleDialog | SpreadDialog | PowerPlanDialog | ArrangeDialog):
                app.click(dialog.ok)
            app.idle(0.01)
            if dialog in app.dialogs():
                dialog.reject()
        app.idle()


@pytest.mark.parametrize("seed", range(int(os.environ.get("SINRVIZ_WALKS", 3))))
def test_a_random_walk_raises_nothing_loses_no_work_and_undoes_to_the_start(
    launch, seed, tmp_path, monkeypatch
):
    monkeypatch.setattr(recovery, "_DELAY_MS", 0)
    app = launch(sample := SAMPLES[seed % len(SAMPLES)])
    ledger, history = WorkLedger(app), app.workspace.document.history
    QApplication.clipboard().clear()
    steps = [*app.window.action.declared] * 2 + DOCUMENT_STEPS
    random.Random(seed).shuffle(steps)
    edits_during_runs = edited_steps = 0
    for number, step in enumerate(steps):
        # How much a step draws depends on how far a run has got, and must not shift the next.
        rng = random.Random(f"{seed} {number}")

        def answer_and_check(rng=rng, step=step):
            close_dialogs(rng, app, ledger, tmp_path, quitting=step == "quit")
            ledger.check()

        if app.network.n < 4 and rng.random() < 0.2:
            app.window.files.open_sample(sample)
            answer_and_check()
        # While Live is about to run, the Run button turns into Stop.
        if rng.random() < 0.7 and not app.workspace.shown.story and not app.workspace.computing:
            run(app)
        before = app.network
        if callable(step):
            step(rng, app, tmp_path)
        else:
            command(rng, app, step)
        answer_and_check()
        if rng.random() < 0.15 and not app.workspace.runner.busy:
            app.window.action["run"].trigger()
            edits_during_runs += app.workspace.runner.busy
            edit(rng, app)
        gesture(rng, app)
        answer_and_check()
        edited_steps += app.network is not before
        story = app.workspace.shown.story
        if story and not story.run.network.gives_same_run(app.network):
            # Only a fork's parent may stay on show, and only while the fork is computed.
            assert app.workspace.computing
            assert story.run.network.gives_same_run(app.network, ignoring_what_ifs=True)
    assert edited_steps > 10 and edits_during_runs > 0 and ledger.replacements > 0
    app.canvas.setFocus()
    while history.canUndo():
        app.press("Ctrl+Z")
    assert app.network.is_same_document(ledger.start)
