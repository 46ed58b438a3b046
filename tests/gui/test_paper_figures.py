"""Figures for paper, made by `sinrviz.render` and read back from their files."""

import csv
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
import shapely
from PIL import Image
from PySide6.QtGui import QImage

import sinrviz
from sinrviz import InputError, render, render_sweep
from sinrviz.cli import main
from sinrviz.gui.canvas import labels
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.page import page_of
from sinrviz.gui.figures.pictures import fitted
from sinrviz.gui.kit.shading import shade_of
from sinrviz.gui.kit.theme import GREY
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.timeline.chart import Chart
from tests.gui.svg import SVG, collisions, hidden_texts, texts_of

COLUMN = {"size": "8.9x6cm", "font_size": 8}
pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture(scope="module")
def run():
    return sinrviz.simulate(sinrviz.load_network("mixed-powers"))


@pytest.fixture(scope="module")
def rows():
    vary = {"algorithm": ["mis", "random-coloring"], "range_ratio": [1, 2, 4]}
    return sinrviz.run_sweep(
        sinrviz.Sweep("uniform", sinrviz.Settings(overrides={"n": 8}), 2, vary)
    )


def slots_of_interest(run):
    """Through the whole run, and where messages are lost, as those slots have the most marks."""
    losses = sorted({row["slot"] for row in sinrviz.Log(run, ["lost"], start=11_000)})
    return [*range(0, run.end, 1500), *losses[::4]]


@pytest.mark.parametrize("style", ["print", "grey"])
def test_mixed_powers_is_legible_in_one_column(run, tmp_path, style):
    story, page, path = Story(run), page_of("8.9x6cm", 8), tmp_path / "a.svg"
    for slot in slots_of_interest(run):
        render(run, path, slot=slot, style=style, **COLUMN)
        assert (slot, collisions(path), hidden_texts(path)) == (slot, [], [])
        moment = Moment(story, slot)
        scene = Scene(run.network, Viewport(1, 1), page.lettered(GREY), moment=moment)
        scene, texts = fitted(scene, *page.room), texts_of(path)
        assert [text.points for text in texts] == pytest.approx([8] * len(texts), abs=0.01)
        centres = shapely.points(np.column_stack(scene.pixels) * page.zoom)
        discs = shapely.buffer(centres, scene.radius * page.zoom)
        assert shapely.union_all(discs).area == pytest.approx(shapely.area(discs).sum())
        foot = page.height - footer_height(scene) * page.zoom
        assert foot >= 0.8 * page.height
        above = [text for text in texts if text.box.centroid.y < foot]
        for node, disc in enumerate(discs):
            color, look = moment.colors[node], story.looks[moment.states[node]]
            on_it = [text for text in above if text.box.intersects(disc)]
            assert [text.words for text in on_it] == [str(color) if color >= 0 else look.letters]
            assert disc.contains(on_it[0].box)
            above.remove(on_it[0])
        nearest = [run.network.ids[shapely.distance(centres, t.box).argmin()] for t in above]
        assert nearest == [text.words for text in above]
        assert sorted(nearest) == sorted(run.network.ids)
        listed = {text.words for text in texts if text.box.centroid.y > foot}
        states = {story.looks[s].title for s in moment.states if run.states[s] != "colored"}
        titles = {shortened(look.title) for look in story.looks}
        assert listed & titles == set(map(shortened, states))
        decoded = moment.channel.receptions.decoded
        assert ("decoded" in listed, "lost" in listed) == (decoded.any(), not decoded.all())


def test_a_legend_that_needs_more_than_a_fifth_is_left_out_and_that_is_said(run, tmp_path):
    notes = render(run, tmp_path / "a.svg", slot=14_000, size="5x3.5cm")
    assert "The legend is left out, as it finds no room at this size." in notes
    assert "request" not in {text.words for text in texts_of(tmp_path / "a.svg")}


