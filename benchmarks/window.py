"""Frame times, the heat map and the start, against bare pyqtgraph and NumPy."""

from __future__ import annotations

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

import sinrviz
from benchmarks.baseline import heat_map_loop
from benchmarks.figures import Figure, seconds
from sinrviz import Network, generate
from sinrviz.engine import Settings
from sinrviz.engine.record.heat_map import sinr_field
from sinrviz.engine.record.search import find_event
from sinrviz.files.loading import Opened
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.shell.application import open_window, tune_interpreter
from sinrviz.gui.shell.window import Window
from sinrviz.network import ChosenSlot, Wall

_FRAMES = 60
# Both start for real. In place of the event loop, they end once their window has been painted.
_UNTIL_PAINTED = """
import os
from PySide6.QtWidgets import QApplication
def until_painted(app):
    while not any(window.isExposed() for window in app.topLevelWindows()):
        app.processEvents()
    app.processEvents()
    os._exit(0)
QApplication.exec = until_painted
"""
_BARE_START = "import pyqtgraph as pg; app = pg.mkQApp(); w = pg.PlotWidget(); w.show(); app.exec()"
_OUR_START = "import sinrviz.cli; sinrviz.cli.main([])"


def frame_time(change: Callable[[int], object], going: Callable[[], bool] | None = None) -> float:
    """The mean milliseconds from a change until all that it causes is handled and painted."""
    times: list[float] = []
    while going() if going else len(times) < _FRAMES:
        time.sleep(0.016)
        started = time.perf_counter()
        change(len(times))
        QApplication.processEvents()
        QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - started))
    return statistics.fmean(times[5:])


def bare_frame_time(network: Network, window: Window) -> float:
    """Panning a plot of the canvas's size, with one scatter item and one curve of all the links."""
    plot = pg.PlotWidget()
    plot.setAspectLocked()
    for axis in ("left", "bottom"):
        plot.hideAxis(axis)
    pairs = network.two_way, network.one_way
    ends = np.concatenate([np.column_stack([p.sender, p.receiver]).ravel() for p in pairs])
    plot.addItem(pg.PlotCurveItem(network.x[ends], network.y[ends], connect="pairs"))
    plot.addItem(pg.ScatterPlotItem(network.x, network.y, size=5))
    plot.resize(window.canvas.size())
    plot.show()
    QTest.qWaitForWindowExposed(plot)
    result = frame_time(lambda frame: plot.getViewBox().translateBy(x=(-1) ** frame * 5))
    plot.close()
    return result


def _dragging(window: Window, start: QPoint, button: Qt.MouseButton) -> float:
    handle, start = window.windowHandle(), window.canvas.mapTo(window, start)
    QTest.mousePress(handle, button, pos=start)
    result = frame_time(lambda frame: QTest.mouseMove(handle, start + QPoint(6 + frame % 9, 5)))
    QTest.mouseRelease(handle, button, pos=start)
    return result


def _wait(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.005)


def _window_on(network: Network) -> Window:
    window = open_window(Opened(network, None))
    window.showNormal()
    window.resize(1920, 1080)
    QTest.qWaitForWindowExposed(window)
    return window


def frames() -> Iterator[Figure]:
    network = generate(n=2000, degree=8.6)
    window = _window_on(network)
    QTest.qWait(200)
    workspace, playback = window.workspace, window.workspace.shown.playback
    links, earlier = len(network.two_way) + len(network.one_way), bare_frame_time(network, window)

    def figure(what: str, ours: float, most: float = 2) -> Figure:
        """The baseline is taken just before and just after, as a machine's speed drifts."""
        nonlocal earlier
        before, earlier = earlier, bare_frame_time(network, window)
        return Figure(what, ours, (before + earlier) / 2, "ms", at_most=most)

    panning = _dragging(window, QPoint(5, 5), Qt.MouseButton.RightButton)
    yield figure(f"Panning 2,000 nodes and {links:,} links", panning)
    spot = QPoint(*map(round, window.canvas.view.to_pixels(network.x[0], network.y[0])))
    dragging = _dragging(window, spot, Qt.MouseButton.LeftButton)
    if workspace.network == network:
        raise SystemExit("the drag moved no node")
    yield figure("Dragging a node", dragging)

    def play(frame: int) -> None:
        playback.seek(int(workspace.shown.story.event_scale.slot(frame % _FRAMES / _FRAMES)))

    workspace.configure(Settings(constants="paper"))
    workspace.run()
    _wait(lambda: workspace.shown.story)
    playing = frame_time(play, lambda: workspace.runner.busy)
    yield figure("Playing, over all the time that the worker runs", playing)

    run, rng = workspace.shown.story.run, np.random.default_rng(0)
    window.inspector.setCurrentWidget(window.inspector.slot)
    # Half of the seeks land on a transmission, as a slot drawn at random is nearly always silent.
    slots = rng.integers(0, run.slots, _FRAMES).tolist()
    slots[::2] = [find_event(run, "transmission", slot)[0] for slot in slots[::2]]
    seeking = frame_time(lambda frame: playback.seek(slots[frame]))
    yield figure(f"Seeking anywhere in {run.end:.2g} slots", seeking, 3)

    # As for playing above.
    window.inspector.setCurrentWidget(window.inspector.selection)
    busy = {"probability": 0.005, "duration": 1_000_000}
    workspace.configure(Settings("broadcast", overrides=busy))
    workspace.run()
    _wait(lambda: not workspace.runner.busy)
    counting = workspace.shown.counting
    counting.want("benchmark", ["merit"])
    playing = frame_time(play, lambda: counting.busy)
    yield figure("Playing, while all cores count a busy channel", playing)
    window.close_without_prompt()


