"""The Arrange menu's commands: link or unlink two nodes, and align or move the selection."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QWidget

from sinrviz.gui.actions.registry import Action
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs import arranging as dialogs
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.document.arranger import Arranger
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network.wishes import LinkKind

#: Each link's title, its kind, and whether it goes from the pair's second node to its first.
LINKS: dict[str, tuple[str, LinkKind, bool]] = {
    "link-forward": ("Make {} → {} one-way", "one-way", False),
    "link-back": ("Make {} → {} one-way", "one-way", True),
    "link-both": ("Make {} and {} two-way", "two-way", False),
    "link-none": ("Unlink {} and {}", "absent", False),
}
#: Each alignment's title, its axis, and where it lies from the low edge (0) to the high one (1).
ALIGNMENTS = {
    "align-row": ("In a row", 1, 0.5),
    "align-top": ("Top", 1, 1.0),
    "align-bottom": ("Bottom", 1, 0.0),
    "align-column": ("In a column", 0, 0.5),
    "align-left": ("Left", 0, 0.0),
    "align-right": ("Right", 0, 1.0),
}
_NO_PAIR = "Select a link, or two nodes."


def arrange_actions(window: QWidget, workspace: Workspace, canvas: Canvas) -> Iterator[Action]:
    arranger, selection = Arranger(workspace.editor), workspace.selection

    def needs(count: int) -> Callable[[], str]:
        def why_not() -> str:
            part = selection.part
            # A wall is several points by itself, so it can be turned or scaled alone.
            enough = part.size >= count or (count == 2 and part.walls)
            return "" if enough else f"Select at least {count} of the nodes and walls."

        return why_not

    def needs_pair() -> str:
        return "" if selection.pair else _NO_PAIR

    def needs_corner() -> str:
        fits = len(selection.nodes) in (1, 3) and workspace.network.n >= 3
        return "" if fits else "Select a node, or two others and then the node."

    def ask(kind: LinkKind, back: bool) -> None:
        if pair := selection.pair:
            arranger.ask_for_link(pair[back], pair[not back], kind)
            if not selection.pair:
                selection.choose_pair(*pair)

    def link_title(title: str, back: bool) -> str:
        pair, ids = selection.pair, workspace.network.ids
        names = [shortened(ids[node], 12) for node in pair] if pair else ["A", "B"]
        return title.format(names[back], names[not back])

    def opens(key: str, dialog: type[dialogs.ArrangeDialog], why_not: Callable[[], str]) -> Action:
        def open_dialog() -> None:
            made = dialog(window, workspace)
            made.accepted.connect(canvas.show_selection)
            made.open()

        return Action(key, f"{dialog.title}…", open_dialog, why_not=why_not)

    for key, (title, kind, back) in LINKS.items():
        label = partial(link_title, title, back)
        yield Action(key, label(), partial(ask, kind, back), why_not=needs_pair, label=label)
    for key, (title, axis, share) in ALIGNMENTS.items():
        yield Action(key, title, partial(arranger.align, axis, share), why_not=needs(2))
    for axis, (name, way) in enumerate((("x", "Left to right"), ("y", "Top to bottom"))):
        yield Action(
            f"distribute-{name}", way, partial(arranger.distribute, axis), why_not=needs(3)
        )
        yield Action(f"mirror-{name}", way, partial(arranger.mirror, axis), why_not=needs(2))
    yield opens("circle", dialogs.CircleDialog, needs(1))
    yield opens("rotate", dialogs.RotateDialog, needs(2))
    yield opens("scale", dialogs.ScaleDialog, needs(2))
    yield opens("distance", dialogs.DistanceDialog, needs_pair)
    yield opens("place", dialogs.PlaceDialog, needs_corner)
    yield opens("grid-step", dialogs.GridDialog, lambda: "")
    yield Action(
        "onto-grid",
        "Move onto the grid",
        lambda: arranger.snap(canvas.grid_step),
        ("Shift+G",),
        why_not=needs(1),
    )
