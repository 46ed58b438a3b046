"""A stretch of a run as an animated GIF."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QImage, QPainter

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, atomic_writer
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.shapes import compute_shapes
from sinrviz.gui.figures.pictures import Picture, canvas_picture, provenance
from sinrviz.gui.figures.writers import image_of
from sinrviz.gui.kit import drawing
from sinrviz.gui.model.story import Moment, Story

_FRAME_MS, _LAST_FRAME_MS = 200, 1500
_MOST_PIXELS = 1_000_000_000


def frame_slots(story: Story, start: int, stop: int, frames: int) -> list[int]:
    """Every slot if they are few, and else slots evenly spaced in event time."""
    stop = min(stop, story.run.end)
    if start >= stop:
        raise InputError(f"no slot of the run lies from {start:,} up to {stop:,}")
    if stop - start <= frames:
        return list(range(start, stop))
    scale = story.event_scale
    inner = scale.slot(np.linspace(scale.share(start), scale.share(stop - 1), frames))[1:-1]
    return sorted({start, *(min(max(int(slot), start), stop - 1) for slot in inner), stop - 1})


def save_animation(
    scene: Scene,
    slots: list[int],
    path: StrPath,
    scale: float = 1,
    progress: Callable[[float], None] = lambda done: None,
) -> None:
    from PIL import Image

    assert scene.moment
    story, view = scene.moment.story, scene.view
    if len(slots) * view.width * view.height * scale**2 > _MOST_PIXELS:
        raise InputError(f"{len(slots):,} frames of this size are too many: use fewer or smaller")
    frames = []
    for number, slot in enumerate(slots):
        progress(number / len(slots))
        scene = scene.at(Moment(story, slot))
        if not scene.shapes or scene.shapes.network is not scene.network:
            scene = replace(scene, shapes=compute_shapes(scene.network, scene.display.layers))
        image = image_of(_frame(scene, scale), scale)
        image.convertTo(QImage.Format.Format_RGB888)
        size, pixels = (image.width(), image.height()), bytes(image.constBits())
        frame = Image.frombytes("RGB", size, pixels, "raw", "RGB", image.bytesPerLine())
        frames.append(frame.quantize(255, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE))
    comment = f"{provenance(scene.network, story.run)}, slots {slots[0]} to {slots[-1]}"
    durations = [_FRAME_MS] * (len(frames) - 1) + [_LAST_FRAME_MS]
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
        drawing.text(
            painter, 10, 14, f"slot {moment.slot:,}", scene.theme.text, 13, drawing.LEFT, True
        )

    return replace(picture, paint=paint)