def _drag_against_baseline(what: str, network: Network, tool: str, most: float) -> Figure:
    window = _window_on(network)
    window.workspace.show(tool=tool)
    QTest.qWait(200)
    before = bare_frame_time(network, window)
    spot = QPoint(*map(round, window.canvas.view.to_pixels(network.x[0], network.y[0])))
    ours = _dragging(window, spot, Qt.MouseButton.LeftButton)
    if window.workspace.network == network:
        raise SystemExit("the drag moved no node")
    bare = (before + bare_frame_time(network, window)) / 2
    window.close_without_prompt()
    return Figure(what, ours, bare, "ms", at_most=most)


def stories() -> Iterator[Figure]:
    """The time to work out and paint a story or a chart, without the canvas's own repainting."""
    network = generate(n=1000, degree=10)
    window = _window_on(network)
    workspace, inspector = window.workspace, window.inspector.selection
    workspace.configure(Settings(constants="paper"))
    workspace.run()
    _wait(lambda: workspace.shown.story and not workspace.computing)
    trios = [[v, *network.links.receivers_of(v)[:2].tolist()] for v in range(network.n)]
    trios = [trio for trio in trios if len(trio) == 3]

    def story(frame: int) -> None:
        with QSignalBlocker(workspace.selection):
            workspace.selection.choose([frame])
        inspector.refresh()

    def messages(frame: int) -> None:
        with QSignalBlocker(workspace.selection):
            workspace.selection.choose(trios[frame])
        window.timeline.messages.refresh()

    for what, show in (("A node's story", story), ("The messages of three nodes", messages)):
        workspace.show(messages=show is messages)
        before, ours = bare_frame_time(network, window), frame_time(show)
        bare = (before + bare_frame_time(network, window)) / 2
        yield Figure(f"{what}, in a `paper` coloring of 1,000", ours, bare, "ms", at_most=2)
    window.close_without_prompt()


def _among_walls(n: int, segments: int) -> Network:
    """A random network among level and upright walls, each an eighth of its side long."""
    network, rng = generate(n=n, degree=8.6), np.random.default_rng(0)
    side = network.x.max()
    starts = rng.uniform(0, side, (segments, 2))
    ends = starts + np.eye(2)[rng.integers(0, 2, segments)] * side / 8
    return replace(network, walls=tuple(map(Wall, np.stack([starts, ends], 1).tolist())))


def walls_and_slots() -> Iterator[Figure]:
    walled = _among_walls(100, 100)
    yield _drag_against_baseline("Dragging one of 100 nodes among 100 walls", walled, "select", 2)
    network = generate(n=300, degree=8.6)
    tried = replace(network, chosen_slot=ChosenSlot(network.ids[::10]))
    yield _drag_against_baseline("Dragging among 300 nodes with 30 senders", tried, "slot", 1.5)


