import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from sinrviz import Bounds, Network, Node, generate
from sinrviz.gui.dialogs.generator import GeneratorDialog
from sinrviz.gui.dialogs.network_tools import ScheduleDialog, SpreadDialog
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from tests.gui.driver import RIGHT, SHIFT


def steps(app):
    return app.workspace.document.history.count()


def test_a_drag_moves_a_node_and_is_one_undo_step(app):
    before = app.network
    with app.holding(app.canvas, app.spot("1"), app.at(44, 46)):
        assert app.network.index["1"] in app.network.two_way.sender
    assert (app.node("1").x, app.node("1").y) == pytest.approx((44, 46), abs=0.6)
    assert steps(app) == 1
    after = app.network
    app.press("Ctrl+Z")
    assert app.network == before
    assert not app.window.isWindowModified()
    app.press("Ctrl+Shift+Z")
    assert app.network == after
    assert app.window.isWindowModified()


def test_escape_abandons_a_drag(app):
    before = app.network
    with app.holding(app.canvas, app.spot("1"), app.at(44, 46)):
        app.press("Esc")
    assert (app.network, steps(app)) == (before, 0)


@pytest.mark.parametrize(
    ("field", "text", "watts"),
    [
        ("power", "0.002", 0.002),
        ("power", "5 mW", 0.005),
        ("dbm", "10", 0.01),
        ("range", "10", 3e-5),
    ],
)
def test_a_power_is_typed_in_any_unit(app, field, text, watts):
    app.select("4")
    app.type(app.window.inspector.selection.fields[field], text)
    assert app.node("4").power == pytest.approx(watts)


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        ("power", "0", "above 0"),
        ("x", "nan", "finite"),
        ("y", "north", "must be a number"),
        ("id", "5", "duplicate"),
        ("awake", "0-10; 5-20", "overlap"),
        ("awake", "soon", "intervals such as"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(app, field, text, cause):
    before = app.network
    app.select("4")
    app.type(app.window.inspector.selection.fields[field], text)
    assert cause in app.said
    assert app.network == before


def test_typing_goes_to_its_node_when_another_is_clicked(app):
    app.select("4")
    app.type(app.window.inspector.selection.fields["dbm"], "10", enter=False)
    other = app.node("11")
    app.select("11")
    assert (app.node("4").power, app.node("11")) == (pytest.approx(0.01), other)


def test_box_and_shift_click_select_and_the_group_moves_together(app):
    app.drag(app.canvas, QPointF(3, 3), app.at(25, 10))
    assert app.selected == ["1", "2", "3"]
    app.click(app.canvas, app.spot("2"), SHIFT)
    app.click(app.canvas, app.spot("14"), SHIFT)
    assert app.selected == ["1", "3", "14"]
    app.drag(app.canvas, app.spot("1"), app.spot("1") + QPointF(0, -30))
    rise = app.node("1").y - 30
    assert rise > 5
    assert (app.node("3").y, app.node("14").y) == pytest.approx((20 + rise, 6 + rise))
    app.press("Del")
    assert (app.network.n, steps(app)) == (11, 2)


def test_the_erase_and_power_tools_and_the_double_click(app):
    app.press("E")
    app.select("14")
    assert "14" not in app.network.index
    app.press("P")
    app.drag(app.canvas, app.spot("1"), app.at(0, 70))
    assert app.network.broadcast_range[0] == pytest.approx(40, abs=0.6)
    app.press("V")
    app.double_click(app.canvas, app.at(-15, 0))
    assert app.selected == ["14"]


def test_copies_get_free_ids_and_do_not_hide_under_their_originals(app):
    app.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    app.until(lambda: app.network.n == 28)
    assert app.selected == [str(i) for i in range(15, 29)]
    assert app.node("18").power == app.node("4").power
    assert (app.node("18").x, app.node("18").y) != (app.node("4").x, app.node("4").y)
    app.press("Ctrl+X")
    assert (app.network.n, steps(app)) == (14, 2)


def test_the_context_menu_acts_on_the_node_under_the_pointer(app):
    app.click(app.canvas, app.spot("7"), button=RIGHT)
    menu = app.window.context_menu
    assert menu.isVisible()
    app.click(menu, menu.actionGeometry(app.window.action["delete"]).center())
    assert "7" not in app.network.index


def test_nudges_and_wheel_turns_each_merge_into_one_step(app, monkeypatch):
    monkeypatch.setattr("sinrviz.gui.model.document.document._SAME_GESTURE_SECONDS", 1e9)
    app.select("1")
    power = app.node("1").power
    app.press("Shift+Right", "Shift+Right", "Shift+Up")
    assert app.node("1").x == pytest.approx(2 * (app.node("1").y - 30))
    assert app.node("1").x > 0
    for _ in range(10):
        app.wheel(app.canvas, app.spot("1"), 1, SHIFT)
    assert app.node("1").power == pytest.approx(10 * power)
    assert steps(app) == 2


def test_snapping_puts_nodes_on_the_grid(app):
    app.press("G")
    app.drag(app.canvas, app.spot("4"), app.at(51, 47))
    step = app.canvas.view.grid_step
    assert (app.node("4").x % step, app.node("4").y % step) == (0, 0)
    assert abs(app.node("4").x - 51) <= step / 2


def test_the_ruler_measures_between_nodes(launch):
    app = launch("one-way-link")
    app.press("M")
    app.drag(app.canvas, app.spot("A") + QPointF(3, 2), app.spot("B"))
    assert (app.canvas.ruler.length, steps(app)) == (30, 0)


def test_pan_zoom_and_fit(app):
    fitted, spot = app.canvas.view, app.spot("4")
    app.wheel(app.canvas, spot, 3)
    assert app.canvas.view.scale == pytest.approx(fitted.scale * 1.2**3)
    assert (app.spot("4") - spot).manhattanLength() < 1e-6
    app.drag(app.canvas, QPoint(20, 20), QPoint(70, 40), button=RIGHT)
    assert (app.spot("4") - spot - QPointF(50, 20)).manhattanLength() < 1e-6
    app.press("F")
    assert app.canvas.view == fitted


def test_nodes_centimetres_apart_at_map_coordinates_can_be_told_apart(launch):
    app = launch(Network([Node("a", 4.5e6, 5.5e6), Node("b", 4.5e6 + 0.01, 5.5e6)]))
    for _ in range(40):
        app.wheel(app.canvas, app.spot("a"), 1)
    app.select("b")
    assert app.selected == ["b"]
    assert app.pixel(app.spot("a")) == app.workspace.theme.field


def test_a_one_way_link_offers_the_power_that_makes_it_two_way(launch):
    app = launch("one-way-link")
    app.click(app.canvas, app.at(15, 0))
    tab = app.window.inspector.selection
    assert app.reads(tab.text, "2.43 mW")
    app.click(tab.mend)
    assert (len(app.network.two_way), app.node("B").power) == (1, pytest.approx(3e-9 * 30.6**4))
    assert app.reads(tab.text, "Two-way link")


def test_the_node_table_sorts_edits_and_shares_the_selection(app):
    panel = app.panel("nodes")
    header = panel.view.horizontalHeader()
    for _ in range(2):
        app.click(header.viewport(), QPoint(header.sectionViewportPosition(3) + 20, 8))
    app.click_cell(panel.view, 0)
    assert app.selected == ["4"]
    app.double_click(panel.view.viewport(), panel.view.visualRect(panel.model.index(0, 1)).center())
    app.type(QApplication.focusWidget(), "47.5")
    app.until(lambda: app.node("4").x == 47.5)
    app.select("11")
    app.until(lambda: [i.row() for i in panel.view.selectionModel().selectedRows()] == [1])


def test_tab_selects_the_next_cell_so_that_typing_replaces_it(app):
    view = app.panel("nodes").view
    app.double_click(view.viewport(), view.visualRect(view.model().index(0, 1)).center())
    for text in ("7", "5", "10", ""):
        app.settle()
        field = QApplication.focusWidget()
        assert field.selectedText() == field.text() != ""
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Tab)
    # The last cell was the power in dBm. Passing it by must not bring back the old power.
    assert (app.network.x[0], app.network.y[0]) == (7, 5)
    assert app.network.broadcast_range[0] == pytest.approx(10)


