"""The Experiment dialog, and the analysis panels on a network that moves."""

from statistics import fmean

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import sinrviz
from sinrviz import Network, Node
from sinrviz.analysis.sweeps.titles import FIGURES
from sinrviz.gui.dialogs.experiment import ExperimentDialog
from sinrviz.network.changes import Change
from tests.analysis.test_sweep_truth import FIGURING
from tests.cli.test_plot_command import FLAKY
from tests.gui.driver import LEFT, PLAIN


def experiment(app):
    app.press("Ctrl+Shift+E")
    return app.dialog(ExperimentDialog)


def toggle(app, box, *keys):
    app.click(box)
    view = box.view()
    for key in keys:
        at = view.visualRect(box.model().index(box.findData(key), 0)).center()
        QTest.mouseClick(view.viewport(), LEFT, PLAIN, at)
        assert view.isVisible()
    QTest.keyClick(view, Qt.Key.Key_Escape)
    app.until(lambda: not view.isVisible())


def test_any_figure_is_plotted_against_a_word_with_a_series_for_each_algorithm(launch):
    app = launch("one-way-link")
    app.choose(app.window.bar.algorithm, "coloring")
    dialog = experiment(app)
    grid = dialog.grid
    app.choose(grid.source, "")
    toggle(app, grid.algorithms, "mis")
    app.choose(grid.varied[0].key, "model.clocks")
    assert grid.varied[0].words.isVisible() and not grid.varied[0].numbers.isVisible()
    app.tick(dialog.stats)
    app.type(dialog.seeds, "2")
    app.until(lambda: len(dialog.rows) == 8 and not dialog.job.busy)
    assert (dialog.x_axis.currentText(), dialog.question.currentText()) == ("clocks", "Your own")
    expected = {}
    for row in dialog.rows:
        network, settings = dialog.sweep.job(row)
        run = sinrviz.simulate(
            network,
            settings.algorithm,
            constants=settings.constants,
            seed=settings.seed,
            overrides=settings.overrides,
        )
        merit = sinrviz.merit(run)
        figures = merit.as_dict() | {f"lost_{cause}": n for cause, n in merit.losses.items()}
        figures |= {"colors": merit.colors_used, "slots": run.slots, "valid": True}
        expected.setdefault((settings.algorithm, network.model.clocks), []).append(figures)
    for name in FIGURES:
        app.choose(dialog.y_axis, name)
        drawn = {(s.key["algorithm"], p.x): p.y for s in dialog.plot.series for p in s.points}
        means = {place: fmean(run[name] for run in runs) for place, runs in expected.items()}
        assert drawn == pytest.approx(means)
    names = [label.text for _, label in dialog.plot.plot.getPlotItem().legend.items]
    assert names == ["Coloring", "Maximal independent set"]
    app.choose(dialog.x_axis, "algorithm")
    assert [series.key for series in dialog.plot.series] == [
        {"model.clocks": "aligned"},
        {"model.clocks": "unaligned"},
    ]
    dialog.plot.row_clicked.emit(dialog.rows[-1])
    run = app.finished()
    assert (run.network.model.clocks, run.slots) == ("unaligned", dialog.rows[-1]["slots"])


def test_only_keys_that_apply_are_offered_and_mistakes_are_named(launch):
    app = launch("one-way-link")
    app.choose(app.window.bar.algorithm, "coloring")
    dialog = experiment(app)
    grid, (first, second, third) = dialog.grid, dialog.grid.varied
    titles = [first.key.itemText(row) for row in range(first.key.count())]
    assert "path loss α" in titles and "_" not in "".join(titles)
    assert first.key.findData("chain_length") < 0 < first.key.findData("slow_window")
    toggle(app, grid.algorithms, "broadcast")
    assert first.key.findData("slow_window") < 0 and not third.key.isVisible()
    app.choose(second.key, "model.fading")
    toggle(app, second.words, "none", "rayleigh")
    app.click(dialog.ok)
    assert "at least one value for the fading" in dialog.message.text()
    app.choose(second.key, "degree")
    app.click(dialog.ok)
    assert "varied twice" in dialog.message.text()
    app.choose(third.key, "constants")
    app.click(dialog.more)
    dialog.resize(940, 490)
    app.idle()
    assert (dialog.width(), dialog.height(), dialog.rate.isVisible()) == (940, 490, True)


