import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from sinrviz import Network, Node, Settings, WhatIf, load_network, verdict
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.wording import subscripted, typeset
from sinrviz.gui.timeline.scene import RULER_HEIGHT


def sort(app, key):
    button = app.window.timeline.view.sort
    menu = button.menu()
    menu.popup(button.mapToGlobal(QPoint()))
    at = menu.actionGeometry(button.choices[key]).center()
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=at)
    app.settle()


@pytest.mark.parametrize("size", [1, 1.5])
def test_sorted_rows_select_their_nodes_and_keep_their_badges(app, size):
    run, view = app.run(), app.window.timeline.view
    app.workspace.show(magnification=size)
    app.settle()
    colored = run.changes.take(run.changes.state == run.states.index("colored"))
    finish = dict(zip(colored.node.tolist(), colored.slot.tolist(), strict=True))
    colors = [run.colors[id_] for id_ in app.network.ids]
    for key, values in (("power", -app.network.power), ("color", colors), ("finish", finish)):
        app.press("Esc")
        sort(app, key)
        chart, image = view.chart(), view.grab().toImage()
        expected = sorted(range(app.network.n), key=values.__getitem__)
        for row in range(3):
            y = (RULER_HEIGHT + (row + 0.5) * chart.row_height) * size
            fill = chart.story.fill(colors[expected[row]])
            assert image.pixelColor(round(5.5 * size), int(y)).name() == fill
            app.click(view.viewport(), QPointF(chart.view.x(run.end / 2) * size, y))
            assert app.workspace.selection.nodes == [expected[row]]
            assert abs(chart.view.x(app.slot) - chart.view.x(run.end / 2)) < 1.5


def test_symbols_are_typeset_and_ids_are_not(app):
    assert typeset("2κ_s + Δκ_l of a_s <b>") == "2κₛ + Δκₗ of a_s <b>"
    assert subscripted("2κ_s, max_slots") == "2κ<sub>s</sub>, max_slots"
    run = app.run()
    row = next(i for i, why in enumerate(run.changes.why) if "κ_s" in why)
    app.seek(run.changes.slot[row])
    app.select(app.network.ids[run.changes.node[row]])
    assert "κₛ" in app.window.timeline.sentence.text()
    assert app.reads(app.window.inspector.selection.text, "κₛ")


def test_a_request_over_a_one_way_link_is_named(launch):
    app = launch("deaf-leader")
    app.choose(app.window.bar.algorithm, "uniform-coloring")
    run, report = app.run(), app.window.inspector.selection.text
    node = int(np.argmax(run.colors_at(run.last_slot) < 0))
    own, leader = app.network.ids[node], app.network.ids[app.network.one_way.senders_to(node)[0]]
    app.select(own)
    slots = run.changes.slot[run.changes.node == node].tolist()
    first = next(slot for slot in slots if run.state(own, slot) == "request")
    for slot in (*[slot for slot in slots if slot >= first][:8], run.last_slot):
        app.seek(slot)
        app.settle()
        assert app.reads(
            report, f"{leader} cannot hear {own}: the link {leader} → {own} is one-way"
        )
    assert app.reads(report, f"{leader} (≠ one-way link)")


def test_decay_tells_who_informed_a_node_or_why_nobody_can(launch):
    nodes = [Node("s", 0, 0), Node("near", 10, 0), Node("far", 200, 0)]
    app = launch(Network(nodes, suggested_run={"algorithm": "decay"}))
    app.run()
    report = app.window.inspector.selection.text
    for id_, words in (
        ("s", "the source"),
        ("near", "by s in slot 0"),
        ("far", "never be reached"),
    ):
        app.select(id_)
        assert app.reads(report, words)
    source = app.panel("model").editors["source"]
    assert app.until(source.placeholderText) == "s"


def test_waiting_for_a_node_that_no_longer_reaches_is_named(launch):
    app = launch(load_network("mixed-powers").with_what_if(WhatIf(9000, "4", "change", power=4e-4)))
    run = app.run()
    app.press("End")
    app.select("3")
    assert app.reads(app.window.inspector.selection.text, "Node 4 no longer reaches 3")
    assert "3 waits for 2, 4; 4 no longer reaches it" in [p.text for p in verdict(run).problems]


@pytest.mark.parametrize(("duration", "labelled"), [(300, False), (10**8, True)])
def test_no_words_lie_under_the_transmissions_of_a_row(launch, monkeypatch, duration, labelled):
    app, words = launch("deaf-leader"), []
    app.workspace.configure(Settings("broadcast", overrides={"duration": duration}))
    app.run()
    monkeypatch.setattr(drawing, "text", lambda painter, x, y, text, *_, **__: words.append(text))
    app.window.resize(app.window.width() - 20, app.window.height())
    app.settle()
    app.window.timeline.view.grab()
    assert ("no neighbours" in words) == labelled
