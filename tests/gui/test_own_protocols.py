"""A user's protocol in the window: loading, running, saving, its goal and its notes."""

import json
import shutil

from PySide6.QtCore import Qt

from sinrviz import load_network, save_network, save_run, simulate, verdict
from sinrviz.gui.dialogs.experiment import ExperimentDialog
from sinrviz.gui.model.runs.shown import RunView
from sinrviz.gui.model.runs.story import Story
from tests.protocols.test_own_files import protocol_file
from tests.protocols.test_own_goals import APART, election


def load(app, path):
    app.menu("load-protocol")
    app.give_file(path)


def colors(run):
    return set(run.colors.values())


def jumps(app):
    return [action.text() for action in app.window.transport.go_to.actions()[2::2]]


def touching(path):
    return f"open({str(path)!r}, 'w').close()"


def test_run_and_live_use_the_files_as_they_are_or_refuse(app, tmp_path):
    protocol_file(tmp_path, "import helper", "helper.K", helper="K = 3")
    load(app, tmp_path / "mine.py")
    assert colors(app.run()) == {3}
    protocol_file(tmp_path, "import helper", "helper.K + 2")
    assert colors(app.run()) == {5}
    (tmp_path / "helper.py").write_text("K = (")
    for key in ("Ctrl+Shift+R", "F5"):
        app.press(key)
        app.until(lambda: "helper.py, line 1: SyntaxError" in app.said)
        assert app.workspace.shown.story is None
    (tmp_path / "helper.py").write_text("K = 4")
    app.click(app.window.bar.live)
    assert colors(app.finished()) == {6}
    (tmp_path / "helper.py").write_text("K = 5")
    app.type(app.window.bar.seed, "1")
    assert colors(app.finished()) == {7}
    path = tmp_path / "mine.py"
    path.write_text(path.read_text().replace("Mine", "Other"))
    app.type(app.window.bar.seed, "2")
    app.until(lambda: "no protocol class 'Mine'" in app.said)


def test_a_file_that_never_finishes_loading_is_cancelled(app, tmp_path):
    started, ended = tmp_path / "started", tmp_path / "ended"
    top = f"try:\n {touching(started)}\n while True: str(1)\nfinally:\n {touching(ended)}"
    protocol_file(tmp_path, top)
    app.workspace.load_protocol(tmp_path / "mine.py")
    app.until(
        lambda: started.exists() and "Loading mine.py" in app.window.status.progress.words.text()
    )
    app.press("F5")
    assert "still loading" in app.said
    app.click(app.window.status.progress.cancel)
    app.until(ended.exists)
    assert (app.workspace.settings.algorithm, app.workspace.loader.busy) == ("coloring", False)


def test_a_saved_protocol_is_offered_in_a_moved_folder_and_not_run(launch, tmp_path):
    app, witness, old, new = launch(), tmp_path / "it-ran", tmp_path / "old", tmp_path / "new"
    protocol_file(old, touching(witness), "8")
    load(app, old / "mine.py")
    app.type(app.window.bar.seed, "4")
    app.press("Ctrl+S")
    app.give_file(old / "net.json")
    witness.unlink()
    app.click(app.window.bar.live)
    app.finished()
    witness.unlink()
    app.open(old / "net.json")
    assert (app.workspace.live, app.workspace.computing) == (False, False)

    shutil.move(old, new)
    app = launch(new / "net.json")
    assert app.window.bar.algorithm.currentText() == "Mine (not loaded)"
    assert str(new / "mine.py") in app.window.notice.protocol.text()
    app.press("F5", "Ctrl+Shift+R")
    assert not witness.exists()
    app.click(app.window.notice.load)
    app.until(app.window.notice.isHidden)
    assert not app.window.isWindowModified()
    run = app.run()
    assert (colors(run), run.settings.seed) == ({8}, 4)


def test_a_recovered_protocol_whose_file_has_gone_is_asked_for(launch, tmp_path):
    app, name = launch(), protocol_file(tmp_path / "old", color="8")
    load(app, tmp_path / "old" / "mine.py")
    app.double_click(app.canvas, app.at(*(value + 9 for value in (app.network.x[0], 0))))
    autosave = app.window.autosave.path
    app.until(autosave.exists)
    shutil.copy(autosave, autosave.with_name("crashed.json"))
    shutil.move(tmp_path / "old", tmp_path / "new")
    app = launch()
    app.answer("Recover")
    assert app.workspace.settings.algorithm == name
    assert app.window.notice.load.text() == "Find its file…"
    app.click(app.window.notice.load)
    app.give_file(tmp_path / "new" / "mine.py")
    assert colors(app.run()) == {8}


def test_a_hand_made_file_cannot_name_code_as_its_algorithm(app, tmp_path):
    witness, path = tmp_path / "it-ran", tmp_path / "net.json"
    save_network(app.network, path)
    run = {"algorithm": protocol_file(tmp_path, touching(witness))}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"run": run}))
    app.open(path)
    assert "only a built-in" in app.said
    assert (app.run().settings.algorithm, witness.exists()) == ("coloring", False)


