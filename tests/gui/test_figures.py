import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PIL import Image
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

from sinrviz.files.bundled import load_sample
from sinrviz.gui.dialogs.experiment import ExperimentDialog
from sinrviz.gui.dialogs.figure import FigureDialog

SVG = "{http://www.w3.org/2000/svg}"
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
        export(app, tmp_path / "a.gif", start="12000", stop="16000", frames="6")
    ) as gif:
        assert (gif.n_frames, gif.size) == (6, (900, 600))
        assert b"seed 0, slots 12000 to 15999" in gif.info["comment"]


def test_a_picture_goes_to_the_clipboard(app):
    app.press("Ctrl+Shift+C")
    assert QApplication.clipboard().image().size() == app.canvas.size() * 2
    app.run()
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.choose(dialog.view, "timeline")
    app.click(dialog.copy)
    assert QApplication.clipboard().image().width() == 1800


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
    app.give_file(tmp_path / "plot.svg")
    assert "seeds 0 to 2" in ElementTree.parse(tmp_path / "plot.svg").find(f"{SVG}desc").text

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
    app.click(dialog.stop)
    assert dialog.ok.isEnabled()
    app.click(dialog.tight)
    app.until(lambda: not dialog.job.busy)
    assert "the paper's" in dialog.message.text()
