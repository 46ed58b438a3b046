"""Links, walls, measured gains and a slot by hand, as the inspector and the panels explain them."""

from dataclasses import replace

import pytest
from PySide6.QtGui import QTextDocumentFragment

from sinrviz import Network, Node, RadioModel, Wall, load_network, simulate, slot, verdict
from sinrviz.engine.record.slot import SlotByHand
from sinrviz.gui.kit.theme import LIGHT
from sinrviz.gui.model.reports.link_report import packet_budget, pair_report
from sinrviz.gui.model.reports.node_report import node_report
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.panels.slot_report import slot_report
from sinrviz.network import ChosenSlot
from tests.gui.driver import SHIFT

#: With 0 dBm and α = 4, 10 m cost 40 dB. A link needs δβN = 3 nW, which is −55.2 dBm.
WALLED = Network(
    [Node("a", 0, 0), Node("b", 10, 0)],
    walls=[Wall([(3, -4), (3, 4)], 15), Wall([(6, -4), (6, 4)], 4)],
)
#: Gains of −20 dB at 1 m, which fall by 30 dB for each factor of 10.
MEASURED = Network(
    [Node("a", 0, 0), Node("b", 1, 0), Node("c", 10, 0)],
    gains=[("a", "b", -20), ("a", "c", -50)],
)


def plain(html):
    return " ".join(QTextDocumentFragment.fromHtml(html).toPlainText().split())


def test_a_pair_with_no_link_has_a_budget_with_each_wall(launch):
    app = launch(WALLED)
    app.select("a")
    app.click(app.canvas, app.spot("b"), SHIFT)
    text = app.window.inspector.selection.text
    assert app.reads(text, "No link between a and b")
    told = " ".join(text.toPlainText().split())
    assert "power 0.0 dBm 0.0 dBm distance, 10 m −40.0 dB −40.0 dB" in told
    assert "wall 1, concrete −15.0 dB −15.0 dB wall 2, wood −4.0 dB −4.0 dB" in told
    assert "arrives −59.0 dBm −59.0 dBm a link needs −55.2 dBm −55.2 dBm margin ✗ −3.8 dB" in told
    assert "a needs 2.38 mW to reach b, which is 3.8 dB more" in told


def test_a_walls_material_and_loss_are_set_in_one_undo_step_each(launch):
    app = launch(WALLED)
    app.click(app.canvas, app.at(3, 3))
    form = app.window.inspector.selection.walls
    app.until(form.isVisible)
    assert form.material.currentData() == "concrete"
    app.type(form.loss, "-1")
    assert app.network == WALLED and "loss" in app.said
    app.type(form.loss, "2.5")
    assert app.network.walls[0].loss_db == 2.5 and len(app.network.links) == 2
    app.choose(form.material, "wood")
    assert app.network.walls[0].loss_db == 4
    app.press("Ctrl+Z", "Ctrl+Z")
    assert app.network == WALLED


def test_a_loss_has_a_budget_against_its_interferer(qapp):
    network = Network([Node("a", 0, 0), Node("b", 10, 0), Node("c", 20, 0)])
    terms = SlotByHand(network, [0, 2]).budget(0, 1)
    told = plain(packet_budget(network, (0, 1), 1e-3, terms, LIGHT))
    assert "arrives −40.0 dBm noise and interference −40.0 dBm" in told
    assert told.endswith("decoding needs −38.2 dBm margin ✗ −1.8 dB")


def test_a_receiver_that_is_sending_has_no_budget(qapp):
    channel = SlotByHand(Network([Node("a", 0, 0), Node("b", 10, 0), Node("c", 0, 9)]), [0, 1])
    assert "margin" not in slot_report(channel, [], LIGHT, pinned=(0, 1)).replace("margin:", "")
    assert "margin ✓" in plain(slot_report(channel, [], LIGHT, pinned=(0, 2)))


def test_shadowing_is_set_in_the_model_panel_and_is_a_row_of_the_budget(launch):
    app = launch(replace(WALLED, walls=()))
    fields = app.panel("model").radio.shadowing
    app.type(fields["shadowing_db"], "6")
    app.type(fields["shadowing_seed"], "3")
    assert app.network.model == RadioModel(shadowing_db=6, shadowing_seed=3)
    assert "shadowing" in plain(pair_report(app.network, 0, 1, LIGHT))
    app.type(fields["shadowing_db"], "-1")
    assert "shadowing" in app.said and fields["shadowing_db"].text() == "6"


