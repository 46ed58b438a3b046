"""Pictures as PNG, SVG and PDF.

pyqtgraph's exporters are not used: its SVG fails on closed paths, and its enlarged PNG thins the
lines. The scene is rendered straight to Qt's own devices. Only that step takes the GUI thread: a
job does the computing before it, and the encoding after it.
"""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.files.escaping import xml_characters
from sinrviz.gui.figures.gui_thread import on_gui_thread
from sinrviz.gui.figures.pictures import Picture
from sinrviz.validation import positive

FORMATS = {"png": "PNG", "svg": "SVG", "pdf": "PDF", "tex": "TikZ", "gif": "Animated GIF"}
MOST_PIXELS = 400_000_000
_LONGEST_SIDE = 32_000
_DPI = 96


def format_of(path: StrPath) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".").replace("tikz", "tex")
    if suffix not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in .{', .'.join(FORMATS)}")
    return suffix


def check_size(width: float, height: float, scale: float) -> None:
    if min(width, height) < 100:
        raise InputError(f"a figure must be at least 100 × 100, not {width:g} × {height:g}")
    width, height = width * positive(scale, "scale"), height * scale
    if width * height > MOST_PIXELS or max(width, height) > _LONGEST_SIDE or min(width, height) < 1:
        raise InputError(
            f"{width:,.0f} × {height:,.0f} pixels are outside the limits of {_LONGEST_SIDE:,} on a "
            f"side and {MOST_PIXELS:,} in all; SVG and PDF have no resolution to run out of"
        )


def save_picture(picture: Picture, path: StrPath, scale: float = 2) -> None:
    """`scale` is the pixels of a PNG for each layout pixel."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    kind = format_of(path)
    if kind == "png":
        image_of(picture, scale).save(buffer, "PNG")  # type: ignore[call-overload]
    elif kind in ("svg", "pdf"):
        _paint(picture, (_svg if kind == "svg" else _pdf)(picture, buffer))
    else:
        raise InputError(f"{path}: only the canvas can be saved as {FORMATS[kind]}")
    content = bytes(buffer.data().data())
    if kind == "svg":
        # Qt escapes what XML can escape, but passes control characters through.
        content = xml_characters(content.decode(errors="replace")).encode()
    write_atomically(path, content)


def image_of(picture: Picture, scale: float) -> QImage:
    size = QSize(round(picture.width * scale), round(picture.height * scale))
    image = QImage(size, QImage.Format.Format_RGB32)
    if image.isNull():
        raise InputError(f"there is no room for an image of {size.width():,} × {size.height():,}")
    image.fill(Qt.GlobalColor.white)
    _paint(picture, image, scale)
    image.setDotsPerMeterX(round(_DPI * scale / 0.0254))
    image.setDotsPerMeterY(round(_DPI * scale / 0.0254))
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


def _svg(picture: Picture, buffer: QBuffer) -> QSvgGenerator:
    svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    svg.setOutputDevice(buffer)
    svg.setResolution(_DPI)
    svg.setSize(QSize(picture.width, picture.height))
    svg.setViewBox(QRect(0, 0, picture.width, picture.height))
    svg.setTitle(picture.title)
    svg.setDescription(picture.description)
    return svg


def _pdf(picture: Picture, buffer: QBuffer) -> QPdfWriter:
    pdf = QPdfWriter(buffer)
    pdf.setResolution(_DPI)
    inches = QSizeF(picture.width / _DPI, picture.height / _DPI)
    pdf.setPageSize(
        QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    pdf.setPageMargins(QMarginsF())
    pdf.setTitle(picture.title)
    pdf.setCreator(picture.description)
    return pdf