def test_the_generator_previews_what_it_makes(app):
    app.press("Ctrl+G")
    dialog = app.dialog(GeneratorDialog)
    app.choose(dialog.kind, "chain")
    app.type(dialog.n, "-4", enter=False)
    app.until(lambda: "at least 0" in dialog.message.text())
    app.type(dialog.n, "9", enter=False)
    app.click(dialog.another)
    app.until(lambda: "ℓ = 8" in dialog.message.text() and not dialog.preview.image.isNull())
    app.click(dialog.ok)
    app.until(lambda: app.network == generate("chain", 9, seed=1))


def test_powers_are_spread_and_schedules_drawn_and_cleared(app):
    app.menu("spread")
    dialog = app.dialog(SpreadDialog)
    app.type(dialog.range_ratio, "5")
    assert app.network.range_ratio == pytest.approx(5)
    app.menu("schedule")
    dialog = app.dialog(ScheduleDialog)
    app.type(dialog.late, "2")
    assert "probability" in dialog.message.text()
    app.type(dialog.late, "1")
    assert all(node.awake[0][0] > 0 for node in app.network.nodes)
    app.menu("no-schedule")
    assert not app.network.has_schedule


def test_a_pattern_and_levels_are_edited(app):
    app.select("1")
    app.click(app.window.inspector.selection.vary)
    dialog = app.dialog(PowerPlanDialog)
    app.click(dialog.add)
    for (power, slots, _), texts in zip(
        dialog.rows, (("1 mW", "2"), ("0", "0"), ("3 mW", "5")), strict=True
    ):
        app.type(power, texts[0], enter=False)
        app.type(slots, texts[1], enter=False)
    app.click(dialog.ok)
    assert "at least 1" in dialog.message.text()
    app.type(dialog.rows[1][1], "1")
    assert app.node("1").pattern == ((0.001, 2), (0, 1), (0.003, 5))
    app.click(app.window.inspector.selection.vary)
    dialog = app.dialog(PowerPlanDialog)
    app.choose(dialog.kind, "levels")
    app.click(dialog.ok)
    assert (app.node("1").pattern, app.node("1").levels) == ((), (0.001, 0, 0.003))


