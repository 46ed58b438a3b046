"""Saving a range of a run's slots as an animated GIF."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QImage, QPainter

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, atomic_writer
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.shapes import compute_shapes
from sinrviz.gui.figures.caption import Caption
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.pictures import canvas_picture
from sinrviz.gui.figures.writers import image_of
from sinrviz.gui.kit import drawing
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.validation import finite

USUAL_FPS = 5
_LAST_FRAME_MS = 1500
_MOST_PIXELS = 1_000_000_000


def frame_rate(fps: float) -> float:
    """Return `fps`, or raise InputError unless it is from 0.1 to 50 frames a second.

    Browsers slow down a GIF that is faster than that.
    """
    if not 0.1 <= finite(fps, "frames a second") <= 50:
        raise InputError(f"a GIF shows from 0.1 to 50 frames a second, not {fps:g}")
    return fps


def frame_rate_notes(fps: float) -> list[str]:
    """Return a list with a warning if a GIF cannot play at close to `fps`, or else []."""
    written = 1000 / _frame_milliseconds(fps)
    if abs(written / fps - 1) < 0.02:
        return []
    return [
        f"A GIF counts in hundredths of a second, so it shows {written:.3g} frames a second, "
        f"not {fps:g}."
    ]


def _frame_milliseconds(fps: float) -> int:
    return 10 * round(100 / fps)


def frame_slots(
    story: Story, start: int, stop: int, frames: int, event_time: bool = True
) -> list[int]:
    """Choose which slots between `start` and `stop` an animation shows.

    At most `frames` slots are chosen. With `event_time`, fewer are chosen from periods in which
    little happens. Otherwise the chosen slots are evenly spaced.
    """
    stop = min(stop, story.run.end)
    if start >= stop:
        raise InputError(f"no slot of the run lies from {start:,} up to {stop:,}")
    if stop - start <= frames:
        return list(range(start, stop))
    scale = story.event_scale if event_time else story.slot_scale
    inner = scale.slot(np.linspace(scale.share(start), scale.share(stop - 1), frames))[1:-1]
    return sorted({start, *(min(max(int(slot), start), stop - 1) for slot in inner), stop - 1})


def save_animation(
    scene: Scene,
    slots: list[int],
    path: StrPath,
    page: Page,
    fps: float,
    caption: Caption,
    progress: Callable[[float], None] = lambda done: None,
) -> None:
    from PIL import Image

    assert scene.moment
    story, scale = scene.moment.story, page.scale
    if len(slots) * page.width * page.height * scale**2 > _MOST_PIXELS:
        raise InputError(f"{len(slots):,} frames of this size are too many: use fewer or smaller")
    frames = []
    for number, slot in enumerate(slots):
        progress(number / len(slots))
        scene = scene.at(Moment(story, slot))
        if not scene.shapes or scene.shapes.network is not scene.network:
            scene = replace(scene, shapes=compute_shapes(scene.network, scene.display.layers))
        image = image_of(page.filled(caption.under(_frame(scene, scale * page.zoom))), scale)
        image.convertTo(QImage.Format.Format_RGB888)
        size, pixels = (image.width(), image.height()), bytes(image.constBits())
        frame = Image.frombytes("RGB", size, pixels, "raw", "RGB", image.bytesPerLine())
        frames.append(frame.quantize(255, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE))
    comment = f"{provenance(story.run.network, story.run)}, slots {slots[0]} to {slots[-1]}"
    each = _frame_milliseconds(fps)
    durations = [each] * (len(frames) - 1) + [max(each, _LAST_FRAME_MS)]
    with atomic_writer(path) as stream:
        frames[0].save(
            stream,
            "GIF",
            save_all=True,
            append_images=frames[1:],
            duration=durations,
            loop=0,
            comment=comment,
        )


def _frame(scene: Scene, scale: float) -> Picture:
    picture, moment = canvas_picture(scene, scale), scene.moment
    assert moment

    def paint(painter: QPainter) -> None:
        picture.paint(painter)
        words, theme = f"slot {moment.slot:,}", scene.theme
        drawing.text(painter, 10, 14, words, theme.text, theme.size(13), drawing.LEFT, True)

    return replace(picture, paint=paint)
