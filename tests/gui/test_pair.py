"""Keeping runs, and holding them against each other, by real events."""

import gc
import tracemalloc
import weakref
from xml.etree import ElementTree

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QImage

import sinrviz
from sinrviz.analysis.comparing import compare, first_difference
from sinrviz.analysis.merit_text import figure_rows
from sinrviz.gui.model.runs import recent
from sinrviz.gui.model.runs.memory import bytes_of
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.pair.figure import PairDialog
from sinrviz.gui.pair.window import PairWindow
from tests.gui.driver import SHIFT
from tests.gui.svg import hidden_texts


def run(app, algorithm):
    app.choose(app.window.bar.algorithm, algorithm)
    return app.run()


def two_runs(launch):
    app = launch("deaf-leader")
    panel = app.panel("runs")
    return app, panel, run(app, "coloring"), run(app, "uniform-coloring")


def opened(app, button):
    app.until(button.isVisible)
    app.click(button)
    window = app.dialog(PairWindow)
    app.focus(window)
    return window


def click_row(app, panel, row, tick=False):
    area = panel.list.visualItemRect(panel.list.item(row))
    app.click(panel.list.viewport(), QPoint(9, area.center().y()) if tick else area.center())


def spot(side, node):
    return QPointF(*(float(values[node]) for values in side.canvas.scene().pixels))


def slots(window):
    return [side.shown.slot for side in window.sides]


def test_two_algorithms_are_compared_and_exported(launch, tmp_path):
    app, panel, one, other = two_runs(launch)
    app.type(panel.name, "<b>rival</b> & co")
    window = opened(app, panel.compare)
    left, right = window.sides
    assert (left.shown.story.run, right.shown.story.run) == (one, other)

    app.press("D", on=window)
    app.until(lambda: "First difference" in window.sentence.text())
    first = first_difference(one, other)
    assert slots(window) == [first, first] and f"slot {first:,}:" in window.sentence.text()
    app.press("End", on=window)
    assert slots(window) == [one.last_slot, other.last_slot]
    ends = [
        [(r.state(id_, r.last_slot), r.colors.get(id_)) for id_ in r.network.ids]
        for r in (one, other)
    ]
    unlike = tuple(v for v in range(one.network.n) if ends[0][v] != ends[1][v])
    assert unlike and left.canvas.scene().differing == right.canvas.scene().differing == unlike

    for suffix in ("png", "svg", "pdf"):
        app.press("Ctrl+E", on=window)
        dialog = app.dialog(PairDialog)
        app.choose(dialog.format, suffix)
        app.choose(dialog.preset, "columns")
        app.choose(dialog.look, "grey" if suffix == "png" else "print")
        app.click(dialog.ok)
        app.give_file(tmp_path / f"pair.{suffix}")
        app.until(lambda s=suffix: window.sentence.text().endswith(f"pair.{s}"))
    image = QImage(str(tmp_path / "pair.png"))
    assert image.width() == round(18.2 / 2.54 * 300) and image.allGray()
    assert hidden_texts(tmp_path / "pair.svg") == []
    assert (tmp_path / "pair.pdf").read_bytes().startswith(b"%PDF")
    texts = [node.text for node in ElementTree.parse(tmp_path / "pair.svg").iter()]
    assert "(a) Run 1: coloring" in texts and "(b) <b>rival</b> & co" in texts

    app.click(window.tabs.tabBar(), window.tabs.tabBar().tabRect(1).center())
    table = window.figures.table
    app.until(table.rowCount)
    shown = [tuple(table.item(r, c).text() for c in range(3)) for r in range(table.rowCount())]
    assert shown == figure_rows(compare([one, other])["runs"])


