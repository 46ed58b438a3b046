"""A node's story, following its causes, and the chart of messages."""

import csv
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint

import sinrviz
from sinrviz import Network, Node
from sinrviz.errors import InputError
from sinrviz.files.log_words import SearchedLog
from sinrviz.gui.dialogs.log_export import LogDialog
from sinrviz.gui.timeline.message_chart import row_height
from tests.gui.driver import SHIFT


def select(app, *ids):
    app.select(ids[0])
    for id_ in ids[1:]:
        app.click(app.canvas, app.spot(id_), SHIFT)
    app.settle()


def sentence(app):
    return app.window.timeline.sentence.text()


def receptions(run, sender, receiver):
    rows = sinrviz.Log(run, ["rx"], nodes=[receiver])
    return [row["slot"] for row in rows if (row["sender"], row["node"]) == (sender, receiver)]


def test_each_node_has_its_own_answer_first(app):
    app.run()
    text = app.window.inspector.selection.text
    for id_, answer in {
        "3": "Leader 1 offered it 340, as it was the second to ask.",
        "5": "It leads with color 1, as it had heard 0 from node 4.",
        "13": "It leads with color 1, as it had heard 0 from node 11.",
    }.items():
        select(app, id_)
        assert text.toPlainText().splitlines()[1].startswith(answer)


def test_a_click_on_a_cause_shows_its_packet_and_selects_its_sender(app):
    run = app.run()
    offered = next(step for step in sinrviz.why(run, "3").steps if step.state == "compete")
    select(app, "3")
    text = app.window.inspector.selection.text
    text.find("I offer color 340")
    app.click(text.viewport(), app.link_in(text, f"change:{offered.row}"))
    assert app.selected == ["1"] and app.slot in receptions(run, "1", "3")
    assert app.workspace.display.explained == (0, 2)
    assert "“I offer color 340 to node 3” from node 1" in sentence(app)
    app.press("Alt+Down")
    assert (app.selected, app.slot, app.workspace.display.explained) == (["3"], run.slots, None)


def test_one_key_follows_causes_back_to_a_waking_and_another_returns(app):
    run = app.run()
    select(app, "3")
    timeline, stops = app.window.timeline.view, [(app.slot, app.selected)]
    plain = timeline.grab().toImage()
    while not app.said:
        assert len(stops) < 40
        app.press("Alt+Up")
        stops.append((app.slot, app.selected))
    assert app.said == "This is where the chain of causes begins." and "its waking" in sentence(app)
    stops.pop()
    slots = [slot for slot, _ in stops]
    assert slots == sorted(slots, reverse=True) and (slots[0], slots[-1]) == (run.slots, 0)
    # Leader 1 served node 3, which had waited for node 2, which leader 1 had served first.
    assert {ids[0] for _, ids in stops} == {"1", "2", "3"}
    for stop in reversed(stops[:-1]):
        app.press("Alt+Down")
        assert (app.slot, app.selected) == stop
    app.settle()
    assert timeline.grab().toImage() == plain


def test_the_timeline_draws_the_chain_until_the_playhead_is_moved(app):
    app.run()
    select(app, "3")
    app.press("Alt+Up", "Alt+Up")
    timeline = app.window.timeline.view
    app.settle()
    with_chain = timeline.grab().toImage()
    app.seek(app.slot)
    app.settle()
    assert not app.workspace.trail.steps and timeline.grab().toImage() != with_chain


def test_two_selected_nodes_step_through_their_handshake(app):
    run = app.run()
    select(app, "5", "6")
    app.press("Home")
    told = {}
    while app.slot < run.constants["learn_time"]:
        app.press("Right")
        told[app.slot] = sentence(app)
    for sender, receiver in ("56", "65"):
        first = told[receptions(run, sender, receiver)[0]]
        assert f"node {receiver} receives “hello” from node {sender}" in first
        assert "for the first time" in first
    assert [words.split("“")[1].split()[0].strip("”") for words in list(told.values())[:-1]] == [
        *("hello", "hello", "reply", "reply", "ack", "ack")
    ]


@pytest.mark.parametrize(("key", "event"), [("Alt+Right", "tx"), ("Ctrl+Right", "state")])
def test_every_kind_of_step_follows_the_selection(app, key, event):
    run = app.run()
    own = sorted({row["slot"] for row in sinrviz.Log(run, [event], 1, nodes=["6"])})
    select(app, "6")
    app.press("Home")
    for slot in own[:4]:
        app.press(key)
        assert app.slot == slot and "node 6 " in sentence(app)


def test_a_step_to_a_new_message_needs_no_selection(app):
    run = app.run()
    first = next(row for row in sinrviz.Log(run, ["rx"]) if row["slot"] > 0)
    app.press("Home", "J")
    app.until(lambda: app.slot)
    assert app.slot == first["slot"] and "receives “hello”" in sentence(app)


