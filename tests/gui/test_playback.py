import numpy as np
import pytest
from PySide6.QtCore import QPointF

from sinrviz import simulate
from sinrviz.gui.model.runs import playback
from sinrviz.gui.timeline import rows
from sinrviz.gui.timeline.scene import RULER_HEIGHT
from tests.gui.driver import RIGHT


def row_point(app, id_, slot):
    strip = app.window.timeline.view
    chart = strip.chart()
    y = RULER_HEIGHT + (app.network.index[id_] - chart.first_row + 0.5) * chart.row_height
    return QPointF(float(chart.view.x(slot + 0.5)), y)


def test_each_unit_steps_forward_and_back(app):
    run = app.run()
    sent, changes = (
        np.unique(run.replay.transmissions(0, run.end).slot),
        np.unique(run.changes.slot),
    )
    start = int(changes[5]) + 1
    for unit, slots, keys in (
        ("slot", np.arange(run.end), (".", ",")),
        ("transmission", sent, ("Alt+Right", "Alt+Left")),
        ("state", changes, ("Ctrl+Right", "Ctrl+Left")),
    ):
        app.choose(app.window.transport.unit, unit)
        for forward, back in (keys, ("Right", "Left")):
            app.seek(start)
            app.press(forward, forward)
            assert app.slot == slots[slots > start][1]
            app.press(back)
            assert app.slot == slots[slots > start][0]
    app.press("Home", ",")
    assert (app.slot, app.said) == (0, "No earlier slot.")


def test_a_click_on_a_row_seeks_and_selects(app):
    app.run()
    app.click(app.window.timeline.view, row_point(app, "3", 14_000))
    assert abs(app.slot - 14_000) < 30
    assert app.selected == ["3"]
    assert app.window.timeline.sentence.text().startswith(f"Slot {app.slot:,}:")
    assert "3 waits" in app.window.timeline.view.describe(row_point(app, "3", 14_000))


def test_playing_tells_the_whole_story_and_pauses(app, monkeypatch):
    run = app.run()
    app.press("Space")
    app.until(lambda: 0 < app.slot < run.last_slot)
    app.press("Space")
    paused = app.slot
    app.idle(0.1)
    assert app.slot == paused
    monkeypatch.setattr(playback, "STORY_SECONDS", 3)
    app.choose(app.window.transport.speed, "16×")
    app.press("Space")
    app.until(lambda: not app.workspace.shown.playback.playing)
    assert app.slot == run.last_slot


def test_playing_by_steps_visits_each_state_change(app):
    run = app.run()
    app.press("Home")
    visited = []
    app.workspace.shown.playback.moved.connect(lambda: visited.append(app.slot))
    app.choose(app.window.transport.speed, "10 steps/s")
    app.press("Space")
    app.until(lambda: len(visited) >= 3)
    assert visited[:3] == np.unique(run.changes.slot)[1:4].tolist()


