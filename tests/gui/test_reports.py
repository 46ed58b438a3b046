"""What the sentence, the inspector and the dialogs say, and that it is true and can be seen."""

import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QLineEdit

from sinrviz import Goal, Network, Node, Protocol, load_network, simulate, verdict
from sinrviz.gui.dialogs.network_tools import ScheduleDialog, SpreadDialog
from sinrviz.gui.kit.theme import LIGHT
from sinrviz.gui.kit.wording import symbols_in, symbols_of
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.panels.merit import run_rows
from sinrviz.gui.panels.network_report import network_report
from sinrviz.gui.timeline.scene import RULER_HEIGHT
from sinrviz.network.changes import WhatIf

MIXED = load_network("mixed-powers")
PAIR = Network([Node("a", 0, 0), Node("b", 10, 0)])


def story_of(network, *arguments, **options):
    run = simulate(network, *arguments, **options)
    return Story(run, verdict(run))


@pytest.fixture(scope="module")
def story(qapp):
    return story_of(MIXED)


def test_whatever_is_selected_the_sentence_tells_the_playheads_slot(story):
    changes, ids = story.run.changes, MIXED.ids
    for slot in sorted(set(changes.slot.tolist()))[:-1]:
        changed = changes.node[changes.slot == slot].tolist()
        for selected in (0, 2, 13):
            told = Moment(story, slot).narration([selected])
            teller = selected if selected in changed else changed[-1]
            assert told.startswith(f"Slot {slot:,}: node {ids[teller]} ")
    sending = set(story.run.replay.transmissions(1, 50).slot.tolist())
    for slot in range(1, 50):
        told = Moment(story, slot).narration([2])
        assert told.startswith(f"Slot {slot}: ") and ("nobody sends" in told) != (slot in sending)


def test_a_finished_run_gives_its_result_and_invites_stepping(story):
    for slot in (story.run.slots, story.run.last_slot):
        told = Moment(story, slot).narration([2])
        assert story.verdict.summary in told and "step from the start" in told


def test_keep_alives_are_told_with_the_sleep_that_brings_them(qapp):
    network = MIXED.with_what_if(WhatIf(12_699, "14", "sleep"))
    both = story_of(network)
    assert both.describe_what_ifs(network.what_if) == [
        (12_699, "node 14 falls asleep"),
        (12_699, "all nodes begin to send keep-alives"),
    ]
    assert "keep-alives" in Moment(both, 12_699).narration()
    alone = story_of(network, overrides={"keep_alive": False})
    assert alone.describe_what_ifs(network.what_if) == [(12_699, "node 14 falls asleep")]


def test_the_inspector_offers_a_sleep_without_its_keep_alives(launch):
    app = launch(MIXED.with_what_if(WhatIf(12_699, "14", "sleep")))
    tab = app.window.inspector.selection
    for begin in (12_699, None, 12_699):
        run = app.run() if app.workspace.shown.story is None else app.finished()
        assert run.keep_alives_from == begin
        app.until(lambda b=begin: ("keep-alives" in tab.text.toPlainText()) == (b is not None))
        app.click(tab.buttons.keep_alives)


def test_a_drop_is_a_missed_message_only_where_somebody_sent(qapp):
    sent = simulate(PAIR, "broadcast").replay.transmissions(0, 100)
    slot = int(sent.slot[sent.node == 0][0])
    quiet = min(set(range(100)) - set(sent.slot.tolist()))
    drops = [WhatIf(at, "b", "drop", sender="a") for at in (slot, quiet)]
    told = dict(story_of(PAIR.with_what_if(*drops), "broadcast").describe_what_ifs(drops))
    assert told[slot] == "node b misses the message of a"
    assert "would miss" in told[quiet] and "no such message is sent" in told[quiet]


def test_side_by_side_a_color_has_one_paint_and_a_slot_one_place(story):
    other = story_of(MIXED.with_what_if(WhatIf(12_699, "4", "sleep")))
    left, right = story.beside(other, one_axis=True)
    colors = {*story.run.colors.values(), *other.run.colors.values()}
    assert all(left.fill(color) == right.fill(color) for color in colors)
    assert len({left.fill(color) for color in colors}) == len(colors)
    assert story.run.end != other.run.end
    views = [TimeView(s.event_scale, 0, s.slot_scale.slots[-1], 600) for s in (left, right)]
    assert views[0].x(12_000) == views[1].x(12_000)
    assert story.slot_scale.slots[-1] == story.run.end


