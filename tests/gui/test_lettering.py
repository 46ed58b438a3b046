"""Powers, distances, the ruler, annotations and a protocol's links, on screen and in figures."""

import base64
import gzip
import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import sinrviz
from sinrviz import Network, Node, load_network, render, simulate
from sinrviz.gui.canvas.annotations import annotation_at, annotation_box
from sinrviz.gui.canvas.labels import placed_labels
from sinrviz.gui.canvas.legend_entries import all_legend_keys
from sinrviz.gui.canvas.measures import free_texts, placed_distances
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.value_links import value_links_of
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.export import Figure
from sinrviz.gui.figures.page import page_of
from sinrviz.gui.figures.pictures import fitted
from sinrviz.gui.kit.theme import PRINT
from sinrviz.gui.kit.wording import short_ids
from sinrviz.gui.model.display import DEFAULT_LAYERS, Display
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from tests.gui.svg import collisions, hidden_texts, texts_of
from tests.gui.test_figures import export

pytestmark = pytest.mark.usefixtures("qapp")
NOTE = "<b>50%</b> & $x_1"
#: Its sides are 15, 20 and 25 m, and the annotation lies right on node a.
TRIANGLE = Network(
    [Node("a", 0, 0, 2e-3), Node("b", 20, 0, 1.5e-3), Node("c", 0, 15, 5e-4)],
    annotations=[{"text": NOTE, "x": 0, "y": 0}],
)
LETTERING = ["2 mW", "1.5 mW", "500 µW", "15 m", "20 m", "25 m", NOTE]


def scene_of(network, *layers, **fields):
    display = Display(DEFAULT_LAYERS | set(layers))
    return fitted(Scene(network, Viewport(1, 1), PRINT, display, **fields), 900, 600)


def test_the_lettering_stays_text_in_a_column(tmp_path):
    path = tmp_path / "a.svg"
    assert render(TRIANGLE, path, layers="powers,distances", size="8.9x6cm") == []
    found = [text.words for text in texts_of(path)]
    assert [words for words in LETTERING if words not in found] == []
    assert (collisions(path), hidden_texts(path)) == ([], [])


def test_tikz_has_the_lettering_with_the_users_words_escaped(tmp_path):
    render(TRIANGLE, tmp_path / "a.tex", layers="powers,distances", size="8.9x6cm")
    tex = (tmp_path / "a.tex").read_text("utf-8")
    escaped = r"\textless{}b\textgreater{}50\%\textless{}/b\textgreater{} \& \$x\_1"
    assert [words for words in (*LETTERING[:-1], escaped) if f"{{{words}}}" not in tex] == []


def test_the_web_page_has_the_lettering(tmp_path):
    render(simulate(TRIANGLE, "broadcast"), tmp_path / "a.html", layers="powers,distances")
    packed = re.search(r"H4sI[\w+/=]+", (tmp_path / "a.html").read_text("utf-8"))[0]
    data = gzip.decompress(base64.b64decode(packed)).decode()
    assert all(f">{words}<" in data for words in ("2 mW", "25 m"))
    assert "&lt;b&gt;50%" in data and NOTE not in data


def test_a_power_is_given_in_each_unit_that_is_ticked(launch):
    app = launch(TRIANGLE)
    boxes = app.panel("layers").boxes
    for layer in ("powers", "powers-dbm", "powers-range", "labels"):
        app.tick(boxes[layer])
    # A link needs δβN = 3 nW at its far end, and α is 4.
    expected = f"2 mW\n3.0 dBm\nrange {(2e-3 / 3e-9) ** 0.25:.1f} m"
    assert placed_labels(app.canvas.scene())[0].words == expected


def test_selected_nodes_have_a_distance_without_a_link():
    apart = Network([Node("a", 0, 0), Node("b", 60, 80)])
    assert not placed_distances(scene_of(apart, "distances"))
    (text,) = placed_distances(scene_of(apart, "distances", selected=(0, 1)))
    assert text.rows == ("100 m",)


@pytest.mark.parametrize("seed", range(5))
def test_no_lettering_covers_a_node_and_each_distance_lies_by_a_link_of_its_length(seed):
    rng, network = random.Random(seed), load_network("mixed-powers")
    notes = [{"text": "here", "x": node.x, "y": node.y} for node in rng.sample(network.nodes, 3)]
    scene = scene_of(replace(network, annotations=notes), "powers", "distances")
    points, links = np.column_stack(scene.pixels), network.links
    discs = shapely.union_all(shapely.buffer(shapely.points(points), scene.radius))
    boxes = [shapely.box(*t.box.getCoords()) for t in (*free_texts(scene), *placed_labels(scene))]
    assert len(boxes) > 30 and not shapely.intersects(boxes, discs).any()
    lines = shapely.linestrings(np.stack([points[links.sender], points[links.receiver]], 1))
    for text in placed_distances(scene):
        near = lines[shapely.distance(lines, shapely.box(*text.box.getCoords())) < 4]
        assert text.rows[0] in [f"{line.length / scene.view.scale:.3g} m" for line in near]


