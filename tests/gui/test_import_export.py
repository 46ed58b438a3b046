"""Refusing a file, and choosing among the exports that share a suffix."""

import json
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QFileDialog, QMessageBox

import sinrviz
from sinrviz.files.importers import import_bytes
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.import_walls import choose_walls
from sinrviz.gui.dialogs.importing import ImportDialog, attempt, with_labels


def test_escape_only_closes_cannot_open_it(app, tmp_path):
    (tmp_path / "notes.txt").write_text("Dear reader")
    app.open(tmp_path / "notes.txt")
    QTest.keyClick(app.dialog(QMessageBox), Qt.Key.Key_Escape)
    app.idle(0.1)
    assert app.dialogs() == []


@pytest.mark.parametrize("harmless", [{}, {"Keep": None}])
def test_escape_never_acts(app, harmless):
    done = []
    box = tell(app.window, "Ask", "Well?", {**harmless, "Discard": lambda: done.append(1)})
    QTest.keyClick(box, Qt.Key.Key_Escape)
    app.idle()
    assert (done, app.dialogs()) == ([], [])


def test_labels_replace_flags_but_not_the_users_own_text():
    text = "the nodes' column '--degree' is odd; give --degree or --json"
    assert with_labels(text) == "the nodes' column '--degree' is odd; give “Mean degree” or --json"


def export(app, kind, path):
    app.menu("export-network")
    kinds = app.dialog(QFileDialog).findChild(QComboBox, "fileTypeCombo")
    while kind not in kinds.currentText():
        assert kinds.currentIndex() < kinds.count() - 1
        QTest.keyClick(kinds, Qt.Key.Key_Down)
    app.give_file(path)
    app.idle()
    return path.read_text()


def test_the_kind_of_file_chooses_the_format(launch, tmp_path):
    (tmp_path / "masts.csv").write_text("lat,lon\n47.1,8.5\n47.2,8.6")
    app = launch(tmp_path / "masts.csv")
    assert "node positions" in export(app, "since April", tmp_path / "new.pos")
    assert "Sinalgo since April 2018 reads" in app.said
    assert "node posiitons" in export(app, "before April", tmp_path / "old.pos")
    app.select("1")
    app.press("Delete", "Ctrl+Z")
    point = json.loads(export(app, "in degrees", tmp_path / "map.geojson"))["features"][0]
    assert point["geometry"]["coordinates"] == pytest.approx([8.5, 47.1])


def test_the_preview_of_measured_links_follows_the_sensitivity(app, tmp_path):
    (tmp_path / "links.csv").write_text("src,dst,rssi\na,b,-60\nb,a,-80\nb,c,-70\nc,b,-70\n")
    (tmp_path / "places.csv").write_text("id,x,y,role\na,0,0,sink\nb,10,0,\nc,10,10,\n")
    app.open(tmp_path / "links.csv")
    dialog = app.dialog(ImportDialog)
    app.until(lambda: "2 two-way and 0 one-way" in dialog.message.text())
    assert dialog.slider.isVisible() and not dialog.controls["degree"].isVisible()
    before = dialog.preview.image
    QTest.keyClick(dialog.slider, Qt.Key.Key_PageUp)
    app.until(lambda: "1 two-way and 1 one-way" in dialog.message.text())
    assert dialog.controls["sensitivity"].text() == "-75" and dialog.preview.image != before
    app.click(dialog.browse)
    app.give_file(tmp_path / "places.csv")
    app.until(dialog.controls["data_columns"].isVisible)
    app.type(dialog.controls["data_columns"], "role", enter=False)
    app.until(lambda: "own data" in dialog.notes.toPlainText())
    app.click(dialog.ok)
    app.until(lambda: app.network.gain.is_measured)
    assert (app.node("c").y, app.node("a").data, app.network.unplaced) == (10, {"role": "sink"}, ())


