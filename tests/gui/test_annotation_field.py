"""Adding, changing, dragging and deleting annotations on the canvas."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from sinrviz import Network, Node
from sinrviz.files.network_file import network_to_text
from sinrviz.limits import MAX_ANNOTATIONS, MAX_TEXT_LENGTH
from sinrviz.network.annotations import Annotation
from tests.gui.driver import SHIFT
from tests.gui.test_arranging import steps

NODES = [Node("a", 0, 0), Node("b", 20, 0)]


def texts(app):
    return [annotation.text for annotation in app.network.annotations]


@pytest.mark.parametrize("keys", [(), ("I",)], ids=["as an edit", "with What if on"])
def test_each_gesture_is_one_undo_step_and_the_run_stays(launch, keys):
    app = launch(Network(NODES))
    run, field = app.run(), app.canvas.annotation_field
    app.press(*keys)
    app.context_menu(app.at(10, 12), "annotate")
    app.until(field.hasFocus)
    app.type(field, "a <b>weak</b> pair")
    (made,) = app.network.annotations
    assert (made.x, made.y) == pytest.approx((10, 12), abs=0.3) and not field.isVisible()
    app.drag(app.canvas, app.at(10, 12), app.at(10, -9))
    assert app.network.annotations[0].y == pytest.approx(-9, abs=0.5)
    app.double_click(app.canvas, app.at(10, -9))
    assert field.selectedText() == "a <b>weak</b> pair"
    QTest.keyClicks(field, "two")
    QTest.keyClick(field, Qt.Key.Key_Return, SHIFT)
    QTest.keyClicks(field, "lines")
    app.press("Return")
    assert texts(app) == ["two\nlines"]
    app.press("Del")
    assert (texts(app), steps(app), app.workspace.shown.story.run) == ([], 4, run)
    app.press(*["Ctrl+Z"] * 3)
    assert app.network.annotations == (made,) and app.network.nodes == run.network.nodes


def test_escape_gives_up_a_click_away_keeps_and_no_text_deletes(launch):
    app = launch(Network(NODES))
    field = app.canvas.annotation_field
    app.menu("annotate")
    app.type(field, "never mind", enter=False)
    app.press("Esc")
    assert (steps(app), field.isVisible()) == (0, False)
    app.hover(app.canvas, app.at(10, 12))
    app.press("Shift+A")
    assert field.text() == ""
    app.type(field, "kept", enter=False)
    app.select("a")
    assert (texts(app), app.selected) == (["kept"], ["a"])
    app.context_menu(app.at(10, 12), "edit-annotation")
    app.type(field, " ")
    assert (texts(app), steps(app)) == ([], 2)


def test_the_limits_are_named_and_long_text_is_not_lost(launch):
    many = [Annotation(str(number), number, 30) for number in range(MAX_ANNOTATIONS - 1)]
    app = launch(Network(NODES, annotations=many))
    field = app.canvas.annotation_field
    app.press("Shift+A")
    field.insert("x" * (MAX_TEXT_LENGTH + 1))
    app.press("Return")
    assert "at most 2,000 characters" in app.said and field.isVisible()
    app.select("a")
    assert field.isVisible() and steps(app) == 0
    field.setFocus()
    app.press("End", "Backspace", "Return")
    app.menu("annotate")
    assert "at most 200 annotations" in app.said and texts(app)[-1] == "x" * MAX_TEXT_LENGTH


def test_pasting_keeps_the_annotations_of_both_sides(launch):
    app = launch(Network(annotations=[Annotation("mine", 0, 9)]))
    theirs = Network(NODES, annotations=[Annotation("theirs", 5, 5)])
    QApplication.clipboard().setText(network_to_text(theirs))
    app.press("Ctrl+V")
    app.until(lambda: app.network.n == 2)
    assert texts(app) == ["mine", "theirs"]
    app.click(app.canvas, app.at(0, 9))
    app.press("Ctrl+X")
    assert (texts(app), app.network.n) == (["theirs"], 2)
    app.press("Ctrl+V")
    app.until(lambda: texts(app) == ["theirs", "mine"])
