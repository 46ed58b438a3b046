"""Every window fits 960×540 logical pixels, less what the window system puts around it."""

import importlib
import pkgutil

import pytest
from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QDialog,
    QFileDialog,
    QMenu,
    QScrollArea,
    QToolBar,
)

import sinrviz.gui
from sinrviz.gui.dialogs.base import FormDialog, tell
from sinrviz.gui.dialogs.floor_plan import open_floor_plan
from sinrviz.gui.kit.sizing import Scrolled
from sinrviz.gui.pair.window import PairWindow
from sinrviz.gui.panels.side import PAGES

SCREEN, ROOM = QSize(960, 540), QSize(960, 500)


@pytest.fixture
def small(launch, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda screen: SCREEN)
    app = launch()
    app.window.resize(ROOM)
    app.settle()
    app.run()
    app.select("3")
    return app


def scrolls(widget):
    return widget is not None and (
        isinstance(widget, QAbstractScrollArea) or scrolls(widget.parentWidget())
    )


def assert_fits(app, window):
    app.settle()
    assert window.size().boundedTo(ROOM) == window.size(), window
    for button in window.findChildren(QAbstractButton):
        if button.window() is window and button.isVisible() and not scrolls(button):
            place = QRect(button.mapTo(window, QPoint()), button.size())
            assert window.rect().contains(place), button.text()
    for bar in window.findChildren(QToolBar):
        left_off = [
            action.text() or bar.widgetForAction(action)
            for action in bar.actions()
            if bar.isVisible() and action.isVisible() and bar.widgetForAction(action).isHidden()
        ]
        assert left_off == []
    for area in window.findChildren(QScrollArea):
        if area.window() is window and area.isVisible():
            assert area.widget().width() <= area.viewport().width(), area.widget().children()


def test_the_window_fits_with_each_panel(small):
    window = small.window
    assert_fits(small, window)
    assert window.bar.run.isVisible() and window.inspector.isVisible()
    for key in PAGES:
        small.panel(key)
        assert_fits(small, window)
        assert small.canvas.width() >= 480 and small.canvas.height() >= 160
    small.press("Ctrl+I")
    assert window.inspector.isVisible() and not window.side.isVisible()


def test_it_fits_with_every_plot_what_if_and_the_largest_text(small):
    window = small.window
    for key in window.timeline.offered_plots():
        small.menu(f"plot-{key}")
    small.press("I")
    assert_fits(small, window)
    small.press(*["Ctrl+Up"] * 4)
    for key in (*PAGES, None):
        window.open_panel(key)
        small.settle()
        assert window.size() == ROOM
    assert any(area.verticalScrollBar().isVisible() for area in window.findChildren(Scrolled))


def test_the_header_cuts_no_number_short(small):
    small.press("Ctrl+Up", "Ctrl+Up", "Ctrl+3")
    small.settle()
    figures = small.window.header.figures
    assert figures["γ"].isHidden() and "0.00104" in figures["n"].toolTip()
    assert all(f.width() >= f.sizeHint().width() for f in figures.values() if f.isVisible())


def test_presenting_fits(small):
    small.press("F11")
    small.window.showNormal()
    small.window.resize(ROOM)
    small.click(small.window.foot.page)
    assert_fits(small, small.window)
    assert small.window.transport.widgetForAction(small.window.action["larger"]).isVisible()


def test_the_buttons_come_back_in_order_when_there_is_room(launch):
    app = launch()
    app.run()
    bars = app.window.bar, app.window.transport

    def buttons():
        return [[action for action in bar.actions() if action.isVisible()] for bar in bars]

    before = buttons()
    app.window.resize(760, ROOM.height())
    app.settle()
    assert all(len(left) < len(all_) for left, all_ in zip(buttons(), before, strict=True))
    assert app.window.action["open"].isVisible()
    assert app.window.rail.widgetForAction(app.window.rail.actions()[-1]).isVisible()
    app.window.resize(1366, 740)
    app.settle()
    assert buttons() == before


