"""Applying the user's edits to the network.

An edit normally applies to the whole run. In "What if" mode, it applies from the displayed slot on.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from sinrviz.engine.running.simulation import constants_for
from sinrviz.engine.schedule import keep_alives_begin
from sinrviz.errors import InputError
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.document import edits, parts, what_ifs
from sinrviz.gui.model.runs.controller import Inputs, State
from sinrviz.network import MATERIALS, ChosenSlot, Network, Node
from sinrviz.network.arranging import Part
from sinrviz.network.changes import WhatIf

if TYPE_CHECKING:
    from sinrviz.gui.model.workspace import Workspace

#: An edit of the places or powers of some nodes.
Reshaping = Callable[[Network], Network]
#: The fields that can change in mid-run.
MID_RUN_FIELDS = ("x", "y", "power", "dbm", "range")
#: The tools that What if does not allow.
BUILDING_TOOLS = ("add", "erase", "wall")


def why_not(tool: str, network: Network) -> str:
    """Return why a canvas tool cannot be used on this network, or "" if it can be.

    Some tools make no sense when the links come from measured gains and not from positions.
    """
    reasons = {
        "add": "A new node would have no links, as this network's links are measured.",
        "wall": "Measured gains already include whatever the walls take away.",
    }
    if network.unplaced:
        reasons["ruler"] = "Some of the places are made up, and so are the distances."
    return "" if network.gain.has_geometry else reasons.get(tool, "")


class Editor:
    """Carries out the user's editing commands, and raises InputError for an impossible one."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._document = workspace, workspace.document
        self._shown = workspace.shown
        #: Whether the last undo step has discarded a run.
        self._discarded_run = False
        self._had_sleep = False
        self._document.history.indexChanged.connect(self._reset_keep_alives)

    @property
    def committed(self) -> Network:
        """The network as of the last completed edit, ignoring any drag in progress."""
        return self._document.committed

    @property
    def subject(self) -> Network:
        """The network whose values the input fields show and edit.

        While the user edits a run midway ("What if" mode), this is the network at the playhead.
        """
        return self._shown.still if self.workspace.display.what_if else self.workspace.network

    @property
    def material(self) -> str | None:
        """The material of the selected walls, or None if their materials differ.

        If no wall is selected, it is the material that newly drawn walls get.
        """
        walls = self.workspace.network.walls
        materials = {walls[wall].material for wall in self.workspace.selection.walls}
        return (
            None if len(materials) > 1 else next(iter(materials), self.workspace.display.material)
        )

    def select_tool(self, tool: str) -> None:
        if tool in BUILDING_TOOLS:
            self.refuse_in_mid_run("Nodes and walls cannot be added or deleted")
        self.workspace.show(tool=tool)

    def edit(self, title: str, network: Network, gesture: object = None) -> None:
        """Replace the network with `network`, as an undoable edit named `title`.

        The edit affects a simulation from its start, whichever slot the user is viewing.
        Edits in quick succession merge into one undo step if they pass the same `gesture` tag.
        """
        self._refuse_if_it_changes_the_run(network)
        self._commit(title, network, gesture)

    def preview_edit(self, network: Network) -> None:
        self._refuse_if_it_changes_the_run(network)
        self._document.preview(network)

    def end_preview(self) -> None:
        self._document.end_preview()

    def preview(self, nodes: Sequence[int], edit: Reshaping) -> None:
        self._document.preview(self._apply_reshaping(nodes, edit))

    def reshape(
        self,
        title: str,
        nodes: Sequence[int],
        edit: Reshaping,
        gesture: object = None,
        remark: str = "",
    ) -> None:
        self.keep(title, nodes, self._apply_reshaping(nodes, edit), gesture, remark)

    def keep(
        self,
        title: str,
        nodes: Sequence[int],
        network: Network,
        gesture: object = None,
        remark: str = "",
    ) -> None:
        """Adopt `network` as an undoable edit named `title`, and show the user `remark`, if any.

        `nodes` lists the nodes that the edit moved or gave a new power. Edits in quick succession
        merge into one undo step if they pass the same `gesture` tag.

        The window has a "What if" mode for changing a run partway through. In that mode, moves and
        power changes get the title "What-if".
        """
        slot = self._shown.slot
        if self.workspace.display.what_if and nodes and network.nodes == self.committed.nodes:
            self._document.edit("What-if", network, ("change", slot, sorted(nodes)), lasting=True)
            if text := f"{remark} {self._override_warning(nodes, slot)}".strip():
                self.workspace.say(text)
        else:
            # A what-if cannot move walls.
            reshaped = nodes if network.walls == self.committed.walls else ()
            self._commit(title, network, gesture, reshaped, remark)

    def set_field(self, title: str, nodes: Sequence[int], field: str, text: str) -> None:
        edit = partial(edits.with_field, nodes=nodes, field=field, text=text)
        if field in MID_RUN_FIELDS:
            self.reshape(title, nodes, edit)
        else:
            self.refuse_in_mid_run(f"A node's {field} field cannot change")
            self.edit(title, edit(self.committed))

    def add(self, title: str, network: Network) -> None:
        """Replace the network with `network`, and select the items that are new in it.

        This is an undoable edit, and `title` is its name in the Undo menu.
        """
        new = parts.added(self.committed, network)
        if new.nodes:
            self.refuse_in_mid_run()
            if self.committed.n and (reason := why_not("add", self.committed)):
                raise InputError(reason)
        self.edit(title, network)
        self.workspace.selection.choose_part(new)

    def add_node(self, x: float, y: float) -> None:
        self.add("Add node", edits.with_new_node(self.committed, x, y))

    def paste(self, new: Network, title: str = "Paste") -> None:
        if self.committed.n and new.walls and (reason := why_not("wall", self.committed)):
            raise InputError(reason)
        self.add(title, edits.with_pasted(self.committed, new))

    def delete(self, nodes: Sequence[int]) -> None:
        self.refuse_in_mid_run()
        self.edit("Delete", edits.without(self.committed, nodes))

    def delete_selection(self) -> None:
        self.delete_part(self.workspace.selection.part)

    def delete_part(self, part: Part) -> None:
        if part.nodes:
            self.refuse_in_mid_run()
        self.edit("Delete", parts.without(self.committed, part))
        self.workspace.selection.clear()

    def set_material(self, name: str) -> None:
        """Set the material of the selected walls, and of those that are drawn next."""
        walls, chosen = self.committed.walls, self.workspace.selection.walls
        changed = {wall: replace(walls[wall], loss_db=MATERIALS[name]) for wall in chosen}
        self.edit("Change material", edits.with_walls(self.committed, changed))
        self.workspace.show(material=name)

    def choose_slot(self, slot: ChosenSlot | None) -> None:
        self.edit("Choose the slot", replace(self.committed, chosen_slot=slot))

    def try_this_slot(self) -> None:
        """Switch to the mouse tool with which the user picks nodes to transmit at the same time.

        The tool starts with the nodes that transmit in the time slot now on screen.
        """
        if moment := self._shown.moment:
            self._shown.playback.pause()
            senders = tuple(self.committed.ids[v] for v in moment.channel.sent.node)
            self.choose_slot(ChosenSlot(senders, ()))
            self.select_tool("slot")
            if not senders:
                self.workspace.say("Nobody sends in this slot. Click the nodes that should.")

    def apply_powers(self, title: str, watts: Mapping[str, float]) -> None:
        """Set some nodes' powers, given as {node id: watts}, as one undoable edit."""
        nodes = [self.committed.index[id_] for id_ in watts]
        change = partial(edits.changed, nodes=nodes, change=lambda v: replace(v, power=watts[v.id]))
        self.reshape(title, nodes, change)

    def undo(self, redo: bool = False) -> None:
        history, had_run = self._document.history, self._has_run(self.committed)
        self._discarded_run = False
        (history.redo if redo else history.undo)()
        if had_run and self.workspace.runs.state is State.OUT_OF_DATE:
            back = "Undo" if redo else "Redo"
            text = "The run is gone, as the network has changed."
            self.workspace.offered.emit(text, {back: partial(self.undo, not redo)})

    def refuse_in_mid_run(self, what: str = "Nodes cannot be added or deleted") -> None:
        if self.workspace.display.what_if:
            raise InputError(f"{what} in mid-run. Switch What if off (I) to edit the network.")

    def switch(self, awake: bool) -> None:
        """Make the selected nodes wake (if `awake`) or fall asleep in the slot now on display."""
        nodes, slot = self.workspace.selection.nodes, self._pause_at_slot()
        before = self.committed
        network = what_ifs.switched(before, slot, nodes, awake)
        if network == before:
            self.workspace.say(f"Already {'awake' if awake else 'asleep'} in this slot.")
        self._document.edit("What-if", network, ("switch", slot, sorted(nodes)), lasting=True)

    def set_keep_alives(self, on: bool) -> None:
        """Turn on or off the keep-alive messages by which nodes notice that a neighbour is asleep.

        If the user has put nodes to sleep, the messages start when the first of those nodes falls
        asleep. Otherwise they start in the displayed slot.
        """
        workspace, slot = self.workspace, self._pause_at_slot()
        settings = what_ifs.without_keep_alives(workspace.settings)
        constants = constants_for(self.committed, workspace.protocol, settings)
        if on != (keep_alives_begin(self.committed, settings, constants) is not None):
            override = {"keep_alive_from": slot} if on else {"keep_alive": False}
            settings = replace(settings, overrides={**settings.overrides, **override})
        workspace.configure(settings)

    def is_decoded(self, sender: int, receiver: int) -> bool:
        """Return whether `receiver` decodes a packet from `sender` in the playhead's slot."""
        if (moment := self._shown.moment) is None:
            return False
        heard = moment.channel.receptions
        return bool((heard.decoded & (heard.sender == sender) & (heard.node == receiver)).any())

    @property
    def droppable_receptions(self) -> list[tuple[int, int]]:
        """The packets that the user can choose to drop, as (sender, receiver) pairs.

        These are the packets that get through on the selected link in the displayed slot.
        """
        link = self.workspace.selection.link
        return [way for way in (link, link[::-1]) if self.is_decoded(*way)] if link else []

    def drop(self, sender: int, receiver: int) -> None:
        network = self.committed
        drop = WhatIf(
            self._pause_at_slot(), network.ids[receiver], "drop", sender=network.ids[sender]
        )
        if drop not in network.what_if:
            self._document.edit("What-if", network.with_what_if(drop))

    def remove(self, gone: Sequence[WhatIf]) -> None:
        self._document.edit("Remove what-if", what_ifs.without(self.committed, gone))

    def _reset_keep_alives(self) -> None:
        """Clear the user's "keep-alives off" setting when their last sleep command is removed.

        Keep-alive messages let nodes notice that a neighbour is asleep. With the setting cleared,
        they start again the next time that the user puts a node to sleep. The setting is kept if
        the network has its own wake or sleep times.
        """
        network, settings = self.committed, self.workspace.settings
        had, self._had_sleep = self._had_sleep, any(w.do == "sleep" for w in network.what_if)
        idle = had and not self._had_sleep and not network.has_schedule
        if idle and settings.overrides.get("keep_alive") is False:
            self.workspace.configure(what_ifs.without_keep_alives(settings))

    def _has_run(self, network: Network) -> bool:
        return self.workspace.runs.has_run_of(Inputs(network, self.workspace.settings))

    def _refuse_if_it_changes_the_run(self, network: Network) -> None:
        if not network.gives_same_run(self.committed):
            self.refuse_in_mid_run("This applies from slot 0, and cannot be done")

    def _commit(
        self,
        title: str,
        network: Network,
        gesture: object,
        reshaped: Sequence[int] = (),
        remark: str = "",
    ) -> None:
        """Make an undoable edit. If it causes the last run to be discarded, show the user a notice.

        That notice has an Undo button. If the edit moved nodes or changed their powers (`reshaped`
        lists these nodes), the notice also offers to make the change partway through the run
        instead.

        Edits in quick succession merge into one undo step if they pass the same `gesture` tag.
        `remark` is a further message to show the user.
        """
        workspace, history = self.workspace, self._document.history
        had_run, steps = self._has_run(self.committed), history.index()
        self._document.edit(title, network, gesture)
        # A further turn of the wheel joins the step that has discarded the run.
        had_run |= self._discarded_run and history.index() == steps
        self._discarded_run = had_run and workspace.runs.state is State.OUT_OF_DATE
        if self._discarded_run and (story := workspace.last_story):
            offers = {"Undo": self.undo}
            if reshaped and story.run.status != "running":
                offers["Make it a what-if"] = partial(self._make_what_if, reshaped)
            text = "This edit changes the network from slot 0, so the run is gone."
            workspace.offered.emit(f"{remark} {text}".strip(), offers)
        elif remark:
            workspace.say(remark)

    def _make_what_if(self, nodes: Sequence[int]) -> None:
        """Turn the last edit into a change that happens in the middle of the run.

        The edit had changed `nodes` from slot 0 on. It is undone, and then applied again from the
        displayed slot on.
        """
        after = self.committed
        self.undo()
        before = self.committed

        def alike(node: Node) -> Node:
            old, new = (network.nodes[network.index[node.id]] for network in (before, after))
            if (node.x, node.y, node.power) == (old.x, old.y, old.power):
                return new
            x, y = node.x + (new.x - old.x), node.y + (new.y - old.y)
            return replace(node, x=x, y=y, power=node.power * (new.power / old.power))

        if self._shown.story:
            self.workspace.show(what_if=True)
            self.reshape("What-if", nodes, lambda still: edits.changed(still, nodes, alike))

    def _pause_at_slot(self) -> int:
        """Stop the playhead, and return its slot."""
        self._shown.playback.pause()
        self._shown.playback.hold()
        return self._shown.slot

    def _apply_reshaping(self, nodes: Sequence[int], edit: Reshaping) -> Network:
        network = self.committed
        if not self.workspace.display.what_if:
            return edit(network)
        if not (nodes and network.gain.has_geometry) and network.gives_same_run(
            moved := edit(network)
        ):
            return moved
        slot = self._pause_at_slot()
        wanted = edit(network.at(slot))
        if wanted.walls != network.walls:
            self.refuse_in_mid_run("Walls cannot be moved")
        # Raises if there are too many links, before any view asks for them.
        _ = wanted.in_range
        return what_ifs.with_changes_from(network, slot, wanted, nodes)

    def _override_warning(self, nodes: Sequence[int], slot: int) -> str:
        """Return a warning if the user's change to `nodes` in `slot` will not last, or else "".

        The edit is overridden if the node's own schedule has a later move or power change.
        """
        network = self.committed
        made = {w.node: w for w in network.what_if if (w.slot, w.do) == (slot, "change")}
        for node in (network.nodes[v] for v in nodes if network.ids[v] in made):
            fields = [f for f in ("x", "y", "power") if getattr(made[node.id], f) is not None]
            for change in node.changes:
                if change.slot > slot and any(getattr(change, f) is not None for f in fields):
                    return (
                        f"Node {shortened(node.id)} goes back to its own course in slot "
                        f"{change.slot:,}."
                    )
        return ""
