"""Trying a slot by hand, with the pointer."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF

from sinrviz import Network, Node, RadioModel, render
from sinrviz.gui.canvas import handles, labels
from sinrviz.gui.canvas.heat import heat_request
from sinrviz.gui.canvas.legend_entries import all_legend_keys
from sinrviz.network import ChosenSlot, Wall, from_dbm
from tests.gui.driver import RIGHT
from tests.gui.svg import texts_of
from tests.gui.test_walls_on_canvas import CYCLE, steps

NESTED = Network(
    [Node(id_, x, 0) for id_, x in zip("abcd", (0, 4, 5, 7), strict=True)],
    RadioModel(alpha=3, beta=3, noise=1e-8),
)
LINKS = ChosenSlot(links=(("a", "d"), ("b", "c")))
#: Half way between the two that will send, "m" hears neither.
LINE = Network([Node("l", 0, 0), Node("m", 10, 0), Node("r", 20, 0), Node("far", 40, 30)])


def tags(app):
    return [tag.words for tag in labels.tags(app.canvas.scene())]


def test_the_nested_links_are_asked_for_by_drags_and_fit_with_unequal_powers(launch):
    app = launch(NESTED)
    app.press("Y")
    for sender, receiver in LINKS.links:
        app.drag(app.canvas, app.spot(sender), app.spot(receiver))
    assert (app.network.chosen_slot, app.network.nodes, steps(app)) == (LINKS, NESTED.nodes, 2)
    # At d, 7⁻³ against 3⁻³, and at c, 1 against 5⁻³.
    assert tags(app) == ["−11.0 dB < β, lost to b", "21.0 dB ≥ β"]
    # A knob moves by 3 pixels for each dB: a ends at 16 dBm, which is 16 dB above b.
    for node, pixels in ((0, 30), (0, 18)):
        _, x, y = handles.power_knobs(app.canvas.scene())
        knob = QPointF(x[node], y[node])
        app.drag(app.canvas, knob, knob - QPointF(0, pixels))
    assert tags(app) == ["5.0 dB ≥ β", "5.0 dB ≥ β"]
    app.drag(app.canvas, app.spot("a"), app.spot("d"))
    assert app.network.chosen_slot.links == (("b", "c"),)
    app.select("b")
    assert app.network.chosen_slot is None


def test_clicks_choose_the_senders_and_the_slot_follows_a_node_and_a_wall(launch):
    app = launch(replace(LINE, walls=(Wall(((15, 12), (15, 24)), 15),)))
    app.press("Y")
    app.workspace.set_layer("heat", True)
    app.select("l")
    app.select("r")
    assert heat_request(app.canvas.scene(), 1).senders == (0, 2)
    assert {"sends", "lost"} <= {key.words for key in all_legend_keys(app.canvas.scene())}
    assert tags(app) == ["0.0 dB < β, lost to r"]
    with app.holding(app.canvas, app.spot("m"), app.at(5, 0)):
        assert tags(app)[0].endswith("≥ β")
    app.press("Ctrl+Z")
    with app.holding(app.canvas, app.at(15, 18), app.at(15, 0)):
        # 100 times the noise, against the noise and 15 dB less than that.
        assert tags(app) == ["13.8 dB ≥ β"]


def test_a_link_with_no_gain_is_refused_by_name(launch):
    app = launch(CYCLE)
    app.press("Y")
    app.drag(app.canvas, app.spot("b"), app.spot("a"))
    assert "from 'b' to 'a'" in app.said and not steps(app)


def test_a_slip_while_presenting_is_a_click_and_a_tried_slot_leaves_the_run(launch):
    app = launch(LINE)
    run = app.run()
    app.press("F11")
    app.settle()
    app.drag(app.canvas, app.spot("m"), app.spot("m") + QPointF(8, 8))
    app.double_click(app.canvas, app.at(30, 10))
    assert steps(app) == 0
    app.press("Y")
    app.drag(app.canvas, app.spot("l"), app.spot("l") + QPointF(8, 8))
    assert app.network.chosen_slot.senders == ("l",) and len(tags(app)) == 2
    app.press("V")
    assert app.canvas.scene().moment.run is run


def test_a_right_click_selects_the_link_that_the_menu_is_for(launch):
    app = launch(LINE.with_nodes(LINE.nodes[:2]))
    app.canvas.menu_wanted.disconnect()
    app.click(app.canvas, app.at(5, 0), button=RIGHT)
    assert app.workspace.selection.link == (0, 1)


@pytest.mark.parametrize("options", [{}, {"size": "8.9x6cm"}])
def test_a_chosen_slot_is_in_the_networks_figures(qapp, tmp_path, options):
    powers = from_dbm(1), from_dbm(-15), 1e-3, 1e-3
    nodes = [replace(node, power=own) for node, own in zip(NESTED.nodes, powers, strict=True)]
    network = replace(NESTED, nodes=nodes, chosen_slot=LINKS)
    render(network, path := tmp_path / "a.svg", **options)
    assert {"4.9 dB ≥ β", "5.0 dB ≥ β", "threshold β = 4.8 dB"} <= {
        text.words for text in texts_of(path)
    }
    assert render(network, path := tmp_path / "a.tex", **options) == []
    assert "4.9 dB" in path.read_text() and r"\path[decoded]" in path.read_text()