def test_a_stalled_run_leads_with_its_problem_and_its_times_say_whom_they_leave_out(qapp):
    stalled = story_of(load_network("deaf-leader"), "uniform-coloring")
    assert stalled.run.status == "stalled"
    problem = stalled.verdict.problems[0].text
    assert problem in Moment(stalled, stalled.run.last_slot).narration()
    assert "What went wrong?" in network_report(stalled.run.network, Moment(stalled, 0), LIGHT)
    for need in ("outline", "merit"):
        stalled.compute_findings([need])
        assert "unfinished node" in dict(run_rows(stalled))["mean time until done (slots)"]


@pytest.mark.filterwarnings("ignore:the goal's")
def test_a_goals_hooks_run_in_the_job_and_result_shows_their_errors(launch):
    threads = []

    class Own(Goal):
        def source(self, run):
            threads.append(threading.current_thread())
            return 0

        def out_of_reach(self, run, slot):
            threads.append(threading.current_thread())
            return [1]

        def clashes(self, network, colors):
            threads.append(threading.current_thread())
            raise KeyError("no clashes here")

        def figures(self, run):
            return {"throughput": 0.25}

    app = launch(PAIR)
    app.workspace.present(replace(simulate(PAIR, "broadcast"), own_goal=Own()))
    app.finished()
    app.seek(3)
    app.canvas.grab()
    assert app.workspace.shown.moment.out_of_reach.tolist() == [1]
    assert threads and threading.main_thread() not in threads
    panel = app.panel("result")
    app.until(lambda: "the goal's clashes failed" in panel.cautions.text())
    assert "no clashes here" in panel.traceback.toPlainText()
    app.until(lambda: ("throughput", "0.25") in run_rows(app.workspace.shown.story))


def test_with_what_if_on_dialogs_and_panels_leave_the_past_alone(app):
    before = app.run()
    app.seek(12_000)
    app.press("I")
    dialog = SpreadDialog(app.window, app.workspace)
    dialog.open()
    app.until(lambda: "from slot 12,000 on" in dialog.message.text())
    app.settle()
    for field in dialog.findChildren(QLineEdit):
        assert field.height() >= field.minimumSizeHint().height()
    app.click(dialog.ok)
    run = app.finished()
    assert app.network.nodes == before.network.nodes
    assert {(w.slot, w.do) for w in run.network.what_if} == {(12_000, "change")}

    dialog = ScheduleDialog(app.window, app.workspace)
    dialog.open()
    app.click(dialog.ok)
    assert "What if" in dialog.message.text()
    dialog.reject()
    radio = app.panel("model").radio
    app.tick(radio.switches["fading"])
    app.type(radio.shadowing["shadowing_db"], "6")
    assert app.network == run.network and not radio.switches["fading"].isChecked()


def test_the_awake_field_has_the_networks_schedule_whatever_else_is_asked(launch):
    sleep, move = WhatIf(50, "b", "sleep"), WhatIf(20, "a", "change", x=1)
    for what_ifs in ([sleep], [sleep, move]):
        app = launch(PAIR.with_what_if(*what_ifs))
        app.select("b")
        tab = app.window.inspector.selection
        assert tab.fields["awake"].text() == "always"
        assert app.reads(tab.text, "awake, with its what-ifs\n0–50")