def choose(app, dialog, words):
    app.until(lambda: any(words in button.text() for button in dialog.question.choices))
    button = next(button for button in dialog.question.choices if words in button.text())
    app.until(button.isVisible)
    app.click(button, QPoint(8, button.height() // 2))


def test_the_preview_offers_each_reading_as_a_choice(app, tmp_path):
    (tmp_path / "chain.txt").write_text("1 2 -60.0\n2 3 -61.0\n3 4 -62.0\n")
    app.open(tmp_path / "chain.txt")
    dialog = app.dialog(ImportDialog)
    choose(app, dialog, "nodes")
    app.until(lambda: "3 nodes" in dialog.message.text())
    choose(app, dialog, "links")
    app.until(lambda: "0 two-way and 3 one-way" in dialog.message.text())
    app.choose(dialog.controls["both_ways"], True)
    app.until(lambda: "3 two-way and 0 one-way" in dialog.message.text())
    app.click(dialog.ok)
    app.until(lambda: app.network.gain.is_measured)
    assert ("4", "3", -62) in app.network.gains


def test_one_answer_may_lead_to_the_next_question(app, tmp_path):
    (tmp_path / "three.txt").write_text("0 61 74\n63 0 66\n72 68 0\n")
    app.open(tmp_path / "three.txt")
    dialog = app.dialog(ImportDialog)
    choose(app, dialog, "matrix")
    assert not dialog.ok.isEnabled()
    choose(app, dialog, "loss")
    app.until(dialog.ok.isEnabled)
    app.click(dialog.ok)
    app.until(lambda: app.network.gain.is_measured)
    assert app.network.gains[0] == ("1", "2", -61)


WALLS = "x1,y1,x2,y2\n5,-9,5,9\n"


def test_walls_come_in_with_the_nodes(app, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,10,0\n")
    (tmp_path / "walls.csv").write_text(WALLS)
    app.open(tmp_path / "nodes.csv")
    dialog = app.dialog(ImportDialog)
    dialog.browse_walls.click()
    app.give_file(tmp_path / "walls.csv")
    app.until(dialog.controls["wall_loss"].isVisible)
    app.type(dialog.controls["wall_loss"], "12", enter=False)
    app.until(lambda: "Gave 12 dB" in dialog.notes.toPlainText())
    app.click(dialog.ok)
    app.until(lambda: app.network.n == 2)
    assert app.network.walls == (sinrviz.Wall([(5, -9), (5, 9)], 12),)


def test_walls_join_the_open_network_as_one_undo_step(app, tmp_path):
    (tmp_path / "walls.csv").write_text(WALLS)
    before = app.network
    choose_walls(app.window, app.workspace)
    app.give_file(tmp_path / "walls.csv")
    dialog = app.dialog(ImportDialog)
    assert not dialog.controls["format"].isVisible()
    app.choose(dialog.controls["coordinates"], "km")
    app.until(lambda: "as km" in dialog.notes.toPlainText())
    app.click(dialog.ok)
    assert app.network == replace(before, walls=[sinrviz.Wall([(5e3, -9e3), (5e3, 9e3)])])
    app.press("Ctrl+Z")
    assert app.network == before


def test_a_file_that_is_said_to_be_walls_is_handed_on(app):
    read, added = partial(import_bytes, WALLS.encode(), "walls.csv"), []
    first = attempt(read, sinrviz.ImportOptions())
    theme = app.workspace.theme
    ImportDialog(app.window, theme, "a", read, first, print, (), lambda: added.append(1)).open()
    choose(app, app.dialog(ImportDialog), "walls")
    app.until(lambda: added and not app.dialogs())


def test_a_figure_of_a_network_shows_its_chosen_slot(qapp, tmp_path):
    network = sinrviz.load_network("nested-links")
    for shown in (network, replace(network, chosen_slot=None)):
        sinrviz.render(shown, tmp_path / "a.svg")
        assert ("lost to b" in (tmp_path / "a.svg").read_text("utf-8")) == (shown is network)
