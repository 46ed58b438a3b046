import pytest
from PySide6.QtCore import QPointF

from sinrviz.gui.model.display import DEFAULT_LAYERS
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.shell.layout import LECTURE_PAGE

PARTS = ("bar", "rail", "header", "status", "side", "inspector", "timeline", "canvas", "transport")


def on_show(window):
    return {name for name in PARTS if getattr(window, name).isVisible()}


def layout_of(app):
    app.settle()
    window = app.window
    sizes = {name: getattr(window, name).size() for name in on_show(window)}
    return window.size(), window.isFullScreen(), window.side.current, sizes


def button(app, key):
    return app.window.transport.widgetForAction(app.window.action[key])


def in_sight(app):
    return all(app.canvas.rect().contains(app.spot(id_).toPoint()) for id_ in app.network.ids)


@pytest.mark.parametrize("leave", ["F11", "Esc", "button"])
def test_presenting_leaves_the_canvas_and_gives_the_layout_back(app, leave):
    window = app.window
    app.run()
    app.panel("log")
    edge = QPointF(window.side.width(), 100)
    app.drag(window.centralWidget(), edge, edge + QPointF(60, 0))
    before = layout_of(app)
    assert window.side.width() > 410
    app.press("F11")
    assert window.isFullScreen() and not window.menuBar().isVisible()
    assert on_show(window) == {"canvas", "transport", "status"} and in_sight(app)
    assert window.timeline.sentence.isVisible() and not window.transport.plots.isVisible()
    app.press("Ctrl+1", "Ctrl+Up", "Ctrl+T")
    assert on_show(window) == {"canvas", "transport", "status", "side", "timeline"}
    if leave == "button":
        app.click(button(app, "present"))
    else:
        app.press(leave)
    assert layout_of(app) == before
    assert app.workspace.display.magnification == 1 and window.transport.plots.isVisible()


def test_the_keys_and_the_buttons_work_while_presenting(app):
    window = app.window
    app.press("F11")
    app.click(window.foot.run)
    assert window.foot.run.text() == window.bar.run.text()
    app.finished()
    app.press("Home", "Right")
    app.until(lambda: app.slot > 0)
    assert window.timeline.sentence.text().startswith(f"Slot {app.slot:,}")
    app.click(window.foot.page)
    assert window.side.panels[LECTURE_PAGE].isVisible()
    app.press("F11")
    assert not window.side.isVisible()
    app.press("F11")
    assert window.side.panels[LECTURE_PAGE].isVisible()
    app.press(window.action[f"panel-{LECTURE_PAGE}"].shortcut().toString(), "H")
    assert not window.side.isVisible() and "heat" in app.workspace.display.layers


def test_closing_while_presenting_keeps_the_working_layout(launch):
    app = launch()
    app.panel("nodes")
    before = layout_of(app)
    app.press("F11", "Ctrl+Up", "Ctrl+Q")
    app = launch()
    assert layout_of(app) == before and app.workspace.display.magnification == 1
    assert Preferences().value("geometry") and not app.window.views.presenting
    app.press("F11")
    assert app.workspace.display.magnification == 2


def test_text_grows_and_shrinks_within_limits_and_is_remembered(launch):
    app = launch()
    app.run()
    window, table = app.window, app.panel("nodes").view
    texts = window.timeline.sentence, window.header.hint, window.inspector.selection.text, table
    usual = [text.font().pointSizeF() for text in texts]
    app.press("Ctrl+Up", "Ctrl+Up")
    app.menu("larger")
    assert app.workspace.display.magnification == 2
    assert [text.font().pointSizeF() for text in texts] == [2 * size for size in usual]
    assert table.rowHeight(0) > table.fontMetrics().height()
    app.menu("usual-size")
    assert [text.font().pointSizeF() for text in texts] == usual
    app.press("Ctrl+Down", *["Ctrl+Up"] * 6, "Ctrl+Q")
    assert launch().workspace.display.magnification == 2.5


def test_the_timeline_opens_with_the_first_run_and_edits_do_not_move_the_canvas(app):
    assert not app.window.timeline.isVisible()
    assert app.canvas.height() > 0.75 * app.window.height()
    app.drag(app.canvas, app.spot("6"), app.spot("6") + QPointF(6, 0))
    app.run()
    assert app.window.timeline.height() > 170 and in_sight(app)
    before = layout_of(app), app.spot("1")
    app.drag(app.canvas, app.spot("6"), app.spot("6") + QPointF(6, 0))
    assert app.workspace.shown.story is None
    assert (layout_of(app), app.spot("1")) == before
    app.run()
    assert (layout_of(app), app.spot("1")) == before


def test_a_hidden_timeline_and_inspector_stay_hidden(launch):
    app = launch()
    app.run()
    before = layout_of(app)
    app.press("Ctrl+T")
    app.menu("inspector")
    app.press("Ctrl+Q")
    app = launch()
    app.run()
    assert not {"timeline", "inspector"} & on_show(app.window)
    assert app.window.timeline.sentence.isVisible()
    app.press("Ctrl+T", "Ctrl+I")
    assert layout_of(app) == before


def test_preferences_that_make_no_sense_are_ignored(launch):
    for key in ("magnification", "panel", "inspector", "presenting/magnification"):
        Preferences().setValue(key, ["nan", "x"])
    app = launch()
    assert app.workspace.display.magnification == 1 and app.window.inspector.isVisible()


def test_a_layer_newer_than_the_preferences_starts_on_and_can_be_left_off(launch):
    Preferences().setValue("layers", ["two-way", "one-way", "legend", "grid", "gone"])
    app = launch()
    layers = DEFAULT_LAYERS - {"labels"} | {"grid"}
    assert "trail" in layers and app.workspace.display.layers == layers
    app.tick(app.panel("layers").boxes["trail"])
    app.press("Ctrl+Q")
    assert launch().workspace.display.layers == layers - {"trail"}


def test_the_header_shows_the_constants_in_force(app):
    def says(symbol, value, remark=None):
        label = app.window.header.figures[symbol]
        app.until(lambda: f"<b>{value}</b>" in label.text())
        app.until(lambda: f"({remark})" in label.text() if remark else "(" not in label.text())

    says("γ", "0.5", "the paper's is 0.00104")
    assert app.run().constants["gamma"] == 0.5
    app.choose(app.window.bar.constants, "paper")
    says("γ", "0.00104")
    editors = app.panel("model").editors
    app.type(editors["gamma"], "0.25")
    says("γ", "0.25", "the paper's is 0.00104")
    says("Δ", "9")
    app.type(editors["max_degree"], "20")
    says("Δ", "9", "20 in force")


def test_the_header_finds_the_gamma_of_a_network_that_changes(launch):
    app = launch("link-turns-one-way")
    assert app.network.has_changes
    app.choose(app.window.bar.constants, "paper")
    label = app.window.header.figures["γ"]
    app.until(lambda: label.text().endswith(f"<b>{app.network.gamma:.3g}</b>"))