@pytest.mark.parametrize("size", [{}, COLUMN, {"size": "30x15cm", "font_size": 18}])
@pytest.mark.parametrize(
    "view",
    [
        {"view": "timeline", "slot": 14_000},
        {"view": "timeline", "slots": (14_900, 14_960)},
        {"view": "plots"},
        {"plots": "counters,losses"},
    ],
)
def test_no_word_of_a_timeline_or_a_plot_is_hidden_or_overrun(run, tmp_path, view, size):
    for style in ("print", "grey"):
        assert render(run, tmp_path / "a.svg", style=style, **view, **size) == []
        assert (hidden_texts(tmp_path / "a.svg"), collisions(tmp_path / "a.svg")) == ([], [])
        if size:
            points = {round(text.points, 2) for text in texts_of(tmp_path / "a.svg")}
            assert points == {size["font_size"]}


@pytest.mark.parametrize("size", ["8.9x6cm", "89 × 60 mm", f"{8.9 / 2.54}x{6 / 2.54}in"])
def test_every_format_has_the_size_on_paper(run, tmp_path, size):
    for kind in ("pdf", "svg", "png", "tex"):
        render(run, tmp_path / f"a.{kind}", size=size)
    points = pytest.approx([8.9 / 2.54 * 72, 6 / 2.54 * 72], abs=0.01)
    box = re.search(rb"/MediaBox \[0 0 (\S+) ([\d.]+)", (tmp_path / "a.pdf").read_bytes())
    assert list(map(float, box.groups())) == points
    box = re.search(
        r"boundingbox \(0,0\) rectangle \((.+),(.+)\)", (tmp_path / "a.tex").read_text()
    )
    assert list(map(float, box.groups())) == points
    svg = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert (svg.get("width"), svg.get("height")) == ("89mm", "60mm")
    assert all(t.get("font-family").endswith(", sans-serif") for t in svg.iter(f"{SVG}text"))
    with Image.open(tmp_path / "a.png") as picture:
        assert (picture.size, round(picture.info["dpi"][0])) == ((1051, 709), 300)


@pytest.mark.parametrize(
    "options",
    [
        {"slot": 13_059, "layers": "heat,coverage,components,chain,zone,dominance", "select": "2"},
        {"view": "timeline", "slots": (13_040, 13_080), "select": "2"},
        {"plots": "states,traffic,counters,probability,losses,delivered,energy"},
    ],
)
def test_grey_has_no_hue(run, tmp_path, options):
    render(run, tmp_path / "a.png", style="grey", scale=1, **options)
    assert QImage(str(tmp_path / "a.png")).allGray()


def test_in_grey_no_two_samples_of_a_legend_look_alike(run, tmp_path):
    for options in ({"view": "timeline"}, {"slot": 13_835}, {"slot": 15_755}):
        for kind in ("svg", "png"):
            render(run, tmp_path / f"a.{kind}", style="grey", dpi=384, **COLUMN, **options)
        with Image.open(tmp_path / "a.png") as picture:
            pixels = np.asarray(picture.convert("L"), float)
        samples = {}
        for text in texts_of(tmp_path / "a.svg"):
            left, top = (round(4 * edge) for edge in text.box.bounds[:2])
            if top > 0.79 * len(pixels) and len(text.words) > 3:
                row = round((len(pixels) - top) / (4 * 14.93) - 0.25)
                middle = round(len(pixels) - (row - 0.5) * 4 * 14.93)
                samples[text.words] = pixels[middle - 26 : middle + 26, left - 50 : left - 12]
        assert len(samples) >= 9
        for one, sample in samples.items():
            alike = [w for w, s in samples.items() if (np.abs(s - sample) > 40).mean() < 0.08]
            assert alike == [one]


def test_in_grey_a_state_has_one_shading_in_every_run_and_shares_it_with_none(run):
    shades = {}
    for algorithm in ("coloring", "mis", "broadcast", "random-coloring", "decay"):
        story = Story(sinrviz.simulate(run.network, algorithm))
        chart = Chart(story, TimeView(story.slot_scale, 0, 1, 300), GREY, (), 100)
        own = {name: chart.shade(i) for i, name in enumerate(story.run.states) if i}
        assert len(set(map(shade_of, own.values()))) == len(own)
        shades[algorithm] = own
    assert shades["mis"].items() <= shades["coloring"].items()


