import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QApplication

from sinrviz import Network, Node, RadioModel, load_network, render, simulate
from sinrviz.files.bundled import load_sample
from sinrviz.gui.dialogs.experiment import ExperimentDialog
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.gui.dialogs.page import PageDialog
from sinrviz.gui.figures.export import Figure
from sinrviz.gui.figures.page import page_of
from sinrviz.gui.figures.writers import save_picture
from sinrviz.gui.kit.theme import PRINT
from sinrviz.gui.pair.figure import Half, pair_picture
from sinrviz.network.changes import Change, Drop, WhatIf
from sinrviz.network.radio import Bounds
from tests.gui.svg import SVG, hidden_texts, texts_of

AWKWARD = ["=1+1", "<b>x</b>", "a&b", "50%_$", "\\input{x}\x01"]


def export(app, path, view="canvas", **texts):
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.choose(dialog.view, view)
    app.choose(dialog.format, path.suffix[1:])
    app.until(lambda: not dialog.preview.image.isNull())
    for name, text in texts.items():
        app.until(getattr(dialog, name).isVisible)
        app.type(getattr(dialog, name), text, enter=False)
    app.click(dialog.ok)
    app.give_file(path)
    return path


@pytest.mark.parametrize("view", ["canvas", "timeline", "plots"])
def test_each_view_is_true_vector_graphics_with_its_settings(app, tmp_path, view):
    app.type(app.window.bar.seed, "4")
    app.run()
    svg = ElementTree.parse(export(app, tmp_path / "a.svg", view)).getroot()
    assert "coloring, practical constants, seed 4" in svg.find(f"{SVG}desc").text
    assert not list(svg.iter(f"{SVG}image"))
    assert len(list(svg.iter(f"{SVG}text"))) > 14
    pdf = export(app, tmp_path / "a.pdf", view).read_bytes()
    assert b"/Subtype /Image" not in pdf
    assert b"/FontFile" in pdf
    assert b"seed 4" in pdf or "seed 4".encode("utf-16-be") in pdf


def test_a_larger_png_is_the_same_picture_and_its_lines_do_not_thin(app, tmp_path):
    inks = []
    for scale in (1, 5):
        with Image.open(export(app, tmp_path / f"{scale}.png", scale=str(scale))) as picture:
            assert picture.size == (900 * scale, 600 * scale)
            assert picture.convert("RGB").getpixel((1, 1)) == (255, 255, 255)
            shades = picture.convert("L").histogram()
            inks.append(sum((255 - shade) * count for shade, count in enumerate(shades)) / scale**2)
    assert inks[1] == pytest.approx(inks[0], rel=0.05)


def test_a_stretch_of_the_run_becomes_a_gif(app, tmp_path):
    app.run()
    with Image.open(
        export(app, tmp_path / "a.gif", start="12000", stop="16000", frames="6", fps="10")
    ) as gif:
        assert (gif.n_frames, gif.size) == (6, (900, 600))
        assert gif.info["duration"] == 100
        assert b"seed 0, slots 12000 to 15999" in gif.info["comment"]
    with Image.open(export(app, tmp_path / "a.png")) as still:
        assert still.size == (1800, 1200)


def test_a_picture_goes_to_the_clipboard(app):
    app.press("Ctrl+Shift+C")
    app.until(lambda: "on the clipboard" in app.said)
    assert QApplication.clipboard().image().size() == app.canvas.size() * 2
    app.run()
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.choose(dialog.view, "timeline")
    app.click(dialog.copy)
    app.settle()
    assert QApplication.clipboard().image().width() == 1800


def export_plot(app, path):
    dialog = app.dialog(PageDialog)
    app.choose(dialog.format, "svg")
    app.choose(dialog.preset, "column")
    app.click(dialog.ok)
    app.give_file(path)
    app.until(path.exists)
    svg = ElementTree.parse(path).getroot()
    assert (svg.get("width"), svg.get("height")) == ("89mm", "60mm")
    assert not list(svg.iter(f"{SVG}image")) and hidden_texts(path) == []
    return svg


def test_the_bounds_plot_is_exported(app, tmp_path):
    app.run()
    panel = app.panel("bounds")
    app.until(panel.export.isVisible)
    app.click(panel.export)
    export_plot(app, tmp_path / "sums.svg")
    assert "largest Σp / γ" in {text.words for text in texts_of(tmp_path / "sums.svg")}


