"""The graph models in the window, and the sample whose tour shows where they go wrong."""

import math
from dataclasses import replace
from itertools import combinations

import pytest

from sinrviz import Log, Network, Node, RadioModel, load_network, render, simulate, slot
from sinrviz.engine.record.slot import Slot, SlotByHand
from sinrviz.gui.canvas import explanation, labels
from sinrviz.gui.canvas.captions import captions
from sinrviz.gui.canvas.legend_entries import all_legend_keys
from sinrviz.gui.model.bookmarks import notes_on
from sinrviz.gui.model.reports.reasons import why_lost
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.pair.window import PairWindow
from sinrviz.gui.timeline.plots import plots_of
from sinrviz.network import ChosenSlot

SAMPLE = load_network("graph-or-sinr")
COLLIDES = "there is a collision with a packet of node"


def sinr(sender, receiver, senders):
    """Work out the SINR in the sample from its definition, with α = 4 and N = 1 nW."""
    nodes = {node.id: node for node in SAMPLE.nodes}
    arriving = {v: nodes[v].power / distance(v, receiver) ** 4 for v in senders}
    return arriving.pop(sender) / (sum(arriving.values()) + 1e-9)


def slot_tab(app):
    inspector = app.window.inspector
    app.click(
        inspector.tabBar(), inspector.tabBar().tabRect(inspector.indexOf(inspector.slot)).center()
    )
    return inspector.slot


def distance(v, w):
    return math.dist(*((node.x, node.y) for node in SAMPLE.nodes if node.id in (v, w)))


def test_each_caption_of_the_tour_is_true_of_the_run(launch):
    run, ids = launch("graph-or-sinr").run(), SAMPLE.ids
    assert not any(notes_on(bookmark, SAMPLE, Story(run)) for bookmark in SAMPLE.bookmarks)
    assert SAMPLE.broadcast_range == pytest.approx(25)

    def at(number):
        """Return who sends in a bookmark's slot, and whom its selected node decodes."""
        bookmark = SAMPLE.bookmarks[number]
        shown = Slot(run, bookmark.slot)
        heard = shown.receptions.take(shown.receptions.node == ids.index(*bookmark.select))
        return [
            "".join(ids[v] for v in own) for own in (shown.sent.node, heard.sender[heard.decoded])
        ]

    assert at(1) == ["AC", ""]
    assert 2 * distance("A", "B") == distance("C", "B") < 25
    assert sinr("A", "B", "AC") >= 1.5
    assert at(2) == ["SXYZ", "S"]
    assert min(distance(v, "R") for v in "XYZ") > 25
    assert sinr("S", "R", "SXYZ") < 1.5
    assert at(3) == ["SZ", "S"]
    assert min(sinr("S", "R", ["S", *two]) for two in combinations("XYZ", 2)) >= 1.5


def test_the_model_panel_chooses_the_rule_and_refuses_with_the_reason(app):
    form = app.panel("model").radio
    assert not form.collision_range.isVisible()
    app.press("H")
    app.choose(form.rule, "collisions")
    app.until(form.collision_range.isVisible)
    app.type(form.collision_range, "1.5")
    chosen = app.network.model
    assert (chosen.interference, chosen.collision_range) == ("collisions", 1.5)
    app.type(form.collision_range, "0.5")
    app.until(lambda: "must be at least 1" in app.said)
    app.tick(form.switches["fading"])
    app.until(lambda: "fading has no meaning" in app.said)
    assert app.network.model == chosen and form.collision_range.text() == "1.5"
    assert not app.canvas.scene().shows("heat")
    assert "graph model" in app.window.action["heat"].toolTip()
    assert captions(app.canvas.scene())[0].startswith("Graph model")
    app.workspace.editor.undo()
    app.workspace.editor.undo()
    app.until(lambda: form.rule.currentData() == "sinr")
    assert app.canvas.scene().shows("heat")


def test_a_reception_says_what_the_sinr_would_have_decided(launch):
    app = launch("graph-or-sinr")
    app.run()
    tab = slot_tab(app)
    app.seek(131)
    app.reads(tab.text, f"B loses: {COLLIDES} C; the SINR model would decode it")
    app.reads(tab.text, f"B loses: {COLLIDES} A; the SINR model would lose it")
    app.click(tab.text.viewport(), app.link_in(tab.text, "pair:0:1"))
    app.reads(tab.text, "the SINR model would need")
    scene = app.canvas.scene()
    card = [words for words, _ in explanation.card_lines(scene, scene.channel, 0, 1)]
    level = f"{10 * math.log10(sinr('A', 'B', 'AC')):.1f} dB"
    assert card[:2] == [
        f"At B: {COLLIDES} C",
        f"the SINR model would decode it, at {level} ≥ β 1.8 dB",
    ]
    app.seek(147)
    app.reads(tab.text, "R decodes; the SINR model would lose it")