def test_the_slot_field_takes_steps_and_the_sentence_names_the_timer(app):
    run = app.run()
    for typed, slot in (("6,000", 6000), ("+100", 6100), ("-1,000", 5100), ("-9999", 0)):
        app.seek(typed)
        assert app.slot == slot
    app.seek(6000)
    until = f"slot {run.constants['learn_time']:,}"
    assert "waiting for a timer" in sentence(app) and until in sentence(app)
    select(app, "6")
    app.reads(app.window.inspector.selection.text, f"It waits for a timer until {until}")
    # While greetings still arrive, more than a timer is going on.
    app.seek(100)
    assert "timer" not in sentence(app)


def test_the_chart_shows_a_reply_that_never_arrives_and_a_click_goes_there(app):
    run = app.run()
    select(app, "4", "6")
    text, view = app.window.inspector.selection.text, app.window.timeline.messages
    app.click(text.viewport(), app.link_in(text, "messages:3:5"))
    app.settle()
    assert view.rows.stop == len(view.chart.rows) and view.rows.start > 0
    app.press("Home")
    assert view.rows.start == 0
    place, row = next(
        (place, row)
        for place, row in enumerate(view.chart.rows)
        if row.message and row.message.text == "reply to 4"
    )
    sent = [
        r["slot"] for r in sinrviz.Log(run, ["tx"], nodes=["6"]) if r["message"] == "reply to 4"
    ]
    assert (row.slot, row.message.times) == (sent[0], len(sent))
    app.click(view, QPoint(150, round((place + 1.5) * row_height(app.workspace.theme))))
    assert app.slot == sent[0] and app.selected == ["4", "6"]
    assert sentence(app).endswith("but node 4 never gets it, as node 4 is out of 6's range")
    app.press("Ctrl+A")
    app.settle()
    assert view.chart.notes == ["Only 12 of the 14 nodes are shown."]
    app.press("Ctrl+Shift+M")
    assert not view.isVisible()


def test_the_chart_is_exported_with_users_ids_as_text(qapp, tmp_path):
    nodes = [Node("<b>a", 0, 0, 0.008), Node("b&c", 30, 0, 0.001)]
    run, path = sinrviz.simulate(Network(nodes)), tmp_path / "messages.svg"
    assert sinrviz.render(run, path, view="messages", select=["<b>a", "b&c"]) == []
    assert "node &lt;b&gt;a" in (svg := path.read_text()) and "never arrives" in svg
    notes = sinrviz.render(run, path, view="messages", select=["<b>a", "b&c"], height=120)
    assert notes[0].startswith("Only slots 0 to ")
    with pytest.raises(InputError, match="two or more selected nodes"):
        sinrviz.render(run, path, view="messages")


def test_an_older_run_shows_its_steps_and_offers_to_run_again(launch):
    app = launch(str(Path(__file__).parents[1] / "files/fixtures/run-v1-coloring.sinrun"))
    old = app.finished()
    app.workspace.selection.choose([0])
    text = app.window.inspector.selection.text
    app.reads(text, "saved before causes were recorded")
    assert "caused by" not in text.toPlainText()
    app.click(text.viewport(), app.link_in(text, "run:0"))
    app.until(lambda: app.workspace.shown.story and app.workspace.shown.story.run is not old)
    assert app.finished().colors == old.colors
    app.reads(text, "caused by")


def test_the_log_finds_what_its_rows_show_and_exports_the_same_rows(app, tmp_path):
    run = app.run()
    select(app, "6")
    log = app.panel("log")
    for box in (log.events["rx"], log.only_selection):
        app.tick(box)
    app.type(log.search, "from 4")
    app.settle()
    app.until(lambda: not log.job.busy)
    slots = log.model.rows.slot.tolist()
    assert slots and set(slots) < set(receptions(run, "4", "6"))
    assert log.model.index(0, 2).data().startswith("decodes “hello” from 4")
    for format, name in (("csv", "log.csv"), ("text", "log.txt")):
        app.press("Ctrl+L")
        dialog = app.dialog(LogDialog)
        app.choose(dialog.format, format)
        app.until(lambda dialog=dialog: "will be" in dialog.message.text())
        app.click(dialog.ok)
        app.give_file(tmp_path / name)
    with (tmp_path / "log.csv").open(encoding="utf-8") as stream:
        assert [int(row["slot"]) for row in csv.DictReader(stream)] == slots
    lines = (tmp_path / "log.txt").read_text(encoding="utf-8").splitlines()
    assert "only rows with “from 4”" in lines[2] and len(lines) == 4 + len(slots)
    assert lines[4].endswith(f"node 6 {log.model.index(0, 2).data()}")


def test_the_filter_takes_an_id_before_its_words_and_whole_numbers():
    run = sinrviz.simulate(sinrviz.load_network("mixed-powers"))

    def found(text, *events):
        return list(SearchedLog(text, run, events))

    own = list(sinrviz.Log(run, ["tx"], nodes=["6"]))
    hellos = [row for row in own if row["message"] == "hello"]
    assert found("6 hello", "tx") == found("Node 6 hello", "tx") == hellos != []
    # Every node counts past 576, and none of them mentions node 6 for that.
    assert {row["node"] for row in found("6", "state")} == {"6"}
    assert len(found("576", "state")) >= run.network.n and not found("57", "state")