def test_no_menu_is_higher_than_the_screen(small):
    for menu in small.window.findChildren(QMenu):
        assert menu.sizeHint().height() <= SCREEN.height(), menu.title()


def dialog_classes():
    for module in pkgutil.walk_packages(sinrviz.gui.__path__, "sinrviz.gui."):
        for thing in vars(importlib.import_module(module.name)).values():
            is_dialog = isinstance(thing, type) and issubclass(thing, QDialog)
            if is_dialog and thing.__module__ == module.name and thing is not FormDialog:
                yield thing


def paste_a_table(app):
    QApplication.clipboard().setText("id,x,y,time\na,0,0,0\na,5,0,1\nb,9,9,0\n")
    app.press("Ctrl+V")


def generate_with_motion(app):
    app.menu("generate")
    app.choose(app.dialog(FormDialog).motion, True)


def compare_two_runs(app):
    app.choose(app.window.bar.algorithm, "mis")
    app.run()
    app.click(app.panel("runs").compare)


def export_the_pair(app):
    compare_two_runs(app)
    app.press("Ctrl+E", on=app.dialog(PairWindow))


def export_a_gif(app):
    app.menu("figure")
    app.choose(app.dialog(FormDialog).format, "gif")


def export_a_bookmark(app):
    app.menu("bookmark-drawing")
    app.menu("export-bookmarks")


def export_the_bounds(app):
    panel = app.panel("bounds")
    app.until(panel.export.isVisible)
    panel.export.click()


def by_menu(key):
    return lambda app: app.menu(key)


def with_nodes_selected(key, count):
    def open_dialog(app):
        app.workspace.selection.choose(range(count))
        app.menu(key)

    return open_dialog


#: How each dialog is opened, in its largest form.
OPENERS = {
    "ArrangeDialog": with_nodes_selected("place", 3),
    "CircleDialog": with_nodes_selected("circle", 1),
    "DistanceDialog": with_nodes_selected("distance", 2),
    "GridDialog": by_menu("grid-step"),
    "PlaceDialog": with_nodes_selected("place", 1),
    "RotateDialog": with_nodes_selected("rotate", 2),
    "ScaleDialog": with_nodes_selected("scale", 2),
    "ExperimentDialog": by_menu("experiment"),
    "FigureDialog": export_a_gif,
    "FloorPlanDialog": lambda app: open_floor_plan(app.window, app.workspace),
    "Gallery": by_menu("samples"),
    "GeneratorDialog": generate_with_motion,
    "HandoutDialog": export_a_bookmark,
    "ImportDialog": paste_a_table,
    "LogDialog": by_menu("export-log"),
    "Manual": by_menu("manual"),
    "NewProtocolDialog": by_menu("new-protocol"),
    "PageDialog": export_the_bounds,
    "PairDialog": export_the_pair,
    "PairWindow": compare_two_runs,
    "PowerPlanDialog": by_menu("vary"),
    "ScheduleDialog": by_menu("schedule"),
    "ShortcutsDialog": by_menu("shortcuts"),
    "SpreadDialog": by_menu("spread"),
}


@pytest.mark.parametrize("kind", list(dialog_classes()), ids=lambda kind: kind.__name__)
def test_every_dialog_fits(small, kind):
    assert kind.__name__ in OPENERS, "say in OPENERS how this dialog is opened"
    OPENERS[kind.__name__](small)
    dialog = small.dialog(kind)
    small.settle()
    assert_fits(small, dialog)


def test_qts_own_dialogs_fit(small):
    small.press("Ctrl+O")
    assert_fits(small, small.dialog(QFileDialog))
    for text in ("A line.\n" * 200, "word " * 2000):
        box = tell(small.window, "Long", text)
        assert_fits(small, box)
        assert box.detailedText() == text.strip()
