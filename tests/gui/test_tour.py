"""Setting bookmarks, editing their list, and stepping through them in the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest

from sinrviz import load_network, load_run
from sinrviz.gui.timeline.scene import RULER_HEIGHT
from sinrviz.limits import MAX_BOOKMARKS, MAX_TEXT_LENGTH
from sinrviz.network.bookmarks import Bookmark


def mark(app, *slots):
    for slot in slots:
        app.seek(slot)
        app.canvas.setFocus()
        app.press("Ctrl+B")


def slots(app):
    return [bookmark.slot for bookmark in app.network.bookmarks]


def listed(app):
    panel = app.panel("bookmarks")
    app.settle()
    return [panel.list.item(row).text() for row in range(panel.list.count())]


def click_row(app, row):
    rows = app.panel("bookmarks").list
    app.settle()
    app.click(rows.viewport(), rows.visualItemRect(rows.item(row)).center())


def with_bookmarks(*bookmarks):
    return replace(load_network("mixed-powers"), bookmarks=bookmarks)


def test_one_key_marks_the_view_and_another_brings_it_back(app):
    run = app.run()
    app.select("4")
    app.press("H")
    app.wheel(app.canvas, app.spot("4"), 6)
    app.seek(9000)
    app.workspace.show(messages=True)
    app.settle()
    sentence, view = app.window.timeline.sentence.text(), app.canvas.view
    mark(app, 9000)
    (bookmark,) = app.network.bookmarks
    assert (bookmark.caption, bookmark.layers, bookmark.messages) == (sentence, ("heat",), True)
    assert app.workspace.shown.story.run is run and app.workspace.document.unsaved
    app.workspace.show(messages=False)
    app.press("H", "F", "Esc", "End", "]")
    app.settle()
    display, now = app.workspace.display, app.canvas.view
    assert (app.slot, app.selected, display.messages) == (9000, ["4"], True)
    assert "heat" in display.layers and app.window.tour_bar.caption.text() == sentence
    assert (now.x, now.y) == pytest.approx((view.x, view.y))
    seen = now.width / now.scale / (view.width / view.scale)
    assert min(seen, now.height / now.scale / (view.height / view.scale)) == pytest.approx(1)
    app.click(app.window.tour_bar.end)
    assert not app.window.tour_bar.isVisible() and "heat" not in app.workspace.display.layers


def test_a_bookmark_without_a_slot_shows_only_the_drawing(app):
    app.run()
    app.press("Ctrl+Alt+B", "Ctrl+B", "]")
    assert slots(app)[0] is None and app.canvas.scene().moment is None
    assert all(bookmark.area is None for bookmark in app.network.bookmarks)
    assert "Press" not in app.network.bookmarks[1].caption
    app.press("Right")
    assert app.canvas.scene().moment
    app.press("]", "[")
    assert app.canvas.scene().moment is None
    app.run()
    assert app.canvas.scene().moment


def test_the_list_reorders_captions_and_deletes_with_undo(app):
    app.run()
    app.select("4")
    mark(app, 100, 200, 300)
    click_row(app, 2)
    panel = app.panel("bookmarks")
    app.click(panel.up)
    assert (slots(app), app.workspace.tour.current) == ([100, 300, 200], 1)
    panel.caption.setFocus()
    panel.caption.selectAll()
    QTest.keyClicks(panel.caption, "<b>Bob</b> & [x]")
    assert app.network.bookmarks[1].caption == "<b>Bob</b> & [x]" == listed(app)[1].split("\n")[1]
    assert app.window.tour_bar.caption.textFormat() == Qt.TextFormat.PlainText
    panel.caption.insertPlainText("x" * MAX_TEXT_LENGTH)
    assert "2,000" in app.said and panel.caption.toPlainText() == "<b>Bob</b> & [x]"
    click_row(app, 0)
    app.press("Down", "Del")
    assert (slots(app), app.network.n) == ([100, 200], 14)
    app.press("Ctrl+Z", "Ctrl+Z")
    assert slots(app) == [100, 300, 200] and app.network.bookmarks[1].caption.startswith("Slot 300")
    app.press("Ctrl+Z")
    assert slots(app) == [100, 200, 300] and len(listed(app)) == 3


def test_a_ribbon_on_the_timeline_tells_its_caption_and_goes_there(launch):
    app = launch(with_bookmarks(Bookmark("<i>a</i>", 9000, ("4",))))
    app.run()
    view = app.window.timeline.view
    at = QPointF(float(view.chart().view.x(9000.5)), RULER_HEIGHT + 2)
    tip = QTextDocument()
    tip.setHtml(view.describe(at))
    assert "<i>a</i>" in tip.toPlainText()
    app.click(view.viewport(), at)
    assert (app.slot, app.selected) == (9000, ["4"])


def test_bookmarks_are_saved_with_the_network_and_with_a_run_made_before_them(app, tmp_path):
    run = app.run()
    mark(app, 500, 9000)
    marks = app.network.bookmarks
    app.press("Ctrl+Alt+S")
    app.give_file(tmp_path / "a.sinrun")
    app.press("Ctrl+S")
    app.give_file(tmp_path / "a.json")
    saved = load_run(tmp_path / "a.sinrun")
    assert saved.network.bookmarks == marks == load_network(tmp_path / "a.json").bookmarks
    assert saved.colors == run.colors
    app.open(tmp_path / "a.sinrun")
    assert [kept.run_to_save.network.bookmarks for kept in app.workspace.recent.runs] == [marks]
    app.finished()
    app.click(app.window.tour_offer)
    assert app.slot == 500 and not any("⚠" in row for row in listed(app))


def test_an_edit_is_noted_beside_the_bookmarks_whose_run_it_changed(app):
    app.run()
    mark(app, 5000, 14_000)
    app.seek(9000)
    app.select("4")
    app.press("S")
    app.finished()
    assert ["has changed" in row for row in listed(app)] == [False, True]
    app.press("Ctrl+Z")
    app.finished()
    assert not any("⚠" in row for row in listed(app))
    app.press("Del")
    assert all("out of date" in row for row in listed(app))
    app.run()
    assert ["has changed" in row for row in listed(app)] == [True, True]


def test_a_bad_bookmark_is_shown_as_far_as_it_can_be(launch):
    app = launch(with_bookmarks(Bookmark("a", 10**12, ("4", "ghost"), ("heat", "fog"))))
    app.press("]")
    run = app.finished()
    assert (app.slot, app.selected) == (run.last_slot, ["4"])
    assert "heat" in app.workspace.display.layers
    for told in (app.window.tour_bar.notes.text(), listed(app)[0]):
        assert "node 'ghost'" in told and "layer 'fog'" in told and "past the end" in told


def test_one_bookmark_past_the_limit_is_refused(launch):
    app = launch(with_bookmarks(*[Bookmark()] * MAX_BOOKMARKS))
    app.press("Ctrl+B")
    assert "at most 200 bookmarks" in app.said and len(slots(app)) == MAX_BOOKMARKS


def test_the_first_screen_offers_a_tour_that_leads_on_to_the_others(app):
    bar, layers = app.window.tour_bar, app.workspace.display.layers
    app.click(app.window.tour_offer)
    for name in ("tour-one-way-links", "tour-handshake", "tour-leaders"):
        assert app.network.name == name and not app.window.tour_offer.isVisible()
        for bookmark in app.network.bookmarks:
            if bookmark.slot is not None:
                app.finished()
                assert app.slot == bookmark.slot
            app.settle()
            assert (bar.caption.text(), bar.notes.text()) == (bookmark.caption, "")
            assert bar.caption.heightForWidth(bar.caption.width()) <= bar.caption.height()
            app.click(bar.next)
    assert not bar.next.isEnabled() and not app.workspace.document.unsaved
    app.menu("end-tour")
    assert app.workspace.display.layers == layers


def test_a_clicker_steps_through_the_tour_while_presenting(launch):
    app = launch("tour-leaders")
    app.press("F11", "]")
    app.finished()
    app.press("PgDown", "PgDown", "PgUp")
    app.settle()
    bar, second = app.window.tour_bar, app.network.bookmarks[1]
    assert bar.isVisible() and (app.slot, bar.caption.text()) == (second.slot, second.caption)
    assert bar.caption.heightForWidth(bar.caption.width()) <= bar.caption.height()
