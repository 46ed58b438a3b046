import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QColor, QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from sinrviz import Network, Node, RadioModel, generate
from sinrviz.engine.record.heat_map import sinr_field
from sinrviz.files.loading import load_network
from sinrviz.gui.model.display import LAYERS
from sinrviz.network.changes import WhatIf


def test_a_loss_is_explained_and_hovering_draws_it(launch):
    app = launch("hidden-interferer")
    run = app.run()
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    a, b, j = (app.network.index[id_] for id_ in "ABJ")
    slots = heard.slot[(heard.sender == a) & ~heard.decoded & ~heard.busy].tolist()
    slot = next(s for s in slots if run.replay.transmissions(s, s + 1).node.tolist() == [a, j])
    app.seek(slot + 1)
    app.press(",")
    report = app.window.inspector.slot.text
    signal, interference = app.node("A").power / 24**4, app.node("J").power / 56**4
    assert app.reads(
        report, f"B loses: {10 * np.log10(signal / (interference + 1e-9)):.1f} dB < β 1.8 dB"
    )
    assert app.reads(report, f"signal {signal * 1e9:.3g} nW, noise 1 nW")
    assert app.reads(report, f"interference from J: {interference * 1e9:.3g} nW")
    before = app.canvas.grab().toImage()
    app.hover(report.viewport(), app.link_in(report, f"pair:{a}:{b}"))
    assert app.workspace.display.explained == (a, b)
    assert app.canvas.grab().toImage() != before
    app.hover(app.canvas, QPointF(3, 3))
    assert app.workspace.display.explained is None


def test_why_is_it_waiting_follows_the_chain_to_its_head(launch):
    app = launch("long-chain")
    run = app.run()
    app.seek(run.constants["learn_time"] + run.constants["quiet_period"] + 1)
    app.select("4")
    report = app.window.inspector.selection.text
    assert app.reads(
        report,
        "Node 4 waits for 3.\nNode 3 waits for 2.\nNode 2 waits for 1.\nNode 1 is still at work",
    )
    app.click(report.viewport(), app.link_in(report, "node:0"))
    assert app.selected == ["1"]
    app.seek(app.slot + run.constants["slow_window"] + 9)
    assert app.reads(report, f"10 of {run.constants['slow_window']}")


def test_a_belief_that_differs_from_the_truth_is_marked(launch):
    app = launch("late-riser")
    app.run()
    app.select("1")
    report = app.window.inspector.selection.text
    app.seek(12_001)
    assert app.reads(report, "2 (≠ asleep)")
    app.seek(16_000)
    assert app.reads(report, "≠ yet to learn of hub")
    app.press("End")
    app.until(lambda: "≠" not in report.toPlainText())


def test_variable_power_lists_its_levels_and_draws_both_ranges(launch):
    app = launch("variable-power")
    run = app.run()
    app.select("P")
    report = app.window.inspector.selection.text
    assert app.reads(report, "guaranteed range\n32 m")
    rounds, rest = divmod(run.constants["duration"], 10)
    assert app.reads(report, f"T3 = {rounds + (rest > 8)}")
    good = QColor(app.workspace.theme.good)
    drawn = QColor(app.pixel(app.at(0, 32) - QPointF(0, 0.4)))
    assert abs(drawn.red() - good.red()) < 60


def test_two_senders_and_no_noise_give_an_apollonius_circle():
    beta, alpha, powers = 2.0, 4, np.array([1e-3, 8e-3])
    network = Network([Node("a", 0, 0), Node("b", 10, 0)], RadioModel(alpha, beta, 1e-22))
    xs, ys = np.linspace(-15, 8, 400), np.linspace(-10, 10, 300)
    sinr = sinr_field(network, np.arange(2), powers, xs, ys)
    k = (powers[0] / (beta * powers[1])) ** (1 / alpha)
    centre, radius = -10 * k * k / (1 - k * k), 10 * k / (1 - k * k)
    away = np.hypot(xs - centre, ys[:, None])
    near = (away < 1.05 * radius) & (np.abs(away - radius) > 1e-3)
    assert np.array_equal((sinr >= beta)[near], (away < radius)[near])