def test_an_experiment_uses_the_file_as_it_is_and_warns_of_random(launch, tmp_path):
    app = launch("one-way-link")
    protocol_file(tmp_path)
    load(app, tmp_path / "mine.py")
    protocol_file(tmp_path, "import helper, random", "helper.k(self) + 0 * random.randrange(2)")
    (tmp_path / "helper.py").write_text("def k(node): return int(node.random.random() * 1e9)")
    app.run()
    assert "self.random" in app.window.notice.protocol.text()
    app.press("Ctrl+Shift+E")
    dialog = app.dialog(ExperimentDialog)
    app.type(dialog.grid.varied[0].numbers, "2", enter=False)
    app.type(dialog.seeds, "1")
    app.until(lambda: not dialog.job.busy)
    (row,) = dialog.rows
    assert (row["colors"], "self.random" in dialog.warning.text()) == (row["n"], True)
    (tmp_path / "helper.py").write_text("def k(node): return 1")
    dialog.plot.row_clicked.emit(row)
    assert "has changed" in dialog.message.text()


def test_a_users_note_is_stepped_to_and_the_windows_keys_stay(launch, tmp_path):
    app, path = launch("uniform-power"), tmp_path / "election.py"
    election(tmp_path)
    load(app, path)
    slots = sorted(set(app.run().notes.slot.tolist()))
    app.press("Home", "B", "B")
    assert app.slot == [slot for slot in slots if slot > 0][1]
    app.press("End", "Shift+B")
    assert app.slot == slots[-1]
    app.press("B")
    assert app.said == "No later higher ticket."
    assert jumps(app) == ["Next new message", "Next loss", "Next higher ticket"]

    path.write_text(path.read_text().replace('"B"', '"L"').replace("outbid", "loss"))
    app.run()
    app.press("End")
    app.menu("previous-note-loss")
    assert app.slot == slots[-1]
    keys = [key.toString() for action in app.window.actions() for key in action.shortcuts()]
    assert (keys.count("L"), keys.count("B")) == (1, 0)
    for algorithm in ("variable-power", "slow-start", "broadcast", "mis", "coloring"):
        app.choose(app.window.bar.algorithm, algorithm)
        assert jumps(app) == [
            "Next new message",
            "Next loss",
            "Next counter reset",
            "Next clash",
            "Next resignation",
        ]


def test_a_saved_run_shows_its_verdict_as_plain_text(launch, tmp_path):
    judging = "return [sinrviz.Problem('<b>two</b> &amp; more leaders here', ('far', 'nobody'))]"
    path = tmp_path / "election.py"
    election(tmp_path, judging)
    path.write_text(path.read_text().replace('"leader election"', '"<i>vote</i>"'))
    save_run(simulate(APART, str(path)), tmp_path / "run.sinrun")
    path.unlink()
    app = launch(tmp_path / "run.sinrun")
    app.finished()
    panel = app.panel("result")
    for label in (app.window.status.verdict, panel.summary):
        assert "invalid <i>vote</i>" in label.text()
        assert label.textFormat() == Qt.TextFormat.PlainText
    assert panel.problems.item(0, 0).text() == "<b>two</b> &amp; more leaders here"
    assert "&lt;b&gt;" in panel.problems.item(0, 0).toolTip()
    app.click_cell(panel.problems, 0)
    assert app.selected == ["far"]


def test_a_faulty_judge_is_reported_and_an_endless_one_is_stopped(app, tmp_path):
    started = tmp_path / "started"
    load(app, election(tmp_path, "1 / 0"))
    assert "line 12, in judge: ZeroDivisionError" in verdict(app.run()).problems[0].text
    election(tmp_path, f"{touching(started)}\n        while True: str(1)")
    app.press("F5")
    app.until(started.exists)
    app.press("Esc")
    app.finished()
    (problem,) = app.workspace.shown.story.verdict.problems
    assert "line 13, in judge: Interrupted: it was stopped here" in problem.text


def test_doubt_about_an_opened_run_stays_on_show(app, tmp_path, monkeypatch):
    save_run(simulate(app.network), tmp_path / "run.sinrun")
    app.open(tmp_path / "run.sinrun")
    app.finished()
    assert app.window.notice.isHidden()
    # As if the run had come from a machine that finds other links.
    monkeypatch.setattr("sinrviz.engine.record.digest._of_links", lambda replay: "other links")
    app.open(tmp_path / "run.sinrun")
    app.finished()
    assert app.window.notice.replay_mismatch.isVisible()
    assert "as it was saved: its links differ" in app.window.notice.replay_mismatch.text()
    app.run()
    assert app.window.notice.isHidden()


def test_two_runs_have_a_playhead_each(app):
    first, other = app.run(), RunView(app.window)
    second = simulate(load_network("mixed-powers"), "mis", seed=1)
    other.show(Story(second))
    app.seek(5)
    other.playback.seek(0)
    other.playback.step("state", False)
    wanted = min(slot for slot in second.changes.slot if slot > 0)
    assert (other.moment.run, other.moment.slot) == (second, wanted)
    other.playback.play()
    app.until(lambda: other.playback.slot > wanted)
    assert (app.workspace.shown.moment.run, app.slot) == (first, 5)
    app.workspace.runs.forget()
    assert (other.playback.playing, other.story.run) == (True, second)
    other.playback.pause()
