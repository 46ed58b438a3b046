import json
import os
import subprocess
import sys
from pathlib import Path

import networkx
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QMessageBox

from sinrviz import generate, load_network, sample_names, save_network, save_run, simulate
from sinrviz.files.bundled import load_sample
from sinrviz.gui.dialogs.gallery import Gallery
from sinrviz.gui.dialogs.importing import ImportDialog
from sinrviz.gui.dialogs.shortcuts import ShortcutsDialog
from sinrviz.gui.model.document import recovery
from sinrviz.gui.shell.application import ExceptionHook
from tests.gui.driver import LEFT, PLAIN

ROOT = Path(__file__).parents[2]


def edit(app):
    app.select("1")
    app.press("Del")


def test_saving_keeps_the_network_and_its_settings(app, launch, tmp_path):
    edit(app)
    app.type(app.window.bar.seed, "9")
    app.press("Ctrl+S")
    app.give_file(tmp_path / "mine")
    assert not app.window.isWindowModified()
    assert "mine.json" in app.window.windowTitle()
    other = launch(tmp_path / "mine.json")
    assert (other.network.nodes, other.workspace.settings.seed) == (app.network.nodes, 9)


@pytest.mark.parametrize("keys", ["Ctrl+N", "Ctrl+Q"])
def test_it_asks_before_discarding(app, tmp_path, keys):
    edit(app)
    app.press(keys)
    app.answer("Cancel")
    assert (app.network.n, app.window.isVisible()) == (13, True)
    app.press(keys)
    app.answer("Save")
    app.give_file(tmp_path / "kept.json")
    assert load_network(tmp_path / "kept.json").n == 13
    assert app.network.n == 0 if keys == "Ctrl+N" else not app.window.isVisible()


def test_a_failed_save_keeps_the_work_and_does_not_go_on(launch, tmp_path):
    (tmp_path / "gone").mkdir()
    save_network(load_sample("mixed-powers"), tmp_path / "gone" / "a.json")
    app = launch(tmp_path / "gone" / "a.json")
    (tmp_path / "gone").rename(tmp_path / "elsewhere")
    edit(app)
    app.press("Ctrl+N")
    app.answer("Save")
    assert "cannot be written" in app.answer("OK")
    assert (app.network.n, app.window.isWindowModified()) == (13, True)


def test_a_bad_file_names_its_node_and_field_and_leaves_the_document(app, tmp_path):
    edit(app)
    before = app.network
    nodes = [{"id": "<b>a</b>", "x": 0, "y": 0, "power": -1}]
    (tmp_path / "bad.json").write_text(
        json.dumps({"format": "sinrviz-network", "version": 1, "nodes": nodes})
    )
    app.open(tmp_path / "bad.json")
    assert app.dialog(QMessageBox).textFormat() == Qt.TextFormat.PlainText
    message = app.answer("OK")
    assert all(part in message for part in ("bad.json", "<b>a</b>", "power"))
    assert app.network is before


def test_an_import_is_previewed_and_open_to_correction(app, tmp_path):
    text = "name;x;y;power;other\nu;0;0;1;10\nv;20;0;4;20\nw;;;1;0\n"
    (tmp_path / "sites.csv").write_text(text)
    app.open(tmp_path / "sites.csv")
    dialog = app.dialog(ImportDialog)
    app.until(lambda: dialog.rows.rowCount() and "kipped" in dialog.notes.toPlainText())
    app.choose(dialog.controls["power_column"], "other")
    app.choose(dialog.controls["power_unit"], "dBm")
    app.until(dialog.ok.isEnabled)
    app.click(dialog.ok)
    assert app.network.power.tolist() == pytest.approx([0.01, 0.1])
    app.press("Ctrl+S")
    assert app.dialog(QFileDialog)
    assert (tmp_path / "sites.csv").read_text() == text


