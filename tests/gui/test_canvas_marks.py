"""What the marks on the canvas say, and that the legend says the same."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from sinrviz import Goal, Network, Node, Protocol, generate, simulate
from sinrviz.analysis.verdicts import verdict
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from sinrviz.gui.canvas import explanation, labels, looks, marks
from sinrviz.gui.canvas.legend import SCREEN_FOOTER, fitting_legend_keys, footer_height, placed_keys
from sinrviz.gui.canvas.legend_entries import all_legend_keys
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.stage import paint_scene
from sinrviz.gui.canvas.traffic import traffic_of
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.export import Figure
from sinrviz.gui.figures.page import page_of
from sinrviz.gui.kit.theme import DARK, LIGHT, fill_color
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.timeline import rows
from sinrviz.network.changes import WhatIf
from sinrviz.protocols.coloring import Coloring
from sinrviz.protocols.declared import looks_of

#: "near" cannot answer "s", and "far" hears nobody.
FLOOD = Network(
    [Node("s", 0, 0, 0.004), Node("near", 25, 0, 0.0002), Node("far", 70, 0)],
    suggested_run={"algorithm": "decay"},
)


def legend(app):
    return [key.words for key in all_legend_keys(app.canvas.scene().page) if key.words]


def timeline_legend(app):
    return [words for *_, words in rows.legend_entries(app.window.timeline.view.chart(), 0)]


def colors_along(app, first, second):
    image, start, end = app.canvas.grab().toImage(), app.spot(first), app.spot(second)
    spots = (start + (end - start) * share for share in np.linspace(0.25, 0.75, 60).tolist())
    return {image.pixelColor(int(at.x()), int(at.y())).name() for at in spots}


def drawn(scene):
    image = QImage(int(scene.view.width), int(scene.view.height), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        paint_scene(painter, scene)
    return image


class Writing(QPainter):
    """It notes the box of each text."""

    def __init__(self, device):
        super().__init__(device)
        self.written = {}

    def drawText(self, at, words):
        self.written[words] = QRectF(self.fontMetrics().tightBoundingRect(words)).translated(at)


def written(scene):
    image = QImage(10, 10, QImage.Format.Format_RGB32)
    with Writing(image) as painter:
        labels.paint_labels(painter, scene, labels.placed_labels(scene))
    return painter.written


def test_the_loss_that_l_goes_to_looks_lost_and_the_legend_follows(app):
    app.run()
    assert not {"sends", "decoded", "lost", "interferes", "selected"} & set(legend(app))
    app.press("Home", "L")
    ends = [app.network.ids[node] for node in app.until(lambda: app.workspace.display.explained)]
    along, theme = colors_along(app, *ends), app.workspace.theme
    assert theme.bad in along and not {theme.accent, theme.good} & along
    assert {"sends", "lost", "interferes"} <= set(legend(app))
    app.press("Esc", "End")
    app.select("4")
    assert "selected" in legend(app) and "lost" not in legend(app)
    app.press("Space")
    assert {"sends", "decoded", "lost"} <= set(legend(app))


def test_a_trail_and_a_what_if_are_in_the_legends(launch):
    app = launch(FLOOD.with_what_if(WhatIf(5, "near", "change", x=20, y=9)))
    app.run()
    app.press("Home")
    app.select("near")
    assert "way ahead" in legend(app) and "way so far" not in legend(app)
    app.press("End")
    assert "way so far" in legend(app) and "way ahead" not in legend(app)
    assert "what-if" in timeline_legend(app)


def test_an_mis_shows_members_and_empty_nodes_also_without_saved_looks(app):
    app.choose(app.window.bar.algorithm, "mis")
    run = app.run()
    bare = replace(run, algorithm=replace(run.algorithm, looks=()))
    for shown in (run, run_from_bytes(run_to_bytes(bare))):
        app.workspace.shown.show(Story(shown, verdict(shown)))
        app.press("End")
        for id_, color in run.colors.items():
            empty = app.pixel(app.spot(id_) + QPointF(0, 7)) == app.workspace.theme.field
            assert empty == (color == 1)
        assert {look.letters for look, _ in looks.grouped_looks(app.canvas.scene())} == {"M", ""}
        assert legend(app)[-2:] == timeline_legend(app)[-2:] == ["member", "not a member"]
    app.select(next(id_ for id_, color in run.colors.items() if color == 1))
    assert app.reads(app.window.inspector.selection.text, "not a member")


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_every_ring_is_parted_from_every_fill(qapp, theme):
    image = QImage(160, 160, QImage.Format.Format_RGB32)
    for ring in (look.color for look in looks_of(Coloring).states.values()):
        for fill in map(fill_color, range(15)):
            image.fill(QColor(theme.canvas))
            with QPainter(image) as painter:
                painter.scale(5, 5)
                look = looks.Look(fill, ring, working=True)
                looks.paint_node(painter, QPointF(16, 16), 12, look, theme)
            along = (image.pixelColor(x, 80).name() for x in range(80, 160))
            bands = [color for color, _ in groupby(along)]
            inner = bands[bands.index(ring, 1) - 1]
            assert bands[0] == fill != inner and looks.contrast(inner, ring) >= 2


def test_the_nodes_of_an_event_keep_their_ids_in_a_crowd(launch):
    app = launch("field-300")
    app.run()
    app.press("Home", "Ctrl+Right", "F")
    named = app.window.timeline.sentence.text().split()[3]
    assert len(app.canvas.scene().visible) == 300
    assert list(written(app.canvas.scene())) == [named]
    app.press("Home")
    assert not written(app.canvas.scene())
    app.press("L")
    ends = {app.network.ids[node] for node in app.until(lambda: app.workspace.display.explained)}
    app.press("F", "Ctrl+-", "Ctrl+-", "Ctrl+-")
    culprit = app.window.timeline.sentence.text().split()[-3]
    assert set(written(app.canvas.scene())) == {*ends, culprit}


def test_ids_keep_clear_of_the_squares_of_differences(app):
    scene = replace(app.canvas.scene(), differing=tuple(range(app.network.n)))
    assert "differs" in [key.words for key in all_legend_keys(scene)]
    boxes, half = written(scene), scene.radius + 6
    assert len(boxes) == app.network.n
    for id_, box in boxes.items():
        at = app.spot(id_)
        assert not box.intersects(QRectF(at.x() - half, at.y() - half, 2 * half, 2 * half))


def test_a_flood_shows_its_source_its_way_and_who_is_out_of_reach(launch):
    app = launch(FLOOD)
    app.run()
    struck = (app.spot("far") + QPointF(12, -12)).toPoint()
    assert app.canvas.grab().toImage().pixelColor(struck).lightness() < 150
    assert {"can never be reached", "delivered", "one-way"} <= set(legend(app))
    assert [words for words in timeline_legend(app) if "done" in words] == ["done"]
    beside = (app.spot("s") + app.spot("near")) / 2 + QPointF(0, 3)
    band = QColor(app.pixel(beside))
    assert band.green() > band.red() + 40

    # A figure knows nothing of the window's choice of a source.
    figure = Scene(FLOOD, app.canvas.view, LIGHT, moment=app.workspace.shown.moment)
    assert "source" in written(figure) and len(labels.tags(app.canvas.scene())) == 1
    assert drawn(figure).pixelColor(struck).lightness() < 150

    table = app.panel("result").unreached
    app.until(table.isVisible)
    assert table.rowCount() == 1
    app.click_cell(table, 0)
    assert app.selected == ["far"]


@pytest.mark.parametrize(("lost", "marked"), [([2], [2]), ([9], []), (None, [])])
def test_any_goal_may_name_a_source_and_a_wrong_answer_is_left_out(qapp, lost, marked):
    class Spread(Goal):
        def source(self, run):
            return 0

        def out_of_reach(self, run, slot):
            return lost

    run = replace(simulate(FLOOD, "broadcast"), own_goal=Spread())
    moment = Moment(Story(run, verdict(run)), 3)
    drawn(Scene(FLOOD, Viewport(300, 200), LIGHT, moment=moment))
    assert moment.out_of_reach.tolist() == marked


@pytest.mark.parametrize("count", [3, 144])
def test_larger_nodes_are_drawn_and_picked_where_they_are(launch, count):
    app = launch(Network([Node(f"n{i}", 30 * (i % 12), 30 * (i // 12)) for i in range(count)]))
    app.workspace.set_layer("broadcasting", False)
    app.press(*["Ctrl+Up"] * 2)
    scene = app.canvas.scene()
    assert scene.magnification == 1.5 and scene.radius == 1.5 * scene.page.radius
    inside = app.spot("n1") + QPointF(0, scene.radius - 2.5)
    assert app.pixel(inside) == app.workspace.theme.field
    assert app.pixel(inside + QPointF(0, 6)) == app.workspace.theme.canvas
    app.click(app.canvas, inside)
    assert app.selected == ["n1"]
    app.drag(app.canvas, app.spot("n1"), app.at(40, 8))
    assert (app.node("n1").x, app.node("n1").y) == pytest.approx((40, 8), abs=1.5)


def test_deliveries_in_a_crowd_come_and_go_with_the_playhead(launch):
    app = launch(replace(generate(n=400, degree=8), suggested_run={"algorithm": "broadcast"}))
    run = app.run()
    slots = app.workspace.shown.story.deliveries.slot

    def green(slot):
        app.seek(slot)
        app.settle()
        image = app.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
        pixels = np.frombuffer(image.constBits(), np.uint32)
        return int((pixels == QColor(app.workspace.theme.good).rgb()).sum())

    end, half, start = (green(slot) for slot in (run.last_slot, slots[len(slots) // 2], 0))
    assert end > 1.2 * half > 10 * start and half > 1000


def test_the_interferers_that_matter_are_named_and_no_others_have_arrows(launch):
    app = launch("field-300")
    app.run()
    app.press("Home")
    for _ in range(4):
        before = app.workspace.display.explained, app.slot
        app.press("L")
        app.until(lambda before=before: (app.workspace.display.explained, app.slot) != before)
        page = app.canvas.scene().page
        told = explanation.explained(page)
        budget = page.moment.channel.budget(told.sender, told.receiver)
        powers = {node: power for node, power in budget.interferers if node != told.receiver}
        assert told.interferers[0] == max(powers, key=powers.get)
        assert all(powers[node] > sum(powers.values()) / 100 for node in told.interferers)
        labelled = {node for label in labels.placed_labels(page) for node in label.nodes}
        assert set(page.seen(told.interferers)) <= labelled


def test_an_enlarged_legend_keeps_to_one_row_and_leaves_the_network_its_room(app):
    app.run()
    app.select("3")
    app.seek(15_739)
    app.window.resize(960, 540)
    for _ in range(4):
        app.press("Ctrl+Up")
        app.settle()
        scene = app.canvas.scene()
        assert footer_height(scene) <= SCREEN_FOOTER
        assert fitting_legend_keys(scene.page)[-1].words != "colors"
        assert len({y for _, y, _ in placed_keys(scene.page)}) == 1
        app.press("Left")
        assert len(app.canvas.scene().visible) == app.network.n


def test_a_click_unfolds_the_legend_which_then_says_why_the_colors_are_far_apart(app):
    spacing = app.run().constants["color_spacing"]
    app.press("End")

    def shown():
        return [key.words for key in fitting_legend_keys(app.canvas.scene())]

    folded, view = shown(), app.canvas.view
    x, y, _ = next(key for key in placed_keys(app.canvas.scene()) if key[2].words == "colors")
    assert str(spacing) in app.canvas.describe(QPointF(x + 9, y))
    app.click(app.canvas, QPointF(x + 9, y))
    assert set(legend(app)) <= set(shown()) and str(spacing) in " ".join(shown())
    app.click(app.canvas, QPointF(x + 9, y))
    assert (shown(), app.canvas.view) == (folded, view)


def test_tikz_gives_a_mark_the_width_that_the_canvas_gives_it(app):
    figure = Figure(app.canvas.scene(), page=page_of("12x9cm", 7.5))
    line = marks.ONE_WAY.pen(LIGHT, 0.75)
    # With text of 7.5 points, a pixel is three quarters of a point.
    assert (
        f"one way/.style={{draw=sinrOneWay, line width={0.75 * line.widthF():.2f}bp"
        in (figure.tikz()[0])
    )


def test_a_single_packet_has_its_own_range_and_an_arrow_to_all_who_hear_it(qapp):
    class Once(Protocol):
        hears_all = True

        def on_wake(self):
            if self.id == "s":
                self.transmit("hello", power=0.001)

    # At 1 mW, the broadcasting range is 24 m, and β is reached at "near", 25 m away.
    moment = Moment(Story(simulate(FLOOD, Once)), 0)
    scene = Scene(FLOOD, Viewport.fitting(FLOOD, 600, 400, True), LIGHT, moment=moment)
    drawn = {item.mark: item for item in traffic_of(scene)}
    assert drawn[marks.SENDER_RANGE].metres == pytest.approx([24.0], abs=0.1)
    assert drawn[marks.DECODED].ends[2].tolist() == [scene.pixels[0][1]]
    assert marks.BEYOND not in drawn


def test_a_row_that_ends_among_the_colors_says_that_there_are_more(qapp):
    run = simulate(generate(n=12, degree=8), "random-coloring")
    moment, endings = Moment(Story(run), run.last_slot), set()
    for width in range(240, 700, 10):
        view = Viewport.fitting(run.network, width, 300, False)
        keys = fitting_legend_keys(Scene(run.network, view, LIGHT, moment=moment, on_screen=True))
        endings.update(key.words for key in keys[-1:])
    assert "…" in endings and not {"", "colors"} & endings