def test_measured_gains_have_a_fit_and_no_geometry(launch):
    app = launch(MEASURED)
    panel = app.panel("model")
    assert "α = 3.00" in panel.fit.words.text() and panel.fit.discs.isVisible()
    assert not panel.radio.shadowing["shadowing_db"].isEnabled()
    layers = app.panel("layers")
    assert not layers.boxes["heat"].isEnabled() and "measured gains" in layers.why_not.text()
    app.select("a")
    tab = app.window.inspector.selection
    assert app.reads(tab.text, "b (−20.0 dBm), c (−50.0 dBm)")
    assert tab.fields["dbm"].isVisible() and not tab.fields["range"].isVisible()
    assert "No gain from c to a was measured" in plain(pair_report(MEASURED, 0, 2, LIGHT))


def test_a_node_that_waits_names_the_cycle(qapp):
    ring = [("a", "b", -40), ("b", "c", -40), ("c", "a", -40), ("c", "d", -40)]
    network = Network([Node(id_, x, 0) for x, id_ in enumerate("abcd")], gains=ring)
    run = simulate(network)
    moment = Moment(Story(run, verdict(run)), run.last_slot)
    for node in (0, 3):
        told = plain(node_report(network, node, moment, LIGHT))
        assert "form a cycle" in told and all(f"{v} → {w}" in told for v, w, _ in ring[:3])


def test_one_click_gives_the_nested_links_powers_that_fit(launch):
    nodes = [Node(id_, x, 0) for id_, x in zip("abcd", (0, 4, 5, 7), strict=True)]
    model, links = RadioModel(alpha=3, beta=3, noise=1e-8), (("a", "d"), ("b", "c"))
    app = launch(Network(nodes, model, chosen_slot=ChosenSlot((), links)))
    tab = app.window.inspector.slot
    assert app.reads(tab.text, "other powers would do") and tab.isVisible()
    app.click(tab.powers["least"])
    assert app.reads(tab.text, "The links fit into one slot")
    assert app.network.power[:2] == pytest.approx([1.05 * 134.0e-6, 1.05 * 3.246e-6], rel=1e-3)
    app.click(tab.powers["uniform"])
    assert app.reads(tab.text, "other powers would do")
    app.workspace.editor.choose_slot(ChosenSlot((), (("a", "c"), ("d", "b"))))
    assert app.reads(tab.text, "a → c and d → b already clash")
    assert not tab.powers["least"].isVisible()
    app.workspace.editor.choose_slot(ChosenSlot(("d",), (("a", "d"),)))
    assert app.reads(tab.text, slot(app.network).summary)


def test_a_runs_slot_is_tried_by_hand_and_the_run_stays(app):
    run, tab = app.run(), app.window.inspector.slot
    app.press("Home", "Alt+Right")
    senders = {run.network.ids[v] for v in app.workspace.shown.moment.channel.sent.node}
    app.until(tab.try_it.isVisible)
    app.click(tab.try_it)
    assert app.reads(tab.text, "Who hears whom")
    app.until(lambda: "Tried by hand" in app.window.timeline.sentence.text())
    assert set(app.network.chosen_slot.senders) == senders
    assert app.workspace.shown.story.run is run


def test_a_nodes_data_is_edited_in_the_table_and_stays_text(launch):
    app = launch(load_network("one-way-link"))
    model = app.panel("nodes").model
    titles = [
        model.headerData(c, app.panel("nodes").view.horizontalHeader().orientation())
        for c in range(model.columnCount())
    ]
    cell = model.index(0, titles.index("data"))
    model.setData(cell, '{"role": "<b>sink</b>"}')
    assert app.network.nodes[0].data == {"role": "<b>sink</b>"}
    assert app.reads(app.window.inspector.selection.text, 'role\n"<b>sink</b>"')
    model.setData(cell, "{role")
    assert "data" in app.said and app.network.nodes[0].data == {"role": "<b>sink</b>"}
