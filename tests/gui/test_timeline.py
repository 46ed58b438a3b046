"""The timeline's gestures, the plots and marks that a protocol declares, and its figures."""

import threading
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtWidgets import QApplication

import sinrviz
from sinrviz.engine import Settings
from sinrviz.engine.authoring.looks import NoteLook, ValueLook
from sinrviz.gui.figures.timeline import time_picture
from sinrviz.gui.figures.writers import image_of, save_picture
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.timeline import rows
from sinrviz.gui.timeline.chart import Chart, round_slots
from sinrviz.gui.timeline.merit_plots import MERIT_PLOTS
from sinrviz.gui.timeline.panel import Timeline
from sinrviz.gui.timeline.plots import default_plots
from sinrviz.gui.timeline.scene import RULER_HEIGHT
from tests.gui.driver import CTRL, PLAIN, SHIFT

MIDDLE = QPointF(400, 60)


class Draining(sinrviz.Protocol):
    name = "draining"
    constants = (sinrviz.Constant("capacity", "c", "a full battery", "count", 10),)
    looks = (
        ValueLook("charge", "Charge & <more>", limit="capacity"),
        ValueLook("hidden"),
        NoteLook("low", mark="diamond"),
        NoteLook("quiet", mark=""),
    )

    def on_wake(self):
        self.watch("charge", 8)
        self.after(100, self.drain)
        self.after(200, lambda: self.watch("charge", "flat"))
        self.after(280, lambda: self.watch("charge", float("inf")))
        self.after(300, lambda: self.note("quiet", "rests"))

    def drain(self):
        self.watch("charge", 2.5)
        self.note("low", "runs low")


def run_draining(app):
    app.workspace.present(sinrviz.simulate(app.network, Draining))
    return app.finished()


def fingers(app, x, y):
    port = app.window.timeline.view.viewport()
    moved, phase = QPoint(x, y), Qt.ScrollPhase.ScrollUpdate
    where = MIDDLE, port.mapToGlobal(MIDDLE)
    event = QWheelEvent(*where, moved, moved * 2, Qt.MouseButton.NoButton, PLAIN, phase, False)
    QApplication.sendEvent(port, event)


def test_the_wheel_and_a_pinch_zoom_around_the_pointer(app):
    app.run()
    view = app.window.timeline.view
    port, slot = view.viewport(), view.chart().view.slot(MIDDLE.x())
    app.wheel(port, MIDDLE, 1)
    app.wheel(port, MIDDLE, 1, CTRL)
    assert np.ptp(view.chart().view.shares) == pytest.approx(1 / 1.6**2)
    kind, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    where = MIDDLE, MIDDLE, port.mapToGlobal(MIDDLE)
    QApplication.sendEvent(port, QNativeGestureEvent(kind, device, 2, *where, 1.0, QPointF()))
    assert np.ptp(view.chart().view.shares) == pytest.approx(1 / 1.6**2 / 2)
    assert view.chart().view.x(slot) == pytest.approx(MIDDLE.x())
    app.wheel(port, MIDDLE, -1, SHIFT)
    assert view.chart().view.x(slot) == pytest.approx(MIDDLE.x() - 120)


def test_two_fingers_pan_and_scroll_the_rows(launch):
    app = launch(sinrviz.generate(n=60))
    run_draining(app)
    view = app.window.timeline.view
    app.press("T", "Home")
    app.window.timeline.axis.zoom(1.2)
    slot = view.chart().view.slot(MIDDLE.x())
    fingers(app, -30, 2)
    assert view.chart().view.x(slot) == pytest.approx(MIDDLE.x() - 30)
    for _ in range(10):
        fingers(app, 0, -4)
    assert view.chart().first_row == 40 // 12
    assert view.chart().view.x(slot) == pytest.approx(MIDDLE.x() - 30)


