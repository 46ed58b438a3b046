"""Rich text for the inspector. Users' text enters it only through `escaped`."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QUrl, Signal
from PySide6.QtWidgets import QTextBrowser

from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import Network

_MOST_LISTED = 30


class Report(QTextBrowser):
    """Its links are `node:V`, `slot:T` and `pair:V:W`, with nodes as indices."""

    #: The (sender, receiver) under the pointer, or None.
    pair_hovered = Signal(object)
    pair_clicked = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(openLinks=False)
        self._workspace = workspace
        self._html = ""
        self.document().setDocumentMargin(0)
        self.anchorClicked.connect(self._follow)
        self.highlighted.connect(self._hover)

    def display(self, html: str) -> None:
        theme = self._workspace.theme
        html = f"<style>a {{ color: {theme.accent}; text-decoration: none; }}</style>{html}"
        if html != self._html:
            position, self._html = self.verticalScrollBar().value(), html
            self.setHtml(html)
            self.verticalScrollBar().setValue(position)

    def _follow(self, url: QUrl) -> None:
        numbers = tuple(map(int, url.path().split(":")))
        if url.scheme() == "slot":
            self._workspace.shown.playback.seek(numbers[0])
        elif url.scheme() == "pair":
            self.pair_clicked.emit(numbers)
        elif numbers[0] < self._workspace.network.n:
            self._workspace.selection.choose(numbers)

    def _hover(self, url: QUrl) -> None:
        is_pair = url.scheme() == "pair"
        self.pair_hovered.emit(tuple(map(int, url.path().split(":"))) if is_pair else None)


def name(network: Network, node: int) -> str:
    return escaped(shortened(network.ids[node]))


def node_link(network: Network, node: int) -> str:
    return f'<a href="node:{node}">{name(network, node)}</a>'


def slot_link(slot: int) -> str:
    return f'<a href="slot:{slot}">{slot:,}</a>'


def joined(parts: Iterable[str]) -> str:
    listed = list(parts)
    more = f" and {len(listed) - _MOST_LISTED:,} more" if len(listed) > _MOST_LISTED else ""
    return ", ".join(listed[:_MOST_LISTED]) + more or "none"


def node_links(network: Network, nodes: Iterable[int]) -> str:
    return joined(node_link(network, node) for node in nodes)


def tinted(html: str, color: str) -> str:
    return f'<span style="color:{color}">{html}</span>'


def heading(html: str) -> str:
    return f'<p style="margin:9px 0 2px 0"><b>{html}</b></p>'


def paragraph(html: str, indent: int = 0) -> str:
    return f'<p style="margin:2px 0 2px {indent}px">{html}</p>'


def facts(theme: Theme, rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f'<tr><td style="color:{theme.muted}; padding-right:8px; white-space:nowrap">{label}</td>'
        f"<td>{value}</td></tr>"
        for label, value in rows
    )
    return f'<table cellspacing="0" cellpadding="1">{cells}</table>'
