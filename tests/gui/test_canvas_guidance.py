"""The canvas lets the user pick a constant's node, and brings events into view."""

import numpy as np

from sinrviz import Network, Node
from sinrviz.gui.canvas.scene import MIN_RADIUS_FOR_LETTERS
from sinrviz.gui.model.document import edits


def test_the_source_is_picked_follows_a_new_id_and_lapses(app):
    choice, workspace = app.canvas.choice, app.workspace
    assert not choice.isVisible()
    app.choose(app.window.bar.algorithm, "decay")
    assert choice.chosen == {"source": app.network.ids[0]}
    app.click(choice.buttons["source"])
    app.press("Esc")
    app.select("3")
    assert workspace.settings.overrides == {} and app.selected == ["3"]
    app.click(choice.buttons["source"])
    app.select("3")
    assert app.run().constants["source"] == "3"

    renamed = edits.with_field(app.network, [app.network.index["3"]], "id", "a&b")
    workspace.document.edit("Rename", renamed)
    assert choice.buttons["source"].text() == "Source: a&&b · Pick…"
    app.select("a&b")
    app.press("Del")
    assert app.run().constants["source"] == app.network.ids[0]
    app.press("Ctrl+Z", "Ctrl+Z")
    assert workspace.settings.overrides == {"source": "3"}


def test_a_step_brings_its_event_into_view_and_playing_does_not(launch):
    places = np.random.default_rng(1).uniform(0, 500, (400, 2)).tolist()
    app = launch(Network(nodes=[Node(str(v), x, y, 1.0) for v, (x, y) in enumerate(places)]))
    app.choose(app.window.bar.algorithm, "random-coloring")
    app.run()
    whole = app.canvas.view
    assert app.canvas.scene().radius < MIN_RADIUS_FOR_LETTERS
    app.press("Home", "Space")
    app.idle(0.15)
    app.press("Space", "Home")
    assert app.canvas.view == whole
    for _ in range(3):
        app.press("L")
        app.until(lambda: not app.workspace.shown.playback.search.busy)
        assert app.canvas.scene().radius >= MIN_RADIUS_FOR_LETTERS
        for node in app.workspace.display.explained:
            assert app.canvas.rect().contains(app.spot(str(node)).toPoint())
    view = app.canvas.view
    app.canvas.reveal(*app.workspace.display.explained)
    assert app.canvas.view == view
