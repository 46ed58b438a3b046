import base64
import io
import pickle
from dataclasses import replace

import pytest
from PIL import Image
from PySide6.QtGui import QColor, QImage, QPainter

from sinrviz import Network, Node, simulate
from sinrviz.errors import InputError
from sinrviz.files.network_file import network_from_dict, network_to_dict, unknown_fields
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.stage import paint_scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.dialogs.floor_plan import FloorPlanDialog
from sinrviz.gui.kit.theme import DARK, LIGHT
from sinrviz.network.changes import WhatIf
from sinrviz.network.floor_plan import FloorPlan, storable


def encoded(image, kind="PNG", **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return stream.getvalue()


def paper(kind="PNG", **options):
    """200 by 100 white pixels, of which the top left quarter is red."""
    image = Image.new("RGB", (200, 100), "white")
    image.paste("red", (0, 0, 100, 50))
    return encoded(image, kind, **options)


PLAIN = Network([Node("a", 0, 0), Node("b", 10, 0)])
PLANNED = replace(PLAIN, floor_plan=FloorPlan(paper(), 1, 2, 0.5, 30, 0.7))


def test_two_places_scale_turn_and_move_it():
    plan = FloorPlan(paper()).matched([(0, 0), (200, 0)], [(5, 5), (5, 25)])
    assert (plan.scale, plan.angle) == pytest.approx((0.1, 90))
    assert plan.to_metres(0, 100) == pytest.approx((15, 5))
    assert plan.to_pixels(15, 25) == pytest.approx((200, 100))


def test_it_survives_files_and_edits():
    document = network_to_dict(PLANNED)
    assert (document["version"], network_to_dict(PLAIN)["version"]) == (2, 1)
    assert unknown_fields(document) == []
    for network in (
        network_from_dict(document),
        run_from_bytes(run_to_bytes(simulate(PLANNED))).network,
        pickle.loads(pickle.dumps(PLANNED)),
        PLANNED.with_nodes([]),
        PLANNED.with_changes({0: Node("a", 1, 1)}),
        PLANNED.with_what_if(WhatIf(5, "a", "change", 3, 3)).at(9),
    ):
        assert network.floor_plan == PLANNED.floor_plan


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"picture": "é"}, "base64"),
        ({"picture": None}, "picture is missing"),
        ({"picture": paper()[:-60]}, "damaged"),
        ({"picture": paper("GIF")}, "not a PNG or JPEG"),
        ({"picture": bytes(10 * 2**20 + 1)}, "10 MiB"),
        ({"picture": encoded(Image.new("1", (5001, 5000)))}, "25,000,000 pixels"),
        ({"scale": 0}, "scale must be above 0"),
        ({"opacity": 2}, "opacity"),
        ({"size": 2}, "unknown field"),
    ],
)
def test_a_broken_one_is_refused_with_its_cause(change, words):
    document = network_to_dict(PLANNED)
    for key, value in change.items():
        is_bytes = isinstance(value, bytes)
        document["floor_plan"][key] = base64.b64encode(value).decode() if is_bytes else value
    with pytest.raises(InputError, match=f"floor_plan: .*{words}"):
        network_from_dict(document)


def test_other_formats_and_turned_photos_are_stored_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    assert FloorPlan(storable(paper("JPEG", exif=exif))).size == (100, 200)
    assert storable(paper("BMP")).startswith(b"\x89PNG")


