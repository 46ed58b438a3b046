"""Asking for a link by a drag with the Link tool, or from a pair's context menu."""

from itertools import permutations

from PySide6.QtCore import QPointF

from sinrviz import Network, Node
from tests.gui.driver import CTRL, SHIFT
from tests.gui.test_arranging import links, steps


def line(launch, *places):
    app = launch(Network([Node(str(v + 1), x, 0) for v, x in enumerate(places)]))
    app.press("K")
    return app


def drag(app, first, second, *modifier):
    app.drag(app.canvas, app.spot(first), app.spot(second), *modifier)


def test_a_drag_makes_a_link_one_way_two_way_or_absent_in_one_step_each(launch):
    app = line(launch, 0, 30)
    drag(app, "2", "1")
    assert links(app.network) == {("2", "1")} and app.node("1").power == 0.001
    drag(app, "2", "1", SHIFT)
    assert links(app.network) == {("2", "1"), ("1", "2")}
    drag(app, "2", "1", CTRL)
    assert (links(app.network), steps(app), app.network.chosen_slot) == (set(), 3, None)
    drag(app, "2", "1", CTRL)
    assert (app.said, steps(app)) == ("That link is absent already.", 3)
    app.drag(app.canvas, app.spot("1"), app.at(15, 10))
    assert "let go on another node" in app.said and app.node("1").x == 0


def test_the_drag_shows_the_side_effects_and_letting_go_explains_them(launch):
    app = line(launch, 0, 20, 40)
    theme = app.workspace.theme

    def colors_at(x):
        return {app.pixel(app.at(x, 0) + QPointF(dx, 0)) for dx in range(12)}

    with app.holding(app.canvas, app.spot("1"), app.spot("2")):
        assert "1 other link would vanish" in app.canvas.gesture.words
        assert theme.bad in colors_at(26) and steps(app) == 0
    with app.holding(app.canvas, app.spot("2"), app.spot("3")):
        assert "1 other link would appear" in app.canvas.gesture.words
        assert theme.good in colors_at(8)
    assert "Node 2 now reaches node 1 too, as 1 is no farther than 3" in app.said
    with app.holding(app.canvas, app.spot("3"), app.spot("1")):
        app.press("Esc")
    assert steps(app) == 2


def test_the_context_menu_of_a_link_and_of_two_nodes(launch):
    app = line(launch, 0, 20)
    app.context_menu(app.at(10, 0), "link-back")
    assert links(app.network) == {("2", "1")}
    app.context_menu(app.at(10, 0), "link-none")
    assert not links(app.network)
    app.context_menu(app.spot("1"), "link-both")
    assert len(app.network.two_way) == 1
    assert app.window.action["link-both"].text() == "Make 2 and 1 two-way"


def test_nodes_on_one_spot_are_refused(launch):
    app = line(launch, 5, 5)
    app.press("Ctrl+A")
    app.menu("link-forward")
    assert "are on one spot" in app.said and steps(app) == 0


def test_a_wish_explains_itself_beside_the_lost_run_and_can_be_a_what_if(launch):
    app = line(launch, 0, 20, 40)
    run = app.run()
    app.seek(100)
    drag(app, "1", "2")
    assert "no longer reaches node 3" in app.said and "the run is gone" in app.said
    app.click(app.window.toast.buttons["Undo"])
    app.press("I")
    drag(app, "1", "2")
    assert "no longer reaches node 3" in app.said
    fork = app.finished().network
    assert fork.nodes == run.network.nodes and links(fork.at(99)) == links(run.network)
    assert links(fork.at(100)) == {("1", "2"), ("3", "2")}


def test_the_tutorials_one_way_link_and_its_attempt_at_a_chain(app):
    app.press("Ctrl+N")
    for x in (0, 18):
        app.click(app.canvas, app.at(x, 0))
    assert len(app.network.two_way) == 1
    app.press("K")
    drag(app, "1", "2")
    assert app.reads(app.window.inspector.selection.text, "One-way link 1 → 2")
    app.press("A")
    app.click(app.canvas, app.at(45, 0))
    app.press("K")
    drag(app, "2", "3")
    assert "(18 m against 27 m). For a chain, each gap must be shorter" in app.said


def test_measured_links_can_be_dragged_into_a_cycle(launch):
    nodes = [Node("a", 0, 0), Node("b", 20, 0), Node("c", 10, 15), Node("d", 30, 15)]
    gains = [(v, w, -50 if v + w in "abca" else -54) for v, w in permutations("abc", 2)]
    app = launch(Network(nodes, gains=gains))
    app.press("K")
    for pair in ("ab", "bc", "ca"):
        drag(app, *pair)
    assert app.network.cycle == [0, 1, 2]
    drag(app, "a", "d")
    assert "No gain was measured from 'a' to 'd'" in app.said and steps(app) == 3
