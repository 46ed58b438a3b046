"""A floor plan: a picture that is shown under the nodes, with its position and scale."""

from __future__ import annotations

import cmath
import io
import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from sinrviz.errors import InputError
from sinrviz.validation import coordinate, finite, positive

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_BYTES = 10 * 2**20
MAX_PIXELS = 25_000_000
STORED_FORMATS = ("PNG", "JPEG")
_LEAST_SCALE = 1e-30

Point = tuple[float, float]


@dataclass(frozen=True)
class FloorPlan:
    """A PNG or JPEG picture that is drawn under the nodes.

    The picture's top left corner is at (x, y), in metres. `angle` turns the picture about that
    corner, in degrees anticlockwise. `scale` is in metres per pixel.
    """

    picture: bytes = field(repr=False)
    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    angle: float = 0.0
    opacity: float = 0.5
    #: The width and the height, in pixels.
    size: tuple[int, int] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        checks = {"x": coordinate, "y": coordinate, "scale": positive}
        for name, check in (checks | {"angle": finite, "opacity": finite}).items():
            object.__setattr__(self, name, check(getattr(self, name), name))
        if not 0 <= self.opacity <= 1:
            raise InputError(f"opacity must be from 0 to 1, not {self.opacity:g}")
        if self.scale < _LEAST_SCALE:
            raise InputError(f"scale must be at least {_LEAST_SCALE:g} m per pixel")
        if not isinstance(self.picture, bytes):
            raise InputError("the picture must be the bytes of a PNG or JPEG file")
        object.__setattr__(self, "size", _checked_size(self.picture))
        coordinate(self.scale * max(self.size), "the picture's longer side")

    @property
    def _step(self) -> complex:
        """The vector from one pixel to the next on its right, as x + iy in metres."""
        return cmath.rect(self.scale, math.radians(self.angle))

    def to_metres(self, column: Any, row: Any) -> tuple[Any, Any]:
        away = (column - 1j * row) * self._step
        return self.x + away.real, self.y + away.imag

    def to_pixels(self, x: Any, y: Any) -> tuple[Any, Any]:
        away = (x - self.x + 1j * (y - self.y)) / self._step
        return away.real, -away.imag

    @property
    def middle(self) -> Point:
        """The centre of the picture, in pixels."""
        return self.size[0] / 2, self.size[1] / 2

    def pinned(self, pixel: Point, place: Point) -> FloorPlan:
        """Return a copy of the plan, moved so that the image's `pixel` lies at `place` (metres)."""
        x, y = replace(self, x=0.0, y=0.0).to_metres(*pixel)
        return replace(self, x=place[0] - x, y=place[1] - y)

    def measured(self, first: Point, second: Point, distance: float) -> FloorPlan:
        """Return a copy, scaled so that pixels `first` and `second` are `distance` metres apart.

        The picture's top left corner stays where it is.
        """
        if first == second:
            raise InputError("the two points of the picture must differ")
        return replace(self, scale=positive(distance, "the distance") / math.dist(first, second))

    def matched(self, pixels: Sequence[Point], places: Sequence[Point]) -> FloorPlan:
        """Return a copy of the plan, scaled, turned and moved to fit two known points.

        The points are at `pixels` in the picture, and at `places` in metres.
        """
        if places[0] == places[1]:
            raise InputError("the two points must stand for different places")
        plan = self.measured(pixels[0], pixels[1], math.dist(*places))
        drawn = (complex(*pixels[1]) - complex(*pixels[0])).conjugate()
        angle = math.degrees(cmath.phase((complex(*places[1]) - complex(*places[0])) / drawn))
        return replace(plan, angle=angle).pinned(pixels[0], places[0])


def decoded(picture: bytes, formats: Sequence[str] = STORED_FORMATS) -> Image:
    """Decode a picture file, refusing one with too many pixels, and apply its EXIF rotation."""
    # Imported here, so that a network without a picture does not wait for it.
    from PIL import Image, ImageOps

    if len(picture) > MAX_BYTES:
        raise InputError(f"the picture is past the limit of {MAX_BYTES // 2**20} MiB")
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(picture), formats=list(formats))
            if image.width * image.height <= MAX_PIXELS:
                image.load()
                # A damaged note of the camera leaves the picture as it lies.
                with suppress(Exception):
                    ImageOps.exif_transpose(image, in_place=True)
                return image
    except Image.DecompressionBombError:
        pass
    except (OSError, SyntaxError, ValueError, EOFError):
        kinds = f"{', '.join(formats[:-1])} or {formats[-1]}"
        raise InputError(f"the picture is damaged, or is not a {kinds} file") from None
    raise InputError(f"the picture is past the limit of {MAX_PIXELS:,} pixels")


@lru_cache(maxsize=2)
def _checked_size(picture: bytes) -> tuple[int, int]:
    return decoded(picture).size


def storable(picture: bytes) -> bytes:
    """Return a picture file as PNG or JPEG, converting it if it has another format."""
    image, stream = decoded(picture, (*STORED_FORMATS, "BMP", "GIF", "TIFF", "WEBP")), io.BytesIO()
    if image.format in STORED_FORMATS:
        return picture
    on_white(image).save(stream, "JPEG" if image.format == "MPO" else "PNG", quality=90)
    return stream.getvalue()


def on_white(image: Image) -> Image:
    """Return the image as 8-bit RGB, with white behind whatever is transparent."""
    from PIL import Image

    if image.mode.startswith("I"):
        image = image.convert("I").point(lambda level: level / 257).convert("L")
    if not image.has_transparency_data:
        return image.convert("RGB")
    paper = Image.new("RGBA", image.size, "white")
    return Image.alpha_composite(paper, image.convert("RGBA")).convert("RGB")