def _actions(window: Window, path: Path) -> dict[str, list[Callable[[], object]]]:
    """What a user may do to the network in this file, each as the events that it is made of."""
    workspace, canvas, handle = window.workspace, window.canvas, window.windowHandle()

    def spot(node: int, shift: int = 0) -> QPoint:
        at = canvas.view.to_pixels(workspace.network.x[node], workspace.network.y[node])
        return canvas.mapTo(window, QPoint(*map(round, at))) + QPoint(shift, shift)

    def drag(tool: str) -> list[Callable[[], object]]:
        left = Qt.MouseButton.LeftButton
        return [
            lambda: workspace.show(tool=tool),
            lambda: QTest.mousePress(handle, left, pos=spot(0)),
            *[lambda: QTest.mouseMove(handle, spot(0, 30))] * 2,
            lambda: QTest.mouseRelease(handle, left, pos=spot(0, 30)),
        ]

    def keys(*names: str) -> list[Callable[[], object]]:
        return [window.action[name].trigger for name in names]

    def layers(*names: str) -> list[Callable[[], object]]:
        return [partial(workspace.set_layer, name, on) for on in (True, False) for name in names]

    return {
        "opening": [lambda: window.files.open_file(path)],
        "a new wall": drag("wall"),
        "a drag": drag("select"),
        "undo and redo": keys("undo", "undo", "redo", "redo"),
        "selecting": [lambda: QTest.mouseMove(handle, spot(1)), *keys("select-all")],
        "a nudge of all nodes": keys("nudge-Up", "escape"),
        "zooming": [lambda: canvas.zoom(4), canvas.fit],
        "the one-way zone": [lambda: workspace.selection.choose(range(40)), *layers("zone")],
        "the coverage": layers("coverage"),
        "all regions": layers("broadcasting", "transmission"),
        "the figure dialog": [*keys("figure"), lambda: window.findChild(QDialog).reject()],
        "a run": [lambda: workspace.configure(Settings("broadcast")), workspace.run],
        "stepping": [lambda: workspace.shown.playback.seek(100)],
        "saving": keys("save"),
    }


def longest_block(window: Window, events: list[Callable[[], object]]) -> float:
    """The most milliseconds for which the window is deaf, until the work of each event is done."""
    longest = 0.0
    for event in events:
        calls = 0
        # The panels refresh on timers, which take a few rounds to come.
        while calls < 40 or any(job.busy for job in window.findChildren(Job)):
            started = time.perf_counter()
            (QApplication.processEvents if calls else event)()
            time.sleep(0.005)
            longest, calls = max(longest, time.perf_counter() - started), calls + 1
    return 1000 * longest


def many_walls() -> Iterator[Figure]:
    plain = generate(n=2000, degree=8.6)
    for n in (50, 2000):
        window = _window_on(Network())
        before = bare_frame_time(plain, window)
        with tempfile.TemporaryDirectory() as folder:
            sinrviz.save_network(_among_walls(n, 2000), path := Path(folder, "walls.json"))
            blocks = {name: longest_block(window, x) for name, x in _actions(window, path).items()}
        if len(window.workspace.network.walls) != 2001:
            raise SystemExit("no wall was drawn")
        bare = (before + bare_frame_time(plain, window)) / 2
        window.close_without_prompt()
        worst = max(blocks, key=blocks.__getitem__)
        what = f"The longest block with {n:,} nodes among 2,000 walls ({worst})"
        yield Figure(what, blocks[worst], bare, "ms", at_most=25)


def long_run() -> Iterator[Figure]:
    """Its nodes act every five slots, so the job needs Python's lock all the time."""
    network = generate(n=34, degree=30)
    settings = Settings("random-coloring", overrides={"settle_time": 100_000})
    window = _window_on(network)
    window.workspace.configure(settings)

    def watched() -> None:
        window.workspace.run()
        _wait(lambda: not window.workspace.computing)

    def alone() -> None:
        sinrviz.verdict(sinrviz.simulate(network, settings.algorithm, overrides=settings.overrides))

    turns = [(seconds(watched, 1), seconds(alone, 1)) for _ in range(3)]
    ours, bare = map(statistics.median, zip(*turns, strict=True))
    window.close_without_prompt()
    yield Figure("A long run in the window, against no window", ours, bare, "s", at_most=2)


def heat_map() -> Iterator[Figure]:
    network = generate(n=100)
    xs, ys = np.linspace(0, network.x.max(), 1000), np.linspace(0, network.y.max(), 700)
    ours = seconds(lambda: sinr_field(network, np.arange(100), network.power, xs, ys), 9)
    plain = seconds(lambda: heat_map_loop(network, xs, ys))
    yield Figure("Heat map, 1000 × 700 pixels, 100 senders", 1 / ours, 1 / plain, "maps/s", 50)


def start() -> Iterator[Figure]:
    # As in any installed package, and in the baseline's.
    compileall.compile_dir(Path(sinrviz.__file__).parent, quiet=1)

    def once(code: str) -> float:
        command = [sys.executable, "-c", _UNTIL_PAINTED + code]
        return seconds(lambda: subprocess.run(command, check=True), 1)

    turns = [(once(_OUR_START), once(_BARE_START)) for _ in range(11)]
    ours, bare = map(statistics.median, zip(*turns, strict=True))
    yield Figure("Warm start to a painted window", ours, bare, "s", at_most=2)


def measure() -> Iterator[Figure]:
    tune_interpreter()
    for group in (frames, stories, walls_and_slots, many_walls, long_run, heat_map, start):
        yield from group()