def test_a_preset_gives_the_size_on_paper_and_stays_for_the_next_figure(app, tmp_path):
    app.run()
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.choose(dialog.preset, "column")
    app.choose(dialog.look, "grey")
    app.until(lambda: "1,051 × 709 pixels" in dialog.message.text())
    app.choose(dialog.unit, "in")
    assert (dialog.wide.text(), dialog.high.text(), dialog.points.text()) == ("3.5", "2.36", "8")
    app.until(lambda: dialog.preset.currentText() == "A size of your own")
    app.type(dialog.points, "40", enter=False)
    app.until(lambda: "with 40 pt text, a figure must be at least" in dialog.message.text())
    app.type(dialog.points, "9", enter=False)
    dialog.reject()
    with Image.open(export(app, tmp_path / "a.png", dpi="200")) as picture:
        assert picture.size == (700, 472)
        assert picture.info["dpi"][0] == pytest.approx(200, abs=0.1)
    assert QImage(str(tmp_path / "a.png")).allGray()


def test_a_figure_does_not_inherit_the_windows_magnification(app, tmp_path):
    app.run()
    usual = export(app, tmp_path / "a.png").read_bytes()
    app.workspace.show(magnification=2.0)
    assert app.canvas.scene().magnification == 2
    assert export(app, tmp_path / "b.png").read_bytes() == usual


def test_a_timeline_keeps_the_order_of_the_windows_rows(app, tmp_path):
    run = app.run()
    app.window.timeline.view.sort.choices["power"].trigger()
    texts = texts_of(export(app, tmp_path / "a.svg", "timeline"))
    ids = sorted(
        (t for t in texts if 45 < t.x < 70 and 22 < t.box.centroid.y < 560),
        key=lambda t: t.box.centroid.y,
    )
    order = app.workspace.shown.story.order("power").nodes
    assert (
        [text.words for text in ids] == [run.network.ids[v] for v in order] != list(run.network.ids)
    )


def test_a_timeline_says_that_it_is_squeezed_and_can_be_even(app, tmp_path):
    app.run()
    assert "squeezed" in export(app, tmp_path / "a.svg", "timeline").read_text("utf-8")
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.until(dialog.axis.isVisible)
    app.choose(dialog.axis, False)
    app.click(dialog.ok)
    app.give_file(tmp_path / "b.svg")
    places = {t.words: t.x for t in texts_of(tmp_path / "b.svg")}
    assert "squeezed" not in places
    steps = np.diff([places[f"{slot:,}"] for slot in (10_000, 12_000, 14_000, 20_000)])
    assert steps / steps[0] == pytest.approx([1, 1, 3], rel=0.02)


def awkward_network():
    sample = load_sample("long-chain")
    nodes = [replace(node, id=id_) for node, id_ in zip(sample.nodes, AWKWARD, strict=False)]
    return replace(sample, nodes=nodes, name="<i>&</i>")


