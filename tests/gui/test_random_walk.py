import os
import random
import time

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication, QMessageBox

from sinrviz.gui.dialogs.network_tools import ScheduleDialog, SpreadDialog
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from sinrviz.gui.model.display import LAYERS
from sinrviz.gui.model.what_ifs import only_they_differ, same_for_a_run
from sinrviz.protocols import ALGORITHMS
from tests.gui.driver import CTRL, LEFT, PLAIN, RIGHT, SHIFT

#: Answering these with anything but Cancel would replace the document, and its undo history.
REPLACING = ("new", "quit")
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
    app.finished()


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
    if not action.isEnabled() or (key in REPLACING and not app.workspace.document.unsaved):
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
        with app.workspace.complaining():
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


def close_dialogs(app):
    for job in (app.workspace.file_job, app.workspace.shrinker, app.workspace.disc_runs):
        wait_or_stop(app, job)
    while popup := QApplication.activePopupWidget():
        popup.close()
    for dialog in app.dialogs():
        if isinstance(dialog, QMessageBox):
            app.click(dialog.escapeButton())
        elif isinstance(dialog, ScheduleDialog | SpreadDialog | PowerPlanDialog):
            app.click(dialog.ok)
    for dialog in app.dialogs():
        app.idle(0.01)
        dialog.reject()
    app.idle()


@pytest.mark.parametrize("seed", range(int(os.environ.get("SINRVIZ_WALKS", 3))))
def test_a_random_walk_raises_nothing_and_undoes_to_the_start(launch, seed):
    app = launch(SAMPLES[seed % len(SAMPLES)])
    start = app.network
    QApplication.clipboard().clear()
    keys = [*app.window.action.declared] * 2
    random.Random(seed).shuffle(keys)
    edits_during_runs = 0
    for step, key in enumerate(keys):
        # How much a step draws depends on how far a run has got, and must not shift the next.
        rng = random.Random(f"{seed} {step}")
        # While Live is about to run, the Run button turns into Stop.
        if rng.random() < 0.7 and not app.workspace.shown.story and not app.workspace.computing:
            run(app)
        command(rng, app, key)
        close_dialogs(app)
        if rng.random() < 0.15 and not app.workspace.runner.busy:
            app.window.action["run"].trigger()
            edits_during_runs += app.workspace.runner.busy
            edit(rng, app)
        gesture(rng, app)
        close_dialogs(app)
        story = app.workspace.shown.story
        if story and not same_for_a_run(story.run.network, app.network):
            # Only a fork's parent may stay on show, and only while the fork is computed.
            assert app.workspace.computing
            assert only_they_differ(story.run.network, app.network)
    history = app.workspace.document.history
    assert history.count() > 10
    assert edits_during_runs > 0
    app.canvas.setFocus()
    while history.canUndo():
        app.press("Ctrl+Z")
    assert app.network == start