def test_grey_says_when_it_cannot_show_the_colors(tmp_path):
    crowd = sinrviz.simulate(sinrviz.generate(n=200), "random-coloring")
    for view in ("canvas", "timeline"):
        notes = render(crowd, tmp_path / "a.pdf", view=view, style="grey", **COLUMN)
        assert "grey cannot tell them apart" in notes[0]


def test_the_command_and_the_function_write_the_same_file(run, tmp_path):
    sinrviz.save_run(run, saved := tmp_path / "a.sinrun")
    flags = "--slot 14000 --size 3.5x2.4in --font-size 9 --style grey --layers no-broadcasting"
    assert main(["render", str(saved), *flags.split(), "-o", str(tmp_path / "a.svg")]) == 0
    options = {"size": "3.5x2.4in", "font_size": 9, "style": "grey", "layers": ["no-broadcasting"]}
    render(run, tmp_path / "b.svg", slot=14_000, **options)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"size": "8.9x6"}, "as in 8.9x6cm"),
        ({"size": (8.9, 6)}, "size must be text"),
        ({"size": "0x6cm"}, "above 0"),
        ({"size": "1x1cm"}, "at least 2.9 cm"),
        ({"size": "9x6cm", "width": 300}, "not both"),
        ({"font_size": float("nan")}, "finite"),
        ({"font_size": 0.5}, "from 2 to 200"),
        ({"dpi": 1e6}, "outside the limits"),
        ({"style": "sepia"}, "unknown style"),
        ({"view": "side"}, "unknown view"),
        ({"select": ["z"]}, "no node 'z'"),
        ({"slots": 5}, "slots must be a list"),
        ({"slots": [5]}, "a start and a stop"),
        ({"slot": -1}, "at least 0"),
        ({"fps": 0}, "from 0.1 to 50"),
    ],
)
def test_bad_options_name_their_cause(run, tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        render(run, tmp_path / "a.png", **options)
    assert not list(tmp_path.iterdir())


def test_qt_is_loaded_only_for_a_figure_and_a_notebook_gets_a_picture():
    script = (
        "import sys, sinrviz; net = sinrviz.load_network('one-way-link'); sinrviz.render\n"
        "run = sinrviz.simulate(net, 'mis'); assert 'PySide6' not in sys.modules\n"
        "pictures = {net._repr_png_(), run._repr_png_()}\n"
        "print([picture[1:4] for picture in pictures])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.strip(), done.returncode) == ("[b'PNG', b'PNG']", 0), done.stderr


def test_a_sweeps_plot_has_a_series_for_each_algorithm_and_the_axes_asked_for(rows, tmp_path):
    path = tmp_path / "a.svg"
    for log_x, ratio in ((False, 2), (True, 1)):
        assert render_sweep(rows, path, "range_ratio", log_x=log_x, style="grey", **COLUMN) == []
        assert (hidden_texts(path), collisions(path)) == ([], [])
        places = {text.words: text.x for text in reversed(texts_of(path))}
        assert {"Random coloring", "range ratio Γ", "runtime (slots)"} <= set(places)
        steps = np.diff([places[words] for words in "124"])
        assert steps[1] / steps[0] == pytest.approx(ratio, rel=0.02)
    with pytest.raises(InputError, match="logarithmic axis needs numbers above 0"):
        render_sweep(rows, path, "algorithm", log_x=True)
    with pytest.raises(InputError, match="nothing to plot"):
        render_sweep([], path, "n")


def test_tikz_shows_deliveries_and_says_what_it_leaves_out(run, tmp_path):
    path, broadcast = tmp_path / "a.tex", sinrviz.simulate(run.network, "broadcast")
    assert render(broadcast, path) == []
    bands = " ".join(re.findall(r"\\path\[delivered\] (.*)", path.read_text()))
    assert bands.count("--") == len(run.network.links)
    (note,) = render(run, path, slot=13_059, layers="heat,chain")
    assert note.startswith("TikZ leaves out: the heat map.")
    assert r"\path[longest chain]" in path.read_text()
    assert f"% {note}" in path.read_text()


def test_tikz_spells_what_pdflatex_lacks_or_says_so(run, tmp_path):
    def named(*ids):
        nodes = [replace(node, id=id_) for node, id_ in zip(run.network.nodes, ids, strict=False)]
        return run.network.with_nodes(nodes)

    assert render(named("«a»", "ð", "Δ"), path := tmp_path / "a.tex") == []
    assert path.read_text().isascii()
    assert r"{\fontencoding{T1}\selectfont\dh}" in path.read_text()
    assert render(named("東"), path) == ["pdfLaTeX cannot set 東: use LuaLaTeX or XeLaTeX."]


@pytest.mark.parametrize(("n", "warned"), [(2000, False), (6000, True)])
def test_tikz_of_many_nodes_is_made_of_few_paths(tmp_path, n, warned):
    notes = render(sinrviz.generate(n=n), tmp_path / "a.tex")
    assert any("pdfLaTeX's memory" in note for note in notes) == warned
    assert len((tmp_path / "a.tex").read_text().splitlines()) < n / 4


def test_a_sweeps_rows_may_come_from_pandas_and_text_is_refused(tmp_path):
    vary = {"algorithm": ["coloring", "uniform-coloring"], "window_factor": [8, 9]}
    sweep = sinrviz.Sweep(sinrviz.load_network("deaf-leader"), sinrviz.Settings(), 2, vary)
    sinrviz.run_sweep(sweep, path := tmp_path / "a.csv", workers=1)
    frame = pandas.read_csv(path)
    rates = [[p.y for p in s.points] for s in sinrviz.summarise(frame, "window_factor", "valid")]
    assert rates == [[1, 1], [0, 0]]
    (note,) = render_sweep(frame, tmp_path / "a.svg", "window_factor")
    assert note.startswith("uniform-coloring: 4 runs") and note.endswith("the series is missing.")
    as_text = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    for rows, words in (
        (as_text, "hold text"),
        (path, "rows must be a list"),
        ("a.csv", "must be a list"),
    ):
        with pytest.raises(InputError, match=words):
            sinrviz.summarise(rows, "window_factor", "valid")


def test_options_that_do_not_apply_are_named(run, tmp_path):
    assert "ignored" in render(run, tmp_path / "a.png", slots=(1, 9), select=4, layers=None)[0]
    assert "ignored" in render(run, tmp_path / "a.gif", slot=5, frames=2)[0]


def test_the_tag_of_a_source_at_the_bottom_is_whole():
    network = sinrviz.Network([sinrviz.Node("s", 0, 0), sinrviz.Node("t", 5, 20)])
    flood, page = sinrviz.simulate(network, "decay"), page_of("8.9x6cm")
    moment = Moment(Story(flood, sinrviz.verdict(flood)), flood.last_slot)
    scene = Scene(network, Viewport(1, 1), page.lettered(GREY), moment=moment)
    scene = fitted(scene, *page.room)
    (tag,) = labels.tags(scene)
    assert tag.box.bottom() <= scene.view.height - footer_height(scene)


def test_the_thin_rows_of_a_grey_timeline_keep_their_tones(tmp_path):
    crowd = sinrviz.simulate(sinrviz.generate(n=300))
    notes = render(crowd, path := tmp_path / "a.png", view="timeline", style="grey", **COLUMN)
    assert "hatched states" in notes[-1]
    with Image.open(path) as picture:
        pixels = np.asarray(picture.convert("L"))
    # The last stretch of the run is all "colored".
    height, width = pixels.shape
    patch = pixels[height // 4 : height // 2, int(0.9 * width) : int(0.92 * width)]
    assert patch.mean() == pytest.approx(0xB0, abs=15)
