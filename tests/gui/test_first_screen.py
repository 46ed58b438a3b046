"""The first screen, and what the window says and offers around a run."""

import threading

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QMenu, QTabBar, QWidget

import sinrviz
from sinrviz.gui.dialogs.base import FormDialog
from sinrviz.gui.pair.window import PairWindow
from sinrviz.gui.panels.side import PAGES
from sinrviz.gui.shell.side_tabs import GROUPS

ASIDE = QPointF(30, -20)


def test_the_first_screen_has_few_controls_and_the_menus_have_the_rest(app):
    window = app.window
    shown = [widget for widget in window.findChildren(QWidget) if widget.isVisible()]
    controls = [w for w in shown if isinstance(w, QAbstractButton | QComboBox | QLineEdit)]
    tabs = sum(widget.count() for widget in shown if isinstance(widget, QTabBar))
    assert len(controls) + tabs + len(window.menuBar().actions()) < 35
    assert all(control.isEnabled() for control in controls)
    assert sorted(page for group in GROUPS.values() for page in group.pages) == sorted(PAGES)
    in_menus = {action for menu in window.findChildren(QMenu) for action in menu.actions()}
    others = {key for key, action in window.action.by_key.items() if action not in in_menus}
    assert others == {"clicker-on", "clicker-back", *(f"group-{name}" for name in GROUPS)}
    keys = [key for action in window.action.declared.values() for key in action.shortcuts]
    assert len(keys) == len(set(keys))


def test_a_slip_says_that_the_run_is_gone_and_can_be_undone_or_made_a_what_if(app):
    run, toast = app.run(), app.window.toast
    assert app.window.transport.slot.text() == f"{run.slots:,}"
    assert f"{run.slots:,} slots" in app.window.status.verdict.text()
    app.seek(9000)
    app.drag(app.canvas, app.spot("4"), app.spot("4") + ASIDE)
    assert "the run is gone" in app.said and not app.window.transport.what_if.isEnabled()
    app.click(toast.buttons["Undo"])
    assert (app.workspace.shown.story.run, app.slot, app.said) == (run, 9000, "")
    app.drag(app.canvas, app.spot("4"), app.spot("4") + ASIDE)
    moved = app.node("4")
    app.click(toast.buttons["Make it a what-if"])
    fork = app.finished()
    assert fork.network.nodes == run.network.nodes and app.workspace.display.what_if
    assert [w[:5] for w in fork.network.what_if] == [(9000, "4", "change", moved.x, moved.y)]
    app.press("I", "Del")
    assert list(toast.buttons) == ["Undo"]
    app.drag(app.canvas, app.spot("5"), app.spot("5") + ASIDE)
    assert not toast.buttons


def test_with_what_if_on_no_command_edits_from_slot_0(app):
    run = app.run()
    app.seek(9000)
    app.press("I")
    app.select("4")
    app.press("Ctrl+C")
    refused = "cut paste delete vary schedule add erase wall"
    for key in refused.split():
        app.menu(key)
        app.until(lambda: "Switch What if off" in app.said)
    with pytest.raises(sinrviz.InputError, match="Switch What if off"):
        app.workspace.editor.edit(
            "Set α", sinrviz.Network(run.network.nodes, sinrviz.RadioModel(3))
        )
    app.menu("spread")
    app.click(app.dialog(FormDialog).ok)
    fork = app.finished()
    assert fork.network.nodes == run.network.nodes
    assert {w.slot for w in fork.network.what_if} == {9000}


def test_keep_alives_are_shown_with_a_sleep_and_can_be_had_without_it(app):
    parent, remarks = app.run(), app.window.notice.remarks
    app.seek(12_699)
    app.select("14")
    app.press("S")
    assert app.finished().keep_alives_from == 12_699
    app.until(app.panel("runs").with_parent.isVisible)
    app.click(app.panel("runs").with_parent)
    pair = app.dialog(PairWindow)
    assert "On the right, keep-alives begin for all nodes at slot 12,699." in pair.sentence.text()
    pair.close()
    assert "keep-alives in slot 12,699" in app.workspace.recent.runs[-1].setup
    app.menu("keep-alives")
    alone = app.finished()
    assert (alone.keep_alives_from, alone.state("14", 12_699)) == (None, "asleep")
    assert "keep-alives are off" in remarks.text() and app.slot == 12_699
    app.press("Ctrl+Z")
    assert app.finished().settings == parent.settings and not remarks.isVisible()
    app.menu("keep-alives")
    only = app.finished()
    assert (only.keep_alives_from, only.network.what_if) == (12_699, ())
    recent = app.workspace.recent
    assert recent.parent_of(recent.runs[-1]).network == parent.network
    app.menu("keep-alives")
    assert app.finished().settings == parent.settings and not remarks.isVisible()


def test_keep_alives_cannot_begin_at_the_playhead_if_a_node_wakes_late(launch):
    app = launch("late-riser")
    assert app.run().constants["keep_alive"] is True
    action = app.window.action["keep-alives"]
    assert not action.isEnabled() and "from slot 0" in action.toolTip()


class Eavesdropper(sinrviz.Protocol):
    hears_all = gets_feedback = True

    def on_wake(self):
        self.enter("done", "it has nothing to do")


