"""The Arrange menu, guides and the grid, and three textbook networks drawn in few gestures."""

import math
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from sinrviz import Network, Node
from sinrviz.gui.dialogs.arranging import ArrangeDialog
from sinrviz.network import Wall
from sinrviz.network.annotations import Annotation
from sinrviz.network.changes import Change, WhatIf
from tests.gui.driver import LEFT, PLAIN, RIGHT, SHIFT


class Counting:
    """A driver that counts each click, key, drag, menu command and typed value as a gesture."""

    def __init__(self, app):
        self.app, self.gestures = app, 0

    def __getattr__(self, name):
        assert name in ("click", "press", "drag", "menu", "type")

        def gesture(*arguments, **options):
            self.gestures += len(arguments) if name == "press" else 1
            getattr(self.app, name)(*arguments, **options)

        return gesture


def steps(app):
    return app.workspace.document.history.count()


def places(app):
    return [(node.x, node.y) for node in app.network.nodes]


def links(network):
    pairs = zip(network.links.sender, network.links.receiver, strict=True)
    return {(network.ids[v], network.ids[w]) for v, w in pairs}


def ask(app, key, **values):
    """Open a dialog of the menu, type these values, and press Enter."""
    app.menu(key)
    dialog = app.dialog(ArrangeDialog)
    for number, (name, text) in enumerate(values.items(), 1):
        app.type(getattr(dialog, name), text, enter=number == len(values))
    return dialog


def test_a_chain_of_six_takes_at_most_15_gestures(launch):
    app = launch(Network())
    user = Counting(app)
    for x, y in zip((-80, -42, -10, 17, 40, 59), (0, 1, -1, 2, 0, 1), strict=True):
        user.click(app.canvas, app.at(x, y))
    user.press("Ctrl+A")
    user.menu("align-row")
    user.press("K")
    for v, w in pairwise("123456"):
        user.drag(app.canvas, app.spot(v), app.spot(w))
    assert links(app.network) == set(pairwise("123456"))
    assert len(set(app.network.y)) == 1 and user.gestures <= 15


def test_a_triangle_with_exact_sides_and_ranges_takes_at_most_10_gestures(launch):
    app = launch(Network())
    user = Counting(app)
    for spot, reach in (((0, 0), "26"), ((14, 0), "21"), ((20, 20), "12")):
        user.click(app.canvas, app.at(*spot))
        user.type(app.window.inspector.selection.fields["range"], reach)
    user.menu("place")
    dialog = app.dialog(ArrangeDialog)
    user.type(dialog.distances[0], "25", enter=False)
    user.type(dialog.distances[1], "20", enter=False)
    user.type(dialog.base, "10")
    a, b, c = places(app)
    sides = math.dist(a, b), math.dist(b, c), math.dist(a, c)
    assert sides == pytest.approx((10, 20, 25), rel=1e-13) and c[1] > 0
    assert app.network.broadcast_range == pytest.approx([26, 21, 12]) and user.gestures <= 10


def test_a_ring_of_eight_around_a_hub_takes_at_most_8_gestures(launch):
    app = launch(Network())
    user = Counting(app)
    for spot, reach in (((0, 0), "30"), ((25, 3), "24")):
        user.click(app.canvas, app.at(*spot))
        user.type(app.window.inspector.selection.fields["range"], reach)
    user.menu("circle")
    dialog = app.dialog(ArrangeDialog)
    user.type(dialog.radius, "30", enter=False)
    user.type(dialog.count, "8")
    hub, *ring = places(app)
    assert [math.dist(hub, spot) for spot in ring] == pytest.approx([30] * 8, rel=1e-13)
    gaps = [math.dist(*pair) for pair in pairwise([*ring, ring[0]])]
    assert gaps == pytest.approx([60 * math.sin(math.pi / 8)] * 8)
    # The hub's range is exactly the radius, so no rounding may push a node past its rim.
    assert (len(app.network.one_way), len(app.network.two_way)) == (8, 8) and user.gestures <= 8
    app.press("Ctrl+Z")
    assert app.network.n == 2


