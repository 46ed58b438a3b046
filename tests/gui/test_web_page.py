"""A run's web page: what it holds, and how it behaves in a real browser."""

import base64
import gzip
import json
import os
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import sinrviz
from scripts.dev import browser as browser_path
from sinrviz import InputError, Network, Node
from sinrviz.cli import main
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.gui.figures import web_steps
from sinrviz.gui.figures.export import Figure
from sinrviz.gui.figures.web_page import bookmarks_page
from sinrviz.gui.kit.theme import THEMES
from sinrviz.gui.model.display import Display
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from tests.gui.browser import Browser

ODD = "</script><img src=x>$a"
NODES = [Node("strong", 0, 0, 0.02), Node(ODD, 30, 0, 1e-3), Node("c", 45, 5, 1e-3)]


@pytest.fixture(scope="module")
def run():
    return sinrviz.simulate(Network(NODES, name=ODD, description=ODD))


@pytest.fixture(scope="module")
def page(qapp, run, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "run.html"
    assert sinrviz.render(run, path) == []
    return path


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    if not browser_path():
        assert not os.environ.get("CI"), "the web page must be tested in a browser"
        pytest.skip("needs Chromium or Chrome, on Linux or a Mac")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    chromium.events.clear()
    yield chromium
    assert chromium.errors == []
    # The page itself is all that it asks for.
    (address,) = {url for url in chromium.requests if not url.startswith("data:")}
    assert address.startswith("file:") and address.endswith(".html")


def data_of(path):
    packed = re.search(r'<script id="data"[^>]*>([^<]*)', path.read_text("utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def slots_of(path):
    return [int(step["slot"]) for step in data_of(path)["steps"]]


def place_of(path, node, narrow=False):
    data = data_of(path)
    return json.loads(data["pieces"][data["steps"][0]["pictures"][narrow]["places"]])[node]


def step_shown(browser):
    return int(browser.text("count").split()[1])


def test_keys_and_buttons_step_through_the_changes_of_state(browser, page, run):
    slots = np.unique(run.changes.slot).tolist()
    browser.open(page.as_uri())
    assert browser.text("verdict") == sinrviz.verdict(run).summary
    assert browser.text("count") == f"Step {len(slots)} of {len(slots)}"
    browser.press("Home")
    places, pictures = [], set()
    for slot in slots[1:-1]:
        browser.press("ArrowRight")
        changes = run.changes.between(slot, slot + 1)
        node = run.network.ids[changes.node[-1]]
        assert browser.text("sentence").startswith(f"Slot {slot:,}: node {node} ")
        places.append(browser.box("playhead")["x"])
        pictures.add(browser.value("frame.innerHTML"))
    assert places == sorted(set(places)) and len(pictures) == len(places)
    browser.click("back")
    assert browser.value("location.hash") == f"#step={len(slots) - 2}"
    browser.click("play")
    browser.wait(lambda: browser.text("sentence").startswith("The result: valid coloring"))
    assert browser.text("play") == "Play"


@pytest.mark.parametrize("width", [1280, 360])
def test_a_click_on_a_node_explains_it_and_ids_stay_text(browser, page, run, width):
    waits = run.changes.slot[run.changes.state == run.states.index("wait")][0]
    browser.open(f"{page.as_uri()}#slot={waits}", width, 740)
    assert browser.text("sentence").startswith(f"Slot {waits:,}:")
    assert "an arrow points to a node" in browser.text("help")
    if width > 600:
        assert 0 < browser.box("keys")["bottom"] < browser.box("controls")["top"]
    browser.click("network", *place_of(page, 1, width < 600))
    assert 0 <= browser.box("report")["top"] < browser.box("controls")["top"] - 200
    assert browser.text("report").startswith(f"Node {ODD}: wait")
    assert "Why is it waiting?" in browser.text("report")
    assert browser.value("[document.title, document.images.length]") == [ODD, 1]
    assert browser.value("document.documentElement.scrollWidth") <= width
    assert browser.box("next")["bottom"] <= 740 and browser.box("next")["height"] >= 44
    browser.open(browser.value("location.href"))
    assert browser.text("report").startswith(f"Node {ODD}: wait")


def test_the_keyboard_alone_chooses_a_node_and_follows_its_links(browser, page):
    browser.open(f"{page.as_uri()}#step=999")
    browser.press("Tab", 9)
    browser.press("ArrowDown", 40)
    assert browser.text("report").startswith("Node strong: colored")
    browser.press("Tab", 9)
    slot = browser.value("document.activeElement.textContent")
    browser.press("Enter", 13, "\r")
    assert browser.text("sentence").startswith(f"Slot {slot}: node strong ")


@pytest.fixture(scope="module")
def long_page(qapp, run, tmp_path_factory):
    """A page that takes Play over a minute."""
    path = tmp_path_factory.mktemp("long") / "run.html"
    sinrviz.render(run, path, slots=(0, run.end))
    assert len(slots_of(path)) > 300
    return path


@pytest.mark.parametrize("node", range(3))
def test_a_button_held_during_play_chooses_a_node(browser, long_page, node):
    browser.open(f"{long_page.as_uri()}#step=1")
    browser.click("play")

    def let_the_picture_change():
        before = step_shown(browser)
        browser.wait(lambda: step_shown(browser) > before + 2)
        assert int(browser.value("location.hash").removeprefix("#step=")) > before

    browser.click("network", *place_of(long_page, node), while_held=let_the_picture_change)
    assert browser.value("node.value") == NODES[node].id and browser.text("play") == "Play"


def test_a_button_held_on_a_link_during_play_follows_it(browser, long_page):
    browser.open(f"{long_page.as_uri()}#step=1&node=c")
    browser.click("play")
    browser.click_link("strong", lambda: browser.wait(lambda: browser.text("play") == "Play"))
    assert browser.text("report").startswith("Node strong")


def test_space_plays_after_a_click_and_the_speed_sets_the_pace(browser, long_page):
    browser.open(f"{long_page.as_uri()}#step=100")
    browser.value(
        "var paces = [], set = setInterval; setInterval = (f, ms) => (paces.push(ms), set(f, ms))"
    )
    browser.click("back")
    browser.press(" ", 32, " ")
    browser.wait(lambda: step_shown(browser) > 100)
    browser.value("speed.focus()")
    browser.press("ArrowDown", 40)
    assert browser.value("paces") == [200, 100] and browser.text("play") == "Pause"
    browser.press(" ", 32, " ")
    assert browser.text("play") == "Play"


def test_a_link_says_what_the_page_lacks_and_back_undoes_it(browser, page):
    slots = slots_of(page)
    browser.open(f"{page.as_uri()}#slot={slots[1] + 1}&node=<b>")
    lacking = f"no step for slot {slots[1] + 1:,} and no node <b>, so it shows slot {slots[1]:,}"
    assert browser.text("notice") == f"This page has {lacking}."
    browser.open(f"{page.as_uri()}#node=c")
    browser.click_link(f"{slots[1]:,}")
    assert (step_shown(browser), browser.text("notice")) == (2, "")
    browser.click_link("strong")
    assert browser.text("report").startswith("Node strong")
    browser.value("history.back()")
    browser.wait(lambda: browser.text("report").startswith("Node c"))
    assert step_shown(browser) == 2
    browser.value("history.back()")
    browser.wait(lambda: step_shown(browser) == len(slots))


def test_a_name_in_the_timeline_chooses_its_node_and_the_sentence(browser, page):
    # Every node wakes in the first step.
    browser.open(f"{page.as_uri()}#step=1")
    svg = data_of(page)["timelines"][0]["svg"]
    browser.value(f"document.body.insertAdjacentHTML('beforeend', {json.dumps(svg)})")
    for id_ in ("strong", "c"):
        # The browser itself finds where the name is drawn.
        across, down = browser.value(f"""(() => {{
            const svg = document.querySelector("body > svg"), all = svg.getBoundingClientRect();
            const name = [...svg.querySelectorAll("text")].find((t) => t.textContent == "{id_}");
            const {{x, y, width, height}} = name.getBoundingClientRect();
            return [(x + width / 2 - all.x) / all.width, (y + height / 2 - all.y) / all.height];
        }})()""")
        browser.click("time", across, down)
        assert browser.text("report").startswith(f"Node {id_}:") and step_shown(browser) == 1
        assert browser.text("sentence").startswith(f"Slot 0: node {id_} ")


def test_bookmarks_keep_their_order_captions_and_selections(qapp, browser, run, tmp_path):
    story, late = Story(run), int(run.changes.slot[-2])

    def figure(slot, caption, selected=(), messages=False, **more):
        moment = None if slot is None else Moment(story, slot)
        view, display = Viewport(900, 600, 45, 5, 40), Display(messages=messages)
        scene = Scene(run.network, view, THEMES["print"], display, moment, selected=selected)
        return Figure(scene, caption=caption, **more)

    figures = [figure(None, ODD), figure(late, "late", (2, 1), True), figure(0, "", whole=False)]
    path = tmp_path / "tour.html"
    path.write_text(bookmarks_page(figures, lambda done: None)[0], "utf-8")
    browser.open(path.as_uri())
    assert (browser.text("sentence"), browser.text("slot"), browser.text("report")) == (ODD, "", "")
    timeline = browser.value("timeline.src")
    browser.click("network", *place_of(path, 0))
    assert browser.text("report").startswith("The links of node strong")
    browser.press("ArrowRight")
    assert (browser.text("sentence"), browser.text("slot")) == ("late", f"Slot {late:,} ·")
    assert browser.text("report").startswith("Node c") and browser.value("timeline.src") != timeline
    browser.click_link("0")
    assert step_shown(browser) == 3 and browser.text("sentence").startswith("Slot 0: node")
    data = data_of(path)
    assert json.loads(data["pieces"][data["steps"][2]["pictures"][0]["places"]])[2] == [0.5, 0.5]

    path.write_text(bookmarks_page(figures[:1], lambda done: None)[0], "utf-8")
    browser.open(path.as_uri())
    assert browser.text("verdict") == "" and browser.value("time.hidden")
    with pytest.raises(InputError, match="no bookmarks"):
        bookmarks_page([], lambda done: None)


def test_a_broadcast_steps_through_its_losses(qapp, tmp_path):
    run = sinrviz.simulate(sinrviz.load_network("hidden-interferer"), "broadcast")
    sinrviz.render(run, tmp_path / "a.html")
    heard = run.replay.receptions(run.replay.transmissions(1, run.slots))
    told = {int(step["slot"]): step["sentence"] for step in data_of(tmp_path / "a.html")["steps"]}
    losses = set(heard.slot[~heard.decoded].tolist())
    assert len(losses) > 5 and losses <= set(told)
    assert any("node B loses the message of node A, as node J" in words for words in told.values())


def test_a_thinned_page_keeps_the_opening_and_each_first(qapp, tmp_path, monkeypatch):
    monkeypatch.setattr(web_steps, "MOST_STEPS", 15)
    run = sinrviz.simulate(sinrviz.load_network("mixed-powers"))
    sinrviz.render(run, tmp_path / "a.html")
    slots, firsts = slots_of(tmp_path / "a.html"), {}
    for slot, state in zip(run.changes.slot, run.changes.state, strict=True):
        firsts.setdefault(state, slot)
    assert len(slots) == 15 and slots == sorted(set(slots)) and set(firsts.values()) < set(slots)
    assert slots[:5] == sorted(set(run.changes.slot))[:5] and slots[-1] == run.slots


def test_a_stretch_has_its_slots_with_traffic_up_to_the_limit(qapp, run, tmp_path, monkeypatch):
    monkeypatch.setattr(web_steps, "MOST_STEPS", 4)
    sent, path = np.unique(run.replay.transmissions(100, 900).slot).tolist(), tmp_path / "a.html"
    (note,) = sinrviz.render(run, path, slots=(100, 900))
    assert f"Only slots {sent[0]:,} to {sent[3]:,} are shown" in path.read_text("utf-8")
    assert slots_of(path) == sent[:4] and f"the slots from {sent[4]:,} on are left out" in note
    assert re.search("sends|loses", data_of(path)["steps"][0]["sentence"])
    (note,) = sinrviz.render(run, path)
    assert "at most 4 steps" in note and note in path.read_text("utf-8")
    assert slots_of(path)[::3] == [0, run.slots] and "Only slots" not in path.read_text("utf-8")
    with pytest.raises(InputError, match="nobody sends"):
        sinrviz.render(run, path, slots=(run.end, None))
    with pytest.raises(InputError, match="needs a run"):
        sinrviz.render(run.network, path)


def test_the_first_sample_makes_a_small_page(qapp, tmp_path):
    saved, path = str(tmp_path / "a.sinrun"), tmp_path / "a.html"
    assert main(["run", "mixed-powers", "--out", saved]) == 0
    # In a process of its own, since Qt can crash as late as at the exit.
    subprocess.run([sys.executable, "-m", "sinrviz", "render", saved, "-o", path], check=True)
    assert path.stat().st_size < 2_000_000


def test_the_window_exports_the_page(launch, run, page, tmp_path):
    app = launch(replace(run.network, name="three"))
    app.run()
    app.press("Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.choose(dialog.preset, "column")
    app.choose(dialog.format, "html")
    app.until(lambda: f"{len(slots_of(page))} steps" in dialog.message.text())
    assert "web page" in dialog.windowTitle() and not dialog.wide.isVisible()
    app.click(dialog.ok)
    app.give_file(tmp_path / "a.html")
    app.until((tmp_path / "a.html").exists)
    assert slots_of(tmp_path / "a.html") == slots_of(page)
    assert 'viewBox="0 0 900 460"' in "".join(data_of(tmp_path / "a.html")["pieces"])
