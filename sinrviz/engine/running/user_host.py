"""Handling the calls, such as `self.send`, that a user-written protocol makes to the simulator.

A user's protocol gets extra features here, such as a record of which source line made each call.
Built-in algorithms use the plain `Host` class instead, because it is faster.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from sinrviz.engine.authoring.goal import Goal
from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.authoring.pseudocode import describe_entry
from sinrviz.engine.authoring.readings import Reception
from sinrviz.engine.authoring.typos import built_in_base, find_typos
from sinrviz.engine.authoring.values import PLAIN_TYPES, encodable
from sinrviz.engine.kernel.medium import NEVER
from sinrviz.engine.record.source_trace import (
    COLOR,
    NO_LINE,
    NOTE,
    SEND,
    STATE,
    TRANSMIT,
    Actions,
    Trace,
)
from sinrviz.engine.record.tables import EVERYBODY, Cause
from sinrviz.engine.running.host import Host
from sinrviz.engine.running.recorder import TableBuilder
from sinrviz.engine.running.sensing import Action, Sensing
from sinrviz.engine.running.user_source import Sources
from sinrviz.parsing import gc_paused

SWITCHES = ("acts_each_slot", "gets_feedback", "hears_all")
MAX_PRINTS, MAX_PRINT_LENGTH = 10_000, 500
#: A run that acts in single slots is stopped when its record has this many entries. A text or a
#: value counts once more for each `_ENTRY_LENGTH` characters.
MAX_ENTRIES, _ENTRY_LENGTH = 2_000_000, 50
_MESSAGE = int(Cause.MESSAGE)


class UserHost(Host):
    """Carries out the calls, such as `send`, that a user-written protocol makes to the simulator.

    It extends `Host` with one-off transmissions and channel sensing. It also records which line of
    the user's code made each call.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        protocol = self._protocol
        #: The switches that are on, and which of "transmit" and "sense" have been called.
        self.uses = {name for name in SWITCHES if getattr(protocol, name)}
        # An older protocol may have a method of this name.
        if protocol.knows_position is True:
            self.uses.add("knows_position")
        self.sensing = Sensing(self.channel, self.network.model)
        #: The last slot in which `on_slot` was called.
        self.acted_in = -1
        #: The lane of each node that transmits once in the slot `_single_slot`.
        self._single: dict[int, int] = {}
        self._single_slot = -1
        #: The spans of the last two slots' single transmissions, whose messages are still needed.
        self._ended: tuple[list[int], list[int]] = [], []
        self._sources, self._actions = Sources(protocol), TableBuilder(Actions)
        self._prints = self._entries = 0
        self._sensing_lines: set[int] = set()
        self._warnings = find_typos(protocol)
        if isinstance(protocol.goal, Goal):
            self._warnings += find_typos(type(protocol.goal))
        self._warned_of_power = self._acted_when_done = self._was_at_work = False
        # A variant that only changes the rules of a built-in algorithm leaves all acting to that.
        # No line of the user's is then running, so looking for one would only cost time.
        base = built_in_base(protocol)
        hooks = ("__init__", *(name for name in vars(Protocol) if name.startswith("on_")))
        self._only_rules = all(getattr(protocol, name) is getattr(base, name) for name in hooks)
        if self._only_rules:
            vars(self).update(send=super().send, enter=super().enter)
        else:
            self.add_value = self._watch  # type: ignore[assignment]

    def next_slot(self) -> int:
        if self._protocol.acts_each_slot and self.awake:
            # Nothing can be due sooner than the next `on_slot`.
            return self.now + (self.acted_in >= self.now)
        slot = min(self.timers.next_slot(), self.sensing.next_slot)
        return min(slot, self.now + 1 if self._single else NEVER)

    @property
    def is_full(self) -> bool:
        """Whether the run's record has reached its size limit, so that the run must stop."""
        if not self.uses:
            return False
        return self._entries + self.sensing.entries + self.timers.count >= MAX_ENTRIES

    def trace(self, traceback: str, finished: bool) -> Trace:
        """Return a debugging record of which line of the user's code caused each node action.

        `traceback` is the text of the error that ended the run, or "". `finished` says that the run
        came to its normal end.
        """
        sources, warnings = self._sources, tuple(map(encodable, self._warnings))
        actions, still_active = self._actions.table(), finished and self._is_active()
        return Trace(
            tuple(sources.found), actions, sources.inherits, traceback, warnings, still_active
        )

    def _is_active(self) -> bool:
        """Return whether nodes still seem busy at the end of the run, for example with a timer set.

        The answer is used to warn the user that the run may have ended too soon.
        """
        if self._only_rules:
            return False
        waiting = min(self.timers.next_slot(), self.sensing.next_slot) != NEVER
        # A protocol that runs in every slot needs no timers, so we rely on nodes saying "done".
        # That proves nothing if a node carried on afterwards, or if all said so from the start.
        acting = self._protocol.acts_each_slot and (self._acted_when_done or not self._was_at_work)
        return waiting or acting or (self.sending and not self.channel.idle)

    def sleep(self, node: int, why: str) -> None:
        self._single.pop(node, None)
        self.sensing.give_up(node, self.now)
        super().sleep(node, why)

    def enter(self, node: int, state: str, why: str, key: str) -> None:
        super().enter(node, state, why, key)
        self._was_at_work |= not self._is_done[node] and state != "asleep"
        self._record(node, STATE, describe_entry(state, why))

    def note(self, node: int, kind: str, text: str) -> None:
        super().note(node, kind, text)
        self._record(node, NOTE, text)

    def printed(self, node: int, text: str) -> None:
        """Add text that a node's code wrote with `print` to the run's log, up to a limit."""
        self._prints += 1
        if self._prints <= MAX_PRINTS:
            cut = "…" if len(text := text.rstrip("\n")) > MAX_PRINT_LENGTH else ""
            self.note(node, "print", f"prints: {encodable(text[:MAX_PRINT_LENGTH])}{cut}")
        elif self._prints == MAX_PRINTS + 1:
            self.note(node, "print", f"prints more, but a run keeps only {MAX_PRINTS:,}")

    def send(self, node: int, lane: int, *details: Any) -> None:
        if self._single.get(node) == lane:
            raise ValueError(
                f"lane {lane} cannot begin to send in this slot, as the node transmits in it"
            )
        super().send(node, lane, *details)
        self._record(node, SEND, self.channel.texts[-1])
        asked = self._asked_power[node * self._lanes + lane]
        if asked is None and self.instances[node].power != self._power[node]:
            self._warn_of_power(node)

    def transmit(self, node: int, message: object, power: float | None) -> None:
        """Make a node transmit `message` once, in the current slot.

        `power` is in watts. If it is None, the node's own power is used.
        """
        # For speed, this does not call `send`.
        lane = (self.now - self.woke[node]) % self._lanes
        number, channel = node * self._lanes + lane, self.channel
        if node in self._single:
            raise ValueError("this node already transmits in this slot, and can do so only once")
        if self._spans[number] >= 0:
            raise ValueError(
                f"this slot belongs to lane {lane}, which is sending; call stop_sending before "
                "transmit"
            )
        if power is not None:
            watts, reach = self._power_and_reach(node, self._checked_power(node, power))
        else:
            watts, reach = self._power[node], self._reach[node]
            if self.instances[node].power != watts:
                self._warn_of_power(node)
        span = len(channel.messages)
        channel.send(node, lane, 0, message, 1.0, watts, reach, EVERYBODY, span)
        self._spans[number], self._asked_power[number] = span, power
        self._gists[number] = None, span
        if not self._single:
            self._single_slot = self.now
            self.uses.add("transmit")
        self._single[node] = lane
        self._acted_when_done |= self._is_done[node]
        self._record(node, TRANSMIT, channel.texts[span])

    def end_single_transmissions(self) -> None:
        """Stop the transmissions that were meant to last one slot, once that slot is over."""
        if not self._single or self.now <= self._single_slot:
            return
        single, self._single, self.slot = self._single, {}, self._single_slot
        channel, spans, ended = self.channel, self._spans, []
        # Free the memory of older messages only: the latest have yet to reach their receivers.
        for span in self._ended[0]:
            channel.messages[span] = None
        for node, lane in single.items():
            ended.append(spans[number := node * self._lanes + lane])
            spans[number] = -1
            channel.stop(node, lane)
        self._ended = self._ended[1], ended

    def is_sending(self, node: int, lane: int) -> bool:
        return self._single.get(node) != lane and super().is_sending(node, lane)

    def stop_sending(self, node: int, lane: int) -> None:
        if self._single.get(node) != lane:
            super().stop_sending(node, lane)

    def sense(self, node: int, slots: int, action: Action, threshold: float | None) -> None:
        line = self._sources.line_of(sys._getframe(2))
        if line not in self._sensing_lines:
            self._sensing_lines.add(line)
            _check_action(action)
        self.sensing.begin(node, self.now, slots, action, threshold, line)
        self.uses.add("sense")

    def reception(self, node: int) -> Reception:
        if self.cause != _MESSAGE:
            raise AttributeError("self.reception is known only within on_receive")
        # This is quicker than a named tuple's own constructor.
        return tuple.__new__(Reception, self.channel.measured(self.acting))

    def data_of(self, node: int) -> Mapping[str, Any]:
        return self.network.nodes[node].data

    def _warn_of_power(self, node: int) -> None:
        """Warn, once per run, that setting `self.power` in a protocol has no effect."""
        if not self._warned_of_power:
            self._warned_of_power = True
            self._warnings.append(
                f"node {self.network.ids[node]} set self.power, but in slot {self.now:,} it still "
                f"sends with its {self._power[node]:g} W; to send with less, pass power= to send "
                "or transmit"
            )

    def _watch(self, row: tuple[Any, ...]) -> None:
        self.record.values.add(row)
        node, _, name, _, value = row
        if self.uses:
            self._acted_when_done |= (
                self._is_done[node] and self.since[node] < self.now == self.slot
            )
            self._entries += (
                1 if type(value) in PLAIN_TYPES else 1 + len(str(value)) // _ENTRY_LENGTH
            )
        if name == "color":
            self._record(node, COLOR, str(value))

    def _record(self, node: int, action: int, text: str) -> None:
        """Log a node's action, such as a send, with the line of the user's code that caused it."""
        self._entries += 1 + len(text) // _ENTRY_LENGTH
        # To save time, the search skips this frame, the host's method, and that of `Protocol`.
        line = self._sources.line_of(sys._getframe(3))
        # Any change of state takes a node away from the line where it was.
        if line != NO_LINE or action == STATE:
            self._actions.add((node, self.slot, action, line, text))


def _check_action(action: Action) -> None:
    """Raise TypeError unless `action` can be called with one argument.

    `action` is the user's callback that receives the result of carrier sensing. Call this as soon
    as the user passes the callback in, so that the error points at the user's own line.
    """
    try:
        with suppress(ValueError), gc_paused():
            inspect.signature(action).bind(None)
    except TypeError:
        raise TypeError("the action of sense must take one argument, the reading") from None