def test_awkward_ids_stay_text_everywhere(launch, tmp_path):
    app = launch(awkward_network())
    app.run()
    app.select("<b>x</b>")
    assert app.reads(app.window.inspector.selection.text, "dominates\na&b")
    tip = QTextDocument()
    tip.setHtml(app.canvas.describe(app.spot("<b>x</b>")))
    assert tip.toPlainText().startswith("<b>x</b>\n")
    app.select("a&b")
    assert app.reads(app.window.inspector.selection.text, "dominated by\n<b>x</b>")
    svg = ElementTree.parse(export(app, tmp_path / "a.svg")).getroot()
    assert set(AWKWARD[:4]) <= {text.text for text in svg.iter(f"{SVG}text")}
    assert svg.find(f"{SVG}title").text == "<i>&</i>"
    tikz = export(app, tmp_path / "a.tex").read_text("utf-8")
    for escaped in (
        r"a\&b",
        r"50\%\_\$",
        r"\textless{}b\textgreater{}x",
        r"\textbackslash{}input\{x\}",
    ):
        assert escaped in tikz
    assert len(re.findall(r"\\draw\[one way\] \(n", tikz)) == 4


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX with TikZ")
def test_latex_compiles_the_tikz(launch, tmp_path):
    app = launch(awkward_network())
    app.run()
    export(app, tmp_path / "a.tex")
    document = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{a}\end{document}"
    (tmp_path / "b.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "b.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    if "tikz.sty' not found" in result.stdout:
        pytest.skip("needs TikZ")
    assert result.returncode == 0, result.stdout[-2000:]


def test_an_experiment_is_plotted_and_a_click_opens_that_very_run(app, tmp_path):
    app.press("Ctrl+Shift+E")
    dialog = app.dialog(ExperimentDialog)
    app.type(dialog.grid.varied[0].numbers, "2, x")
    assert "must be a number" in dialog.message.text()
    app.type(dialog.grid.varied[0].numbers, "2, 6", enter=False)
    app.type(dialog.file, str(tmp_path / "rows.csv"), enter=False)
    app.type(dialog.seeds, "3")
    app.until(lambda: len(dialog.rows) == 6 and not dialog.job.busy)
    assert len((tmp_path / "rows.csv").read_text().splitlines()) == 7
    app.click(dialog.export)
    svg = export_plot(app, tmp_path / "plot.svg")
    assert "seeds 0 to 2" in svg.find(f"{SVG}desc").text
    assert {"largest degree Δ", "Coloring"} <= {
        text.words for text in texts_of(tmp_path / "plot.svg")
    }

    dots, plot = dialog.plot.dots[0], dialog.plot.plot
    spot = max(dots.points(), key=lambda point: point.pos().y())
    at = plot.mapFromScene(dots.mapToScene(spot.pos()))
    app.hover(plot.viewport(), at)
    app.click(plot.viewport(), at)
    run = app.finished()
    row = next(r for r in dialog.rows if r["seed"] == run.settings.seed and r["degree"] == 6)
    assert (run.slots, run.network.max_degree) == (row["slots"], row["max_degree"])
    app.press("Ctrl+Shift+E")
    assert len(app.dialog(ExperimentDialog).rows) == 6


def test_an_experiment_is_stopped_and_tight_constants_are_found(launch):
    app = launch("one-way-link")
    app.choose(app.window.bar.algorithm, "mis")
    app.press("Ctrl+Shift+E")
    dialog = app.dialog(ExperimentDialog)
    app.type(dialog.seeds, "100000")
    app.until(lambda: dialog.job.task.done > 0)
    app.click(dialog.progress.cancel)
    assert dialog.ok.isEnabled()
    app.click(dialog.tight)
    app.until(lambda: not dialog.job.busy)
    assert "the paper's" in dialog.message.text()


def test_figures_of_a_fork_tell_the_keep_alives_that_come_with_a_sleep(qapp, tmp_path):
    network = load_network("mixed-powers").with_what_if(WhatIf(12_699, "14", "sleep"))
    fork = simulate(network)
    for view in ("canvas", "timeline"):
        render(fork, path := tmp_path / "a.svg", view=view)
        assert "keep-alives begin for all" in " ".join(text.words for text in texts_of(path))


def test_an_exported_pair_says_which_run_is_valid_however_narrow(app, tmp_path):
    app.workspace.document.load(load_network("deaf-leader"))
    halves = []
    for algorithm in ("coloring", "uniform-coloring"):
        app.choose(app.window.bar.algorithm, algorithm)
        app.run()
        kept = app.workspace.recent.current
        halves.append(Half(kept.name, kept.outcome, kept.setup, Figure(app.canvas.scene())))
    picture = pair_picture(halves, "canvas", True, page_of("9x7cm"), PRINT)
    save_picture(picture, path := tmp_path / "a.svg", 1)
    left = " ".join(text.words for text in texts_of(path) if text.x < picture.width / 2)
    right = " ".join(text.words for text in texts_of(path) if text.x > picture.width / 2)
    assert "valid after" in left and "stalled" in right and "valid after" not in right


@pytest.mark.parametrize("name", ["canvas.svg", "timeline.svg", "canvas.tex", "canvas.gif"])
def test_the_metadata_names_all_that_changes_the_run(qapp, tmp_path, name):
    nodes = [
        Node("a", 0, 0, phase=0.5, data={"role": "sink"}, changes=[Change(5, x=1)]),
        Node("b", 10, 0, awake=[(3, None)], levels=[1e-3, 2e-3]),
    ]
    model = RadioModel(Bounds(3, 3.5, 4), 1.2345678, 1e-9, 2, "unaligned", "rayleigh", 4, 7)
    what_if = WhatIf(9, "b", "change", x=12)
    network = Network(nodes, model, drops=[Drop(4, "a", "b")], what_if=[what_if])
    path, run = tmp_path / name, simulate(network, "broadcast")
    render(run, path, view=path.stem, **({"frames": 2} if path.suffix == ".gif" else {}))
    if path.suffix == ".gif":
        with Image.open(path) as gif:
            text = gif.info["comment"].decode()
    else:
        text = path.read_text(encoding="utf-8")
    assert (
        "2 nodes, alpha 3.5 (from 3 to 4), beta 1.2345678, noise 1e-09, delta 2, "
        "clocks unaligned, fading rayleigh, shadowing_db 4, shadowing_seed 7; shadowing; "
        "1 node with a wake and sleep schedule; 1 node with changes in mid-run; "
        "1 node with varying power; 1 node with a set clock phase; 1 node with data; "
        "1 dropped reception; what if node b moves to x 12 in slot 9; broadcast, practical"
    ) in text
