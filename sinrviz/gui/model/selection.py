"""What the user has selected, shared by the canvas, the timeline, the tables and the log."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.model.runs.shown import RunView
from sinrviz.network import Network
from sinrviz.network.arranging import Part


class Selection(QObject):
    """What the user has selected: either one link, or some nodes, walls and annotations.

    The methods take and return node indices, but ids are stored, so that the selection survives
    edits.
    """

    changed = Signal()

    def __init__(self, parent: QObject, shown: RunView) -> None:
        super().__init__(parent)
        self._shown = shown
        self._ids: tuple[str, ...] = ()
        self._link: tuple[str, str] | None = None
        self._walls: tuple[int, ...] = ()
        self._annotations: tuple[int, ...] = ()
        #: The last look-up of the ids, as every action asks for it after each change.
        self._found: tuple[object, object, list[int]] = None, None, []

    @property
    def nodes(self) -> list[int]:
        return self.nodes_in(self._shown.network)

    def nodes_in(self, network: Network) -> list[int]:
        index, (ids, found_in, nodes) = network.index, self._found
        if ids is not self._ids or found_in is not index:
            nodes = [index[id_] for id_ in self._ids if id_ in index]
            self._found = self._ids, index, nodes
        return list(nodes)

    @property
    def single(self) -> int | None:
        nodes = self.nodes
        return nodes[0] if len(nodes) == 1 else None

    @property
    def link(self) -> tuple[int, int] | None:
        return self._link and self.link_in(self._shown.still)

    def link_in(self, network: Network) -> tuple[int, int] | None:
        """Return the selected link as (sender, receiver), or None if `network` lacks it."""
        if self._link is None or not all(id_ in network.index for id_ in self._link):
            return None
        v, w = sorted((network.index[id_] for id_ in self._link), key=lambda u: -network.power[u])
        ways = (way for way in ((v, w), (w, v)) if way[1] in network.links.receivers_of(way[0]))
        return next(ways, None)

    @property
    def pair(self) -> tuple[int, int] | None:
        """The two ends of the selected link, or the selected nodes if exactly two, or else None."""
        nodes = self.nodes
        return (nodes[0], nodes[1]) if len(nodes) == 2 else self.link

    @property
    def walls(self) -> list[int]:
        return [wall for wall in self._walls if wall < len(self._shown.network.walls)]

    @property
    def annotations(self) -> list[int]:
        return [i for i in self._annotations if i < len(self._shown.network.annotations)]

    @property
    def part(self) -> Part:
        """The selected nodes, walls and annotations. A selected link is not included."""
        return Part(tuple(self.nodes), tuple(self.walls), tuple(self.annotations))

    def choose(self, nodes: Iterable[int]) -> None:
        self.choose_part(Part(tuple(nodes)))

    def choose_part(self, part: Part) -> None:
        ids = self._shown.network.ids
        nodes, walls, annotations = (tuple(dict.fromkeys(indices)) for indices in part)
        self._set(tuple(ids[node] for node in nodes), None, walls, annotations)

    def include(self, part: Part) -> None:
        """Replace the selection with `part`, unless everything in `part` is already selected."""
        if not all(set(new) <= set(old) for old, new in zip(self.part, part, strict=True)):
            self.choose_part(part)

    def toggle(self, node: int) -> None:
        self.toggle_part(Part((node,)))

    def toggle_part(self, part: Part) -> None:
        """Toggle whether each node, wall and annotation in `part` is selected."""
        toggled = (
            tuple(index for index in (*old, *new) if (index in old) != (index in new))
            for old, new in zip(map(dict.fromkeys, self.part), part, strict=True)
        )
        self.choose_part(Part(*toggled))

    def choose_link(self, sender: int, receiver: int) -> None:
        ids = self._shown.network.ids
        self._set((), (ids[sender], ids[receiver]))

    def choose_pair(self, first: int, second: int) -> None:
        """Select the link between two nodes, or if they have none, the nodes themselves."""
        self.choose_link(first, second)
        if not self.link:
            self.choose([first, second])

    def choose_walls(self, walls: Iterable[int]) -> None:
        self._set((), None, tuple(walls))

    def match(self, other: Selection) -> None:
        """Select the same node ids as `other`, a selection in another network.

        Ids that this network lacks are remembered too.
        """
        self._set(other._ids, other._link)

    def clear(self) -> None:
        self._set((), None)

    def _set(
        self,
        ids: tuple[str, ...],
        link: tuple[str, str] | None,
        walls: tuple[int, ...] = (),
        annotations: tuple[int, ...] = (),
    ) -> None:
        new = ids, link, walls, annotations
        if new != (self._ids, self._link, self._walls, self._annotations):
            self._ids, self._link, self._walls, self._annotations = new
            self.changed.emit()