@pytest.mark.parametrize("alpha", [4, 3.3])
def test_the_field_matches_the_formula_at_map_coordinates(alpha):
    nodes = generate(n=12).nodes
    network = Network([Node(v.id, v.x + 4e6, v.y + 5e6, v.power) for v in nodes], RadioModel(alpha))
    xs, ys = np.linspace(0, 90, 31) + 4e6, np.linspace(0, 90, 17) + 5e6
    distance = np.hypot(xs[:, None] - network.x, (ys[:, None] - network.y)[:, None])
    arriving = np.sort(network.power / distance**alpha)
    expected = arriving[..., -1] / (arriving[..., :-1].sum(-1) + 1e-9)
    assert sinr_field(network, np.arange(12), network.power, xs, ys) == pytest.approx(
        expected, 1e-3
    )


def test_the_heat_map_follows_the_selection_the_view_and_the_slot(app):
    backdrop = app.canvas.backdrop
    app.select("4")
    app.press("H")
    app.until(lambda: backdrop.heat and backdrop.heat.request.senders == (3,))
    app.wheel(app.canvas, app.spot("4"), 2)
    app.until(lambda: backdrop.heat.request.view == app.canvas.view)
    app.run()
    app.press("Home", "Alt+Right")
    senders = tuple(app.workspace.shown.moment.channel.sent.node.tolist())
    app.until(lambda: backdrop.heat.request.senders == senders)
    app.choose(app.panel("layers").heat_senders, True)
    app.until(lambda: backdrop.heat.request.senders == (3,))


def test_every_layer_changes_the_picture(launch):
    # Only a node that moves has a trail.
    app = launch(load_network("mixed-powers").with_what_if(WhatIf(100, "2", "change", 30, 20)))
    panel = app.panel("layers")
    app.select("2")
    app.wheel(app.canvas, app.spot("2"), -3)
    app.hover(panel, QPointF(2, 2))
    # This network has no floor plan, walls, captions or run, which have tests of their own.
    absent = ("floor-plan", "walls", "captions", "watched")
    for layer in (layer for layer in LAYERS if layer not in absent):
        before = app.canvas.grab().toImage()
        app.tick(panel.boxes[layer])
        app.until(lambda before=before: app.canvas.grab().toImage() != before)
        app.tick(panel.boxes[layer])
        assert app.canvas.grab().toImage() == before, layer


def test_the_one_way_zone_is_where_a_weaker_node_could_not_answer(launch):
    app = launch("one-way-link")
    panel = app.panel("layers")
    app.select("A")
    plain = [app.pixel(app.at(-d, 5)) for d in (15, 30)]
    app.tick(panel.boxes["zone"])
    app.type(panel.zone_power, "0.48 mW")
    assert app.pixel(app.at(-15, 5)) == plain[0]
    assert app.pixel(app.at(-30, 5)) != plain[1]


def test_the_state_diagram_counts_nodes_and_selects_them(app):
    run = app.run()
    panel = app.panel("states")
    app.seek(12_000)
    waiting = [id_ for id_ in app.network.ids if run.state(id_, 12_000) == "wait"]
    app.until(lambda: panel.counts["wait"] == len(waiting) > 0)
    assert panel.arrows["listen", "wait"] == 14
    app.click(panel, panel.boxes()["wait"].center())
    assert app.selected == waiting


def test_the_log_filters_and_its_rows_seek(app):
    run = app.run()
    panel = app.panel("log")
    app.until(lambda: len(panel.model.rows) == len(run.changes) + len(run.notes))
    app.type(panel.search, "reset")
    resets = run.notes.take(run.notes.kind == "reset")
    app.until(lambda: len(panel.model.rows) == len(resets))
    app.click_cell(panel.view, 1)
    assert (app.slot, app.workspace.selection.nodes) == (resets.slot[1], [resets.node[1]])
    app.type(panel.search, "")
    app.tick(panel.only_selection)
    app.tick(panel.from_playhead)
    app.until(
        lambda: (
            len(panel.model.rows) > 1
            and set(panel.model.rows.node) == {resets.node[1]}
            and panel.model.rows.slot[0] == resets.slot[1]
        )
    )