def painted(plan, view, theme=LIGHT):
    image = QImage(200, 200, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        paint_scene(painter, Scene(Network(floor_plan=plan), view, theme))
    return image


@pytest.mark.parametrize("angle", [0, 40])
@pytest.mark.parametrize("zoom", [0.4, 5, 99, 101, 1e7])
def test_its_corner_is_in_place_at_map_coordinates_and_any_zoom(qapp, zoom, angle):
    plan = FloorPlan(paper(), 4e6, 5e6, 1, angle, 1)
    view = Viewport(200, 200, 4e6, 5e6, zoom)
    image = painted(plan, view)
    for right, down, color in ((5, 5, "#ff0000"), (-5, 5, LIGHT.canvas), (5, -5, LIGHT.canvas)):
        x, y = view.to_pixels(*plan.to_metres(right / zoom, down / zoom))
        assert image.pixelColor(int(x), int(y)).name() == color


def test_white_paper_turns_dark_in_the_dark_theme_and_red_stays_reddish(qapp):
    image = painted(FloorPlan(paper(), -100, 50, opacity=1), Viewport(200, 200, scale=1), DARK)
    assert image.pixelColor(150, 120) == QColor("black")
    assert image.pixelColor(50, 70).hue() == 0


def test_the_dialog_lays_it_under_a_run_in_one_undo_step(app, tmp_path):
    (tmp_path / "plan.png").write_bytes(paper())
    (tmp_path / "broken.png").write_bytes(paper()[:99])
    run, panel = app.run(), app.panel("layers")
    before = app.canvas.grab().toImage()
    app.click(panel.floor_plan)
    dialog = app.dialog(FloorPlanDialog)
    for name, words in (("broken.png", "damaged"), ("plan.png", "Click point 1")):
        app.settle()
        app.click(dialog.choose)
        app.give_file(tmp_path / name)
        app.until(lambda words=words: words in dialog.message.text())
    for point in ((50, 50), (150, 50)):
        app.click(dialog.picker, dialog.picker.spot(point))
    app.type(dialog.distance, "40")
    assert app.network.floor_plan.scale == pytest.approx(0.4, rel=0.01)
    assert app.workspace.shown.story.run is run and app.workspace.document.unsaved
    assert app.canvas.grab().toImage() != before
    app.tick(panel.boxes["floor-plan"])
    assert app.canvas.grab().toImage() == before

    app.menu("floor-plan")
    dialog = app.dialog(FloorPlanDialog)
    app.choose(dialog.way, "places")
    app.until(dialog.second.isVisible)
    for point in ((50, 50), (150, 20)):
        app.click(dialog.picker, dialog.picker.spot(point))
    app.type(dialog.first, "3", enter=False)
    app.type(dialog.second, "100, 7")
    assert "floor-plan" in app.workspace.display.layers
    app.until(panel.boxes["floor-plan"].isChecked)
    plan = app.network.floor_plan
    assert plan.to_metres(50, 50) == pytest.approx((app.node("3").x, app.node("3").y), abs=1)
    assert plan.to_metres(150, 20) == pytest.approx((100, 7), abs=1)

    app.click(panel.floor_plan)
    app.click(app.dialog(FloorPlanDialog).remove)
    assert app.network.floor_plan is None
    app.press("Ctrl+Z")
    assert app.network.floor_plan == plan
    app.press("Ctrl+Z", "Ctrl+Z")
    assert app.network.floor_plan is None and not app.workspace.document.unsaved


@pytest.mark.parametrize("nodes", [[], [Node("a", 0, 0), Node("b", 4, 0), Node("c", 90, 0)]])
def test_from_the_menu_it_shows_the_nodes_or_fills_an_empty_canvas(launch, tmp_path, nodes):
    (tmp_path / "plan.png").write_bytes(paper())
    app = launch(Network(nodes))
    app.menu("floor-plan")
    dialog = app.dialog(FloorPlanDialog)
    app.until(lambda: not dialog.ok.isEnabled())
    app.click(dialog.choose)
    app.give_file(tmp_path / "plan.png")
    for point in ((50, 50), (150, 50)):
        app.click(dialog.picker, dialog.picker.spot(point))
    app.type(dialog.first, "0, 0", enter=False)
    app.type(dialog.distance, "10", enter=False)
    app.until(lambda: "The picture is" in dialog.message.text())
    if nodes:
        assert "2 of 3 nodes" in dialog.message.text()
        assert dialog.picker.nodes[1] == pytest.approx((90, 50), abs=1)
        return
    app.click(dialog.ok)
    plan = app.network.floor_plan
    left, right = (app.at(*plan.to_metres(column, 0)).x() for column in (0, 200))
    assert 0 < left < 0.2 * app.canvas.width() and 0.8 < right / app.canvas.width() < 1
