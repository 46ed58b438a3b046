"""Writing pictures as PNG, SVG and PDF.

The pictures are painted directly with Qt, because pyqtgraph's exporters have bugs. Its SVG exporter
fails on closed paths, and its PNG exporter draws lines too thin in enlarged pictures.

Only the painting runs on the GUI thread. Background jobs prepare the data and encode the file.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFontInfo, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.files.escaping import xml_characters
from sinrviz.gui.figures.gui_thread import on_gui_thread
from sinrviz.gui.figures.page import DPI, UNITS, Picture
from sinrviz.gui.kit.theme import font

STILL_FORMATS = {"png": "PNG", "svg": "SVG", "pdf": "PDF"}
FORMATS = STILL_FORMATS | {"tex": "TikZ", "gif": "Animated GIF", "html": "Web page"}
#: For a reader who lacks the font that the text was laid out in.
_FAMILIES = ("Arial", "Helvetica", "'Liberation Sans'", "'DejaVu Sans'", "sans-serif")


def format_of(path: StrPath) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    suffix = {"tikz": "tex", "htm": "html"}.get(suffix, suffix)
    if suffix not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in .{', .'.join(FORMATS)}")
    return suffix


def save_picture(picture: Picture, path: StrPath, scale: float = 2) -> list[str]:
    """Write a picture as PNG, SVG or PDF, and return any warnings to show to the user.

    A PNG is `scale` times the picture's nominal size in pixels.
    """
    kind = format_of(path)
    if kind not in STILL_FORMATS:
        raise InputError(f"{path}: only the canvas can be saved as {FORMATS[kind]}")
    write_atomically(path, encoded(picture, kind, scale))
    return list(picture.notes)


def encoded(picture: Picture, kind: str, scale: float = 2) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if kind == "png":
        image_of(picture, scale).save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())
    return _svg(picture, buffer) if kind == "svg" else pdf_pages([picture])


def image_of(picture: Picture, scale: float) -> QImage:
    size = QSize(round(picture.width * scale), round(picture.height * scale))
    image = QImage(size, QImage.Format.Format_RGB32)
    if image.isNull():
        raise InputError(f"there is no room for an image of {size.width():,} × {size.height():,}")
    image.fill(Qt.GlobalColor.white)
    _paint(picture, image, scale)
    image.setDotsPerMeterX(round(DPI * scale / 0.0254))
    image.setDotsPerMeterY(round(DPI * scale / 0.0254))
    image.setText("Title", picture.title)
    image.setText("Description", picture.description)
    return image


def _paint(picture: Picture, device: QPaintDevice, scale: float = 1) -> None:
    def paint() -> None:
        with QPainter(device) as painter:
            hint = QPainter.RenderHint
            painter.setRenderHints(
                hint.Antialiasing | hint.SmoothPixmapTransform | hint.LosslessImageRendering
            )
            painter.scale(scale, scale)
            picture.paint(painter)

    on_gui_thread(paint)


def _svg(picture: Picture, buffer: QBuffer) -> bytes:
    svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    svg.setOutputDevice(buffer)
    svg.setResolution(DPI)
    svg.setSize(QSize(math.ceil(picture.width), math.ceil(picture.height)))
    svg.setViewBox(QRectF(0, 0, picture.width, picture.height))
    svg.setTitle(picture.title)
    svg.setDescription(picture.description)
    _paint(picture, svg)
    # Qt escapes what XML can escape, but passes control characters through.
    text = xml_characters(bytes(buffer.data().data()).decode(errors="replace"))
    width, height = (side / UNITS["mm"] for side in (picture.width, picture.height))
    size = f'<svg width="{width:g}mm" height="{height:g}mm"'
    text = re.sub(r'<svg width="[^"]*" height="[^"]*"', size, text, count=1)
    # Qt names its own alias for the font, such as "Sans Serif", which no other program knows.
    face = re.sub(r"[^\w .-]", "", QFontInfo(font(10)).family())
    families = ", ".join(dict.fromkeys((f"'{face}'", *_FAMILIES)))
    return re.sub(r'font-family="[^"]*"', f'font-family="{families}"', text).encode()


def pdf_pages(pictures: Sequence[Picture]) -> bytes:
    """Return a PDF with one page for each picture. All must have the same size.

    Qt rounds page sizes to whole points, so the pages are made slightly too large and then cropped.
    """
    picture, buffer = pictures[0], QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    width, height = (round(side * 72 / DPI, 6) for side in (picture.width, picture.height))
    whole = QSizeF(math.ceil(width), math.ceil(height))
    pdf = QPdfWriter(buffer)
    pdf.setResolution(DPI)
    pdf.setPageSize(
        QPageSize(whole, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    pdf.setPageMargins(QMarginsF())
    pdf.setTitle(picture.title)
    pdf.setCreator(picture.description)

    def paint_shifted(painter: QPainter) -> None:
        for number, each in enumerate(pictures):
            if number:
                pdf.newPage()
            painter.save()
            painter.translate(0, (whole.height() - height) * DPI / 72)
            each.paint(painter)
            painter.restore()

    def crop_box(box: re.Match[bytes]) -> bytes:
        # The file has a table of offsets, so its length must not change.
        exact = b"%s [0 0 %.3f %.3f" % (box[1], width, height)
        return exact.ljust(len(box[0]) - 1) + b"]" if len(exact) < len(box[0]) else box[0]

    _paint(replace(picture, paint=paint_shifted), pdf)
    return re.sub(rb"(/(?:Media|Trim)Box) \[[\d. ]+\]", crop_box, bytes(buffer.data().data()))
