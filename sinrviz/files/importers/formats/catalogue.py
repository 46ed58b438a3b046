"""Telling the format from the content, and the reader of each."""

from __future__ import annotations

import re
from collections.abc import Callable

from sinrviz.errors import InputError
from sinrviz.files.importers.formats import ns2, sinalgo, tsplib
from sinrviz.files.importers.formats.cooja import read_cooja
from sinrviz.files.importers.formats.delimited import read_table
from sinrviz.files.importers.formats.geojson import is_geojson
from sinrviz.files.importers.formats.graphml import read_graphml
from sinrviz.files.importers.options import ImportOptions
from sinrviz.files.importers.tables.header import OWN_COLUMNS
from sinrviz.files.importers.tables.table import Table
from sinrviz.phrases import shown

TEXT_READERS: dict[str, Callable[[str, ImportOptions], Table]] = {
    "table": read_table,
    "graphml": read_graphml,
    "cooja": read_cooja,
    "sinalgo": sinalgo.read_sinalgo,
    "ns2": ns2.read_movement,
    "tsplib": tsplib.read_tsplib,
}

_HEAD = 200_000
_JSON = re.compile(r'(?:\s*+(?://|#)[^\n]*+)*+\s*+(?:\{|\[\s*+(?:[\[\]{"]|//|$))')
_ROOT = re.compile(r"<(?:\w+:)?(graphml|simconf)[\s>/]", re.IGNORECASE)
_FENCED = re.compile(r"\s*+```\w*+[ \t]*+(?=[\r\n])")


def without_fence(text: str) -> str:
    """Text pasted from Markdown, without its code fence and with its line numbers unchanged."""
    if fence := _FENCED.match(text):
        return "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    return text


def text_format(text: str) -> str:
    """The format of a text. All JSON is "json" here, until it has been parsed."""
    head = text[:_HEAD].lstrip()
    if not head and not text.strip():
        raise InputError("the file is empty")
    if head.startswith(",".join(OWN_COLUMNS)):
        return "table"
    if _JSON.match(head):
        return "json"
    if head.startswith("<"):
        if root := _ROOT.search(head):
            return "cooja" if root[1].lower() == "simconf" else "graphml"
        if head.lower().startswith(("<?xml", "<!doctype", "<html")):
            if "<!ENTITY" in head:
                return "graphml"  # Whose reader refuses the entity by name.
            tag = re.search(r"<([\w:.-]+)", head)
            what = f"its root is {shown(tag[1])}" if tag else "it has no elements"
            raise InputError(f"this XML is neither GraphML nor a Cooja simulation: {what}")
    for name, sign in (
        ("sinalgo", sinalgo.SEPARATOR),
        ("tsplib", tsplib.SIGN),
        ("ns2", ns2.SIGN),
    ):
        if sign.search(head):
            return name
    return "table"


def json_format(document: object) -> str:
    if isinstance(document, dict) and str(document.get("format")).lower().startswith("sinrviz"):
        return "sinrviz"
    return "geojson" if is_geojson(document) else "json"
