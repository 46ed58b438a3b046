import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from sinrviz import Goal, InputError, Log, Network, Node, load_network, simulate
from sinrviz.analysis.verdicts import verdict
from sinrviz.gui.canvas.explanation import card_lines
from sinrviz.gui.canvas.links import delivered_ends
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.figures.export import Figure
from sinrviz.gui.kit.wording import watts
from sinrviz.gui.model.runs import findings
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.timeline.packets import packets_in_view
from sinrviz.gui.timeline.scene import RULER_HEIGHT
from sinrviz.network.changes import Drop, WhatIf


def broadcasting(network=None, **model):
    network = network or load_network("mixed-powers")
    suggested = {"algorithm": "broadcast"}
    return replace(network, model=network.model.overridden(model), suggested_run=suggested)


def cells(table):
    model = table.model()
    columns = range(model.columnCount())
    return [[model.index(row, c).data() for c in columns] for row in range(model.rowCount())]


def scene_of(app):
    return Scene(
        app.network, app.canvas.view, app.workspace.theme, moment=app.workspace.shown.moment
    )


def card(app, row):
    ends = app.network.index[row["sender"]], app.network.index[row["node"]]
    lines = card_lines(scene_of(app), app.workspace.shown.moment.channel, *ends)
    return "\n".join(words for words, _ in lines)


def go_to_loss(app, row):
    app.seek(row["slot"] - 1)
    app.press("L")
    app.until(lambda: app.slot == row["slot"])
    return app.window.inspector.slot.text


def test_the_figures_are_those_of_the_log_and_the_nodes_sort(app):
    run = app.run()
    assert not app.workspace.shown.story.found and not app.workspace.shown.counting.busy
    panel, rows = app.panel("result"), list(Log(run, ["tx", "rx", "lost"]))
    app.until(lambda: "transmissions" in dict(cells(panel.figures.table)))
    figures, events = dict(cells(panel.figures.table)), Counter(row["event"] for row in rows)
    assert figures["transmissions"] == f"{events['tx']:,}"
    assert figures["delivery ratio"] == f"{events['rx'] / (events['rx'] + events['lost']):.4g}"
    assert figures["energy (watt-slots)"] == f"{sum(row.get('power', 0) for row in rows):.4g}"
    whys = Counter(row.get("why") for row in rows)
    assert figures["lost to interference"] == f"{whys['interference']:,}"
    assert sum(panel.figures.bars.opts["height"]) == run.network.n
    assert not panel.count.isVisible()

    app.click(panel.tabs.tabBar(), panel.tabs.tabBar().tabRect(1).center())
    header = panel.nodes.horizontalHeader()
    column = list(panel.node_figures.columns).index("transmissions")
    sent = Counter(row["node"] for row in rows if row["event"] == "tx")
    for falling in (False, True):
        app.click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 15, 8))
        wanted = sorted(run.network.ids, key=sent.get, reverse=falling)
        shown = [(row[0], row[column]) for row in cells(panel.nodes)]
        assert shown == [(id_, f"{sent[id_]:,}") for id_ in wanted]
    app.click_cell(panel.nodes, 0)
    assert app.selected == wanted[:1]


def test_until_it_is_counted_a_cost_is_an_expectation_and_the_count_can_be_cancelled(
    app, monkeypatch
):
    allowed, count = threading.Event(), findings.FINDINGS["merit"]

    def held_up(run, progress):
        while not allowed.wait(0.005):
            progress(0.25)
        return count(run, progress)

    monkeypatch.setitem(findings.FINDINGS, "merit", held_up)
    run, panel, counting = app.run(), app.panel("result"), app.workspace.shown.counting
    app.until(lambda: panel.progress.bar.value() == 250)
    figures, sent = dict(cells(panel.figures.table)), len(list(Log(run, "tx")))
    assert "transmissions" not in figures and "delivery ratio" not in figures
    expected = float(figures["expected transmissions"].strip("≈ ").replace(",", ""))
    assert expected == pytest.approx(sent, abs=4 * sent**0.5)
    app.panel("layers")
    assert not counting.busy
    app.panel("result")
    assert counting.busy
    app.click(panel.progress.cancel)
    app.until(panel.count.isVisible)
    assert not counting.busy
    allowed.set()
    app.click(panel.count)
    app.until(lambda: dict(cells(panel.figures.table)).get("transmissions") == f"{sent:,}")


