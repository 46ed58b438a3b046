import math
import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QInputDevice, QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtWidgets import QApplication

from sinrviz import Network, Node, generate
from sinrviz.gui.canvas import stage
from sinrviz.gui.canvas.layer import PaintedLayer
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.figures.pictures import canvas_picture
from sinrviz.gui.figures.writers import image_of
from sinrviz.gui.kit.theme import PRINT
from sinrviz.gui.model.display import Display
from sinrviz.gui.model.viewing import Viewing
from sinrviz.network import regions
from tests.gui.driver import CTRL, PLAIN, RIGHT, SHIFT

Phase = Qt.ScrollPhase


@pytest.fixture
def touchpad(qapp):
    kind, pointer = QInputDevice.DeviceType.TouchPad, QPointingDevice.PointerType.Finger
    return QPointingDevice("pad", 7, kind, pointer, QInputDevice.Capability.Position, 2, 0)


def scroll(app, angle, pixels=(0, 0), modifier=PLAIN, phase=Phase.NoScrollPhase, device=None):
    at = app.spot("4")
    event = QWheelEvent(
        *(at, app.canvas.mapToGlobal(at), QPoint(*pixels), QPoint(*angle)),
        *(Qt.MouseButton.NoButton, modifier, phase, False),
        Qt.MouseEventSource.MouseEventNotSynthesized,
        device or QPointingDevice.primaryPointingDevice(),
    )
    QApplication.sendEvent(app.canvas, event)
    app.settle()


def shades(image):
    image = image.convertToFormat(image.Format.Format_RGB32)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    return pixels[..., :3].mean(axis=2)


@pytest.mark.parametrize("tool", ["V", "P"])
def test_a_pinch_zooms_about_the_fingers_and_changes_no_power(app, touchpad, tool):
    app.select("4")
    app.press(tool)
    network, scale, at = app.network, app.canvas.view.scale, app.spot("4")
    scroll(app, (0, 60), modifier=CTRL)
    assert app.canvas.view.scale == pytest.approx(scale * 1.2**0.5)
    inside, outside = app.canvas.mapTo(app.window, at), app.canvas.mapToGlobal(at)
    kind = Qt.NativeGestureType.ZoomNativeGesture
    pinch = QNativeGestureEvent(kind, touchpad, 2, inside, inside, outside, 0.25, QPointF())
    QApplication.sendEvent(app.window.windowHandle(), pinch)
    assert app.canvas.view.scale == pytest.approx(scale * 1.2**0.5 * 1.25)
    assert (app.spot("4") - at).manhattanLength() < 1e-6
    assert app.network is network


@pytest.mark.parametrize("tool", ["V", "P"])
def test_two_fingers_pan_as_each_platform_reports_them(app, touchpad, monkeypatch, tool):
    app.select("4")
    app.press(tool)
    network, scale, at = app.network, app.canvas.view.scale, app.spot("4")
    scroll(app, (0, 0), phase=Phase.ScrollBegin)
    scroll(app, (0, 120), (0, 60), phase=Phase.ScrollUpdate)
    scroll(app, (0, -20), device=touchpad)
    scroll(app, (30, 0))
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "win32")
        scroll(app, (0, -14))
    assert (app.spot("4") - at - QPointF(15, 60 - 10 - 7)).manhattanLength() < 1e-6
    assert (app.canvas.view.scale, app.network) == (scale, network)


def test_a_mouse_wheel_zooms_also_where_it_reports_pixels(app):
    scale = app.canvas.view.scale
    scroll(app, (0, 120), (0, 20))
    assert app.canvas.view.scale == pytest.approx(scale * 1.2)


@pytest.mark.parametrize("angle", [(0, 120), (120, 0)])
def test_shift_and_the_wheel_add_a_decibel_also_if_reported_sideways(app, angle):
    app.select("4")
    power, view = app.node("4").power, app.canvas.view
    scroll(app, angle, modifier=SHIFT)
    assert (app.node("4").power, app.canvas.view) == (pytest.approx(power * 10**0.1), view)