def test_a_figure_that_was_not_counted_says_so_and_the_next_start_counts_it(launch):
    app = launch("one-way-link")
    dialog = experiment(app)
    app.choose(dialog.question, "The cost of fading")
    app.type(dialog.seeds, "1")
    app.until(lambda: len(dialog.rows) == 2 and not dialog.job.busy)
    app.choose(dialog.y_axis, "energy")
    assert "not counted" in dialog.hint.text()
    app.click(dialog.ok)
    app.until(lambda: len(dialog.rows) == 2 and not dialog.job.busy)
    assert dialog.plot.series[0].points[0].y == dialog.rows[0]["energy"] > 0


def test_a_goals_own_figure_is_plotted_from_a_first_seed(launch, tmp_path):
    app = launch("one-way-link")
    (tmp_path / "p.py").write_text(FIGURING)
    app.menu("load-protocol")
    app.give_file(tmp_path / "p.py")
    dialog = experiment(app)
    app.choose(dialog.grid.source, "")
    app.choose(dialog.grid.varied[0].key, "rate")
    app.type(dialog.grid.varied[0].numbers, "0, 4", enter=False)
    app.click(dialog.more)
    app.type(dialog.first_seed, "7", enter=False)
    app.type(dialog.seeds, "1")
    app.until(lambda: len(dialog.rows) == 2 and not dialog.job.busy)
    app.choose(dialog.y_axis, "balance")
    assert [(p.x, p.y) for p in dialog.plot.series[0].points] == [(0, -2.5), (4, 1.5)]
    assert {row["seed"] for row in dialog.rows} == {7}
    plot = dialog.plot.plot.getPlotItem()
    dialog.plot.display(dialog.rows, "rate", "odd")
    assert plot.legend.geometry().top() >= plot.getAxis("bottom").geometry().top()


def test_the_rings_and_the_frames_are_shown_on_their_own_still(launch):
    nodes = [Node("a", 0, 0), Node("b", 15, 0), Node("c", 400, 0, changes=[Change(300, 120.0)])]
    app = launch(Network(nodes))
    run = app.run()
    panel = app.panel("bounds")
    app.until(lambda: panel.table.isVisible() and panel.table.rowCount())
    app.click_cell(panel.table, 2)
    assert app.slot >= 300 and app.workspace.display.rings[1].total == panel.findings[0][2].measured
    assert app.reads(panel.details, "do not cover changes in mid-run")
    app.seek(10)
    assert app.workspace.display.rings is None
    panel = app.panel("tdma")
    app.until(lambda: panel.frames.isVisible() and app.workspace.display.tdma)
    assert app.slot == run.last_slot and "mean powers" in panel.status.text()


def test_a_mean_with_invalid_runs_is_marked_and_opens_one_of_them(launch, tmp_path):
    app = launch("one-way-link")
    (tmp_path / "p.py").write_text(FLAKY)
    app.menu("load-protocol")
    app.give_file(tmp_path / "p.py")
    dialog = experiment(app)
    app.choose(dialog.grid.source, "")
    app.choose(dialog.grid.varied[0].key, "wait")
    app.type(dialog.grid.varied[0].numbers, "2, 9", enter=False)
    app.type(dialog.seeds, "4")
    app.until(lambda: len(dialog.rows) == 8 and not dialog.job.busy)
    app.choose(dialog.y_axis, "slots")
    names = [label.text for _, label in dialog.plot.plot.getPlotItem().legend.items]
    assert names == ["Hasty (2 of 8 invalid)", "has invalid or unfinished runs"]
    (rings,) = (curve for curve in dialog.plot.graph.curves if curve.kind == "rings")
    assert (list(rings.x), list(rings.y)) == (
        [2],
        [fmean(r["slots"] for r in dialog.rows if r["wait"] == 2)],
    )
    assert [spot.data()["valid"] for spot in dialog.plot.dots[1].points()] == [False, True]


def test_a_colorings_largest_color_is_plotted_against_multiples_of_a_constant(launch):
    app = launch("one-way-link")
    app.choose(app.window.bar.algorithm, "coloring")
    dialog = experiment(app)
    app.choose(dialog.grid.source, "")
    app.choose(dialog.grid.varied[0].key, "learn_time")
    app.type(dialog.grid.varied[0].numbers, "10*slow_window, 2*slow_window", enter=False)
    app.type(dialog.seeds, "1")
    app.until(lambda: len(dialog.rows) == 2 and not dialog.job.busy)
    app.choose(dialog.y_axis, "largest_color")
    assert dialog.y_axis.currentText() == "largest color"
    short, long = dialog.plot.series[0].points
    assert (short.x, long.x) == ("2*slow_window", "10*slow_window")
    dialog.plot.row_clicked.emit(short.rows[0])
    run = app.finished()
    assert run.constants["learn_time"] == 2 * run.constants["slow_window"]
    assert max(run.colors.values()) == short.y