def point_of(report, words):
    cursor = report.document().find(words, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.setPosition(cursor.selectionStart())
    return report.cursorRect(cursor).center() + QPoint(3, 0)


def test_the_explanation_leads_and_needs_no_scrolling(app):
    tab = app.window.inspector.selection
    assert app.reads(tab.text, "It has 14 nodes, 6 two-way links and 13 one-way links.")
    assert "most nodes within" in tab.text.describe(point_of(tab.text, "Δ"))
    app.run()
    assert app.reads(tab.text, "at color 170, the second at 340")
    lines = app.panel("algorithm").lines
    assert "usual chance of sending" in lines.describe(point_of(lines, "ps"))
    assert lines.describe(point_of(lines, "waking")) == ""
    app.seek(14_000)
    app.select("3")
    assert app.reads(tab.text, "Why is it waiting?") and not tab.form.isVisible()
    assert point_of(tab.text, "choose first").y() < tab.text.viewport().height()
    app.click(tab.unfold)
    assert tab.form.isVisible() and tab.form.y() > tab.text.y()


def test_a_long_wait_is_told_briefly_and_result_offers_to_shrink_a_failure(launch):
    app = launch("long-chain")
    run, last = app.run(), app.network.chain[-1]
    app.seek(int(run.changes.slot[run.changes.rows_of(last)[2]]))
    app.workspace.selection.choose([last])
    text = app.window.inspector.selection.text
    assert app.reads(text, "each wait for the next")
    assert point_of(text, "choose first").y() < text.viewport().height()
    panel = app.panel("result")
    assert not panel.shrink.isVisible()
    app.workspace.present(simulate(load_network("long-chain"), "uniform-coloring"))
    app.until(panel.shrink.isVisible)


def test_a_run_of_no_nodes_is_not_valid_but_offers_nothing_to_shrink(launch):
    app = launch(Network())
    assert not verdict(app.run()).valid
    assert not app.window.action["shrink"].isEnabled() and not app.window.status.shrink.isVisible()
    assert app.workspace.shown.moment.narration().count("the network has no nodes") == 1


def test_the_ids_of_a_testbed_stay_whole_beside_their_colors(launch):
    ids = [f"m3-16{digit}" for digit in range(3)]
    app = launch(Network([Node(id_, 5 * x, 0, 1e-3 * 4**x) for x, id_ in enumerate(ids)]))
    assert max(app.run().colors.values()) > 99
    view = app.window.timeline.view
    assert [label for _, label in view.strips[None].labels._tickLevels[0]] == ids
    app.click(view, QPointF(view.chart().view.x(5000), 5))
    assert abs(view.chart().view.x(app.slot) - view.chart().view.x(5000)) < 1


def test_a_word_is_not_taken_for_a_symbol():
    found = symbols_in("In slot 7, Node n1 has 2Δ and Γ², and In is empty", symbols_of())
    assert sorted(span.start for span, _ in found) == [24, 30, 38]


class Listener(Protocol):
    hears_all = True
    final_states = ("done",)

    def on_wake(self):
        self.enter("working")
        if self.id == "a":
            self.send("hello", 1.0)
        else:
            self.after(10, lambda: self.sense(20, lambda reading: None, threshold=1e-8))
        self.after(60, self.finish)

    def finish(self):
        self.stop_sending()
        self.enter("done")


def test_the_timeline_shows_when_a_node_senses_and_the_inspector_what_it_read(launch):
    app = launch(PAIR)
    app.workspace.present(simulate(PAIR, Listener))
    app.finished()
    app.seek(40)
    app.select("b")
    text = app.window.inspector.selection.text
    # 1 mW from 10 m is 100 nW, and the noise is 1 nW.
    assert app.reads(text, "10 to 29") and app.reads(
        text, "above 10 nW\n20 slots\nmean level\n101 nW"
    )
    view = app.window.timeline.view
    chart, image = view.chart(), view.grab().toImage()
    y = int(RULER_HEIGHT + chart.middle(1) + chart.row_height / 2 - 1.5)
    before, during, after = (image.pixelColor(int(chart.view.x(at)), y) for at in (5.2, 20.2, 35.2))
    assert before == after != during
    assert "hear every packet" in app.panel("result").settings.text()


def test_a_stuck_state_is_seen_and_a_click_lets_typing_replace_the_slot(launch):
    app = launch("one-way-cycle")
    run, field = app.run(), app.window.transport.slot
    view = app.window.timeline.view.chart().view
    assert view.x(run.end) - view.x(run.slots) > 50
    app.click(field)
    app.until(lambda: field.selectedText() == f"{run.slots:,}")
    app.seek(10**6)
    assert app.said == f"The run ends at slot {run.last_slot:,}."