def test_what_finds_no_room_is_counted(tmp_path):
    notes = " ".join(
        render(load_network("field-300"), tmp_path / "a.svg", layers="powers,distances")
    )
    assert re.search(r"no room for [\d,]+ distances", notes) and "powers of 300 nodes" in notes


@pytest.mark.parametrize("kind", ["svg", "tex"])
def test_the_ruler_reads_in_a_figure(tmp_path, kind):
    scene = scene_of(TRIANGLE, ruler=((20, 0), (14, 8)))
    Figure(scene, page=page_of("12x8cm")).save(tmp_path / f"a.{kind}")
    text = (tmp_path / f"a.{kind}").read_text("utf-8")
    assert ("{10 m}" if kind == "tex" else ">10 m<") in text and "a link needs" not in text


def test_the_window_exports_its_ruler_and_an_annotation_that_came_after_the_run(launch, tmp_path):
    app = launch(replace(TRIANGLE, annotations=()))
    app.run()
    app.workspace.editor.edit("Annotate", TRIANGLE)
    app.press("M")
    app.drag(app.canvas, app.spot("b"), app.spot("c"))
    assert free_texts(app.canvas.scene())[0].rows == ("25 m · a link needs 1.17 mW",)
    words = [text.words for text in texts_of(export(app, tmp_path / "a.svg"))]
    assert "25 m" in words and NOTE in words


def test_an_annotation_is_picked_where_it_is_drawn_and_a_long_one_stays_whole():
    words = " ".join(f"word{number}" for number in range(200))
    network = replace(TRIANGLE, annotations=[{"text": words, "x": 10, "y": 20}])
    scene = replace(scene_of(network), magnification=1.5)
    assert " ".join(free_texts(scene.page)[0].rows) == words
    box = annotation_box(scene, 0)
    assert annotation_at(scene, box.right() - 1, box.bottom() - 1) == 0
    assert annotation_at(scene, box.right() + 9, box.bottom()) is None


@pytest.mark.parametrize("form", ["gateway-west-roof-0{}", "gateway-west-roof-{}-antenna-north"])
def test_long_ids_keep_the_part_that_tells_them_apart(form):
    short = short_ids(("a", *(form.format(n) for n in "123")), 16)
    assert short[0] == "a" and max(map(len, short)) <= 16
    assert [re.findall("[1-3]", words) for words in short[1:]] == [["1"], ["2"], ["3"]]


def test_any_ids_shorten_to_labels_that_differ():
    rng = random.Random(0)
    for _ in range(200):
        ids = {"".join(rng.choices("ab ", (20, 1, 1), k=rng.randint(14, 40))) for _ in range(30)}
        assert len(set(short_ids(tuple(sorted(ids)), 16))) == len(ids)


def test_a_column_keeps_the_ranges_whole_or_else_does_not_list_them():
    page = page_of("8.9x6cm")

    def framed(network):
        return Figure(scene_of(network), page=page).framed(*page.room)

    whole = framed(TRIANGLE)
    for x, y, reach in zip(*whole.pixels, TRIANGLE.broadcast_range * whole.view.scale, strict=True):
        assert reach < min(x, y, whole.view.width - x, whole.view.height - y)
    close = framed(Network([Node("a", 0, 0), Node("b", 1, 0), Node("c", 0, 1)]))
    assert math.dist(*np.column_stack(close.pixels)[:2]) > 100
    listed = [[key.words for key in all_legend_keys(scene)] for scene in (whole, close)]
    assert ["range" in words for words in listed] == [True, False]


class Pointing(sinrviz.Protocol):
    looks = (
        sinrviz.ValueLook("parent", "Parent", kind="link"),
        sinrviz.ValueLook("children", kind="link"),
    )

    def on_wake(self):
        self.watch("parent", "a")
        self.after(5, self.turn)

    def turn(self):
        self.watch("parent", None)
        self.watch("children", ["b", "c", "nobody"] if self.id == "a" else [])


def test_values_are_drawn_as_links_with_legend_entries_from_a_saved_run(tmp_path):
    sinrviz.save_run(simulate(TRIANGLE, Pointing), tmp_path / "a.sinrun")
    story = Story(sinrviz.load_run(tmp_path / "a.sinrun"))
    parents, children = ("Parent", [(1, 0), (2, 0)]), ("children", [(0, 1), (0, 2)])
    for slot, (title, pairs) in ((0, parents), (5, children), (4, parents)):
        scene = scene_of(TRIANGLE, moment=Moment(story, slot))
        (lines,) = value_links_of(scene)
        assert np.array_equal(lines.ends, scene.ends(*np.transpose(pairs)))
        assert {"Parent", "children"} & {key.words for key in all_legend_keys(scene)} == {title}