def test_views_selection_and_playheads_are_linked_and_nothing_edits(launch):
    app, panel, one, other = two_runs(launch)
    window = opened(app, panel.compare)
    left, right = window.sides
    app.click(left.canvas, spot(left, 1))
    assert right.viewing.selection.nodes == [1]
    before = right.canvas.view
    app.drag(left.canvas, spot(left, 1), spot(left, 1) + QPointF(40, 10))
    app.wheel(left.canvas, QPoint(90, 90), 1, SHIFT)
    app.double_click(left.canvas, QPoint(5, 5))
    views = [(s.canvas.view.x, s.canvas.view.y, s.canvas.view.scale) for s in window.sides]
    assert views[0] == views[1] and right.canvas.view != before
    assert left.viewing.network is one.network

    app.press("Home", on=window)
    for slot in sorted({*one.changes.slot.tolist(), *other.changes.slot.tolist()} - {0})[:6]:
        app.press("Right", on=window)
        assert slots(window) == [slot, slot]
    app.wheel(left.timeline.view.viewport(), QPoint(200, 10), 4)
    stretches = [side.timeline.axis.view().slots for side in window.sides]
    assert stretches[0] == stretches[1] != (0, one.end)

    app.tick(window.link_playheads)
    app.click(right.canvas, QPoint(5, 5))
    app.press(".", on=window)
    assert slots(window) == [slot, slot + 1]
    app.tick(window.link_playheads)
    app.type(window.slot, str(min(one.last_slot, other.last_slot) - 1))
    app.click(min(window.sides, key=lambda side: side.kept.story.run.end).canvas, QPoint(5, 5))
    app.choose(window.speed, "16×")
    app.press("Space", on=window)
    app.until(lambda: not window.playheads.playing)
    assert slots(window) == [one.last_slot, other.last_slot]


def test_a_step_keeps_to_the_selected_node_in_both_runs(launch):
    app, panel, *runs = two_runs(launch)
    window = opened(app, panel.compare)
    app.click(window.sides[0].canvas, spot(window.sides[0], 1))
    own = {slot for run in runs for slot in run.changes.slot[run.changes.node == 1].tolist()}
    others = {slot for run in runs for slot in run.changes.slot.tolist()} - own
    assert min(others) < max(own)
    app.press("Home", on=window)
    for slot in sorted(own - {0}):
        app.press("N", on=window)
        assert window.playheads.slot == slot


def test_a_fork_is_compared_with_its_parent_in_one_click(app):
    panel, parent = app.panel("runs"), run(app, "coloring")
    app.seek(parent.slots // 3)
    app.press("I")
    app.drag(app.canvas, app.spot("3"), app.spot("3") + QPointF(90, 60))
    fork = app.finished()
    app.until(panel.with_parent.isVisible)
    assert "fork of Run 1: coloring" in panel.list.item(0).text()
    window = opened(app, panel.with_parent)
    assert [side.shown.story.run for side in window.sides] == [parent, fork]


def test_three_runs_share_a_table_whose_count_can_be_cancelled(launch, monkeypatch):
    app, panel, *_ = two_runs(launch)
    third = run(app, "mis")
    for row in range(3):
        click_row(app, panel, row, tick=True)
    window = opened(app, panel.compare)
    app.choose(window.sides[1].choice, 2)
    assert window.sides[1].shown.story.run is third

    def endless(runs, progress):
        while True:
            progress(0.5)

    with monkeypatch.context() as patch:
        patch.setattr("sinrviz.gui.pair.table.compare", endless)
        app.click(window.tabs.tabBar(), window.tabs.tabBar().tabRect(1).center())
        app.click(window.figures.progress.cancel)
    assert not window.figures.job.busy and "cancelled" in window.figures.message.text()
    app.click(window.figures.button)
    app.until(window.figures.table.rowCount)
    table = window.figures.table
    rows = {table.item(r, 0).text(): table.item(r, 3).text() for r in range(table.rowCount())}
    assert rows["algorithm"] == "mis"


def test_a_saved_run_can_be_added_and_a_bad_file_is_refused(launch, tmp_path):
    app, panel, _, other = two_runs(launch)
    app.click(panel.save)
    app.give_file(tmp_path / "rival.sinrun")
    app.click(panel.remove)
    app.click(panel.add)
    app.give_file(tmp_path / "rival.sinrun")
    runs = app.workspace.recent.runs
    assert [kept.name for kept in runs] == ["Run 1: coloring", "rival"]
    assert first_difference(runs[1].story.run, other) is None
    (tmp_path / "bad.sinrun").write_text("no run")
    app.click(panel.add)
    app.give_file(tmp_path / "bad.sinrun")
    assert "bad.sinrun" in app.answer("OK") and len(app.workspace.recent.runs) == 2


def test_the_oldest_unpinned_run_goes_and_frees_its_memory(launch, monkeypatch):
    app = launch("deaf-leader")
    panel = app.panel("runs")
    run(app, "coloring")
    app.click(panel.pin)
    gone = weakref.ref(run(app, "mis"))
    monkeypatch.setattr(recent, "MOST_BYTES", 1)
    run(app, "random-coloring")
    assert [kept.algorithm for kept in app.workspace.recent.runs] == ["coloring", "random-coloring"]
    # The panel lets go of it when it next refreshes.
    app.until(lambda: "random-coloring" in panel.list.item(0).text())
    gc.collect()
    assert gone() is None


def test_the_end_of_a_run_cuts_short_the_wait_of_the_list(app, monkeypatch):
    run(app, "mis")
    panel = app.panel("runs")
    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "computing", True)
        app.workspace.recent.changed.emit()
    timer = panel.findChild(QTimer, options=Qt.FindChildOption.FindDirectChildrenOnly)
    slow = timer.interval()
    app.workspace.recent.changed.emit()
    assert panel.behind and timer.interval() < slow