@pytest.fixture
def scatter(launch):
    nodes = [Node("a", 0, 0), Node("b", 7, 12), Node("c", 40, 4)]
    app = launch(Network(nodes, walls=[Wall([(10, -8), (30, -4)])]))
    app.press("Ctrl+A")
    return app


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("align-row", [(0, 6), (7, 6), (40, 6)]),
        ("align-top", [(0, 12), (7, 12), (40, 12)]),
        ("align-left", [(0, 0), (0, 12), (0, 4)]),
        ("distribute-x", [(0, 0), (20, 12), (40, 4)]),
        ("distribute-y", [(0, 0), (7, 12), (40, 6)]),
        ("mirror-x", [(40, 0), (33, 12), (0, 4)]),
        ("mirror-y", [(0, 12), (7, 0), (40, 8)]),
    ],
)
def test_each_command_is_one_undo_step(scatter, key, expected):
    before = scatter.network
    scatter.menu(key)
    assert (places(scatter), scatter.network.walls, steps(scatter)) == (expected, before.walls, 1)
    scatter.press("Ctrl+Z")
    assert scatter.network == before


def test_a_box_takes_walls_too_and_they_are_arranged_and_dragged_with_the_nodes(scatter):
    app = scatter
    app.press("Esc")
    app.wheel(app.canvas, app.at(20, 2), -4)
    app.drag(app.canvas, app.at(-3, 15), app.at(43, -10))
    app.menu("align-bottom")
    assert set(app.network.y) == {-8} and app.network.walls[0].points == ((10, -8), (30, -4))
    app.press("Ctrl+Z")
    ask(app, "rotate", angle="90")
    assert places(app) == [(22, -18), (10, -11), (18, 22)]
    assert app.network.walls[0].points == ((30, -8), (26, 12))
    app.drag(app.canvas, app.spot("b"), app.spot("b") + QPointF(40, 0))
    shift = app.node("b").x - 10
    assert shift > 0 and app.network.walls[0].points[0] == pytest.approx((30 + shift, -8))


def test_the_context_menu_arranges_too(scatter):
    for _ in range(2):
        scatter.window.context_menu.close()
        scatter.click(scatter.canvas, scatter.spot("a"), button=RIGHT)
    (menu,) = scatter.window.context_menu.findChildren(QMenu, "Arrange")
    assert menu.menuAction() in scatter.window.context_menu.actions()
    menu.popup(scatter.window.pos())
    QTest.mouseClick(
        menu, LEFT, PLAIN, menu.actionGeometry(scatter.window.action["circle"]).center()
    )
    scatter.type(scatter.dialog(ArrangeDialog).radius, "10")
    sides = [math.dist(*pair) for pair in pairwise([*places(scatter), places(scatter)[0]])]
    assert sides == pytest.approx([10 * math.sqrt(3)] * 3)


@pytest.mark.parametrize("sample", ["mixed-powers", "office", "synthetic-testbed"])
def test_scaling_with_the_ranges_keeps_the_links(launch, sample):
    app = launch(sample)
    before = app.network
    app.press("Ctrl+Shift+A")
    ask(app, "scale", factor="2.7")
    assert np.ptp(app.network.x) == pytest.approx(2.7 * np.ptp(before.x))
    assert links(app.network) == links(before) and steps(app) == 1


def test_a_course_and_its_what_ifs_are_taken_along(launch):
    course = Change(100, x=20), Change(200, power=0.002), Change(300, y=10)
    nodes = [Node("a", -10, 0), Node("b", 10, 0, changes=course)]
    app = launch(Network(nodes, what_if=[WhatIf(400, "b", "change", x=30)]))
    app.press("Ctrl+A")

    def way():
        return [(app.network.at(s).x[1], app.network.at(s).y[1]) for s in range(0, 500, 100)]

    ask(app, "rotate", angle="90")
    assert way() == [(0, 10), (0, 20), (0, 20), (-10, 20), (-10, 30)]
    app.menu("align-row")
    assert way() == [(0, 0), (0, 10), (0, 10), (-10, 10), (-10, 20)]
    app.press("Ctrl+Z")
    ask(app, "scale", factor="2")
    assert way()[-1] == (-20, 60) and app.network.at(200).power[1] == pytest.approx(0.032)


