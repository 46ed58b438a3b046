"""The nodes of a running simulation: what their protocols ask for goes to channel and record."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import TYPE_CHECKING, Any

from sinrviz.engine.constants import Known
from sinrviz.engine.medium import NEVER, node_key, reach_of
from sinrviz.engine.protocol import Protocol, Timer, attach
from sinrviz.engine.recorder import Recorder, plain
from sinrviz.engine.tables import VARYING
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network

if TYPE_CHECKING:
    from sinrviz.engine.channel import Channel


class Nodes:
    """The `Host` of every protocol instance.

    `slot` is the slot in which things are happening, and `now` the first in which a node can still
    send. They differ by one while messages are received.
    """

    def __init__(
        self, network: Network, protocol: type[Protocol], known: Known, seed: int, channel: Channel
    ) -> None:
        self.now = self.slot = 0
        self.record = Recorder(protocol.states)
        self.instances: list[Any] = [None] * network.n
        #: The node whose code runs, to be named if it raises.
        self.acting = 0
        self.awake = self.done = self.last_change = 0
        self._network, self._protocol, self._known, self._seed = network, protocol, known, seed
        self._channel = channel
        self._lanes = protocol.lanes
        self._listens = protocol.on_receive is not Protocol.on_receive
        self._listens |= protocol.on_silence is not Protocol.on_silence
        self._reach = reach_of(network.model, network.power).tolist()
        self._woke = [0] * network.n
        self._is_done = [False] * network.n
        self._messages: list[object] = [None] * (network.n * self._lanes)
        self._spans = [-1] * (network.n * self._lanes)
        self._timers: list[tuple[int, int, int, Timer, Protocol]] = []
        self._timers_set = 0

    @property
    def sending(self) -> bool:
        return any(span >= 0 for span in self._spans)

    def wake(self, node: int) -> None:
        self.acting, self._woke[node] = node, self.now
        self.awake += 1
        plan = self._network.nodes[node]
        instance = attach(self._protocol, self, node, plan.id, plan.power, self._known)
        self.instances[node] = instance
        self._protocol.__init__(instance)
        instance.on_wake()
        if instance._state is None:
            instance.enter("awake", "woke up")

    def sleep(self, node: int) -> None:
        for lane in range(self._lanes):
            self.stop_sending(node, lane)
        self.enter(node, "asleep", "its schedule says so")
        self.record.values.add((node, self.slot, "", None, None))
        self._channel.deafen(node)
        self.instances[node] = None
        self.awake -= 1

    def next_timer(self) -> int:
        """The slot of the first timer that is still wanted."""
        timers = self._timers
        while timers:
            slot, node, _, timer, owner = timers[0]
            if timer.action is not None and owner is self.instances[node]:
                return slot
            heappop(timers)
        return NEVER

    def fire_timer(self) -> None:
        """Call the timer that `next_timer` found."""
        _, self.acting, _, timer, _ = heappop(self._timers)
        if timer.action:
            timer.action()

    def deliver(self, pairs: list[int]) -> None:
        """Hand over news, given as lane, receiver, lane, receiver …"""
        ids, messages, instances = self._network.ids, self._messages, self.instances
        lanes = self._lanes
        # A sender of this slot receives nothing in it, so its message cannot change meanwhile.
        for i in range(0, len(pairs), 2):
            lane = pairs[i]
            self.acting = node = pairs[i + 1]
            instances[node].on_receive(ids[lane // lanes], messages[lane])

    def report_silences(self, pairs: list[int]) -> None:
        for sender, node in zip(pairs[::2], pairs[1::2], strict=True):
            self.acting = node
            self.instances[node].on_silence(self._network.ids[sender])

    def send(
        self, node: int, lane: int, message: object, p: float, power: float | None, vary: bool
    ) -> None:
        plan = self._network.nodes[node]
        if vary and plan.varies:
            power = VARYING
            reach = float(reach_of(self._network.model, plan.varied_powers[-1]))
        elif power is None:
            power, reach = plan.power, self._reach[node]
        elif 0 < power <= self._network.peak_power[node]:
            reach = float(reach_of(self._network.model, power))
        else:
            peak = self._network.peak_power[node]
            raise ValueError(f"power must be from 0 to this node's {peak:g} W, not {power}")
        number = node * self._lanes + lane
        delay = (lane + self._woke[node] - self.now) % self._lanes
        span = self.record.open_span(node, lane, self.now + delay, self._lanes, p, power, message)
        if self._spans[number] >= 0:
            self.record.close_span(self._spans[number], self.now)
        self._spans[number], self._messages[number] = span, message
        self._channel.send(node, lane, delay, p, power, reach)

    def stop_sending(self, node: int, lane: int) -> None:
        number = node * self._lanes + lane
        if self._spans[number] >= 0:
            self.record.close_span(self._spans[number], self.now)
            self._spans[number] = -1
            self._channel.stop(node, lane)

    def set_timer(self, node: int, slot: int, timer: Timer) -> None:
        if slot > MAX_SLOT:
            raise ValueError("this timer would take the run past the limit of 2^62 slots")
        self._timers_set += 1
        heappush(self._timers, (slot, node, self._timers_set, timer, self.instances[node]))

    def enter(self, node: int, state: str, why: str) -> None:
        states = self.record.states
        self.record.changes.add((node, self.slot, states.setdefault(state, len(states)), why))
        self.last_change = self.slot
        done = state in self._protocol.final_states
        self.done += done - self._is_done[node]
        self._is_done[node] = done
        if self._listens:
            self._channel.listen(node)

    def note(self, node: int, kind: str, text: str) -> None:
        self.record.notes.add((node, self.slot, kind, text))

    def watch(self, node: int, name: str, key: str | None, value: object) -> None:
        if not name:
            raise ValueError("a watched value needs a name")
        self.record.values.add((node, self.slot, name, key, plain(value)))

    def private_seed(self, node: int) -> int:
        return node_key(self._seed, self._network.ids[node]) << 64 | self._woke[node]
