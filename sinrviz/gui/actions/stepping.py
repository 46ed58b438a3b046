"""The menu actions that move the playhead and zoom the timeline."""

from __future__ import annotations

import typing
from collections.abc import Callable, Collection, Iterator
from functools import partial

from sinrviz.engine import NoteLook, Protocol
from sinrviz.engine.authoring.looks import Looks
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.timeline.axis import TimeAxis
from sinrviz.limits import MAX_SLOT
from sinrviz.protocols.declared import looks_of

#: Each step: what it searches for, its title and its two keys. All follow the selection.
STEPS = {
    "slot": ("slot", "slot", ((".",), (",",))),
    "transmission": ("transmission", "transmission", (("Alt+Right",), ("Alt+Left",))),
    "message": ("message", "new message", (("J",), ("Shift+J",))),
    "state": ("state", "state change", (("Ctrl+Right", "N"), ("Ctrl+Left", "Shift+N"))),
    "loss": ("loss", "loss", (("L",), ("Shift+L",))),
}


class Playhead(typing.Protocol):
    """The interface through which menu actions move a playhead.

    It is implemented for a single run (`Playback`), and for two runs that are compared.
    """

    unit: str

    @property
    def playing(self) -> bool: ...
    def toggle(self) -> None: ...
    def seek(self, slot: int) -> None: ...


class StepActions:
    def __init__(
        self,
        head: Playhead,
        has_run: Callable[[], object],
        step: Callable[[str | NoteLook, bool], None],
    ) -> None:
        #: `_step(kind, backwards)` moves the playhead to the next or previous event of a kind.
        self._head, self._has_run, self._step = head, has_run, step

    def actions(self, type_slot: Callable[[], object]) -> Iterator[Action]:
        head, has_run = self._head, self._has_run

        def play_icon() -> str:
            return "pause" if head.playing else "play"

        def step(backwards: bool) -> None:
            self._step(head.unit, backwards)

        yield Action("play", "Play or pause", head.toggle, ("Space",), play_icon, has_run)
        for key, title, act, shortcut, icon in (
            ("first", "To the start", partial(head.seek, 0), "Home", "skip-previous"),
            ("last", "To the end", partial(head.seek, MAX_SLOT), "End", "skip-next"),
            ("back", "Step back", partial(step, True), "Left", "step-backward"),
            ("forward", "Step on", partial(step, False), "Right", "step-forward"),
            ("type-slot", "Go to slot…", type_slot, "Ctrl+J", ""),
        ):
            yield Action(key, title, act, (shortcut,), icon, has_run)
        for key, (kind, title, shortcuts) in STEPS.items():
            yield from self._next_and_previous(key, title, kind, shortcuts)

    def for_notes(self, notes: list[NoteLook], taken: Collection[str]) -> Iterator[Action]:
        """Yield "Next" and "Previous" commands, such as "Next clash", for jumping through a run.

        `notes` lists the kinds of event to jump to. `taken` holds the shortcut keys already in use.
        """
        usual = looks_of(Protocol).notes.values()
        owners: dict[str, NoteLook] = {}
        # A protocol's own kinds of event get first pick of the keys, before the built-in kinds.
        for look in sorted(notes, key=lambda look: look in usual):
            if look.key and look.key not in taken:
                owners.setdefault(look.key, look)
        for look in notes:
            has_key = owners.get(look.key) is look
            keys = ((look.key,), (f"Shift+{look.key}",)) if has_key else ((), ())
            title = shortened(look.title, 60)
            yield from self._next_and_previous(f"note-{look.name}", title, look, keys)

    def _next_and_previous(
        self, key: str, title: str, kind: str | NoteLook, shortcuts: tuple[tuple[str, ...], ...]
    ) -> Iterator[Action]:
        ways = (("next", "Next", False), ("previous", "Previous", True))
        for (way, word, backwards), keys in zip(ways, shortcuts, strict=True):
            act = partial(self._step, kind, backwards)
            yield Action(f"{way}-{key}", f"{word} {title}", act, keys, enabled=self._has_run)


def cause_actions(viewing: Viewing) -> Iterator[Action]:
    """Yield three menu actions for tracing why an event in a run happened.

    One jumps to the event's cause, and one undoes that jump. The third shows or hides a chart of
    the messages between the selected nodes.
    """
    trail = viewing.trail

    def has_run() -> object:
        return viewing.shown.story

    yield Action("cause", "Back to the cause", trail.go_back, ("Alt+Up",), enabled=has_run)
    yield Action(
        "effect", "Return to the effect", trail.go_forward, ("Alt+Down",), "", lambda: trail.steps
    )
    yield Action(
        "messages",
        "Messages",
        lambda: viewing.show(messages=not viewing.display.messages),
        ("Ctrl+Shift+M",),
        enabled=has_run,
        checked=lambda: viewing.display.messages,
        tip="Show the messages between the selected nodes, beside the timeline",
    )


def steppable_notes(looks: Looks, made: Collection[str]) -> list[NoteLook]:
    """Return the kinds of logged event that get "Next" and "Previous" items in the menu.

    `looks` has the protocol's display options. `made` names the kinds of event that occurred in the
    run.
    """
    notes = [look for look in looks.notes.values() if look.title]
    usual = looks_of(Protocol).notes
    if all(look.name in usual for look in notes):
        return notes
    # This protocol has its own kinds of event, so offer a built-in kind only if it occurred.
    return [look for look in notes if look.name not in usual or look.name in made]


def time_actions(axis: Callable[[], TimeAxis], has_run: Callable[[], object]) -> Iterator[Action]:
    for key, title, act, shortcuts, icon in (
        ("time-in", "Zoom the timeline in", lambda: axis().zoom(4), ("+", "="), ""),
        ("time-out", "Zoom the timeline out", lambda: axis().zoom(1 / 4), ("-",), ""),
        ("single-slots", "Zoom to single slots", lambda: axis().show_single_slots(), ("Z",), ""),
        ("whole-run", "Show the whole run", lambda: axis().show_all(), ("Shift+Z",), ""),
    ):
        yield Action(key, title, act, shortcuts, icon, has_run)
    yield Action(
        "event-time",
        "Event time",
        lambda: axis().set_event_time(not axis().event_time),
        ("T",),
        checked=lambda: axis().event_time,
        tip="Event time: squeeze the stretches in which nothing changes",
    )
