import csv
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QPointF

from sinrviz import generate, load_run, simulate
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.gui.dialogs.log_export import LogDialog


def test_draw_three_nodes_make_a_link_one_way_color_step_back_and_export(app, tmp_path):
    app.press("Ctrl+N")
    for x in (-15, 0, 15):
        app.click(app.canvas, app.at(x, 0))
    assert (app.network.n, len(app.network.two_way), len(app.network.one_way)) == (3, 2, 0)

    with app.holding(app.canvas, app.rim("3"), app.at(25, 0)):
        assert len(app.network.one_way) == 1
        app.until(lambda: ">1<" in app.window.header.figures["ℓ"].text())
    assert app.network.one_way.receiver.tolist() == [2]
    assert abs(app.network.broadcast_range[2] - 10) < 0.3

    run = app.run()
    assert "✓ valid coloring" in app.window.status.verdict.text()
    assert run.colors["1"] != run.colors["2"] != run.colors["3"]
    fill = app.workspace.shown.story.fill(run.colors["2"])
    assert app.pixel(app.spot("2") + QPointF(0, 8)) == fill

    app.press("Esc", "Left")
    assert app.slot == np.unique(run.changes.slot)[-2]
    assert "announce" in {run.state(id_, app.slot) for id_ in "123"}

    app.press("Ctrl+E")
    app.click(app.dialog(FigureDialog).ok)
    app.give_file(tmp_path / "picture.png")
    with Image.open(tmp_path / "picture.png") as picture:
        assert picture.size == (1800, 1200)
        assert f"seed 0, slot {app.slot}" in picture.text["Description"]
        assert tuple(bytes.fromhex(fill[1:])) in {
            c for _, c in picture.convert("RGB").getcolors(10**6)
        }

    app.press("Ctrl+L")
    app.click(app.dialog(LogDialog).ok)
    app.give_file(tmp_path / "log.csv")
    rows = list(csv.DictReader((tmp_path / "log.csv").open(encoding="utf-8")))
    assert len(rows) == len(run.changes)
    assert any(row["node"] == "3" and "must wait for node 2" in row["why"] for row in rows)


def test_it_opens_calm_on_a_sample_that_is_ready_to_run(app):
    window = app.window
    assert app.network.n > 0
    assert "Press Run" in window.header.hint.text()
    assert not window.side.isVisible()
    assert not window.timeline.shown_plots
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 700


def test_the_toolbar_chooses_algorithm_constants_and_seed(app):
    bar = app.window.bar
    app.choose(bar.algorithm, "mis")
    app.choose(bar.constants, "paper")
    app.type(bar.seed, "7")
    run = app.run()
    expected = simulate(app.network, "mis", constants="paper", seed=7)
    assert (run.colors, run.slots) == (expected.colors, expected.slots)
    assert "the proofs cover these" in app.window.status.constants.text()
    app.type(bar.seed, "-3")
    assert "seed must be" in app.said
    assert bar.seed.text() == "7"


def test_a_saved_run_opens_again_for_stepping(app, launch, tmp_path):
    run = app.run()
    app.menu("save-run")
    app.give_file(tmp_path / "saved")
    assert load_run(tmp_path / "saved.sinrun").colors == run.colors
    other = launch("one-way-link")
    other.open(tmp_path / "saved.sinrun")
    other.finished()
    other.press("Home", "Alt+Right")
    assert other.slot == run.replay.transmissions(1, 1000).slot[0]
    assert other.workspace.document.path is None


def test_the_window_and_a_jsonl_log_are_exported(app, tmp_path):
    app.run()
    app.menu("screenshot")
    app.give_file(tmp_path / "window.png")
    with Image.open(tmp_path / "window.png") as picture:
        assert picture.size == (1366, 740)
    app.select("3")
    app.press("Ctrl+L")
    dialog = app.dialog(LogDialog)
    app.choose(dialog.format, "jsonl")
    app.choose(dialog.nodes, True)
    app.type(dialog.stop, "500", enter=False)
    app.tick(dialog.events["rx"])
    app.until(lambda: "rows" in dialog.message.text())
    app.click(dialog.ok)
    app.give_file(tmp_path / "log.jsonl")
    rows = [json.loads(line) for line in (tmp_path / "log.jsonl").read_text("utf-8").splitlines()]
    assert {row["event"] for row in rows} == {"state", "rx"}
    assert all(row["slot"] < 500 and "3" in (row["node"], row.get("sender")) for row in rows)


def test_a_huge_log_states_its_size_first(launch):
    app = launch("field-300")
    app.choose(app.window.bar.constants, "paper")
    app.run()
    app.press("Ctrl+L")
    dialog = app.dialog(LogDialog)
    app.tick(dialog.events["rx"])
    app.click(dialog.ok)
    assert "GB" in app.answer("Cancel")
    assert app.dialogs() == [dialog]


def test_a_long_run_streams_and_is_cancelled_with_its_record_kept(launch):
    app = launch(generate(n=3000, degree=8))
    app.click(app.window.bar.run)
    first = app.until(lambda: app.workspace.shown.story).run
    app.until(lambda: app.workspace.shown.story.run.end > first.end)
    assert (first.status, app.window.bar.run.text()) == ("running", "Stop")
    assert app.window.status.progress.bar.isVisible()
    app.click(app.window.status.progress.cancel)
    assert app.finished().status == "cancelled"
    assert "✗ cancelled" in app.window.status.verdict.text()


def test_closing_in_mid_run_ends_the_worker(launch):
    before = set(threading.enumerate())
    app = launch(generate(n=3000, degree=8))
    app.click(app.window.bar.run)
    app.until(lambda: app.workspace.shown.story)
    app.press("Ctrl+Q")
    assert not app.window.isVisible()
    app.until(lambda: set(threading.enumerate()) <= before)


def test_no_nodes_one_node_and_stacked_nodes_all_run(app):
    app.press("Ctrl+N")
    assert app.run().colors == {}
    app.click(app.canvas, app.at(0, 0))
    assert app.run().colors == {"1": 0}
    app.click(app.canvas, app.at(10, 0))
    app.type(app.window.inspector.selection.fields["x"], "0")
    app.type(app.window.inspector.selection.fields["y"], repr(app.node("1").y))
    app.type(app.window.inspector.selection.fields["x"], repr(app.node("1").x))
    assert len(set(app.run().colors.values())) == 2
    app.select("1")
    first = app.selected
    app.select("1")
    assert {*first, *app.selected} == {"1", "2"}


FIRST_RUN = """
import sys
from sinrviz.gui.shell.application import open_window, start_qt
qt = start_qt()
from tests.gui.driver import Driver
app = Driver(open_window())
app.press("F5")
app.until(lambda: "Compiling" in app.window.status.progress.words.text())
app.select("4")
app.press("Esc")
print(app.selected, app.workspace.runner.busy, "numba" in sys.modules)
app.press("Ctrl+Q")
"""


def test_the_first_compilation_is_in_another_process_and_can_be_left(tmp_path):
    result = subprocess.run(
        [sys.executable, "-c", FIRST_RUN],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stdout) == (0, "['4'] False False\n")
