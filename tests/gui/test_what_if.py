"""Forking a run at the playhead, by mouse and keys."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from sinrviz import simulate
from sinrviz.files.loading import load_network
from sinrviz.gui.timeline.scene import RULER_HEIGHT
from sinrviz.network.changes import WhatIf
from tests.gui.driver import LEFT, RIGHT, SHIFT

FORK = 9000
ASIDE = QPointF(60, -40)


def past(run, slot):
    """Every state change and every reception before a slot."""
    changes = run.changes.take(run.changes.slot < slot)
    heard = run.replay.receptions(run.replay.transmissions(0, slot))
    columns = changes.slot, changes.node, changes.state, heard.slot, heard.node, heard.sinr
    assert all(map(len, columns))
    return [column.tolist() for column in columns]


@pytest.fixture
def parent(app):
    run = app.run()
    app.seek(FORK)
    app.click(app.window.transport.what_if)
    app.canvas.setFocus()
    return run


def move(app, id_="4"):
    app.drag(app.canvas, app.spot(id_), app.spot(id_) + ASIDE)


def mark(app, slot):
    return QPointF(float(app.window.timeline.view.chart().view.x(slot + 0.5)), RULER_HEIGHT)


def type_power(app):
    app.type(app.window.inspector.selection.fields["power"], "0.1 mW")


def type_in_table(app):
    table = app.panel("nodes")
    app.click_cell(table.view, app.network.index["4"], 1)
    app.press("F2")
    app.type(table.view.focusWidget(), "12")


WAYS = {
    "drag": (move, "x"),
    "nudge": (lambda app: app.press("Shift+Left"), "x"),
    "table": (type_in_table, "x"),
    "rim": (lambda app: app.drag(app.canvas, app.rim("4"), app.rim("4") + ASIDE), "power"),
    "wheel": (lambda app: app.wheel(app.canvas, app.spot("4"), -3, SHIFT), "power"),
    "inspector": (type_power, "power"),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_change_forks_the_run_and_keeps_its_past(app, parent, way):
    act, field = WAYS[way]
    app.select("4")
    seen, shown = [], app.workspace.shown
    shown.story_changed.connect(lambda: seen.append(shown.story and shown.slot))
    act(app)
    fork = app.finished()
    (made,) = app.network.what_if
    assert made[:3] == (FORK, "4", "change")
    assert app.network.nodes == parent.network.nodes
    assert fork.network == app.network
    assert past(fork, FORK) == past(parent, FORK)
    assert set(seen) == {FORK}
    node = app.network.index["4"]
    assert getattr(app.canvas.scene().network.nodes[node], field) == getattr(made, field)
    app.seek(FORK - 1)
    assert app.canvas.scene().network.nodes[node] == app.node("4")


def test_repeats_are_one_what_if_and_one_undo_step(app, parent, monkeypatch):
    monkeypatch.setattr("sinrviz.gui.model.document.document._SAME_GESTURE_SECONDS", 0)
    move(app)
    app.finished()
    move(app)
    type_power(app)
    app.finished()
    (made,) = app.network.what_if
    assert made.power == pytest.approx(1e-4)
    assert made.x - app.node("4").x == pytest.approx(120 / app.canvas.view.scale, rel=0.03)
    app.press("Ctrl+Z")
    again = app.finished()
    assert (app.network.what_if, app.slot, app.workspace.document.unsaved) == ((), FORK, False)
    assert past(again, again.end) == past(parent, parent.end)
    app.press("Ctrl+Y")
    assert app.finished().network.what_if == (made,)


def test_sleep_keeps_the_past_and_waking_in_the_same_slot_takes_it_back(app, parent):
    app.select("4")
    switch = app.window.inspector.selection.buttons.switch
    app.click(switch)
    fork = app.finished()
    assert (fork.state("4", FORK), app.node("4").awake) == ("asleep", ((0, None),))
    assert past(fork, FORK) == past(parent, FORK)
    app.until(lambda: switch.text().startswith("Wake"))
    app.press("S")
    assert "Already asleep" in app.said
    app.press("W")
    assert app.finished().network.what_if == ()
    assert not app.workspace.document.history.canUndo()


@pytest.mark.parametrize("source", ["slot", "link"])
def test_a_reception_is_dropped(app, source):
    parent = app.run()
    heard = parent.replay.receptions(parent.replay.transmissions(FORK, parent.end))
    heard = heard.take(heard.decoded)
    slot, sender, receiver = (int(column[0]) for column in (heard.slot, heard.sender, heard.node))
    app.seek(slot)
    inspector, ids = app.window.inspector, app.network.ids
    if source == "slot":
        tab = inspector.slot
        app.click(inspector.tabBar(), inspector.tabBar().tabRect(1).center())
        assert tab.drop.isHidden()
        app.click(tab.text.viewport(), app.link_in(tab.text, f"pair:{sender}:{receiver}"))
        app.click(tab.drop)
    else:
        app.context_menu((app.spot(ids[sender]) + app.spot(ids[receiver])) / 2, "drop")
    fork = app.finished()
    assert app.network.what_if == (WhatIf(slot, ids[receiver], "drop", sender=ids[sender]),)
    now = fork.replay.receptions(fork.replay.transmissions(slot, slot + 1))
    assert now.decoded[(now.sender == sender) & (now.node == receiver)].tolist() == [False]
    assert past(fork, slot) == past(parent, slot)
    assert not app.workspace.editor.is_decoded(sender, receiver)


def test_a_mark_is_inspected_and_removed_by_mouse(app, parent):
    move(app)
    app.finished()
    app.select("1")
    app.seek(100)
    view = app.window.timeline.view
    assert "Slot 9,000: what if node 4 moves to" in view.describe(mark(app, FORK))
    app.click(view, mark(app, FORK) + QPointF(4, 0))
    assert (app.slot, app.selected) == (FORK, ["4"])
    assert app.reads(app.window.inspector.selection.text, "4 moves to")
    app.click(view, mark(app, FORK), button=RIGHT)
    menu = view.findChild(QMenu, "what-ifs")
    at = menu.actionGeometry(menu.actions()[0]).center()
    QTest.mouseClick(menu, LEFT, Qt.KeyboardModifier.NoModifier, at)
    assert app.finished().network == parent.network
    assert not view.what_ifs_at(mark(app, FORK))
    app.press("Ctrl+Z")
    app.finished()
    remove = app.window.inspector.selection.buttons.remove
    app.until(remove.isVisible)
    app.click(remove)
    assert app.finished().network == parent.network


def test_what_ifs_are_saved(app, parent, tmp_path):
    move(app)
    fork = app.finished()
    app.press("Ctrl+S")
    app.give_file(tmp_path / "fork.json")
    again = simulate(load_network(tmp_path / "fork.json"), "coloring", seed=fork.settings.seed)
    assert again.network.what_if == app.network.what_if != ()
    assert past(again, again.end) == past(fork, fork.end)


def test_the_mode_is_framed_needs_a_run_and_refuses_other_edits(app):
    edge, theme = QPointF(1, 200), app.workspace.theme
    app.press("I")
    assert app.pixel(edge) != theme.highlight
    run = app.run()
    app.press("I")
    assert app.pixel(edge) == theme.highlight
    app.select("4")
    app.press("Del")
    assert "Switch What if off" in app.said
    app.double_click(app.canvas, QPointF(20, 100))
    assert app.network == run.network
    app.press("Esc", "Esc")
    assert app.pixel(edge) != theme.highlight
    app.press("I")
    app.type(app.window.bar.seed, "77")
    assert not app.workspace.display.what_if


def test_an_abandoned_drag_leaves_the_run(app, parent):
    with app.holding(app.canvas, app.spot("4"), app.spot("4") + ASIDE):
        assert not np.array_equal(app.canvas.scene().network.x, parent.network.x)
        assert not app.workspace.computing
        app.press("Esc")
    assert (app.workspace.shown.story.run, app.network.what_if) == (parent, ())
    assert not app.workspace.computing


def test_a_fork_that_is_given_up_does_not_pass_its_parent_off_as_itself(app, parent, hold_runs):
    hold_runs()
    move(app)
    app.until(lambda: app.workspace.runner.busy)
    assert app.workspace.shown.story.run is parent
    app.workspace.runner.cancel()
    assert app.workspace.shown.story is None
    assert len(app.network.what_if) == 1


def test_the_inspector_doubts_a_neighbour_that_has_moved_away(app, parent):
    app.drag(app.canvas, app.spot("5"), app.spot("5") + QPointF(-200, 0))
    app.finished()
    app.select("6")
    assert app.reads(app.window.inspector.selection.text, "5 (≠ link gone)")


def test_a_what_if_drag_never_ends_as_an_edit(app, parent):
    with app.holding(app.canvas, app.spot("4"), app.spot("4") + ASIDE):
        app.press("F5")
    assert app.finished().network == app.network == parent.network
