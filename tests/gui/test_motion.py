"""Stills on the canvas and in figures, edits of nodes with a course, and the model's switches."""

from dataclasses import replace

import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt

from sinrviz import Network, Node, simulate
from sinrviz.cli import main
from sinrviz.files.run_file import save_run
from sinrviz.gui.canvas.trails import trails
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.network_tools import SpreadDialog
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.viewing import Viewing
from sinrviz.network.changes import Change, Drop, WhatIf

# A milliwatt has links up to 24 m. b leaves a, and in slot 300 a turns up and reaches it again.
COURSE = Change(100, 20, 10), Change(200, 40, 0), Change(400, 150, 60, 2e-3)
NETWORK = Network(
    [Node("a", 0, 0), Node("b", 10, 0, phase=0.25, changes=COURSE), Node("c", 0, -15)],
    drops=[Drop(50, "a", "b")],
    what_if=[WhatIf(300, "a", "change", power=16e-3), WhatIf(350, "b", "change", 42, 1)],
)


@pytest.fixture
def app(launch):
    return launch(NETWORK)


def header(app, symbol):
    return app.window.header.figures[symbol].text().split("<b>")[1].split("</b>")[0]


def test_the_window_shows_the_still_of_the_playhead(app):
    app.run()
    for slot, figures, links in (
        (0, ["3", "equal", "0"], (3, 0)),
        (250, ["2", "equal", "0"], (1, 0)),
        (300, ["3", "2", "1"], (1, 1)),
    ):
        app.seek(slot)
        app.until(lambda figures=figures: [header(app, s) for s in "ΔΓℓ"] == figures)
        still = app.canvas.scene().network
        assert (len(still.two_way), len(still.one_way)) == links
    app.click(app.canvas, app.at(30, 0))
    assert app.reads(app.window.inspector.selection.text, "One-way link a → b")
    app.click(app.canvas, app.at(40, 0))
    assert app.selected == ["b"]
    assert app.reads(app.window.inspector.selection.text, "In slot 300")


def test_fit_holds_the_whole_motion_and_the_trail_parts_at_the_playhead(app):
    assert app.canvas.rect().contains(app.at(150, 60).toPoint())
    app.run()
    app.seek(250)
    app.select("b")
    ((travelled, ahead),) = trails(app.canvas.scene())
    assert (travelled[0].tolist(), ahead[0].tolist()) == ([10, 20, 40], [40, 42, 150])
    drawn = app.canvas.grab().toImage()
    app.tick(app.panel("layers").boxes["trail"])
    app.press("Ctrl+1")
    assert not list(trails(app.canvas.scene()))
    assert app.canvas.grab().toImage() != drawn


def test_a_plain_drag_in_mid_run_moves_the_whole_course(app):
    app.run()
    app.seek(250)
    app.press("G")
    step = app.canvas.view.grid_step
    with app.holding(app.canvas, app.spot("b"), app.at(40, 4 * step)):
        assert (app.still.x[1], app.still.y[1]) == (40, 4 * step)
    node = app.node("b")
    assert [node.y, *(c.y for c in node.changes)] == [y + 4 * step for y in (0, 10, 0, 60)]
    assert (app.network.what_if[1].y, node.phase) == (1 + 4 * step, 0.25)
    assert "changes the network from slot 0" in app.said


def test_a_what_if_says_when_the_course_takes_over(app):
    app.run()
    app.seek(250)
    app.canvas.setFocus()
    app.press("I")
    app.drag(app.canvas, app.spot("b"), app.spot("b") + QPointF(0, 40))
    assert "its own course in slot 400" in app.said
    assert app.node("b") == NETWORK.nodes[1]


def test_powers_keep_their_ratios(app):
    app.select("b")
    app.type(app.window.inspector.selection.fields["power"], "3 mW")
    assert app.node("b").changes[2].power == pytest.approx(6e-3)
    app.menu("spread")
    dialog = app.dialog(SpreadDialog)
    app.type(dialog.range_ratio, "3")
    assert app.node("a").power != 1e-3
    assert app.node("b").changes[2].power == pytest.approx(2 * app.node("b").power)
    assert app.network.what_if[0].power == pytest.approx(16 * app.node("a").power)


