"""Calling the protocol's methods, such as `on_receive`, and noting what triggered each call."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby
from operator import call, itemgetter, length_hint
from types import MethodType
from typing import Any

from sinrviz.engine.record.tables import Cause
from sinrviz.engine.running.host import Host
from sinrviz.engine.running.sensing import Sensing
from sinrviz.engine.running.user_host import UserHost

# Looking up a member of an enum is slow, and these are needed in every step.
_WAKE, _SLEEP, _TIMER, _MESSAGE, _SILENCE, _OTHER = map(int, Cause)
#: The awake nodes, a function that calls a node's `on_slot`, and its argument for each of them.
Actors = tuple[list[int], Callable[[Any], object], list[Any]]


class Hooks:
    """Calls each node's protocol callbacks, such as `on_receive`, for the simulation.

    It keeps track of which node is being called and why, so that the run can record what caused
    each of the node's actions.
    """

    def __init__(self, host: Host, knows_position: bool) -> None:
        self._host, self._instances, self._ids = host, host.instances, host.network.ids
        #: Where each node is now, if the protocol has asked to be told.
        self._positions = [(v.x, v.y) for v in host.network.nodes] if knows_position else None
        #: None if a node has woken or fallen asleep since `on_slot` was last called.
        self._actors: Actors | None = None
        #: While `on_slot` is being called, the calls that are still to come.
        self._calls_left: Iterator[Any] | None = None

    @property
    def acting(self) -> int:
        """The node whose code is running.

        After an exception, it is the node whose code raised it.
        """
        if self._calls_left is None or self._actors is None:
            return self._host.acting
        # Noting the node before each call would cost a twentieth of such a run.
        return self._actors[0][-1 - length_hint(self._calls_left)]

    def note_print(self, text: str) -> None:
        """Record the output of a `print` call in a user's protocol, in the calling node's log."""
        if isinstance(self._host, UserHost):
            self._host.printed(self.acting, text)

    def _note_cause(self, node: int, cause: int, detail: int = -1) -> None:
        self._host.acting, self._host.cause, self._host.cause_detail = node, cause, detail

    def wake(self, node: int) -> None:
        self._note_cause(node, _WAKE)
        self._actors, instance = None, self._host.wake(node)
        instance.__init__()
        if self._positions:
            instance.on_placed(*self._positions[node])
        instance.on_wake()
        if instance._state is None:
            instance.enter("awake", "woke up")

    def sleep(self, node: int, why: str) -> None:
        self._note_cause(node, _SLEEP)
        self._actors = None
        self._host.sleep(node, why)

    def change_power(self, node: int, power: float) -> None:
        self._note_cause(node, _OTHER)
        self._host.change_power(node, power)
        if (instance := self._instances[node]) is not None:
            instance.power = power
            instance.on_power_change()

    def move(self, node: int, position: tuple[float, float]) -> None:
        assert self._positions
        self._note_cause(node, _OTHER)
        self._positions[node] = position
        if (instance := self._instances[node]) is not None:
            instance.on_placed(*position)

    def begin_schedule(self) -> None:
        for node, instance in enumerate(self._instances):
            if instance is not None:
                self._note_cause(node, _OTHER)
                instance.on_schedule_begins()

    def fire_timers(self, after_each: Callable[[], object]) -> None:
        host = self._host
        if not host.timers.count:
            return
        host.cause = _TIMER
        for node, action, set_at in host.timers.take(host.now):
            host.acting, host.cause_detail = node, set_at
            action()
            after_each()

    def act_in_slot(self) -> None:
        """Call `on_slot` of every awake node."""
        self._actors = self._actors or self._list_actors()
        self._host.cause, self._host.cause_detail = _OTHER, -1
        _, function, arguments = self._actors
        self._calls_left = calls = iter(arguments)
        for argument in calls:
            function(argument)
        self._calls_left = None

    def _list_actors(self) -> Actors:
        awake = [node for node, instance in enumerate(self._instances) if instance is not None]
        hooks = [self._instances[node].on_slot for node in awake]
        if all(type(hook) is MethodType and hook.__func__ is hooks[0].__func__ for hook in hooks):
            # Calling the one function that they share is a twentieth quicker than the methods.
            return awake, hooks[0].__func__ if hooks else call, [hook.__self__ for hook in hooks]
        return awake, call, hooks

    def report_silences(self, reports: list[int]) -> None:
        """Tell nodes that a neighbour has been silent for too long, by calling `on_silence`.

        `reports` is a flat list with three numbers per event: an unused number, the silent node,
        and the node to tell.
        """
        for sender, node in zip(reports[1::3], reports[2::3], strict=True):
            self._note_cause(node, _SILENCE, sender)
            self._instances[node].on_silence(self._ids[sender])

    def deliver(self, reports: list[int]) -> None:
        """Call `on_receive` at each node that has just decoded a message that is new to it.

        `reports` is the channel's flat list of these packets, in the format that
        `LiveChannel.advance` returns.
        """
        host, instances, ids = self._host, self._instances, self._ids
        channel, cells, first = host.channel, iter(reports), 0
        host.cause = _MESSAGE
        # Each packet has three numbers: message id, sender, and where its part of `receivers` ends.
        for span in cells:
            sender, end = ids[next(cells)], next(cells)
            host.cause_detail, message = span, channel.messages[span]
            channel.delivering = first, end
            for node in channel.receivers[first:end]:
                host.acting = node
                instances[node].on_receive(sender, message)
            first = end
        host.cause = _OTHER

    def acknowledge(self, sent_in: int) -> None:
        """Tell each node that transmitted in slot `sent_in` which nodes decoded its packet."""
        for node, rows in groupby(self._host.channel.acknowledgements(), itemgetter(0)):
            # With unaligned slots, the sender may have slept since.
            if self._instances[node] is not None and self._host.woke[node] <= sent_in:
                self._note_cause(node, _OTHER)
                self._host.slot = self._host.now - 1
                self._instances[node].on_sent(tuple(self._ids[w] for _, w in rows if w >= 0))

    def hand_over_readings(self, sensing: Sensing) -> None:
        """Pass each finished carrier-sensing measurement to the node that asked for it."""
        host = self._host
        self._note_cause(0, _OTHER)
        for node, action, reading in sensing.take_readings():
            host.acting = node
            action(reading)
