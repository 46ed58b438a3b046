"""Refusing a file, and choosing among the exports that share a suffix."""

import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QFileDialog, QMessageBox

from sinrviz.gui.dialogs.base import tell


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
