"""Refusing a file, and choosing among the exports that share a suffix."""

import json
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QFileDialog, QMessageBox

import sinrviz
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.importing import ImportDialog, with_labels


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


def test_a_figure_of_a_network_shows_its_chosen_slot(qapp, tmp_path):
    network = sinrviz.load_network("nested-links")
    for shown in (network, replace(network, chosen_slot=None)):
        sinrviz.render(shown, tmp_path / "a.svg")
        assert ("lost to b" in (tmp_path / "a.svg").read_text("utf-8")) == (shown is network)
