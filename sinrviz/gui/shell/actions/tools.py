"""The canvas's mouse tools (Select, Add, Wall and so on), and the menu commands for them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from sinrviz.gui.actions.registry import Action
from sinrviz.gui.model.document.editor import why_not
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import MATERIALS


class Tool(NamedTuple):
    title: str
    key: str
    icon: str
    use: str


TOOLS = {
    "select": Tool("Select", "V", "cursor-default-outline", "drag nodes and rims, or a box"),
    "add": Tool("Add", "A", "plus-circle-outline", "click to add a node"),
    "power": Tool("Power", "P", "access-point", "drag outwards from a node, or turn the wheel"),
    "link": Tool(
        "Link",
        "K",
        "ray-start-arrow",
        "drag node to node for one-way; with Shift two-way, with Ctrl none",
    ),
    "wall": Tool("Wall", "D", "wall", "drag, or click the corners; Shift+drag draws a room"),
    "slot": Tool(
        "Try a slot",
        "Y",
        "account-voice",
        "click senders, or drag one node onto another",
    ),
    "erase": Tool("Erase", "E", "eraser", "click a node, a wall or an annotation to delete it"),
    "ruler": Tool("Ruler", "M", "ruler", "drag to measure"),
}
MATERIAL_KEYS = {name: f"material-{name.replace(' ', '-')}" for name in MATERIALS}


def material_title(name: str) -> str:
    return f"{name.capitalize()}, {MATERIALS[name]:g} dB"


def tool_actions(workspace: Workspace) -> Iterator[Action]:
    editor = workspace.editor

    def is_active(tool: str) -> bool:
        return workspace.display.tool == tool

    def is_current_material(material: str) -> bool:
        return editor.material == material

    def why_disabled(tool: str) -> str:
        return why_not(tool, workspace.network)

    for tool, (title, key, icon, use) in TOOLS.items():
        yield Action(
            tool,
            title,
            partial(editor.select_tool, tool),
            (key,),
            icon,
            checked=partial(is_active, tool),
            tip=f"{title}: {use}",
            why_not=partial(why_disabled, tool),
        )
    for name, key in MATERIAL_KEYS.items():
        yield Action(
            key,
            material_title(name),
            partial(editor.set_material, name),
            checked=partial(is_current_material, name),
            tip="The material of the selected walls, and of those that you draw next",
            why_not=partial(why_disabled, "wall"),
        )
    yield Action(
        "snap",
        "Snap to grid",
        lambda: workspace.show(snap=not workspace.display.snap),
        ("G",),
        checked=lambda: workspace.display.snap,
    )
    yield Action(
        "try-slot",
        "Try this slot",
        editor.try_this_slot,
        ("Shift+Y",),
        enabled=lambda: workspace.shown.story,
        tip="Choose the senders by hand, starting with those at the playhead. The run stays",
    )
    yield Action(
        "no-slot",
        "Clear the tried slot",
        partial(editor.choose_slot, None),
        enabled=lambda: workspace.network.chosen_slot,
    )