def test_renaming_copying_and_deleting_take_everything_along(app):
    app.select("b")
    app.type(app.window.inspector.selection.fields["id"], "z")
    assert (app.network.drops, app.network.what_if[1].node) == ((Drop(50, "a", "z"),), "z")
    app.canvas.setFocus()
    app.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    app.until(lambda: app.network.n == 6)
    copy, network = app.node("2"), app.network
    assert (copy.phase, copy.changes[0].x - copy.x) == (0.25, pytest.approx(10))
    assert network.drops[1] == Drop(50, "1", "2")
    assert [w.node for w in network.what_if] == ["a", "1", "z", "2"]
    assert network.what_if[3].x - copy.x == pytest.approx(32)
    app.press("Del")
    assert (len(app.network.drops), len(app.network.what_if)) == (1, 2)


def test_the_switches_outlast_other_edits_and_bring_the_phases(app):
    app.select("a")
    phase, radio = app.window.inspector.selection.fields["phase"], app.panel("model").radio
    assert not phase.isVisible()
    for box in radio.switches.values():
        app.tick(box)
    app.type(radio.fields["alpha", "actual"], "3.9")
    model = app.network.model
    assert (model.clocks, model.fading, model.alpha.actual) == ("unaligned", "rayleigh", 3.9)
    assert replace(app.network, model=NETWORK.model) == NETWORK
    app.until(phase.isVisible)
    drawn = f"{simulate(app.network, 'mis', seed=app.workspace.settings.seed).replay.phases[0]:.3f}"
    assert (phase.text(), phase.placeholderText()) == ("", f"{drawn} drawn")
    for bad in ("1", "-0.1", "soon"):
        app.type(phase, bad)
        assert "node 'a': phase" in app.said
        assert app.node("a").phase is None
    app.type(phase, "0.5")
    assert app.node("a").phase == 0.5
    app.type(phase, "")
    table = app.panel("nodes")
    titles = (table.model.headerData(i, Qt.Orientation.Horizontal) for i in range(20))
    column = next(i for i, title in enumerate(titles) if title == "phase")
    assert table.model.index(0, column).data() == f"{drawn} (drawn)"
    app.click_cell(table.view, 0, column)
    app.press("F2")
    app.type(table.view.focusWidget(), "0.75")
    assert app.node("a").phase == 0.75
    app.tick(app.panel("model").radio.switches["clocks"])
    assert app.panel("nodes").view.isColumnHidden(column)
    assert app.node("a").phase == 0.75


def test_a_canvas_shows_the_network_of_its_own_run(app, qtbot):
    other = Viewing(app.workspace)
    canvas = Canvas(other)
    qtbot.addWidget(canvas)
    app.select("b")
    other.selection.match(app.workspace.selection)
    other.shown.show(Story(simulate(Network([NETWORK.nodes[1]]), "mis")))
    other.shown.playback.seek(200)
    assert (canvas.scene().network.x.tolist(), canvas.scene().selected) == ([40], (0,))


def test_figures_show_the_still_of_their_slot(qapp, tmp_path):
    save_run(simulate(NETWORK, "mis"), run := tmp_path / "run.sinrun")

    def render(name, *options):
        assert main(["render", str(run), "-o", str(tmp_path / name), *options]) == 0
        return tmp_path / name

    for slot, links in ((0, (3, 0)), (250, (1, 0)), (300, (1, 1))):
        text = render("a.tex", "--slot", str(slot), "--select", "b").read_text()
        assert (text.count("[two way] (n"), text.count("[one way] (n")) == links
        assert (r"\path[travelled]" if slot else r"\path[ahead]") in text
    options = "--slots", "399:401", "--layers", "no-broadcasting,no-legend"
    with Image.open(render("a.gif", *options)) as gif:
        inked = []
        for frame in range(2):
            gif.seek(frame)
            inked.append(gif.convert("L").crop((600, 0, 900, 600)).getextrema()[0] < 200)
    assert inked == [False, True]