def test_a_slot_by_hand_names_collisions_and_links_beyond_the_range(launch):
    choice = ChosenSlot(("C",), (("A", "B"), ("X", "R")))
    model = replace(SAMPLE.model, collision_range=1.2)
    app = launch(replace(SAMPLE, model=model, chosen_slot=choice))
    tab = slot_tab(app)
    app.reads(tab.text, f"A → B: {COLLIDES} C; the SINR model would decode it")
    app.reads(tab.text, "X → R: it is beyond the sender's range")
    scene = app.canvas.scene()
    tags = {SAMPLE.ids[tag.node]: tag.words for tag in labels.tags(scene)}
    assert tags["B"].startswith("collision") and "≥ β" in tags["B"]
    assert tags["R"].startswith("out of range")
    assert "collision range" in [key.words for key in all_legend_keys(scene)]
    assert slot(app.network).links[0].remark == f"{COLLIDES} C; the SINR model would decode it"


@pytest.mark.parametrize("rule", ["sinr", "collisions"])
def test_one_action_runs_both_rules_with_the_same_coins(launch, rule):
    app = launch(replace(SAMPLE, model=replace(SAMPLE.model, interference=rule)))
    app.menu("both-rules")
    sides = app.dialog(PairWindow).sides
    runs = {side.kept.network.model.interference: side.kept.story.run for side in sides}
    assert app.network.model.interference == rule
    assert sorted(side.choice.currentText().partition("(")[2] for side in sides) == [
        "SINR)",
        "graph, with collisions)",
    ]
    sent = [run.replay.transmissions(0, 400) for run in runs.values()]
    assert len(sent[0]) > 1000
    assert [*zip(sent[0].slot, sent[0].node, strict=True)] == [
        *zip(sent[1].slot, sent[1].node, strict=True)
    ]
    for at, receiver, only_under in ((131, "B", "sinr"), (147, "R", "collisions")):
        for name, run in runs.items():
            heard = Slot(run, at).receptions
            assert (SAMPLE.index[receiver] in heard.node[heard.decoded]) == (name == only_under)


def test_fading_has_no_graph_model_to_run_beside(launch):
    app = launch(Network([Node("a", 0, 0), Node("b", 5, 0)], RadioModel(fading="rayleigh")))
    action = app.window.action["both-rules"]
    assert not action.isEnabled() and "Fading" in action.toolTip()


def test_tdma_and_the_checks_speak_of_the_graph_model(launch):
    network = load_network("mixed-powers")
    app = launch(replace(network, model=replace(network.model, interference="collisions")))
    app.run()
    panel = app.panel("tdma")
    app.until(lambda: "in the graph model" in panel.status.text())
    app.click_cell(panel.frames, 2)
    failed = [panel.slots.item(row, 2).text() for row in range(panel.slots.rowCount())]
    assert any("(a collision; the SINR model would" in words for words in failed)
    bounds = app.panel("bounds")
    app.until(bounds.table.isVisible)
    row = [claim.name for claim in bounds.findings[0]].index("far_interference")
    app.click_cell(bounds.table, row)
    app.reads(bounds.details, "does not apply in a graph model")


def test_a_figure_says_why_it_has_no_heat_map(qapp, tmp_path):
    notes = render(simulate(SAMPLE, "broadcast"), tmp_path / "a.svg", slot=3, layers="heat")
    assert any("heat map" in note and "graph model" in note for note in notes)


@pytest.mark.parametrize("rule", ["collisions", "none"])
def test_every_plot_is_drawn_and_that_of_losses_counts_the_collisions(qapp, tmp_path, rule):
    network = replace(SAMPLE, model=replace(SAMPLE.model, interference=rule))
    run = simulate(network, "broadcast", overrides={"probability": 0.4, "duration": 400})
    path = tmp_path / "plots.svg"
    render(run, path, plots=list(plots_of(Story(run).declared)), height=1200)
    collisions = sum(row["why"] == "collision" for row in Log(run, ["lost"]))
    assert (collisions > 0) == (rule == "collisions")
    assert (f"collisions {collisions:,}" in path.read_text("utf-8")) == (collisions > 0)


@pytest.mark.parametrize(
    ("senders", "receiver", "reason"),
    [((0, 2), 1, "node c interferes most"), ((0,), 3, "the noise drowns it")],
)
def test_a_loss_under_the_sinr_is_blamed_on_the_noise_only_if_nobody_else_sends(
    senders, receiver, reason
):
    places = {"a": 0, "b": 50, "c": 60, "d": 5000}
    network = Network(tuple(Node(id_, x, 0) for id_, x in places.items()))
    trial = SlotByHand(network, senders)
    assert (
        why_lost(trial, 0, receiver, trial.budget(0, receiver), network.ids.__getitem__) == reason
    )
