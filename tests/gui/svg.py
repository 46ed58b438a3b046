"""Reading where the text of one of Qt's SVG files lies, as a viewer would."""

import re
from typing import NamedTuple
from xml.etree import ElementTree

import shapely
from PySide6.QtGui import QFontMetricsF
from shapely.affinity import affine_transform

from sinrviz.gui.kit.theme import font

SVG = "{http://www.w3.org/2000/svg}"


class Text(NamedTuple):
    words: str
    points: float
    #: Around its ink, and around what is not clipped away, in pixels of 1/96 inch.
    box: shapely.Polygon
    clip: shapely.Polygon

    @property
    def x(self):
        return self.box.centroid.x


def _numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+(?:e[-+]?\d+)?", text)]


def _metrics(text):
    return QFontMetricsF(font(int(text.get("font-size")), text.get("font-weight") == "700"))


def _joined(group):
    """Qt writes a line in pieces where its script changes, as from Latin to Greek."""
    children, end = [], None
    for child in group:
        if child.tag == f"{SVG}text":
            x, y = float(child.get("x")), child.get("y")
            continues = end and end[1] == y and abs(end[0] - x) < 0.05
            end = x + _metrics(child).horizontalAdvance(child.text), y
            if continues:
                children[-1].text += child.text
                continue
        children.append(child)
    return children


def texts_of(path):
    root = ElementTree.parse(path).getroot()
    clips = {}
    for clip in root.iter(f"{SVG}clipPath"):
        values = _numbers(clip[0].get("d"))
        corners = list(zip(values[::2], values[1::2], strict=True))
        clips[f"url(#{clip.get('id')})"] = shapely.MultiPoint(corners).envelope

    def walk(element, matrix, clip):
        clip = clip & clips.get(element.get("clip-path"), clip)
        matrix = _numbers(element.get("transform")) if element.get("transform") else matrix
        if element.tag == f"{SVG}text":
            size = int(element.get("font-size"))
            ink = _metrics(element).tightBoundingRect(element.text)
            ink.translate(float(element.get("x")), float(element.get("y")))
            a, b, c, d, e, f = matrix
            box = affine_transform(shapely.box(*ink.getCoords()), [a, c, b, d, e, f])
            yield Text(element.text, size * (a**2 + b**2) ** 0.5 * 72 / 96, box, clip)
        for child in _joined(element):
            yield from walk(child, matrix, clip)

    return list(walk(root, [1, 0, 0, 1, 0, 0], shapely.box(*_numbers(root.get("viewBox")))))


def hidden_texts(path):
    """Those that are cut off, by the page or by a clip."""
    return [text.words for text in texts_of(path) if not text.clip.buffer(1).contains(text.box)]


def collisions(path):
    texts = texts_of(path)
    return [
        (one.words, other.words)
        for place, one in enumerate(texts)
        for other in texts[:place]
        if (one.box & other.box).area > 0
    ]
