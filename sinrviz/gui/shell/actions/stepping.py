"""Moving the playhead."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial

from sinrviz.engine import NoteLook, Protocol
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.registry import Action
from sinrviz.limits import MAX_SLOT
from sinrviz.protocols.declared import looks_of

#: Each step: what it searches for, its title, its two keys, and if it heeds the selection.
STEPS = {
    "slot": ("slot", "slot", (".", ","), False),
    "transmission": ("transmission", "transmission", ("Alt+Right", "Alt+Left"), False),
    "state": ("state", "state change", ("Ctrl+Right", "Ctrl+Left"), False),
    "node-state": ("state", "state change of the selection", ("N", "Shift+N"), True),
    "loss": ("loss", "loss", ("L", "Shift+L"), True),
}


def step_actions(workspace: Workspace, type_slot: Callable[[], object]) -> Iterator[Action]:
    playback = workspace.shown.playback

    def has_run() -> object:
        return workspace.shown.story

    def has_selection() -> object:
        return has_run() and workspace.selection.nodes

    def toggle() -> None:
        (playback.pause if playback.playing else playback.play)()

    def by_unit(backwards: bool) -> None:
        playback.step(playback.unit, backwards)

    for key, title, act, shortcut, icon in (
        ("play", "Play or pause", toggle, "Space", "play"),
        ("first", "To the start", partial(playback.seek, 0), "Home", "skip-previous"),
        ("last", "To the end", partial(playback.seek, MAX_SLOT), "End", "skip-next"),
        ("back", "Step back", partial(by_unit, True), "Left", "step-backward"),
        ("forward", "Step forward", partial(by_unit, False), "Right", "step-forward"),
        ("type-slot", "Go to slot…", type_slot, "Ctrl+J", ""),
    ):
        yield Action(key, title, act, (shortcut,), icon, has_run)
    for key, (kind, title, shortcuts, of_selection) in STEPS.items():
        step = partial(_step, workspace, kind, of_selection)
        possible = has_selection if key == "node-state" else has_run
        yield from _both_ways(key, title, step, shortcuts, possible)


def steppable_notes(workspace: Workspace) -> list[NoteLook]:
    """Those of the run on show, or else of the chosen algorithm."""
    story, protocol = workspace.shown.story, workspace.protocols.get(workspace.settings.algorithm)
    looks = story.declared if story else looks_of(protocol or Protocol)
    notes = [look for look in looks.notes.values() if look.title]
    usual = looks_of(Protocol).notes
    if all(look.name in usual for look in notes):
        return notes
    # A protocol with notes of its own is offered only those usual ones that it has made.
    made = story.note_kinds if story else ()
    return [look for look in notes if look.name not in usual or look.name in made]


def note_actions(
    workspace: Workspace, notes: list[NoteLook], taken: Collection[str]
) -> Iterator[Action]:
    """A letter goes to the window first, then to a protocol's own note, and then to a usual one."""
    usual = looks_of(Protocol).notes.values()
    owners: dict[str, NoteLook] = {}
    for look in sorted(notes, key=lambda look: look in usual):
        if look.key and look.key not in taken:
            owners.setdefault(look.key, look)
    for look in notes:
        yield from _both_ways(
            f"note-{look.name}",
            shortened(look.title, 60),
            partial(_step, workspace, look, True),
            (look.key, f"Shift+{look.key}") if owners.get(look.key) is look else ("", ""),
            lambda: workspace.shown.story,
        )


def _step(workspace: Workspace, kind: str | NoteLook, of_selection: bool, backwards: bool) -> None:
    nodes = workspace.selection.nodes if of_selection else ()
    workspace.shown.playback.step(kind, backwards, nodes)


def _both_ways(
    key: str,
    title: str,
    step: Callable[[bool], None],
    shortcuts: tuple[str, str],
    enabled: Callable[[], object],
) -> Iterator[Action]:
    for way, shortcut in zip(("next", "previous"), shortcuts, strict=True):
        act, keys = partial(step, way == "previous"), (shortcut,) if shortcut else ()
        yield Action(f"{way}-{key}", f"{way.capitalize()} {title}", act, keys, enabled=enabled)
