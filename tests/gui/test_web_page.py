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
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.gui.figures import web_steps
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
def browser(chromium, page):
    yield chromium
    assert chromium.errors == []
    assert {url for url in chromium.requests if not url.startswith("data:")} == {page.as_uri()}


def data_of(path):
    packed = re.search(r'<script id="data"[^>]*>([^<]*)', path.read_text("utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def slots_of(path):
    return [int(step["slot"]) for step in data_of(path)["steps"]]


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
    data = data_of(page)
    browser.click(
        "network",
        *json.loads(data["pieces"][data["steps"][0]["pictures"][width < 600]["places"]])[1],
    )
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


def test_a_stretch_has_its_slots_with_traffic_up_to_the_limit(qapp, run, tmp_path, monkeypatch):
    monkeypatch.setattr(web_steps, "MOST_STEPS", 4)
    sent, path = np.unique(run.replay.transmissions(100, 900).slot).tolist(), tmp_path / "a.html"
    (note,) = sinrviz.render(run, path, slots=(100, 900))
    assert slots_of(path) == sent[:4] and f"the slots from {sent[4]:,} on are left out" in note
    assert re.search("sends|loses", data_of(path)["steps"][0]["sentence"])
    (note,) = sinrviz.render(run, path)
    assert "at most 4 steps" in note and note in path.read_text("utf-8")
    assert slots_of(path)[::3] == [0, run.slots]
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
