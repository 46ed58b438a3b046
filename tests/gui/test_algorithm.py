"""The Algorithm panel, and writing a protocol beside the window."""

from collections import Counter

import pytest
from PySide6.QtWidgets import QMessageBox

from sinrviz import save_run, simulate
from sinrviz.files.examples import examples
from sinrviz.gui.model.document import protocol_files
from sinrviz.gui.panels.algorithm_files import NewProtocolDialog
from sinrviz.gui.panels.algorithm_text import HERE
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.template import TEMPLATE
from tests.gui.driver import PLAIN, SHIFT


@pytest.fixture(autouse=True)
def editors(monkeypatch):
    """The commands that would have been started."""
    started = []
    monkeypatch.setenv("SINRVIZ_EDITOR", "my-editor --new")
    monkeypatch.setattr(protocol_files, "_start", lambda command: not started.append(command))
    return started


def row_of(panel, words):
    return next(at for at, row in enumerate(panel.listing.rows) if words in row.line.text)


def click_line(app, panel, words, modifier=PLAIN):
    panel.lines.reveal([row := row_of(panel, words)])
    app.click(panel.lines.viewport(), panel.lines.area_of(row).center(), modifier)
    return row


def new_protocol(app, path):
    panel = app.panel("algorithm")
    app.click(panel.new)
    app.click(app.dialog(NewProtocolDialog).ok)
    app.give_file(path)
    return panel


def test_every_algorithm_reads_without_a_run_at_any_size(app):
    panel = app.panel("algorithm")
    for name, protocol in ALGORITHMS.items():
        app.choose(app.window.bar.algorithm, name)
        app.until(lambda title=protocol.title: panel.title.text() == title)
        assert "_" not in panel.lines.toPlainText()
    height = panel.lines.area_of(0).height()
    app.workspace.show(magnification=2.0)
    app.until(lambda: panel.lines.area_of(0).height() > 1.7 * height)
    assert panel.lines.horizontalScrollBar().maximum() == 0
    assert panel.minimumSizeHint().width() <= 360


def test_clicks_step_through_a_lines_acts_and_the_lines_count_the_nodes(app):
    run, panel = app.run(), app.panel("algorithm")
    asks = run.changes.take(run.changes.state == run.states.index("announce"))
    leads = [int(s) for s, why in zip(asks.slot, asks.why, strict=True) if "leads" in why]
    app.press("Home")
    row = click_line(app, panel, "lead, and Announce")
    assert app.slot == leads[0]
    app.until(lambda: row in panel.acted)
    states = Counter(run.state(id_, app.slot) for id_ in run.network.ids)
    assert panel.marks[row_of(panel, "wait while")] == str(states["wait"])
    assert sum(map(int, panel.marks.values())) == run.network.n
    click_line(app, panel, "lead, and Announce", SHIFT)
    assert (app.slot, "no act of line" in app.said) == (leads[0], True)
    app.press("End")
    click_line(app, panel, "lead, and Announce", SHIFT)
    assert app.slot == leads[-1]


def test_a_selected_node_has_its_line_and_its_values(app):
    run, panel = app.run(), app.panel("algorithm")
    app.select(run.network.ids[run.watched("counter zero").node[0]])
    app.press("Home")
    row = click_line(app, panel, "set the counter")
    app.until(lambda: row in panel.acted)
    app.seek(app.slot + 7)
    app.reads(panel.now, "counter = 7")
    assert panel.marks == {row_of(panel, "add 1 to the counter"): HERE}
    assert app.reads(panel.now, f"(= {run.constants['slow_probability']:.3g})")


def test_a_new_protocol_can_start_from_an_example(app, tmp_path, editors):
    title, source = next(iter(examples().items()))
    app.click(app.panel("algorithm").new)
    dialog = app.dialog(NewProtocolDialog)
    app.choose(dialog.start, title)
    app.until(lambda: dialog.source.toPlainText() == source)
    app.click(dialog.ok)
    app.give_file(tmp_path / "mine.py")
    assert (tmp_path / "mine.py").read_text(encoding="utf-8") == source
    assert "mine.py" in app.workspace.settings.algorithm


def test_a_new_protocol_is_opened_and_each_save_runs_it(app, tmp_path, editors):
    path, draft = tmp_path / "mine.py", tmp_path / "draft"
    panel = new_protocol(app, path)
    assert editors == [["my-editor", "--new", str(path.resolve())]]
    app.reads(panel.lines, "class MyProtocol")

    def save(text):
        draft.write_text(text)
        draft.replace(path)

    save(TEMPLATE.replace("I heard", "<b>first</b>"))
    assert "prints: <b>first</b>" in app.finished().notes.text[-1]
    assert app.reads(panel.lines, "<b>first</b>")
    app.press("Home")
    click_line(app, panel, "print(")
    assert app.slot == app.finished().slots

    save(TEMPLATE + "def f():\n    1 / 0\nf()\n")
    app.reads(panel.now, "in <module>")
    assert "ZeroDivisionError" in app.window.notice.fault.text()
    save(TEMPLATE.replace("MyProtocol", "Renamed"))
    app.until(lambda: app.workspace.settings.algorithm.endswith(":Renamed"))
    assert (app.finished().status, app.window.notice.isHidden()) == ("finished", True)

    path.write_text(TEMPLATE.replace("MyProtocol", "Renamed").replace('"done", "its', '5, "its'))
    app.until(lambda: app.window.side.current == "result")
    assert app.reads(app.panel("result").traceback, "in finish")


def test_without_an_editor_the_user_is_told_where_the_file_is(app, tmp_path, monkeypatch):
    monkeypatch.setattr(protocol_files, "_start", lambda command: False)
    new_protocol(app, tmp_path / "mine.py")
    assert "mine.py" in app.dialog(QMessageBox).text()


def test_a_saved_run_shows_its_source_and_its_file_is_not_watched(launch, tmp_path):
    path, witness = tmp_path / "mine.py", tmp_path / "it-ran"
    path.write_text(TEMPLATE)
    save_run(simulate(launch().network, str(path)), tmp_path / "run.sinrun")
    app = launch(tmp_path / "run.sinrun")
    run, panel = app.finished(), app.panel("algorithm")
    path.write_text(f"open({str(witness)!r}, 'w').close()")
    app.idle(0.7)
    assert panel.marks == {row_of(panel, 'self.enter("done"'): str(run.network.n)}
    assert (witness.exists(), panel.edit.isVisible()) == (False, False)


def test_the_state_diagram_grows_and_is_still_clicked_where_it_is_drawn(app):
    run, panel = app.run(), app.panel("states")
    app.workspace.show(magnification=1.25)
    app.settle()
    box = panel.boxes()["colored"]
    assert box.center().x() * 1.25 == pytest.approx(panel.width() / 2)
    app.click(panel, box.center() * 1.25)
    assert len(app.selected) == run.network.n


def test_the_lines_where_nodes_are_stay_in_sight(app):
    app.run()
    panel = app.panel("algorithm")

    def in_sight():
        areas = map(panel.lines.area_of, panel.marks)
        return any(0 <= a.top() < a.bottom() <= panel.lines.viewport().height() for a in areas)

    app.press("End")
    app.until(in_sight)
    assert panel.lines.verticalScrollBar().value() > 0
    app.select("3")
    app.seek(15_739)
    app.press(*["Ctrl+Up"] * 4)
    app.settle()
    assert in_sight()
