"""Pictures that are put together from kept parts, against figures that are painted whole."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import sinrviz
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.layered_svg import LayeredSvg
from sinrviz.gui.figures.pictures import canvas_picture, fitted, with_computed_layers
from sinrviz.gui.figures.writers import encoded
from sinrviz.gui.kit.theme import THEMES
from sinrviz.gui.model.display import Display, chosen_layers
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.network.annotations import Annotation
from sinrviz.network.floor_plan import FloorPlan
from tests.gui.test_floor_plan import paper


def pixels(svg):
    image = QImage(600, 400, QImage.Format.Format_RGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(svg).render(painter)
    return np.array(image.constBits(), int).reshape(400, 600, 4)


@pytest.mark.parametrize(
    ("sample", "algorithm", "layers"),
    [
        ("mixed-powers", "coloring", "dominance,powers"),
        ("moving-nodes", "coloring", ""),
        ("hidden-interferer", "broadcast", "heat"),
        ("office", "decay", ""),
    ],
)
def test_it_looks_like_the_figure_in_every_slot(qapp, sample, algorithm, layers):
    network = sinrviz.load_network(sample)
    plan = FloorPlan(paper(), 1, 2, 0.2, 30, 0.7)
    network = replace(network, floor_plan=plan, annotations=(Annotation("here", 20, 5),))
    run = sinrviz.simulate(network, algorithm)
    story, svg = Story(run, sinrviz.verdict(run)), LayeredSvg()
    display = Display(chosen_layers(network, layers))
    first = Scene(network.at(0), Viewport(600, 400), THEMES["print"], display, source=network)
    first = fitted(replace(first.at(Moment(story, 0)), selected=(1,)), 600, 400, 60)
    slots = np.unique([*run.changes.slot, *run.replay.transmissions(0, 30).slot[:4]]).tolist()
    for slot in slots[:: len(slots) // 8 + 1]:
        scene = replace(first.at(Moment(story, slot)), shapes=None)
        ours = pixels("".join(svg.parts(with_computed_layers(scene, 1))).encode())
        whole = pixels(encoded(canvas_picture(scene, 1), "svg"))
        # The rims of the nodes are smoothed a little differently.
        differing = int((np.abs(ours - whole).max(axis=2) > 60).sum())
        assert differing < 15, slot