def test_the_radio_model_and_its_bounds_are_edited(app):
    fields = app.panel("model").radio.fields
    app.type(fields["alpha", "actual"], "3")
    app.type(fields["alpha", "max"], "3.5")
    assert app.network.model.alpha == Bounds(3, 3, 3.5)
    app.type(fields["beta", "actual"], "0.5")
    assert "beta must be at least 1" in app.said
    assert fields["beta", "actual"].text() == "1.5"


def test_a_constant_is_overridden_beside_the_papers_value(app):
    panel = app.panel("model")
    app.type(panel.editors["gamma"], "0.25")
    app.tick(panel.editors["slow_leaders"])
    assert app.workspace.settings.overrides == {"gamma": 0.25, "slow_leaders": True}
    assert panel.editors["slow_probability"].placeholderText() == "0.0139"
    app.type(panel.editors["gamma"], "99")
    assert "at most 1" in app.said
    assert app.run().constants["gamma"] == 0.25
    app.click(panel.reset)
    assert app.workspace.settings.overrides == {}


def test_a_command_applies_what_was_typed_and_enter_or_escape_free_the_keys(app):
    app.type(app.window.bar.seed, "77", enter=False)
    assert app.run().settings.seed == 77
    app.select("4")
    before, field = app.node("4"), app.window.inspector.selection.fields["dbm"]
    app.type(field, "10", enter=False)
    app.press("Esc")
    assert (app.node("4"), app.selected, field.text()) == (before, ["4"], "7.96")
    app.type(field, "10")
    app.press("Ctrl+Z")
    assert app.node("4") == before
    app.type(field, "10", enter=False)
    app.click(app.window.timeline.view, QPoint(10, 27))
    assert app.node("4").power == pytest.approx(0.01)
    app.press("Ctrl+Z")
    app.select("4")
    app.type(field, "10", enter=False)
    app.press("Ctrl+Q")
    assert "Save the changes" in app.answer("Cancel")


def test_a_letter_in_the_node_table_is_a_shortcut_and_renames_nothing(app):
    run = app.run()
    app.press("Home")
    app.click_cell(app.panel("nodes").view, 3)
    app.press("N", "Q")
    assert (app.network, app.slot) == (run.network, run.constants["learn_time"])
