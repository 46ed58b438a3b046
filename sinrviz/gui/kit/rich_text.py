"""Helpers that build the HTML of the inspector, the panel that details the selection.

Any text from the user must go through `escaped` first.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, shortened
from sinrviz.network import Network

_MOST_LISTED = 30
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(?:k?m|dBm?|\w?W|slots?)\b)")


def name(network: Network, node: int) -> str:
    return _shown_id(network.ids[node])


@lru_cache(maxsize=4096)
def _shown_id(id_: str) -> str:
    return escaped(shortened(id_))


def node_link(network: Network, node: int) -> str:
    return f'<a href="node:{node}">{name(network, node)}</a>'


def slot_link(slot: int) -> str:
    return f'<a href="slot:{slot}">{slot:,}</a>'


def joined(parts: Iterable[str]) -> str:
    items = list(parts)
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more or "none"


def node_links(network: Network, nodes: Iterable[int]) -> str:
    return joined(node_link(network, node) for node in nodes)


def tinted(html: str, color: str) -> str:
    return f'<span style="color:{color}">{html}</span>'


def heading(html: str) -> str:
    return f'<p style="margin:9px 0 2px 0"><b>{html}</b></p>'


def paragraph(html: str, indent: int = 0, gap: int = 2) -> str:
    return f'<p style="margin:{gap}px 0 2px {indent}px">{_with_nonbreaking_units(html)}</p>'


def facts(theme: Theme, rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f'<tr><td style="color:{theme.muted}; padding-right:8px; white-space:nowrap">{label}</td>'
        f"<td>{_with_nonbreaking_units(value)}</td></tr>"
        for label, value in rows
    )
    return f'<table cellspacing="0" cellpadding="1">{cells}</table>'


def _with_nonbreaking_units(html: str) -> str:
    """Put a non-breaking space between each number and its unit."""
    return _BEFORE_A_UNIT.sub("&nbsp;", html)
