"""Where an edit goes: into the network, or with What if on, into the run from the playhead on."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sinrviz.errors import InputError
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model import edits, what_ifs
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import Network
from sinrviz.network.changes import WhatIf

#: An edit of the places or powers of some nodes.
Reshaping = Callable[[Network], Network]
#: The fields that can change in mid-run.
MID_RUN_FIELDS = ("x", "y", "power", "dbm", "range")


class Editor:
    """It keeps nothing of its own, so each view may make one."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._document = workspace, workspace.document
        self._shown = workspace.shown

    @property
    def subject(self) -> Network:
        """The network whose values the fields show and set."""
        return self._shown.still if self._workspace.display.what_if else self._workspace.network

    def preview(self, nodes: Sequence[int], edit: Reshaping) -> None:
        self._document.preview(self._reshaped(nodes, edit))

    def reshape(
        self, title: str, nodes: Sequence[int], edit: Reshaping, gesture: object = None
    ) -> None:
        self.keep(title, nodes, self._reshaped(nodes, edit), gesture)

    def keep(
        self, title: str, nodes: Sequence[int], network: Network, gesture: object = None
    ) -> None:
        """Make an undo step of what was previewed."""
        workspace, slot = self._workspace, self._shown.slot
        if workspace.display.what_if:
            self._document.edit("What-if", network, ("change", slot, sorted(nodes)), lasting=True)
            self._warn_of_course(nodes, slot)
            return
        self._document.edit(title, network, gesture)
        played = network.played
        if self._shown.slot != slot and played.has_changes and played.motion.still_of(slot):
            workspace.say(
                "The network is edited from its start, which the canvas shows until you run "
                "again. To change it in mid-run, undo and switch on What if (I)."
            )

    def set_field(self, title: str, nodes: Sequence[int], field: str, text: str) -> None:
        def edit(network: Network) -> Network:
            return edits.with_field(network, nodes, field, text)

        if field in MID_RUN_FIELDS:
            self.reshape(title, nodes, edit)
        else:
            self.refuse_in_mid_run(f"A node's {field} field cannot change")
            self._document.edit(title, edit(self._document.committed))

    def refuse_in_mid_run(self, what: str = "Nodes cannot be added or deleted") -> None:
        if self._workspace.display.what_if:
            raise InputError(f"{what} in mid-run. Switch What if off (I) to edit the network.")

    def switch(self, awake: bool) -> None:
        """Wake the selection at the playhead, or put it to sleep."""
        nodes, slot, before = (
            self._workspace.selection.nodes,
            self._fork(),
            self._document.committed,
        )
        network = what_ifs.switched(before, slot, nodes, awake)
        if network == before:
            self._workspace.say(f"Already {'awake' if awake else 'asleep'} in this slot.")
        self._document.edit("What-if", network, ("switch", slot, sorted(nodes)), lasting=True)

    def is_decoded(self, sender: int, receiver: int) -> bool:
        """Whether the playhead's slot has this reception, so that it can be dropped."""
        if (moment := self._shown.moment) is None:
            return False
        heard = moment.channel.receptions
        return bool((heard.decoded & (heard.sender == sender) & (heard.node == receiver)).any())

    def drop(self, sender: int, receiver: int) -> None:
        network = self._document.committed
        drop = WhatIf(self._fork(), network.ids[receiver], "drop", sender=network.ids[sender])
        if drop not in network.what_if:
            self._document.edit("What-if", network.with_what_if(drop))

    def remove(self, gone: Sequence[WhatIf]) -> None:
        if not self._workspace.editable:
            self._workspace.complain("A run cannot be changed here. Open it from the Runs panel.")
            return
        self._document.edit("Remove what-if", what_ifs.without(self._document.committed, gone))

    def _fork(self) -> int:
        """Stop the playhead, and return its slot."""
        self._shown.playback.pause()
        self._shown.playback.hold()
        return self._shown.slot

    def _reshaped(self, nodes: Sequence[int], edit: Reshaping) -> Network:
        network = self._document.committed
        if not self._workspace.display.what_if:
            return edit(network)
        slot = self._fork()
        wanted = edit(network.at(slot))
        # A still past the limit on links is refused here, before any view asks for them.
        _ = wanted.in_range
        return what_ifs.reaching(network, slot, wanted, nodes)

    def _warn_of_course(self, nodes: Sequence[int], slot: int) -> None:
        """A node's later changes still take place, which may undo a what-if at once."""
        network = self._document.committed
        made = {w.node: w for w in network.what_if if (w.slot, w.do) == (slot, "change")}
        for node in (network.nodes[v] for v in nodes if network.ids[v] in made):
            fields = [f for f in ("x", "y", "power") if getattr(made[node.id], f) is not None]
            for change in node.changes:
                if change.slot > slot and any(getattr(change, f) is not None for f in fields):
                    self._workspace.say(
                        f"Node {shortened(node.id)} goes back to its own course in slot "
                        f"{change.slot:,}."
                    )
                    return