def test_the_playhead_crosses_every_strip_and_leaves_no_trace(launch):
    app = launch("slow-leaders")
    run = app.run()
    app.menu("plot-traffic")
    view = app.window.timeline.view
    app.seek(run.end // 2)
    at = QPoint(round(view.chart().view.x(app.slot + 0.5)), 0)
    image = view.grab().toImage()
    for y in (RULER_HEIGHT + 3, view.height() - 26):
        assert image.pixelColor(at.x(), y).name() == app.workspace.theme.accent
    app.press("Z")
    at = QPoint(round(view.chart().view.x(app.slot + 0.5)), view.height() - 26)
    assert view.grab().toImage().pixelColor(at).name() != app.workspace.theme.canvas
    app.press(".")
    assert view.grab().toImage().pixelColor(at).name() == app.workspace.theme.canvas


def test_a_declared_value_gets_its_plot_and_a_declared_note_its_mark(app):
    timeline = app.window.timeline
    usual = timeline.offered_plots()
    assert list(usual) == ["states", "traffic", "counters", "probability", *MERIT_PLOTS]
    run_draining(app)
    key = "charge & <more>"
    assert timeline.offered_plots() == {**usual, key: "Charge & <more>"}
    assert default_plots(app.workspace.shown.story) == ["states", "traffic", key]
    app.press("Home")
    app.menu(f"plot-{key}")
    view, theme = timeline.view, app.workspace.theme
    chart, image, box = view.chart(), view.grab().toImage(), view.strips[key].vb.sceneBoundingRect()

    def inked(slot, charge):
        x, y = int(chart.view.x(slot)), box.bottom() - charge / 10 * box.height()
        shades = [image.pixelColor(x, round(y) + dy).name() for dy in (-1, 0)]
        return shades != [theme.canvas] * 2

    assert [inked(slot, 8) for slot in (53, 153, 253)] == [True, False, False]
    assert [inked(slot, 2.5) for slot in (53, 153, 253)] == [False, True, False]
    mark = QPoint(round(chart.view.x(100.5)), int(RULER_HEIGHT + chart.row_height / 2))
    assert image.pixelColor(mark).name() == theme.bad
    words = [entry[2] for entry in rows.legend_entries(chart, 0)]
    assert "low" in words
    assert "quiet" not in words

    app.workspace.configure(Settings())
    app.run()
    assert (timeline.offered_plots(), timeline.shown_plots) == (usual, [])


def test_two_timelines_show_two_runs(app, qtbot):
    run = app.run()
    viewing = Viewing(app.workspace)
    other, second = viewing.shown, Timeline(viewing)
    qtbot.addWidget(second)
    second.resize(800, 300)
    second.show()
    other.show(Story(sinrviz.simulate(sinrviz.generate(n=3), "mis")))
    app.click(second.view, QPointF(300, 10))
    assert other.playback.slot == int(second.view.chart().view.slot(300))
    assert second.view.chart().story.run.network.n == 3
    assert app.slot == run.slots


def test_a_figure_scales_its_lines_and_can_be_saved_by_a_job(app, tmp_path):
    run = app.run()
    story = app.workspace.shown.story
    chart = Chart(story, TimeView(story.event_scale, 0, run.end, 600), app.workspace.theme, (), 400)
    picture = time_picture(chart, True, ["counters"], 13_000)
    for scale in (1, 4):
        image = image_of(picture, scale)
        line = [image.pixelColor(x, 24 * scale).name() for x in range(image.width())]
        assert 2 * scale - 1 <= line.count(app.workspace.theme.accent) <= 2 * scale
        assert line.index(app.workspace.theme.accent) / scale == pytest.approx(
            chart.view.x(13_000.5) - 1, abs=1
        )
    worker = threading.Thread(target=save_picture, args=(picture, tmp_path / "a.svg"))
    worker.start()
    app.until(lambda: not worker.is_alive())
    svg = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert {*run.network.ids, "squeezed", f"{round_slots(chart.view)[2]:,}"} <= set(svg.itertext())
