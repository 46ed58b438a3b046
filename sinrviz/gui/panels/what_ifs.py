"""The inspector's buttons and list for what-ifs: changes that the user makes in mid-run."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from sinrviz.gui.kit import rich_text, widgets
from sinrviz.gui.kit.wording import escaped, shortened, tooltip
from sinrviz.gui.model.document.what_ifs import describe_what_if
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network.changes import WhatIf

_MOST_LISTED = 20


class DropButton(QPushButton):
    """The button "What if A → B is dropped?", which reruns the simulation with that packet lost.

    It is shown only if node B decodes a packet from node A in the slot on display.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(autoDefault=False)
        self._workspace, self._editor = workspace, workspace.editor
        self._pair: tuple[int, int] | None = None
        self.setToolTip(tooltip("Run again from this slot, with this reception lost"))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(self._drop)
        self.hide()

    def offer(self, *pairs: tuple[int, int]) -> None:
        """Make this button ask "What if A → B is dropped?" about a packet in the slot shown.

        `pairs` lists (sender, receiver) candidates in order of preference. Only a packet that was
        decoded can be dropped, so the button is hidden if no candidate was decoded.
        """
        self._pair = next((pair for pair in pairs if self._editor.is_decoded(*pair)), None)
        self.setVisible(self._pair is not None)
        if self._pair:
            sender, receiver = (shortened(self._workspace.network.ids[v], 8) for v in self._pair)
            self.setText(f"What if {sender} → {receiver} is dropped?".replace("&", "&&"))

    def _drop(self) -> None:
        if self._pair and self._editor.is_decoded(*self._pair):
            self._editor.drop(*self._pair)


class NodeButtons(QWidget):
    """Buttons that wake the selected nodes in mid-run, put them to sleep, or undo such changes."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, editor = workspace, workspace.editor
        self.switch = widgets.button("", lambda: editor.switch(not self._any_awake()))
        self.remove = widgets.button(
            "",
            lambda: editor.remove(self._what_ifs_at_playhead()),
            "Those of the selection in this slot",
        )
        tip = "With keep-alives, nodes notice that a neighbour sleeps. They change every node."
        self.keep_alives = widgets.button(
            "", lambda: editor.set_keep_alives(self._keep_alives_from() is None), tip
        )
        widgets.column(self, widgets.row(self.switch, self.remove), self.keep_alives, margin=0)

    def refresh(self) -> None:
        workspace, here = self._workspace, self._what_ifs_at_playhead()
        self.switch.setVisible(workspace.display.what_if and bool(workspace.selection.nodes))
        if not self.switch.isHidden():
            self.switch.setText("Sleep here" if self._any_awake() else "Wake here")
        self.remove.setVisible(bool(here))
        self.remove.setText("Remove what-ifs" if len(here) > 1 else "Remove what-if")
        story, begin = workspace.shown.story, self._keep_alives_from()
        off = story is not None and story.run.constants.get("keep_alive") is False
        wanted = bool(workspace.network.what_if) or workspace.display.what_if
        # Keep-alives affect the whole run, so a selected node gets the button only if it sleeps.
        concerned = not workspace.selection.nodes or any(
            w.do == "sleep" for w in of_selection(workspace)
        )
        self.keep_alives.setVisible(concerned and (begin is not None or (off and wanted)))
        self.keep_alives.setText(
            "Run with keep-alives" if begin is None else "Run without keep-alives"
        )

    def _keep_alives_from(self) -> int | None:
        story = self._workspace.shown.story
        return story.run.keep_alives_from if story else None

    def _any_awake(self) -> bool:
        nodes, slot = (
            self._workspace.network.with_what_ifs_applied.nodes,
            self._workspace.shown.slot,
        )
        return any(nodes[node].is_awake(slot) for node in self._workspace.selection.nodes)

    def _what_ifs_at_playhead(self) -> list[WhatIf]:
        slot = self._workspace.shown.slot
        return [what_if for what_if in of_selection(self._workspace) if what_if.slot == slot]


def of_selection(workspace: Workspace) -> list[WhatIf]:
    network = workspace.network
    ids = {network.ids[node] for node in workspace.selection.nodes} if network.what_if else ()
    return [what_if for what_if in network.what_if if what_if.node in ids]


def listing(workspace: Workspace) -> str:
    """Return an HTML list of the changes that the user has made in mid-run (the what-ifs).

    If nodes are selected, only the changes to those nodes are listed.
    """
    story = workspace.shown.story
    what_ifs = of_selection(workspace) if workspace.selection.nodes else workspace.network.what_if
    first = what_ifs[:_MOST_LISTED]
    lines = (
        story.describe_what_ifs(first) if story else [(w.slot, describe_what_if(w)) for w in first]
    )
    rows = [(f"slot {rich_text.slot_link(slot)}", escaped(words)) for slot, words in lines]
    if len(what_ifs) > _MOST_LISTED:
        rows.append(("", f"and {len(what_ifs) - _MOST_LISTED:,} more"))
    return rich_text.heading("What if") + rich_text.facts(workspace.theme, rows) if rows else ""