def test_an_ambiguous_table_is_settled_in_the_preview(app, tmp_path):
    (tmp_path / "levels.txt").write_text("a 0 0 -3\nb 10 0 -6\n")
    app.open(tmp_path / "levels.txt")
    dialog = app.dialog(ImportDialog)
    app.until(lambda: "“Power unit”" in dialog.message.text())
    assert not dialog.ok.isEnabled()
    app.choose(dialog.controls["power_unit"], "dBm")
    app.until(dialog.ok.isEnabled)
    app.click(dialog.ok)
    assert app.node("a").power == pytest.approx(5.012e-4, rel=1e-3)


def test_positions_without_powers_are_spread_and_colored(app, tmp_path):
    rows = "".join(f"{v.id} {v.x:.1f} {v.y:.1f}\n" for v in generate(n=54).nodes)
    (tmp_path / "motes.txt").write_text("moteid x_location y_location\n" + rows)
    app.open(tmp_path / "motes.txt")
    dialog = app.dialog(ImportDialog)
    app.type(dialog.controls["spread"], "2", enter=False)
    app.until(dialog.ok.isEnabled)
    app.click(dialog.ok)
    assert app.network.range_ratio == pytest.approx(2)
    assert len(app.run().colors) == 54
    assert app.workspace.shown.story.verdict.valid


