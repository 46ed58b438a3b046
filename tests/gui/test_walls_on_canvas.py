"""Walls, shadowing and measured gains on the canvas and in its figures."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPointF

from sinrviz import Network, Node, RadioModel, render
from sinrviz.gui.canvas import handles, links, marks, regions
from sinrviz.gui.canvas.legend_entries import all_legend_keys
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.network import Wall
from sinrviz.network import regions as network_regions
from sinrviz.network.gain import GainTable
from tests.gui.driver import SHIFT
from tests.gui.svg import texts_of

#: Each reaches 24 m in the open, and 18 m through an inner wall.
OPEN = Network([Node("a", 0, 0), Node("b", 20, 0), Node("c", 0, 20), Node("far", 60, 40)])
WALLED = replace(OPEN, walls=(Wall(((10, -8), (10, 8))),))
#: The weakest node is the one that is heard and cannot be answered.
CYCLE = Network(
    [Node("a", 0, 0, 1e-3), Node("b", 20, 0, 2e-3), Node("c", 10, 15, 4e-3)],
    gains=[("a", "b", -40), ("b", "c", -40), ("c", "a", -40)],
    unplaced=("a", "b", "c"),
)


def steps(app):
    return app.workspace.document.history.count()


def linked(app):
    return 1 in app.network.links.receivers_of(0)


def legend(app):
    return [key.words for key in all_legend_keys(app.canvas.scene())]


def corners(app, wall=-1):
    return pytest.approx(np.array(app.network.walls[wall].points), abs=0.3)


def pull_knob(app, pixels):
    _, (x,), (y,) = handles.power_knobs(app.canvas.scene())
    app.drag(app.canvas, QPointF(x, y), QPointF(x, y + pixels * np.sign(y - app.spot("a").y())))


def test_a_drag_draws_a_level_wall_and_the_link_goes_before_it_ends(launch):
    app = launch(OPEN)
    app.press("D")
    with app.holding(app.canvas, app.at(10, -8), app.at(10, 8) + QPointF(4, 0)):
        assert (linked(app), steps(app)) == (False, 0)
    (start, end) = app.network.walls[0].points
    assert (start[0], steps(app), corners(app)) == (end[0], 1, [[10, -8], [10, 8]])
    assert "inner wall, 5 dB" in legend(app)
    app.press("Ctrl+Z")
    assert linked(app) and not app.network.walls


def test_rooms_and_clicked_corners_snap_to_other_walls(launch):
    app = launch(WALLED)
    app.press("D")
    app.drag(app.canvas, app.at(10, 8) + QPointF(3, 3), app.at(30, 25), SHIFT)
    room = app.network.walls[1].points
    assert (len(room), room[0], room[-1]) == (5, (10, 8), (10, 8))
    for place in ((35, 0), (45, 0), (45, 10)):
        app.hover(app.canvas, app.at(*place))
        app.click(app.canvas, app.at(*place))
    app.hover(app.canvas, app.at(50, 30))
    assert steps(app) == 1
    app.double_click(app.canvas, app.at(50, 30))
    assert (steps(app), corners(app)) == (2, [[35, 0], [45, 0], [45, 10], [50, 30]])
    app.click(app.canvas, app.at(-5, 30))
    app.hover(app.canvas, app.at(5, 30))
    app.press("Esc")
    assert (len(app.network.walls), steps(app)) == (3, 2)


def test_a_wall_is_moved_reshaped_bent_and_erased_in_a_step_each(launch):
    app = launch(WALLED)
    with app.holding(app.canvas, app.at(10, 4), app.at(40, 4)):
        assert linked(app)
    assert (app.workspace.selection.walls, corners(app)) == ([0], [[40, -8], [40, 8]])
    app.drag(app.canvas, app.at(40, 8), app.at(50, 20))
    assert corners(app) == [[40, -8], [50, 20]]
    app.double_click(app.canvas, app.at(45, 6))
    assert corners(app) == [[40, -8], [45, 6], [50, 20]]
    app.press("E")
    app.click(app.canvas, app.at(42.5, -1))
    assert (app.network.walls, steps(app)) == ((), 4)


def test_a_region_has_the_shadow_of_a_wall_and_its_knob_sets_the_power(launch):
    app = launch(WALLED)
    app.select("a")

    def region():
        drawn = regions.regions_of(app.canvas.scene())
        return next(item.shape for item in drawn if item.mark.name == marks.SELECTED_RANGE.name)

    assert shapely.contains_xy(region(), [17, 20, -20], 0).tolist() == [True, False, True]
    pull_knob(app, 12)
    assert app.network.broadcast_range[0] == pytest.approx(24.03 * 10 ** (4 / 40), abs=0.3)
    assert linked(app) and shapely.contains_xy(region(), 20, 0)


@pytest.mark.parametrize("network", [replace(OPEN, model=RadioModel(shadowing_db=4)), CYCLE])
def test_with_no_true_disc_a_node_shows_whom_it_reaches_and_has_a_knob(launch, network):
    app = launch(network)
    app.workspace.set_layer("broadcasting", True)
    app.select("a")
    scene = app.canvas.scene()
    assert regions.regions_of(scene) == []
    (rings,) = (item for item in links.arrows_of(scene) if item.mark == marks.HEARS)
    assert rings.nodes.tolist() == network.links.receivers_of(0).tolist()
    pull_knob(app, 30)
    assert app.node("a").power == pytest.approx(10 * network.power[0], rel=0.03)


def test_a_one_way_link_is_selected_from_its_sender_even_if_that_is_the_weaker(launch):
    app = launch(CYCLE)
    app.click(app.canvas, app.at(10, 0))
    assert app.workspace.selection.link == (0, 1)


def test_two_nodes_with_no_link_are_a_pair_all_the_same(launch):
    app = launch(WALLED)
    app.select("b")
    app.click(app.canvas, app.spot("a"), SHIFT)
    assert app.workspace.selection.pair == (1, 0) and "no link" in legend(app)


def test_figures_say_what_is_made_up_and_what_they_cannot_draw(qapp, tmp_path):
    def words(network, **options):
        notes = render(network, tmp_path / "a.svg", **options)
        return " ".join([*notes, *(text.words for text in texts_of(tmp_path / "a.svg"))])

    assert "Places are made up" in words(CYCLE, layers="no-legend")
    assert "Places are made up" not in words(CYCLE, layers="no-captions")
    assert "cycle" in words(CYCLE) and "left out" not in words(CYCLE)
    assert "“SINR heat map” is left out" in words(CYCLE, layers="heat", select="a")
    shadowed = replace(OPEN, model=RadioModel(shadowing_db=4))
    assert "median" in words(shadowed, layers="heat", select="a")
    assert render(CYCLE, path := tmp_path / "a.tex") == []
    assert "Places are made up" in path.read_text() and "[one way cycle]" in path.read_text()
    assert render(WALLED, path) == []
    assert r"\path[inner wall]" in path.read_text() and "inner wall, 5 dB" in path.read_text()


def test_a_selected_wall_is_deleted_while_a_run_is_computed(launch, hold_runs):
    hold_runs()
    app = launch(WALLED)
    app.click(app.canvas, app.at(10, 5))
    app.press("F5")
    assert app.workspace.selection.walls == [0] and app.workspace.computing
    app.press("Del")
    assert (app.network.walls, app.workspace.computing) == ((), False)
    assert app.window.bar.run.text() == "Run"


def drawn_ranges(scene):
    return [item.shape for item in regions.regions_of(scene) if item.mark.name == marks.RANGE.name]


def test_regions_among_many_walls_come_from_a_job_and_a_figure_waits_for_them(launch, monkeypatch):
    threads, go_on, outline = [], threading.Event(), network_regions.outline

    def held_outline(*arguments):
        threads.append(threading.current_thread())
        assert threads[-1] is not threading.main_thread() and go_on.wait(60)
        return outline(*arguments)

    monkeypatch.setattr(network_regions, "outline", held_outline)
    # One wall of 15 dB in 200 pieces, 12 m east of a. Behind it, a's range is only 10 m.
    fence = Wall([(12, y) for y in np.linspace(-10, 10, 201)], 15)
    app = launch(Network([Node("a", 0, 0), Node("b", 0, 3)], walls=[fence]))
    app.until(lambda: threads)
    app.select("a")
    assert app.selected == ["a"] and drawn_ranges(app.canvas.scene()) == []
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.until(lambda: "Drawing the figure" in dialog.message.text())
    go_on.set()
    app.settle()
    assert not dialog.preview.image.isNull()
    monkeypatch.setattr(network_regions, "outline", outline)
    for scene in (app.canvas.scene(), dialog.figure().framed(5000, 5000)):
        of_a, _ = drawn_ranges(scene)
        assert shapely.contains_xy(of_a, [11, 13, -23], 0).tolist() == [True, False, True]


def test_the_table_of_gains_shows_its_progress_and_obeys_stop(launch, monkeypatch):
    app, fill = launch(WALLED), GainTable.fill_next_rows

    def stuck_after_one_row(table, gain):
        if not table.progress:
            fill(table, gain)
        time.sleep(0.005)

    monkeypatch.setattr("sinrviz.network.gain._PAIRS_PER_STEP", 0)
    with monkeypatch.context() as patch:
        patch.setattr(GainTable, "fill_next_rows", stuck_after_one_row)
        app.workspace.editor.edit("Shadow", replace(WALLED, model=RadioModel(shadowing_db=1)))
        app.click_run()
        progress, task = app.window.status.progress, app.workspace.runner.task
        app.until(lambda: progress.bar.value() == 250 and "gain of every" in progress.words.text())
        app.click_run()
        assert not app.workspace.computing and app.workspace.shown.story is None
        app.until(lambda: task.finished)
    assert app.run().status == "finished"
