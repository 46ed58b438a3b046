"""The nodes of a running simulation: what their protocols ask for goes to channel and record."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sinrviz.engine.authoring.constants import Known
from sinrviz.engine.kernel.medium import node_key, reach_of
from sinrviz.engine.authoring.protocol import Protocol, attach
from sinrviz.engine.running.recorder import Recorder
from sinrviz.engine.record.replay import Replay
from sinrviz.engine.record.tables import EVERYBODY, IN_STATE, NOBODY, VARYING
from sinrviz.engine.running.timers import Timers
from sinrviz.network import Network

if TYPE_CHECKING:
    from sinrviz.engine.running.live_channel import LiveChannel


class Nodes:
    """The `Host` of every protocol instance.

    `slot` is the slot in which things are happening, and `now` the first in which a node can still
    send. They differ by one while messages are received.
    """

    def __init__(
        self,
        network: Network,
        protocol: type[Protocol],
        known: Known,
        seed: int,
        channel: LiveChannel,
    ) -> None:
        self.now = self.slot = 0
        self.record = Recorder(protocol.states)
        self.instances: list[Any] = [None] * network.n
        self.timers = Timers(self.instances)
        #: The node whose code runs, to be named if it raises.
        self.acting = 0
        self.awake = self.done = self.last_change = 0
        self.network, self._protocol, self._known, self._seed = network, protocol, known, seed
        self.add_value, self.set_timer = self.record.values.add, self.timers.add
        #: The slot before which the channel must stop, since a node has something to do.
        self.next_slot: Callable[[], int] = self.timers.next_slot
        #: The slot from which each node has been in its state, or −1 while it sleeps.
        self.since = [-1] * network.n
        self.uses_gists = False
        self._channel, self._ids, self._index = channel, network.ids, network.index
        self._lanes, self._repeats = protocol.lanes, protocol.hears_repeats
        self._listens = protocol.on_receive is not Protocol.on_receive
        self._listens |= protocol.on_silence is not Protocol.on_silence
        self._power = network.power.tolist()
        self._reach = reach_of(network.model, network.power).tolist()
        self._woke = [0] * network.n
        self._is_done = [False] * network.n
        #: For each lane, its span or −1, and the power asked for, with None for the node's own.
        self._spans = [-1] * (network.n * self._lanes)
        self._asked: list[float | None] = [None] * (network.n * self._lanes)
        #: Its last gist, and the number of that.
        self._gists: list[tuple[object, int]] = [(None, 0)] * (network.n * self._lanes)

    @property
    def sending(self) -> bool:
        return any(span >= 0 for span in self._spans)

    def act(self) -> None:
        """Let those nodes act that do so in each slot."""

    def replay(self, end: int) -> Replay:
        """The channel up to `end`, if no node does anything further."""
        return Replay(self.network, self._seed, self._channel.spans(self.now, end), end)

    def wake(self, node: int) -> None:
        self.acting, self._woke[node] = node, self.now
        self.awake += 1
        id_ = self.network.ids[node]
        instance = attach(self._protocol, self, node, id_, self._power[node], self._known)
        self.instances[node] = instance
        self._protocol.__init__(instance)
        instance.on_wake()
        if instance._state is None:
            instance.enter("awake", "woke up")

    def sleep(self, node: int, why: str) -> None:
        for lane in range(self._lanes):
            self.stop_sending(node, lane)
            self._gists[node * self._lanes + lane] = None, 0
        self.enter(node, "asleep", why)
        self.add_value((node, self.slot, "", None, None))
        self._channel.deafen(node)
        self.instances[node], self.since[node] = None, -1
        self.awake -= 1

    def change_power(self, node: int, power: float) -> None:
        """What the node is sending goes on at the new power, and then it is told."""
        self._power[node] = power
        self._reach[node] = float(reach_of(self.network.model, power))
        for lane in range(self._lanes):
            number = node * self._lanes + lane
            span, asked = self._spans[number], self._asked[number]
            if span >= 0 and asked != VARYING:
                level = self._level(node, asked and min(asked, self._peak(node)))
                delay = (lane + self._woke[node] - self.now) % self._lanes
                self._spans[number] = self._channel.repower(node, lane, delay, span, *level)
        if (instance := self.instances[node]) is not None:
            self.acting, instance.power = node, power
            instance.on_power_change()

    def begin_schedule(self) -> None:
        for self.acting, instance in enumerate(self.instances):  # noqa: B020
            if instance is not None:
                instance.on_schedule_begins()

    def tell(self, reports: list[int]) -> None:
        """Hand over what the channel reports: silences as a slot begins, or news as it ends."""
        if not reports:
            return
        ids, messages, instances = self._ids, self._channel.messages, self.instances
        self.slot = self.now - (reports[0] >= 0)
        cells = iter(reports)
        for span in cells:
            sender, node = next(cells), next(cells)
            self.acting = node
            if span >= 0:
                instances[node].on_receive(ids[sender], messages[span])
            else:
                instances[node].on_silence(ids[sender])

    def send(
        self,
        node: int,
        lane: int,
        message: object,
        p: float,
        power: float | None,
        vary: bool,
        to: str | None,
        to_state: str | None,
        gist: object,
    ) -> None:
        if vary and self.network.nodes[node].varies:
            power = VARYING
        elif power is not None and not 0 < power <= self._peak(node):
            raise ValueError(
                f"power must be from 0 to this node's {self._peak(node):g} W, not {power}"
            )
        number = node * self._lanes + lane
        delay = (lane + self._woke[node] - self.now) % self._lanes
        last, gist_number = self._gists[number]
        if gist is None or gist != last:
            self._gists[number] = gist, (gist_number := self._number_of(gist, node))
        addressee = EVERYBODY
        if gist is not None and not self._repeats:
            addressee, self.uses_gists = self._index.get(to, NOBODY), True  # type: ignore[arg-type]
            if to_state is not None:
                # A state that is not declared has no number until somebody enters it.
                state = self.record.states.get(to_state)
                addressee = EVERYBODY if state is None or to is not None else IN_STATE - state
        watts, reach = self._level(node, power) if power else (self._power[node], self._reach[node])
        self._spans[number] = self._channel.send(
            node, lane, delay, message, p, watts, reach, addressee, gist_number
        )
        self._asked[number] = power

    def _number_of(self, gist: object, node: int) -> int:
        """That of an equal gist in another of the node's lanes, or else a new one."""
        if gist is not None:
            for other, number in self._gists[node * self._lanes : (node + 1) * self._lanes]:
                if other == gist:
                    return number
        return len(self._channel.messages)

    def _level(self, node: int, power: float | None) -> tuple[float, float]:
        """A span's power, and the farthest that it reaches."""
        if power is None:
            return self._power[node], self._reach[node]
        highest = self.network.nodes[node].varied_powers[-1] if power == VARYING else power
        return power, float(reach_of(self.network.model, highest))

    def _peak(self, node: int) -> float:
        return float(max([self._power[node], *self.network.nodes[node].varied_powers]))

    def is_sending(self, node: int, lane: int) -> bool:
        return self._spans[node * self._lanes + lane] >= 0

    def stop_sending(self, node: int, lane: int) -> None:
        number = node * self._lanes + lane
        if self._spans[number] >= 0:
            self._spans[number] = -1
            self._channel.stop(node, lane)

    def enter(self, node: int, state: str, why: str) -> None:
        states = self.record.states
        self.record.changes.add((node, self.slot, states.setdefault(state, len(states)), why))
        self.last_change, self.since[node] = self.slot, self.now
        done = state in self._protocol.final_states
        self.done += done - self._is_done[node]
        self._is_done[node] = done
        if self._listens:
            self._channel.listen(node, states[state])

    def hear_afresh(self, node: int) -> None:
        if self._listens:
            self._channel.forget(node)

    def note(self, node: int, kind: str, text: str) -> None:
        self.record.notes.add((node, self.slot, kind, text))

    def private_seed(self, node: int) -> int:
        return node_key(self._seed, self.network.ids[node]) << 64 | self._woke[node]
