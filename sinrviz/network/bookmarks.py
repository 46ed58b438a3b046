"""Bookmarks: saved views of a network or its run, with captions. They do not affect the run."""

from __future__ import annotations

from dataclasses import dataclass

from sinrviz.errors import InputError
from sinrviz.limits import MAX_TEXT_LENGTH
from sinrviz.network.changes import checked_list
from sinrviz.phrases import shown
from sinrviz.validation import coordinate, saved_text, slot_count


@dataclass(frozen=True, slots=True)
class Bookmark:
    """A saved view of a network or its run: the slot, selection, visible area and display layers.

    The nodes and layers that it names need not exist, as a node may have been deleted since.

    Args:
        caption: What to say about the view.
        slot: The slot of the run to show, or None to show the network without a run.
        select: The ids of the selected nodes.
        layers: The names of extra layers to show. To hide a layer, put "no-" before its name.
        area: The part of the plane to show, as (least x, least y, greatest x, greatest y) in
            metres, or None for the whole network.
        messages: Whether the messages between the selected nodes are shown.
        run: A hash of the run when the view was saved, to detect that an edit has changed the run.
    """

    caption: str = ""
    slot: int | None = None
    select: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    area: tuple[float, ...] | None = None
    messages: bool = False
    run: str = ""

    def __post_init__(self) -> None:
        for name in ("caption", "run"):
            saved_text(getattr(self, name), name, MAX_TEXT_LENGTH)
        if self.slot is not None:
            object.__setattr__(self, "slot", slot_count(self.slot, "slot"))
        for name in ("select", "layers"):
            entries = checked_list(getattr(self, name), name)
            texts = (str(entry) if type(entry) is int else entry for entry in entries)
            object.__setattr__(self, name, tuple(saved_text(t, f"each of {name}") for t in texts))
        if self.area is not None:
            area = tuple(coordinate(value, "area") for value in checked_list(self.area, "area"))
            if len(area) != 4 or area[0] >= area[2] or area[1] >= area[3]:
                wanted = "[least x, least y, greatest x, greatest y]"
                raise InputError(f"area must be {wanted}, not {shown(self.area)}")
            object.__setattr__(self, "area", area)
        if not isinstance(self.messages, bool):
            raise InputError(f"messages must be true or false, not {shown(self.messages)}")
