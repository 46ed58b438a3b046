"""Make the pictures of the manual, by using the window as the tutorial describes."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageQt
from PySide6.QtWidgets import QPushButton, QWidget

from sinrviz import load_network, render, simulate
from sinrviz.files.loading import open_source
from sinrviz.gui.dialogs.figure import FigureDialog
from sinrviz.gui.kit.theme import LIGHT
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.shell.application import open_window, start_qt
from tests.gui.driver import Driver

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "pictures"
#: A slot of the coloring of `mixed-powers` in which node 3 waits.
HALF_WAY = 12_900


def fresh(width: int = 1366, height: int = 780, sample: str = "mixed-powers") -> Driver:
    Preferences().clear()
    window = open_window(open_source(sample))
    window.workspace.set_theme(LIGHT)
    window.showNormal()
    window.resize(width, height)
    app = Driver(window)
    app.idle(0.2)
    return app


def shoot(app: Driver, name: str, widget: QWidget | None = None) -> None:
    app.idle(0.4)
    (widget or app.window).grab().save(str(FOLDER / f"{name}.png"))


def nested_links() -> None:
    app = fresh(1366, 600, "nested-links")
    buttons = app.window.inspector.findChildren(QPushButton)
    app.click(next(button for button in buttons if button.text() == "Least powers"))
    shoot(app, "nested-links")
    app.window.close_without_prompt()


def one_way_link() -> None:
    app = fresh(1366, 600)
    app.press("Ctrl+N")
    app.wheel(app.canvas, app.at(0, 0), 3)
    for x in (-10, 8):
        app.click(app.canvas, app.at(x, 0))
    app.press("K")
    app.drag(app.canvas, app.spot("1"), app.spot("2"))
    shoot(app, "one-way-link")
    app.window.close_without_prompt()


def concepts() -> None:
    options = {"size": "17x10cm", "font_size": 9, "dpi": 120}
    nested = options | {"size": "17x6cm", "layers": "no-two-way,no-broadcasting"}
    render(load_network("nested-links"), FOLDER / "concepts-nested.png", **nested)
    office = options | {"select": "west", "layers": "no-broadcasting"}
    render(load_network("office"), FOLDER / "office.png", **office)
    network = load_network("mixed-powers")
    render(network, FOLDER / "concepts-links.png", select=["4"], layers=["dominance"], **options)
    run = simulate(network)
    render(run, FOLDER / "concepts-coloring.png", slot=HALF_WAY, **options)


def animation() -> None:
    """The window after each step to the next change of state, with a pause at the end."""
    app = fresh(1100, 720)
    run = app.run()
    app.seek(run.constants["learn_time"])
    frames = []
    while not frames or app.slot < run.slots:
        app.press("Right")
        app.idle(0.1)
        frames.append(ImageQt.fromqpixmap(app.window.grab()).convert("RGB"))
    app.window.close_without_prompt()
    # With one palette for all frames, each is stored as its difference from the one before.
    sample = Image.fromarray(np.vstack(frames[::6]))
    palette = sample.quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    times = [500] * len(rest) + [3000]
    first.save(FOLDER / "stepping.gif", save_all=True, append_images=rest, duration=times, loop=0)


def stepping_and_figure() -> None:
    app = fresh()
    app.run()
    app.select("3")
    app.seek(14_900)
    while app.workspace.shown.moment.channel.receptions.decoded.sum() < 4:
        app.press("Alt+Right")
    app.window.inspector.setCurrentIndex(0)
    shoot(app, "window")
    app.seek(HALF_WAY)
    shoot(app, "stepping-wait")
    app.press("Esc", "L")
    app.until(lambda: app.workspace.display.explained)
    app.press("Z")
    shoot(app, "stepping-loss")

    app.press("Esc", "Shift+Z", "Ctrl+Shift+M", "Home")
    app.workspace.selection.choose([3, 5, 4])
    app.seek(1162)
    shoot(app, "messages", app.window.timeline.messages)
    app.press("Ctrl+Shift+M")
    app.seek(HALF_WAY)
    app.press("Esc", "Ctrl+E")
    dialog = app.dialog(FigureDialog)
    app.choose(dialog.preset, "column")
    shoot(app, "figure-dialog", dialog)
    dialog.reject()


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["SINRVIZ_HOME"] = home
        start_qt(headless=True)
        concepts()
        animation()
        nested_links()
        one_way_link()
        stepping_and_figure()


if __name__ == "__main__":
    main()
