"""Using the window as a person does: every event goes through the window system's own routing."""

import os
import time
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QMovie, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QStyle,
    QStyleOptionButton,
)

from sinrviz.gui.background.jobs import Job
from sinrviz.gui.canvas.backdrop import Backdrop
from sinrviz.gui.dialogs.page import PageDialog
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.shell.side_tabs import GROUPS

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
CTRL = Qt.KeyboardModifier.ControlModifier
#: Only a bound on a hang. Compiling the kernels, which a busy machine drags out, does not count.
PATIENCE_SECONDS = 60
#: Longer timers, such as those of the autosave and the toast, bring no view up to date.
LONGEST_REFRESH_MS = 900
QUIET_ROUNDS = 8


class Driver:
    def __init__(self, window):
        self.window, self.workspace, self.canvas = window, window.workspace, window.canvas
        self.focus(window)

    @property
    def network(self):
        return self.workspace.network

    @property
    def still(self):
        return self.workspace.shown.still

    @property
    def slot(self):
        return self.workspace.shown.playback.slot

    @property
    def selected(self):
        return [self.network.ids[node] for node in self.workspace.selection.nodes]

    @property
    def said(self):
        return self.window.toast.text() if self.window.toast.isVisible() else ""

    def node(self, id_):
        return self.network.nodes[self.network.index[id_]]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (result := condition()):
            if (task := self.workspace.runner.task) and task.stage.startswith("Compiling"):
                deadline = time.monotonic() + PATIENCE_SECONDS
            assert time.monotonic() < deadline, "it never happened"
            self.idle(0.003)
        return result

    def settle(self):
        """Wait until the views are up to date: no refresh, layout or repaint is still to come."""

        def refresh_is_due():
            return any(
                timer.isActive()
                and timer.isSingleShot()
                and timer.interval() <= LONGEST_REFRESH_MS
                and not isinstance(timer.parent(), JobProgress | QMovie)
                for timer in self.window.findChildren(QTimer)
            )

        def is_drawing():
            views = self.window.findChildren(Backdrop) + self.window.findChildren(PageDialog)
            return any(job.busy for view in views for job in view.findChildren(Job))

        def is_quiet_after_a_round():
            self.idle()
            return not (refresh_is_due() or is_drawing())

        # Qt's layouts pass a change on one round of events at a time. An animation never runs out
        # of events, so the rounds are counted.
        self.until(lambda: all(is_quiet_after_a_round() for _ in range(QUIET_ROUNDS)))

    def idle(self, seconds=0.0):
        """Let time pass, as to see that nothing happens. To wait for the views, use `settle`."""
        # Unlike QTest.qWait, sleeping hands the GIL to the jobs.
        deadline = time.monotonic() + seconds
        while True:
            # The last round begins after the deadline, so that every timer due by then has fired.
            last = time.monotonic() >= deadline
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if last:
                return
            time.sleep(0.002)

    def focus(self, window):
        if not window.isActiveWindow():
            window.activateWindow()
            self.until(window.isActiveWindow)

    def press(self, *shortcuts, on=None):
        for shortcut in shortcuts:
            window = on or self.window
            self.focus(window)
            QTest.keySequence(window.windowHandle(), QKeySequence(shortcut))
            self.idle()

    def _routed(self, widget, at):
        at = widget.rect().center() if at is None else at
        at = at.toPoint() if isinstance(at, QPointF) else at
        assert widget.isVisible()
        return widget.window().windowHandle(), widget.mapTo(widget.window(), at)

    def click(self, widget, at=None, modifier=PLAIN, button=LEFT):
        handle, point = self._routed(widget, at)
        self.focus(widget.window())
        QTest.mouseClick(handle, button, modifier, point)
        self.idle()

    def double_click(self, widget, at=None):
        handle, point = self._routed(widget, at)
        QTest.mouseDClick(handle, LEFT, PLAIN, point)
        self.idle()

    def hover(self, widget, at):
        QTest.mouseMove(*self._routed(widget, at))
        self.idle()

    @contextmanager
    def holding(self, widget, start, end, modifier=PLAIN, button=LEFT):
        handle, first = self._routed(widget, start)
        _, last = self._routed(widget, end)
        QTest.mousePress(handle, button, modifier, first)
        try:
            for step in range(1, 5):
                QTest.mouseMove(handle, first + (last - first) * (step / 4))
                self.idle()
            yield
        finally:
            # A button that stayed down would spoil the clicks of every later test.
            QTest.mouseRelease(handle, button, modifier, last)
        self.idle()

    def drag(self, *arguments, **options):
        with self.holding(*arguments, **options):
            pass

    def wheel(self, widget, at, notches, modifier=PLAIN):
        at = QPointF(at)
        event = QWheelEvent(
            at,
            widget.mapToGlobal(at),
            QPoint(),
            QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton,
            modifier,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(widget, event)
        self.idle()

    def type(self, field, text, enter=True):
        self.focus(field.window())
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        self.idle()

    def choose(self, box, key):
        """Walk a combo box to an entry with the arrow keys."""
        wanted = box.findData(key)
        assert wanted >= 0
        while (at := box.currentIndex()) != wanted:
            QTest.keyClick(box, Qt.Key.Key_Down if at < wanted else Qt.Key.Key_Up)
            assert box.currentIndex() != at
        self.idle()

    def tick(self, box):
        option = QStyleOptionButton()
        option.initFrom(box)
        mark = box.style().subElementRect(QStyle.SubElement.SE_CheckBoxIndicator, option, box)
        self.click(box, mark.center())

    def click_cell(self, table, row, column=0, modifier=PLAIN):
        index = table.model().index(row, column)
        table.scrollTo(index)
        self.click(table.viewport(), table.visualRect(index).center(), modifier)

    def menu(self, key):
        """Click an entry in whichever menu holds it."""
        action = self.window.action[key]
        assert action.isEnabled()
        menu = next(o for o in action.associatedObjects() if o.inherits("QMenu"))
        menu.popup(self.window.mapToGlobal(QPoint(40, 40)))
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        self.idle()

    def context_menu(self, at, key):
        """Right-click the canvas, and then click an entry."""
        self.click(self.canvas, at, button=RIGHT)
        menu, action = self.window.context_menu, self.window.action[key]
        assert action in menu.actions() and action.isEnabled()
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        self.idle()

    def panel(self, key):
        """Open a panel by its group's button and its tab, or by its menu if there is no button."""
        window, tabs = self.window, self.window.groups.tabs
        name = next(name for name, group in GROUPS.items() if key in group.pages)
        button = window.rail.widgetForAction(window.action[f"group-{name}"])
        if not button.isVisible():
            if window.side.current != key:
                self.menu(f"panel-{key}")
        elif window.groups.group != name:
            self.click(button)
        if window.side.current != key:
            self.click(tabs, tabs.tabRect(GROUPS[name].pages.index(key)).center())
        return self.window.side.panels[key]

    def dialogs(self, kind=QDialog):
        return [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()]

    def dialog(self, kind):
        return self.until(lambda: self.dialogs(kind))[-1]

    def answer(self, label):
        """Click a button of the message box, and return what the box said."""
        box = self.dialog(QMessageBox)
        text = box.text()
        self.click(next(button for button in box.buttons() if button.text() == f"&{label}"))
        return text

    def give_file(self, path):
        dialog = self.dialog(QFileDialog)
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setCompleter(None)
        self.type(field, os.fspath(path))
        jobs = self.workspace.file_job, self.workspace.loader
        self.until(lambda: not self.dialogs(QFileDialog) and not any(job.busy for job in jobs))

    def open(self, path):
        self.press("Ctrl+O")
        self.give_file(path)

    def at(self, x, y):
        return QPointF(*self.canvas.view.to_pixels(x, y))

    def spot(self, id_):
        node = self.still.nodes[self.network.index[id_]]
        return self.at(node.x, node.y)

    def rim(self, id_):
        still, node = self.still, self.network.index[id_]
        return self.at(still.x[node] + still.broadcast_range[node], still.y[node])

    def select(self, id_):
        self.click(self.canvas, self.spot(id_))

    def click_run(self):
        self.click((self.window.foot if self.window.views.presenting else self.window.bar).run)

    def run(self):
        self.click_run()
        return self.finished()

    def finished(self):
        self.until(lambda: not self.workspace.computing and self.workspace.shown.story)
        self.settle()
        self.canvas.setFocus()
        return self.workspace.shown.story.run

    def seek(self, slot):
        self.type(self.window.transport.slot, str(slot))

    def reads(self, report, words):
        self.until(lambda: words in report.toPlainText().replace("\xa0", " "))
        return True

    def pixel(self, at):
        return self.canvas.grab().toImage().pixelColor(at.toPoint()).name()

    def link_in(self, report, href):
        """A point on a link of the inspector's text."""
        area = report.viewport().rect()
        points = (
            QPoint(x, y) for y in range(0, area.height(), 4) for x in range(2, area.width(), 4)
        )
        return next(point for point in points if report.anchorAt(point) == href) + QPoint(1, 2)