def test_a_plot_starts_its_count_and_ends_at_the_total_of_the_log(app, tmp_path):
    run, story, view = app.run(), app.workspace.shown.story, app.window.timeline.view
    app.menu("plot-clashes")
    app.until(lambda: "clashes" in story.found)
    assert "merit" not in story.found
    heard = list(Log(run, ["rx", "lost"]))
    totals = {
        "losses": sum(row["event"] == "lost" for row in heard),
        "delivered": len({(r["sender"], r["node"]) for r in heard if r["event"] == "rx"}),
    }
    for key, total in totals.items():
        app.menu(f"plot-{key}")
        app.until(lambda: not app.workspace.shown.counting.busy)
        assert (1, f"{total:,}") in view.strips[key].labels._tickLevels[0]
    figure = Figure(scene_of(app), "plots", plots=("energy", "losses", "done"))
    figure.save(tmp_path / "plots.svg")
    lost = sum(row.get("why") == "interference" for row in heard)
    assert f"interference {lost:,}" in (tmp_path / "plots.svg").read_text()
    with pytest.raises(InputError, match="unknown plot"):
        replace(figure, plots=("cost",)).picture()


def test_a_broadcast_shows_each_delivery_and_squeezes_the_rest(launch):
    network = load_network("mixed-powers")
    app = launch(broadcasting(network.with_nodes([*network.nodes, Node("far", 900, 0)])))
    run, story, view = app.run(), app.workspace.shown.story, app.window.timeline.view
    first = {}
    for row in Log(run, "rx"):
        first.setdefault((row["sender"], row["node"]), row["slot"])
    slots = sorted(first.values())
    for slot in (slots[len(slots) // 2] - 1, slots[len(slots) // 2], slots[-1]):
        app.seek(slot)
        assert len(delivered_ends(scene_of(app))[0]) == sum(s <= slot for s in slots)
    assert "has reached every neighbour" in app.window.timeline.sentence.text()
    assert slots[-1] < 0.2 * run.end and story.event_scale.share(slots[-1]) > 0.8
    chart, id_ = view.chart(), run.network.ids[0]
    done = max(slot for (sender, _), slot in first.items() if sender == id_)
    at = QPointF(chart.view.x(done + 0.5), RULER_HEIGHT + chart.middle(0))
    assert f"Slot {done:,}: {id_} has reached every neighbour" in view.describe(at)
    panel = app.panel("result")
    assert cells(panel.details)[-1] == ["far", "no neighbours", "no neighbours"]
    app.until(lambda: cells(panel.nodes)[-1][:2] == ["far", "no neighbours"])
    assert cells(panel.nodes)[0][:2] == [id_, f"{done:,}"]


def test_unaligned_packets_lie_at_their_true_time_and_the_worst_instant_is_named(launch):
    app = launch(broadcasting(clocks="unaligned"))
    run, index = app.run(), app.network.index
    sent, phases = {(r["slot"], r["node"]) for r in Log(run, "tx")}, run.replay.phases
    loss = next(
        row
        for row in Log(run, "lost", 1)
        if row["why"] == "interference" and (row["slot"], row["interferer"]) not in sent
    )
    other = loss["interferer"]
    slot = loss["slot"] + (1 if phases[index[other]] < phases[index[loss["sender"]]] else -1)
    assert (slot, other) in sent
    words = f"{other} (its slot {slot:,})"
    assert app.reads(go_to_loss(app, loss), words)
    assert words in card(app, loss) and "worst instant" in card(app, loss)
    assert index[other] in app.workspace.shown.moment.overlapping
    app.press("Z")
    chart = app.window.timeline.view.chart()
    packets, left, right = packets_in_view(chart)
    inside = (left > chart.view.left) & (right < chart.view.right)
    begins = (packets.slot + phases[packets.node])[inside]
    assert inside.any() and np.allclose(chart.view.slot(left[inside]), begins)
    assert np.allclose(chart.view.slot(right[inside]), begins + 1)
    assert np.ptp((right - left)[inside]) < 1e-6


PAIR = Network([Node("a", 0, 0), Node("b", 20, 0)])


def test_fading_alone_loses_a_message_that_has_no_interferer(launch):
    app = launch(broadcasting(PAIR, fading="rayleigh"))
    loss = next(row for row in Log(app.run(), "lost", 1) if row["why"] == "fading")
    assert loss["interferer"] is None
    model = app.network.model
    mean = watts(PAIR.nodes[0].power / 20**model.alpha.actual)
    faded = watts(loss["sinr"] * model.noise.actual)
    assert app.reads(go_to_loss(app, loss), f"faded signal {faded} (mean {mean})")
    assert "fading alone" in app.window.timeline.sentence.text()
    assert "fading alone" in card(app, loss) and f"(mean {mean})" in card(app, loss)


def test_a_dropped_reception_is_told_as_such(launch):

    row = next(iter(Log(simulate(PAIR, "broadcast"), "rx", 1)))
    app = launch(broadcasting(replace(PAIR, drops=[Drop(row["slot"], row["sender"], row["node"])])))
    app.run()
    assert app.reads(go_to_loss(app, row), f"{row['node']} loses: the reception is dropped")
    assert "dropped" in app.window.timeline.sentence.text() and "dropped" in card(app, row)


def test_the_log_panel_shows_whole_reasons_and_marks_the_playhead(launch):
    network = load_network("mixed-powers").with_what_if(WhatIf(40, "3", "change", x=1, y=2))
    app = launch(broadcasting(network))
    run, panel = app.run(), app.panel("log")
    app.tick(panel.events["lost"])
    app.tick(panel.repeats)
    rows = list(Log(run, ["change", "state", "note", "lost"]))
    app.until(lambda: len(panel.model.rows) == len(rows))
    told = [cell[2] for cell in cells(panel.view)]
    assert told[[row["event"] for row in rows].index("change")] == "moves to (1, 2)"
    at = [i for i, row in enumerate(rows) if row.get("why") == "interference"][10]
    assert told[at].endswith(f"{rows[at]['interferer']} interferes most")
    app.seek(rows[at]["slot"])
    tint = Qt.ItemDataRole.BackgroundRole
    marked = [i for i in range(len(rows)) if panel.model.index(i, 2).data(tint)]
    assert marked == [i for i, row in enumerate(rows) if row["slot"] == app.slot]
    metrics = panel.view.fontMetrics()
    lines = metrics.horizontalAdvance(told[at]) // panel.view.columnWidth(2) + 1
    assert lines > 1 and panel.view.rowHeight(at) >= lines * metrics.height()
    # No event is handled after this jump, so not even one frame shows a row cut short.
    view, last = panel.view, len(rows) - 1
    app.workspace.shown.playback.seek(rows[last // 2]["slot"])
    in_sight = range(view.rowAt(0), view.rowAt(view.viewport().height() - 1))
    assert in_sight[0] > at and all(view.rowHeight(i) > view.sizeHintForRow(i) for i in in_sight)


@pytest.mark.filterwarnings("ignore:the goal's deliveries failed")
@pytest.mark.parametrize(("receiver", "drawn"), [(1, [0, 1]), (7, [0, 0])])
def test_any_goal_may_name_deliveries_and_a_wrong_one_is_left_out(launch, receiver, drawn):
    class Told(Goal):
        def deliveries(self, run):
            return np.array([0]), np.array([receiver]), np.array([5])

    app = launch(PAIR)
    run = replace(simulate(PAIR, "broadcast"), own_goal=Told())
    app.workspace.shown.show(Story(run, verdict(run)))
    for slot, count in zip((4, 5), drawn, strict=True):
        app.seek(slot)
        assert len(delivered_ends(scene_of(app))[0]) == count
        app.canvas.grab()