def test_the_log_holds_a_million_rows(launch):
    app = launch("uniform-power")
    app.choose(app.window.bar.constants, "paper")
    app.type(app.panel("model").editors["c"], "30")
    run = app.run()
    panel = app.panel("log")
    app.tick(panel.events["rx"])
    app.tick(panel.repeats)
    app.until(lambda: len(panel.model.rows) > 1_000_000)
    assert len(panel.model.rows) == len(run.changes) + len(run.notes) + run.replay.count()[1]
    app.click_cell(panel.view, 1_000_000)
    assert app.slot == panel.model.rows.slot[1_000_000]


def test_a_broken_claim_is_shown_and_a_click_goes_to_its_node_and_slot(launch):
    app = launch("slow-leaders")
    app.run()
    panel = app.panel("bounds")
    checks = app.until(lambda: panel.table.isVisible() and panel.findings)[0]
    row = [check.name for check in checks].index("same_color")
    assert panel.table.item(row, 0).text().startswith("✗")
    app.click_cell(panel.table, row)
    assert (app.selected, app.slot) == ([checks[row].node], checks[row].slot)


def test_the_rings_are_drawn_with_a_bar_for_each(launch):
    app = launch("field-300")
    app.run()
    panel = app.panel("bounds")
    app.until(panel.table.isVisible)
    app.click_cell(panel.table, 2)
    _, rings = app.workspace.display.rings
    (bars,) = panel.plot.getPlotItem().items
    assert len(bars.opts["height"]) == len(rings.shares) > 2
    assert sum(bars.opts["height"]) == pytest.approx(100)
    app.panel("layers")
    assert app.workspace.display.rings is None


def test_a_tdma_frame_shows_its_failures_and_its_repair_has_none(app):
    app.run()
    panel = app.panel("tdma")
    assert app.until(lambda: app.workspace.display.tdma).failures
    # The button is not in its place until the tables that were just shown are laid out.
    app.settle()
    app.click(panel.play)
    assert app.workspace.display.tdma.senders == tuple(panel.findings[0].classes[0])
    app.click_cell(panel.frames, 1)
    assert "centralised" in panel.frames.item(1, 0).text()
    assert app.workspace.display.tdma.failures == ()


def test_a_stalled_run_names_who_waits_for_whom(launch):
    nodes = [Node("big", 0, 0, 0.02, awake=((0, 300),)), Node("small", 40, 0)]
    app = launch(Network(nodes, suggested_run={"overrides": {"keep_alive": False}}))
    assert app.run().status == "stalled"
    app.click(app.window.status.details)
    panel = app.window.side.panels["result"]
    assert panel.problems.item(0, 0).text() == "small waits for big (asleep)"
    app.click_cell(panel.problems, 0)
    assert app.selected == ["small", "big"]


def test_the_canvas_the_rows_and_the_diagram_have_tooltips(app):
    app.run()
    diagram = app.panel("states")
    for widget, at, words in (
        (app.canvas, app.spot("4"), "range 38 m"),
        (app.window.timeline.view.viewport(), QPointF(90, 27), "1 starts to greet"),
        (diagram, diagram.boxes()["wait"].center(), "wait: waits until"),
    ):
        point = at.toPoint()
        QApplication.sendEvent(
            widget, QHelpEvent(QEvent.Type.ToolTip, point, widget.mapToGlobal(point))
        )
        assert words in QToolTip.text()
    QToolTip.hideText()


def test_after_a_reset_the_sentence_and_the_panels_give_the_same_counter(app):
    app.run()
    panel, report = app.panel("algorithm"), app.window.inspector.selection.text
    app.canvas.setFocus()
    app.press("Home", "R")
    reset = app.slot
    assert "node 6 reset its counter to −573," in app.window.timeline.sentence.text()
    app.select("6")
    for later, words in enumerate(["−573 of", "−573 of", "−572 of"]):
        app.seek(reset + later)
        app.settle()
        text = report.toPlainText().replace("\xa0", " ")
        assert words in text and ("in the next slot" in text) == (later == 0)
        assert f"counter = {words[:4]}" in panel.now.toPlainText()
