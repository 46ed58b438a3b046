"""The commands of the Arrange menu, which align, rotate and otherwise move the selection.

Each command is one undoable edit. If the user is editing a run midway ("What if" mode), a move
takes effect from the displayed slot onwards.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from sinrviz.errors import InputError
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.document import edits, parts
from sinrviz.gui.model.document.editor import Editor, Reshaping
from sinrviz.network import Network, arranging
from sinrviz.network.arranging import Part
from sinrviz.network.radio import Floats
from sinrviz.network.wishes import LinkKind, explain_wish, wish_for


class Arranger:
    """Moves and aligns the selected nodes, walls and annotations.

    It starts from their positions in the time slot being displayed. Moving a mobile node shifts its
    whole path.
    """

    def __init__(self, editor: Editor) -> None:
        self._editor, self._selection = editor, editor.workspace.selection

    @property
    def still(self) -> Network:
        """The network in the slot being shown, ignoring any mouse drag that is in progress."""
        return self._editor.committed.at(self._editor.workspace.shown.slot)

    @property
    def boxes(self) -> Floats:
        return arranging.boxes_of(self.still, self._selection.part)

    def place_of(self, node: int) -> Floats:
        return np.array([self.still.x[node], self.still.y[node]])

    def ask_for_link(self, first: int, second: int, kind: LinkKind) -> None:
        """Change two nodes' powers to make their link "one-way", "two-way" or "absent" (`kind`).

        A one-way link goes from `first` to `second`. The user is told if other links change too.
        """
        still = self.still
        wish = wish_for(still, first, second, kind)
        if not wish.powers:
            self._editor.workspace.say(f"That link is {kind} already.")
            return

        def granted(network: Network) -> Network:
            # A node's course keeps its ratio to its first power, so that is scaled to suit.
            powers = {
                network.ids[node]: power * (network.power[node] / still.power[node])
                for node, power in wish.powers.items()
            }
            return edits.changed(network, wish.powers, lambda v: replace(v, power=powers[v.id]))

        remark = explain_wish(wish, shortened)
        self._editor.reshape(f"Make link {kind}", list(wish.powers), granted, remark=remark)

    def align(self, axis: int, share: float) -> None:
        self._place("Align", self._selection.part, arranging.aligned(self.boxes, axis, share))

    def distribute(self, axis: int) -> None:
        self._place("Distribute", self._selection.part, arranging.distributed(self.boxes, axis))

    def put_on_circle(self, radius: float, hub: int | None, copies: int) -> None:
        """Arrange the selected items along a circle, with the node `hub` at its centre.

        If `hub` is None, the middle of the selection is the centre. `copies` is the number of new
        nodes to put on the circle as well. Each is a clone of the node selected last.
        """
        part, still = self._selection.part, self.still
        centre = self.boxes.mean(axis=(0, 1)) if hub is None else self.place_of(hub)
        part = part._replace(nodes=tuple(node for node in part.nodes if node != hub))
        if not part.size or (copies and not part.nodes):
            raise InputError("Select the nodes that are to go on the circle.")
        network = self._editor.committed
        if copies:
            node = network.nodes[part.nodes[-1]]
            new = (replace(node, id=id_) for id_ in islice(edits.free_ids(network), copies))
            network = network.with_nodes([*network.nodes, *new])
            part = part._replace(nodes=(*part.nodes, *range(still.n, network.n)))
            still = network.at(self._editor.workspace.shown.slot)
        places = arranging.on_circle(arranging.boxes_of(still, part).mean(axis=1), centre, radius)
        if copies:
            self._editor.add("Put on a circle", parts.placed(network, part, places, still))
            self._selection.choose_part(part)
        else:
            self._place("Put on a circle", part, places)

    def rotate(self, degrees: float) -> None:
        self._reshape("Rotate", self._transformation(arranging.rotation(degrees)))

    def mirror(self, axis: int) -> None:
        self._reshape("Mirror", self._transformation(np.diag([1.0, -1.0] if axis else [-1.0, 1.0])))

    def scale(self, factor: float, with_ranges: bool) -> None:
        part, stretch = self._selection.part, self._transformation(arranging.scaling(factor))

        def scaled(network: Network) -> Network:
            network = stretch(network)
            return parts.with_ranges_scaled(network, part, factor) if with_ranges else network

        self._reshape("Scale", scaled)

    def snap(self, step: float) -> None:
        part, still = self._selection.part, self.still
        self._reshape("Move onto the grid", lambda old: parts.snapped(old, part, step, still))

    def nudge(self, dx: int, dy: int, step: float, snapping: bool) -> None:
        """Move the selected items `step` metres in the direction (dx, dy).

        With `snapping`, the selection's first item moves to the next grid point instead. The other
        items move by the same offset.
        """
        part, direction, start = self._selection.part, np.array([dx, dy]), self.boxes[0, 0]
        shift = (
            arranging.next_on_grid(start, direction, step) - start if snapping else direction * step
        )
        self._editor.reshape(
            "Nudge", part.nodes, lambda old: parts.moved(old, part, *shift), ("nudge", part)
        )

    def set_distance(self, anchor: int, node: int, distance: float) -> None:
        place = arranging.at_distance(self.place_of(anchor), self.place_of(node), distance)
        self._place("Set distance", Part((node,)), np.array([place]))

    def place_at_distances(
        self,
        node: int,
        anchors: tuple[int, int],
        distances: tuple[float, float],
        base: float | None,
    ) -> None:
        """Move `node` to the given `distances` from the two nodes in `anchors`.

        If `base` is given, the second anchor is first moved to that distance from the first anchor.
        """
        if len({node, *anchors}) < 3:
            raise InputError("A node is placed from two other nodes, which must differ.")
        first, second = map(self.place_of, anchors)
        second = second if base is None else arranging.at_distance(first, second, base)
        third = arranging.third_corner(first, second, *distances, self.place_of(node))
        moving = {node: third} if base is None else {node: third, anchors[1]: second}
        self._place("Place at distances", Part(tuple(moving)), np.array([*moving.values()]))

    def _transformation(self, matrix: Floats) -> Callable[[Network], Network]:
        part, centre = self._selection.part, arranging.middle(self.boxes)
        return lambda network: parts.transformed(network, part, matrix, centre)

    def _place(self, title: str, part: Part, centres: Floats) -> None:
        still = self.still
        self._editor.reshape(title, part.nodes, lambda old: parts.placed(old, part, centres, still))

    def _reshape(self, title: str, edit: Reshaping) -> None:
        self._editor.reshape(title, self._selection.nodes, edit)