def test_the_header_says_what_no_radio_can_do(app):
    app.workspace.present(sinrviz.simulate(app.network, Eavesdropper, overrides={"max_slots": 50}))
    app.finished()
    words = app.window.notice.remarks.text()
    assert "free acknowledgements" in words and "whatever its range" in words
    height = app.canvas.height()
    with app.holding(app.canvas, app.spot("4"), app.spot("4") + ASIDE):
        assert app.workspace.shown.story is None and app.canvas.height() == height
    assert not app.window.notice.remarks.isVisible()


def test_a_clicker_runs_rewinds_and_steps_and_the_verdict_is_in_sight(app):
    app.press("PgDown")
    assert not app.workspace.computing
    app.press("Ctrl+Shift+P", "PgDown")
    run, verdict = app.finished(), app.window.status.verdict
    assert app.window.isFullScreen() and verdict.isVisible() and "valid" in verdict.text()
    seen = []
    for key in ("PgDown", "PgDown", "PgDown", "PgUp"):
        app.press(key)
        seen.append(app.slot)
    first, second = sorted(set(run.changes.slot.tolist()) - {0})[:2]
    assert seen == [0, first, second, first]


def test_a_wall_gets_a_material_is_nudged_and_is_deleted(launch):
    nodes = sinrviz.Node("a", 0, 0), sinrviz.Node("b", 20, 20)
    app = launch(sinrviz.Network(nodes, walls=[sinrviz.Wall([(15, -5), (15, 5)])]))
    app.context_menu(app.at(15, 2), "material-concrete")
    assert app.network.walls[0].loss_db == 15 and app.workspace.display.material == "concrete"
    app.until(lambda: app.window.header.material.text().startswith("Concrete, 15 dB"))
    app.press("Shift+Right")
    assert app.network.walls[0].points[0][0] > 15
    app.press("Del")
    assert (app.network.walls, app.workspace.document.history.count()) == ((), 3)


def test_trying_the_playheads_slot_leaves_the_run(app):
    run = app.run()
    sent = run.replay.transmissions(12_000, run.end)
    slot = int(sent.slot[0])
    app.seek(slot)
    app.canvas.setFocus()
    app.press("I", "Shift+Y")
    senders = {app.network.ids[v] for v in sent.node[sent.slot == slot]}
    assert set(app.network.chosen_slot.senders) == senders and app.workspace.display.tool == "slot"
    app.menu("no-slot")
    assert app.network.chosen_slot is None
    assert (app.workspace.shown.story.run, app.slot) == (run, slot)
    app.workspace.document.history.setClean()
    app.window.files.open_sample("nested-links")
    assert app.workspace.display.tool == "slot"
    app.run()
    assert app.workspace.display.tool == "select"


def test_measured_links_refuse_geometry_and_run_beside_their_discs(launch):
    app = launch("synthetic-testbed")
    for key in ("wall", "add", "heat"):
        action = app.window.action[key]
        assert not action.isEnabled() and "measured" in action.toolTip().lower()
    app.choose(app.window.bar.algorithm, "mis")
    run, id_ = app.run(), app.network.ids[0]
    for _ in ("as an edit", "with What if on"):
        before = app.node(id_)
        app.drag(app.canvas, app.spot(id_), app.spot(id_) + ASIDE)
        assert app.node(id_).x > before.x and app.workspace.shown.story.run is run
        app.press("I")
    app.press("Ctrl+C", "Ctrl+V")
    app.until(lambda: "would have no links" in app.said)
    app.menu("discs")
    measured, discs = (side.shown.story.run for side in app.dialog(PairWindow).sides)
    assert measured.network.gain.is_measured and discs.network.gain.is_open_plane
    assert measured.settings == discs.settings == run.settings


@pytest.fixture
def failed(app):
    app.choose(app.window.bar.algorithm, "uniform-coloring")
    assert not app.window.status.shrink.isVisible()
    return app.run()


def test_a_failure_is_shrunk_and_opens_where_it_goes_wrong(app, failed):
    app.click(app.window.status.shrink)
    app.until(lambda: app.network.n < failed.network.n)
    small = app.workspace.shown.story.run
    assert small.status == failed.status and not sinrviz.verdict(small).valid
    assert app.slot == small.shrunk.slot and small.shrunk.complete
    assert (
        f"removing {failed.network.n - small.network.n} nodes" in app.window.notice.remarks.text()
    )
    assert app.selected == [sinrviz.verdict(small).problems[0].nodes[0]]
    assert "whole network's constants" in app.window.notice.remarks.text()
    assert "overridden" not in app.window.status.constants.text()
    app.click(app.window.toast.buttons["Back to the whole network"])
    assert app.workspace.shown.story.run is failed and not app.workspace.document.unsaved


def test_cancel_gives_the_smallest_network_so_far(app, failed, monkeypatch):
    halfway, go_on = threading.Event(), threading.Event()

    def pausing(run, protocol, progress, cancelled):
        def report(done):
            if done:
                halfway.set()
                go_on.wait()

        return sinrviz.shrink(run, protocol, progress=report, cancelled=cancelled)

    monkeypatch.setattr("sinrviz.gui.model.runs.derived_runs.shrink", pausing)
    app.menu("shrink")
    app.until(halfway.is_set)
    app.click(app.window.status.progress.cancel)
    go_on.set()
    app.until(lambda: app.network.n < failed.network.n)
    assert not app.workspace.shown.story.run.shrunk.complete
