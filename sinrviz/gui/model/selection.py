"""The selection, which canvas, timeline, tables and log share."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.model.document import Document
from sinrviz.gui.model.runs import RunView
from sinrviz.network import Network


class Selection(QObject):
    """Some nodes, or one link. It is kept by ids, and given and taken as indices."""

    changed = Signal()

    def __init__(self, document: Document, shown: RunView) -> None:
        super().__init__(document)
        self._document, self._shown = document, shown
        self._ids: tuple[str, ...] = ()
        self._link: tuple[str, str] | None = None
        document.replaced.connect(self.clear)

    @property
    def nodes(self) -> list[int]:
        return self.nodes_in(self._document.network)

    def nodes_in(self, network: Network) -> list[int]:
        index = network.index
        return [index[id_] for id_ in self._ids if id_ in index]

    @property
    def single(self) -> int | None:
        nodes = self.nodes
        return nodes[0] if len(nodes) == 1 else None

    @property
    def link(self) -> tuple[int, int] | None:
        return self._link and self.link_in(self._shown.still)

    def link_in(self, network: Network) -> tuple[int, int] | None:
        """The ends of the selected link, the stronger first, for as long as it is a link."""
        if self._link is None or not all(id_ in network.index for id_ in self._link):
            return None
        v, w = sorted((network.index[id_] for id_ in self._link), key=lambda u: -network.power[u])
        return (v, w) if w in network.links.receivers_of(v) else None

    def choose(self, nodes: Iterable[int]) -> None:
        ids = self._document.network.ids
        self._set(tuple(dict.fromkeys(ids[node] for node in nodes)), None)

    def toggle(self, node: int) -> None:
        nodes = self.nodes
        self.choose([v for v in nodes if v != node] if node in nodes else [*nodes, node])

    def choose_link(self, sender: int, receiver: int) -> None:
        ids = self._document.network.ids
        self._set((), (ids[sender], ids[receiver]))

    def match(self, other: Selection) -> None:
        """Select the same ids, whether or not this network has them."""
        self._set(other._ids, other._link)

    def clear(self) -> None:
        self._set((), None)

    def _set(self, ids: tuple[str, ...], link: tuple[str, str] | None) -> None:
        if (ids, link) != (self._ids, self._link):
            self._ids, self._link = ids, link
            self.changed.emit()