def test_the_timeline_zooms_from_billions_of_slots_to_single_ones(launch):
    app = launch("slow-leaders")
    # High enough for every row to have whole pixels.
    app.window.resize(1366, 1000)
    run = app.run()
    strip = app.window.timeline.view
    app.seek(run.end // 2)
    app.press("Alt+Right")
    slot = app.slot
    assert slot > 10**10
    assert rows.detail(strip.chart()) == 0
    for _ in range(70):
        app.wheel(strip.viewport(), row_point(app, "hub", slot), 1)
    view = strip.chart().view
    assert view.start <= slot < view.stop <= view.start + 10
    sender = app.network.ids[app.workspace.shown.moment.channel.sent.node[0]]
    app.click(strip, row_point(app, "hub", slot + 1))
    assert app.slot == slot + 1
    app.menu("all-rows")
    mark = strip.grab().toImage().pixelColor(row_point(app, sender, slot).toPoint())
    assert mark.name() == app.workspace.theme.accent
    app.drag(strip, QPointF(400, 40), QPointF(200, 40), button=RIGHT)
    assert strip.chart().view.start > view.start
    app.press("Shift+Z")
    assert strip.chart().view.slots == (0, run.end)


def test_event_time_squeezes_the_listening_phase(app):
    app.choose(app.window.bar.constants, "paper")
    constants = app.run().constants
    listening = np.array([0, constants["quiet_period"]]) + constants["learn_time"]

    def share():
        view = app.window.timeline.view.chart().view
        return np.ptp(view.x(listening)) / (view.right - view.left)

    squeezed = share()
    app.press("T")
    assert share() == pytest.approx(constants["quiet_period"] / app.workspace.shown.story.run.end)
    assert squeezed < 0.1 < share()


def test_running_to_a_nodes_changes_resets_clashes_resignations_and_losses(launch):
    app = launch("late-riser")
    run = app.run()
    for key, kind in (("R", "reset"), ("C", "clash"), ("X", "resign")):
        slots = run.notes.slot[run.notes.kind == kind]
        app.press("Home", key)
        assert app.slot == slots[0]
        app.press("End", f"Shift+{key}")
        assert app.slot == slots[-1]
    app.select("hub")
    app.press("Home", "N")
    assert app.slot == 16_000
    app.press("Esc", "Home", "L")
    app.until(lambda: app.workspace.display.explained)
    heard = run.replay.receptions(run.replay.transmissions(1, run.end))
    assert app.slot == heard.slot[~heard.decoded][0]
    assert "loses the message of" in app.window.timeline.sentence.text()


@pytest.mark.parametrize("plot", ["states", "traffic", "counters", "probability"])
def test_a_plot_shares_the_axis_and_seeks(app, plot):
    app.run()
    app.menu(f"plot-{plot}")
    view = app.window.timeline.view
    strip = view.strips[plot]
    area = strip.geometry().toRect()
    before = view.grab(area).toImage()
    app.wheel(view.viewport(), row_point(app, "1", 13_000), 3)
    assert strip.viewRange()[0] == pytest.approx(view.chart().view.shares)
    assert view.chart().view.start > 0
    assert view.grab(area).toImage() != before
    app.click(view, QPointF(row_point(app, "1", 13_000).x(), area.center().y()))
    assert abs(app.slot - 13_000) < 10


def test_an_edit_hides_the_run_and_undoing_it_brings_the_run_back(app):
    run = app.run()
    app.drag(app.canvas, app.spot("1"), app.at(0, 60))
    assert app.workspace.shown.story is None
    assert app.pixel(app.spot("4") + QPointF(0, 8)) == app.workspace.theme.field
    assert "out of date" in app.window.status.verdict.text()
    app.press("Ctrl+Z")
    assert app.workspace.shown.story.run is run


def test_live_mode_follows_a_drag_with_the_same_seed_and_is_never_stale(app):
    app.type(app.window.bar.seed, "5")
    app.click(app.window.bar.live)
    app.finished()
    stale = []

    def check():
        story = app.workspace.shown.story
        stale.append(story is not None and story.run.network != app.network)

    app.workspace.document.changed.connect(check)
    app.workspace.shown.story_changed.connect(check)
    with app.holding(app.canvas, app.spot("1"), app.at(44, 46)):
        assert app.finished().colors == simulate(app.network, seed=5).colors
    assert app.workspace.shown.story.verdict.valid
    assert len(stale) > 4
    assert not any(stale)


def test_a_node_sleeps_and_wakes_at_the_playhead(app):
    app.run()
    app.select("4")
    app.seek(15_000)
    app.press("S")
    assert app.finished().state("4", app.slot) == "asleep"
    assert app.slot == 15_000
    app.seek(17_000)
    app.press("W")
    run = app.finished()
    assert app.network.with_what_ifs_applied.nodes[app.network.index["4"]].awake == (
        (0, 15_000),
        (17_000, None),
    )
    assert run.state("4", 17_000) == "learn"
    assert app.workspace.shown.story.verdict.valid