def test_live_and_repeated_runs_do_not_flood_the_list(app):
    run(app, "mis")
    run(app, "mis")
    app.press("Ctrl+Shift+L")
    for _ in range(3):
        app.drag(app.canvas, app.spot("3"), app.spot("3") + QPointF(12, 0))
        last = app.finished()
    assert [kept.passing for kept in app.workspace.recent.runs] == [False, True]
    assert app.workspace.recent.runs[-1].story.run is last


def test_a_kept_run_has_about_the_size_that_tracemalloc_sees(app):
    network = sinrviz.generate("uniform", n=150, seed=1)
    Story(sinrviz.simulate(network, "mis"))
    tracemalloc.start()
    story = Story(sinrviz.simulate(network, "coloring"))
    gc.collect()
    traced = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 0.6 < bytes_of(story) / traced < 1.4


def test_a_color_has_one_paint_and_linked_timelines_share_an_axis(launch):
    app, panel, one, other = two_runs(launch)
    window = opened(app, panel.compare)
    left, right = window.sides
    for color in {*one.colors.values(), *other.colors.values()}:
        assert left.shown.story.fill(color) == right.shown.story.fill(color)

    def places():
        return {float(side.timeline.axis.view().x(other.slots)) for side in window.sides}

    assert len(places()) == 1
    app.press("Z", "T", on=window)
    assert len(places()) == 1 and not right.timeline.axis.event_time
    app.tick(window.link_playheads)
    assert len(places()) == 2
    assert not window.findChildren(Workspace)
    steps = {key for key in app.window.action.by_key if key.startswith(("next-", "previous-"))}
    # Bookmarks belong to the document, which a pair of runs does not have.
    steps -= {"next-bookmark", "previous-bookmark"}
    assert {"next-note-reset", "next-message"} <= steps
    assert all(window.action[k].shortcuts() == app.window.action[k].shortcuts() for k in steps)


def test_the_first_difference_in_colors_ignores_who_is_quicker(launch):
    app, panel, one, other = two_runs(launch)
    assert one.colors == other.colors | {"C": 1} and "C" not in other.colors
    window = opened(app, panel.compare)
    app.press("Shift+D", on=window)
    app.until(lambda: not window.differences.busy)
    words = "node C takes “color 1” on the left, but ends with no color on the right."
    assert window.sentence.text().endswith(words)
    slot, node = slots(window)[0], one.network.index["C"]
    assert (one.colors_at(slot - 1)[node], one.colors_at(slot)[node]) == (-1, 1)


def test_a_saved_network_has_its_name_in_the_list(launch, tmp_path):
    app = launch(sinrviz.Network([sinrviz.Node("a", 0, 0), sinrviz.Node("b", 9, 0)]))
    app.run()
    app.press("Ctrl+S")
    app.give_file(tmp_path / "garden.json")
    run(app, "mis")
    assert [kept.setup for kept in app.workspace.recent.runs] == ["garden, seed 0"] * 2


def test_each_side_says_why_its_node_differs_and_grows_with_the_window(launch):
    app, panel, *_ = two_runs(launch)
    window = opened(app, panel.compare)
    left, right = window.sides
    app.press("Ctrl+I", on=window)
    node = left.canvas.differing[0]
    app.click(left.canvas, spot(left, node))
    assert app.reads(left.inspector.text, "colored")
    assert app.reads(right.inspector.text, "cannot hear")
    scene = left.canvas.scene()
    rim = spot(left, node) + QPointF(scene.network.broadcast_range[node] * scene.view.scale, 0)
    beside = left.canvas.grab().toImage().pixelColor((rim + QPointF(4, 0)).toPoint())
    assert beside.name() != scene.theme.accent and not scene.editable

    height = window.sentence.fontMetrics().height()
    app.press("Ctrl+Up", "Ctrl+Up", on=window)
    assert [side.canvas.scene().magnification for side in window.sides] == [1.5, 1.5]
    assert window.sentence.fontMetrics().height() > 1.3 * height