def test_with_what_if_on_nodes_are_arranged_from_the_playhead_and_walls_are_refused(scatter):
    app, before = scatter, scatter.network
    app.run()
    app.seek(50)
    app.press("I")
    app.menu("align-top")
    assert app.network.nodes == before.nodes and set(app.network.at(50).y) == {12}
    app.finished()
    app.press("Ctrl+Shift+A")
    app.menu("mirror-x")
    assert "Walls cannot be moved in mid-run" in app.said and steps(app) == 1


def test_coordinates_and_a_pairs_distance_are_typed(scatter):
    app = scatter
    app.type(app.window.inspector.selection.fields["y"], "3")
    assert places(app) == [(0, 3), (7, 3), (40, 3)]
    app.press("Esc")
    app.select("c")
    app.click(app.canvas, app.spot("b"), SHIFT)
    ask(app, "distance", distance="12.5")
    assert places(app) == [(0, 3), (27.5, 3), (40, 3)]


def test_bad_input_names_its_cause_and_changes_nothing(scatter):
    app = scatter
    for key, values, cause in (
        ("scale", {"factor": "0"}, "A scale of 0 would put everything on one spot"),
        ("scale", {"factor": "1e300"}, "past the limit"),
        ("rotate", {"angle": "left"}, "must be a number"),
        ("circle", {"radius": "-1"}, "radius must be above 0"),
        ("circle", {"count": "2"}, "at least 3"),
        ("circle", {"count": "1e12"}, "past the limit"),
        ("circle", {"hub": "<z>"}, "There is no node '<z>'"),
        ("grid-step", {"step": "0"}, "The step must be from"),
        ("place", {"base": "100"}, "make no triangle: 100 m is longer than the other two"),
    ):
        dialog = ask(app, key, **values)
        assert cause in dialog.message.text()
        app.press("Esc", on=dialog)
    assert steps(app) == 0


def test_a_fixed_step_holds_at_any_zoom_and_nudges_land_on_it(scatter):
    app = scatter
    ask(app, "grid-step", step="2.5")
    app.wheel(app.canvas, app.spot("b"), -9)
    app.press("Esc")
    app.select("b")
    app.press("Shift+Right")
    assert places(app)[1] == (7.5, 12.5)
    app.press("Shift+Right", "Shift+Down")
    assert places(app)[1] == (10, 10)
    app.press("Ctrl+Shift+A", "Shift+G")
    assert places(app)[2] == (40, 5) and app.network.walls[0].points == ((10, -7.5), (30, -5))


def test_a_guide_shows_and_holds_a_node_in_line_with_another(scatter):
    app = scatter
    app.press("Esc")
    with app.holding(app.canvas, app.spot("c"), app.at(35, 12) + QPointF(0, 3)):
        drawn = {app.pixel(app.at(20, 12) + QPointF(dx, 0)) for dx in range(8)}
    assert app.node("c").y == 12 and app.node("c").x == pytest.approx(35, abs=0.2)
    assert drawn != {app.pixel(app.at(20, 12) + QPointF(dx, 0)) for dx in range(8)}


def test_duplicates_and_pastes_at_the_pointer_keep_walls_and_annotations(launch):
    nodes, wall = [Node("a", 0, 0), Node("b", 20, 10)], Wall([(10, 0), (10, 10)])
    app = launch(Network(nodes, walls=[wall], annotations=[Annotation("door", 15, 2)]))
    app.press("Ctrl+Shift+A", "Ctrl+C", "Ctrl+Shift+D")
    assert app.workspace.selection.part == ((2, 3), (1,), (1,)) and places(app)[2] != (0, 0)
    app.press("Del")
    app.wheel(app.canvas, app.at(0, 0), -6)
    app.context_menu(app.at(40, 25), "paste-here")
    app.until(lambda: app.network.n == 4)
    (x, y), text = places(app)[2], app.network.annotations[1]
    assert (x, y) == pytest.approx((30, 20), abs=0.3) and steps(app) == 3
    assert app.network.walls[1].points[0] == pytest.approx((x + 10, y))
    assert (text.x, text.y) == pytest.approx((x + 15, y + 2))