def test_a_canvas_at_rest_paints_no_frames(app, monkeypatch):
    frames, present = [], app.canvas.stage.present
    app.settle()
    monkeypatch.setattr(app.canvas.stage, "present", lambda s: frames.append(present(s)))
    app.canvas.redraw()
    app.idle(0.1)
    assert len(frames) == 1


def test_two_canvases_show_two_playheads(app, qtbot):
    app.run()
    other = Viewing(app.workspace)
    canvas = Canvas(other)
    qtbot.addWidget(canvas)
    assert canvas.scene().moment is None
    other.shown.show(app.workspace.shown.story)
    other.shown.playback.seek(5)
    assert canvas.scene().moment.slot == 5 != app.canvas.scene().moment.slot


@pytest.mark.parametrize("nodes", [30, 1200])
def test_a_panned_frame_is_what_a_fresh_canvas_shows(launch, qtbot, nodes):
    app = launch(generate(n=nodes, degree=8))
    app.wheel(app.canvas, QPointF(300, 200), -2)
    app.drag(app.canvas, QPoint(20, 20), QPoint(44, 32), button=RIGHT)
    fresh = Canvas(app.workspace)
    qtbot.addWidget(fresh)
    fresh.resize(app.canvas.size())
    fresh.set_view(app.canvas.view)
    panned, direct = (shades(canvas.grab().toImage()) for canvas in (app.canvas, fresh))
    assert direct.std() > 5
    assert (abs(panned - direct) > 30).mean() < 1e-3


@pytest.mark.parametrize("layer", ["broadcasting", "coverage"])
@pytest.mark.parametrize("pixels", [300, 3e4, 1e6])
def test_a_rim_lies_on_the_true_circle_at_any_zoom(qapp, layer, pixels):
    network = Network([Node("a", 4.5e6, 5.5e6)])
    reach, angle = network.broadcast_range[0], 0.0123
    x, y = 4.5e6 + reach * math.cos(angle), 5.5e6 + reach * math.sin(angle)
    view = Viewport(200, 200, x, y, pixels / reach)
    scene = Scene(network, view, PRINT, Display(frozenset({layer})))
    row = shades(image_of(canvas_picture(scene), 4))[400]
    assert row.min() < 230
    assert np.flatnonzero(row < row.min() + 3).mean() / 4 == pytest.approx(100, abs=0.5)


def test_a_disc_keeps_within_its_tolerance():
    disc = regions.disc(Network([Node("a", 0, 0)]), 0, 50, 1e-4)
    assert 50 - 1e-4 <= disc.exterior.distance(shapely.Point(0, 0)) < 50 - 0.5e-4


def test_a_node_hides_the_letters_below_it(launch):
    app = launch(Network([Node("a", 0, 0), Node("b", 0, 0)]))
    app.run()
    scene = replace(app.canvas.scene(), display=Display(frozenset()))
    image = image_of(canvas_picture(scene), 4)
    at = app.spot("a") * 4
    inner = image.copy(round(at.x()) - 28, round(at.y()) - 28, 56, 56)
    # The upper node is yellow with dark letters, and the lower one's letters are white.
    assert shades(inner).min() < 60 and shades(inner).max() < 200


def test_a_job_has_its_figure_painted_on_the_gui_thread_and_gets_its_errors(app, monkeypatch):
    threads = []

    def broken(painter, scene):
        threads.append(threading.current_thread())
        raise ZeroDivisionError

    backstage = stage.Stage(PaintedLayer(broken))
    monkeypatch.setattr(stage, "_backstage", lambda: backstage)
    picture, errors = canvas_picture(app.canvas.scene()), []

    def work():
        with pytest.raises(ZeroDivisionError) as error:
            image_of(picture, 1)
        errors.append(error)

    job = threading.Thread(target=work, daemon=True)
    job.start()
    app.until(lambda: not job.is_alive())
    assert (threads, len(errors)) == ([threading.main_thread()], 1)