def test_a_dropped_file_opens_and_joins_the_recent_ones(app, tmp_path):
    save_network(load_sample("long-chain"), tmp_path / "a&b.json")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "a&b.json")])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(300, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        QApplication.sendEvent(app.window, event)
    app.until(lambda: app.network.n == 10)
    app.press("Ctrl+N", "Alt+F")
    recent = app.window.findChild(QMenu, "recent")
    recent.parent().close()
    recent.popup(QPoint(50, 50))
    assert recent.actions()[0].text().endswith("a&&b.json")
    app.click(recent, recent.actionGeometry(recent.actions()[0]).center())
    app.until(lambda: app.network.n == 10)


def test_a_pasted_table_joins_the_network(app):
    QApplication.clipboard().setText("id\tx\ty\tpower (mW)\nnew\t5\t5\t2\n")
    app.press("Ctrl+V")
    app.click(app.dialog(ImportDialog).ok)
    assert (app.network.n, app.selected, app.node("new").power) == (15, ["new"], 0.002)


def test_the_network_is_exported_with_its_colors(app, tmp_path):
    run = app.run()
    app.menu("export-network")
    app.give_file(tmp_path / "out.graphml")
    graph = networkx.read_graphml(tmp_path / "out.graphml")
    assert dict(graph.nodes(data="color")) == run.colors


def test_the_gallery_shows_every_sample_and_opens_one(app):
    app.press("Ctrl+Shift+O")
    samples = app.dialog(Gallery).list
    items = [samples.item(row) for row in range(samples.count())]
    assert [item.text() for item in items if not item.icon().isNull()] == sample_names()
    item = items[sample_names().index("hidden-interferer")]
    app.double_click(samples.viewport(), samples.visualItemRect(item).center())
    assert (app.network.name, app.workspace.settings.algorithm) == (
        "hidden-interferer",
        "broadcast",
    )


def test_theme_panel_plots_and_layers_are_remembered(app, launch):
    app.press("Ctrl+D", "H")
    app.panel("log")
    app.menu("plot-traffic")
    app.press("Ctrl+Q")
    window = launch().window
    assert (window.workspace.theme.name, window.side.current) == ("dark", "log")
    assert window.timeline.shown_plots == ["traffic"]
    assert "heat" in window.workspace.display.layers


def test_every_shortcut_is_listed_and_used_once(app):
    app.press("Shift+F1")
    table = app.dialog(ShortcutsDialog).table
    listed = {table.item(row, 0).text() for row in range(table.rowCount())}
    actions = [c for c in app.window.action.declared.values() if c.shortcuts]
    assert {action.title.rstrip("…") for action in actions} <= listed
    keys = [key for action in actions for key in action.shortcuts]
    assert len(keys) == len(set(keys))


def test_an_unexpected_exception_shows_a_dialog_and_keeps_the_document(app, monkeypatch):
    edit(app)
    monkeypatch.setattr(sys, "excepthook", ExceptionHook(app.window))
    monkeypatch.setattr("sinrviz.gui.model.document.edits.moved", lambda *_: 1 / 0)
    app.select("2")
    app.press("Shift+Up")
    assert "ZeroDivisionError" in app.answer("OK")
    assert app.network.n == 13
    app.until(app.window.autosave.path.exists)


EDIT_AND_HANG = """
import time
from sinrviz.gui.shell.application import open_window, start_qt
qt = start_qt()
from tests.gui.driver import Driver
app = Driver(open_window())
app.select("1")
app.press("Del")
with app.holding(app.canvas, app.spot("2"), app.at(0, 0)):
    app.until(app.window.autosave.path.exists)
    print("in mid-drag", flush=True)
    time.sleep(120)
"""


def test_work_is_recovered_after_a_kill_in_mid_edit(launch):
    command = [sys.executable, "-c", EDIT_AND_HANG]
    with subprocess.Popen(command, cwd=ROOT, env=os.environ, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"in mid-drag"
        assert recovery.orphans() == []
        process.kill()
    app = launch("one-way-link")
    assert "mixed-powers" in app.answer("Recover")
    assert app.network.nodes == load_sample("mixed-powers").nodes[1:]
    assert app.window.isWindowModified()
    app.press("Ctrl+Q")
    app.answer("Discard")
    assert recovery.orphans() == []


def test_a_protocol_is_loaded_fails_at_its_line_and_is_reloaded(app, tmp_path):
    source, path = (ROOT / "docs" / "random_coloring.py").read_text(), tmp_path / "mine.py"
    path.write_text(source.replace('self.enter("colored"', 'self.entre("colored"'))
    app.menu("load-protocol")
    app.give_file(path)
    run = app.run()
    assert (run.status, len(run.changes) >= 14) == ("failed", True)
    summary = app.window.side.panels["result"].summary
    app.until(lambda: f"mine.py, line {len(source.splitlines())}" in summary.text())
    assert "self.entre" in summary.text()
    path.write_text(source)
    app.press("Ctrl+Shift+R")
    assert app.finished().states == ("asleep", "trying", "colored")
    assert app.workspace.shown.story.verdict.valid
    app.select("3")
    assert app.reads(app.window.inspector.selection.text, "heard")


def test_opening_a_run_never_runs_the_protocol_that_it_names(app, tmp_path):
    path, witness = tmp_path / "mine.py", tmp_path / "it-ran"
    source = (ROOT / "docs" / "random_coloring.py").read_text()
    path.write_text(f"{source}\nopen({str(witness)!r}, 'w').close()\n")
    save_run(simulate(app.network, f"{path}:RandomColoring"), tmp_path / "run.sinrun")
    witness.unlink()
    app.click(app.window.bar.live)
    app.open(tmp_path / "run.sinrun")
    assert "trying" in app.finished().states
    edit(app)
    app.until(lambda: "not loaded" in app.said)
    app.press("F5", "Ctrl+Shift+R")
    assert not witness.exists()


def test_changed_settings_count_as_unsaved_work(app, tmp_path):
    app.type(app.window.bar.seed, "9")
    assert not app.window.isWindowModified()
    app.type(app.panel("model").editors["gamma"], "0.3")
    assert app.window.isWindowModified()
    app.press("Ctrl+S")
    app.give_file(tmp_path / "a.json")
    assert not app.window.isWindowModified()
    app.type(app.window.bar.seed, "10")
    app.press("Ctrl+N")
    app.answer("Save")
    assert load_network(tmp_path / "a.json").suggested_run == {
        "seed": 10,
        "overrides": {"gamma": 0.3},
    }


def test_a_protocol_that_never_returns_is_stopped_at_its_line(app, tmp_path):
    source = "import sinrviz\nclass Spin(sinrviz.Protocol):\n    def on_wake(self):\n"
    started = tmp_path / "started"
    source += f"        open({str(started)!r}, 'w').close()\n        while True: self.id.upper()\n"
    (tmp_path / "spin.py").write_text(source)
    app.menu("load-protocol")
    app.give_file(tmp_path / "spin.py")
    app.press("F5")
    app.until(started.exists)
    app.press("Esc")
    assert "spin.py, line 5" in app.finished().reason
