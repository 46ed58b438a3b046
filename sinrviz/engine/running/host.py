"""The layer between the nodes' protocol code and the simulator.

It passes the nodes' calls, such as `send`, to the radio channel. It also records what the nodes do.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sinrviz.engine.authoring.constants import Known
from sinrviz.engine.authoring.protocol import Protocol, attach
from sinrviz.engine.kernel.medium import node_key, reach_of
from sinrviz.engine.record.replay import Replay
from sinrviz.engine.record.tables import EVERYBODY, IN_STATE, NOBODY, VARYING, Cause
from sinrviz.engine.running.recorder import Recorder
from sinrviz.engine.running.timers import Timers
from sinrviz.network import Network

if TYPE_CHECKING:
    from sinrviz.engine.running.live_channel import LiveChannel


class Host:
    """Holds each node's protocol object, and carries out the nodes' requests, such as `send`."""

    # Without slots, CPython reads attributes more slowly once an object has over 30 of them.
    __slots__ = (
        *("now", "slot", "network", "channel", "record", "instances", "timers", "acting", "cause"),
        *("cause_detail", "awake", "done", "last_change", "add_value", "set_timer", "since"),
        *("woke", "uses_gists", "_protocol", "_known", "_seed", "_index", "_lanes", "_repeats"),
        *("_listens", "_power", "_reach", "_is_done", "_spans", "_asked_power", "_gists"),
    )

    def __init__(
        self,
        network: Network,
        protocol: type[Protocol],
        known: Known,
        seed: int,
        channel: LiveChannel,
    ) -> None:
        #: `slot` is the current slot, and `now` is the first in which a node can still send. They
        #: are equal until the slot's messages arrive, when `now` moves on to the next slot.
        self.now = self.slot = 0
        self.network, self.channel, self.record = network, channel, Recorder(protocol.states)
        #: Each node's instance of the protocol, or None while it sleeps.
        self.instances: list[Any] = [None] * network.n
        self.timers = Timers(self.instances)
        #: The node whose code is running, and why, as in the columns of `CausedEvents`.
        self.acting, self.cause, self.cause_detail = 0, int(Cause.OTHER), -1
        #: How many nodes are awake and in a final state, and the slot of the last change.
        self.awake = self.done = self.last_change = 0
        self._protocol, self._known, self._seed = protocol, known, seed
        self.add_value, self.set_timer = self.record.values.add, self.timers.add
        #: The slot from which each node has been in its state, or −1 while it sleeps.
        self.since = [-1] * network.n
        #: The slot in which each node last woke.
        self.woke = [0] * network.n
        self.uses_gists = False
        self._index, self._lanes = network.index, protocol.lanes
        self._repeats = protocol.hears_repeats
        self._listens = protocol.on_receive is not Protocol.on_receive
        self._listens |= protocol.on_silence is not Protocol.on_silence
        self._power = network.power.tolist()
        self._reach = reach_of(network.model, network.power).tolist()
        self._is_done = [False] * network.n
        #: For each lane of each node: its span or −1, and the power that was asked for, if any.
        self._spans = [-1] * (network.n * self._lanes)
        self._asked_power: list[float | None] = [None] * (network.n * self._lanes)
        #: For each lane of each node: the gist of its last message, and a number for that gist.
        self._gists: list[tuple[object, int]] = [(None, 0)] * (network.n * self._lanes)

    @property
    def sending(self) -> bool:
        """Whether any node has a message that it is still sending."""
        return any(span >= 0 for span in self._spans)

    def next_slot(self) -> int:
        """Return the next slot in which a timer of any node is due."""
        return self.timers.next_slot()

    def replay(self, end: int) -> Replay:
        """Return an object that can compute who sends and who receives in any slot before `end`.

        For slots not yet simulated, it assumes that nodes keep repeating their current messages.
        """
        return Replay(self.network, self._seed, self.channel.spans(self.now, end)[0], end)

    def wake(self, node: int) -> Any:
        """Create and return the protocol instance of a node that wakes up.

        The instance's `__init__` has not run yet, so the caller must call it.
        """
        self.woke[node] = self.now
        self.awake += 1
        id_ = self.network.ids[node]
        instance = attach(self._protocol, self, node, id_, self._power[node], self._known)
        self.instances[node] = instance
        return instance

    def sleep(self, node: int, why: str) -> None:
        for lane in range(self._lanes):
            self.stop_sending(node, lane)
            self._gists[node * self._lanes + lane] = None, 0
        self.enter(node, "asleep", why, "")
        self.add_value((node, self.slot, "", None, None))
        self.channel.deafen(node)
        self.instances[node], self.since[node] = None, -1
        self.awake -= 1

    def change_power(self, node: int, power: float) -> None:
        """Set a node's power, and apply it to the messages that the node is already sending."""
        self._power[node] = power
        self._reach[node] = float(reach_of(self.network.model, power))
        for lane in range(self._lanes):
            number = node * self._lanes + lane
            span, asked = self._spans[number], self._asked_power[number]
            if span >= 0 and asked != VARYING:
                level = self._power_and_reach(node, asked and min(asked, self._peak(node)))
                delay = (lane + self.woke[node] - self.now) % self._lanes
                self._spans[number] = self.channel.repower(node, lane, delay, span, *level)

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
        elif power is not None:
            self._checked_power(node, power)
        number = node * self._lanes + lane
        delay = (lane + self.woke[node] - self.now) % self._lanes
        last, gist_number = self._gists[number]
        if gist is None or gist != last:
            self._gists[number] = gist, (gist_number := self._gist_number(gist, node))
        addressee = EVERYBODY
        if gist is not None and not self._repeats:
            addressee, self.uses_gists = self._index.get(to, NOBODY), True  # type: ignore[arg-type]
            if to_state is not None:
                # A state that is not declared has no number until somebody enters it.
                state = self.record.states.get(to_state)
                addressee = EVERYBODY if state is None or to is not None else IN_STATE - state
        if power:
            watts, reach = self._power_and_reach(node, power)
        else:
            watts, reach = self._power[node], self._reach[node]
        self._spans[number] = self.channel.send(
            node, lane, delay, message, p, watts, reach, addressee, gist_number
        )
        self._asked_power[number] = power

    def _checked_power(self, node: int, power: float) -> float:
        if not 0 < power <= (peak := self._peak(node)):
            raise ValueError(f"power must be from 0 to this node's {peak:g} W, not {power}")
        return power

    def _gist_number(self, gist: object, node: int) -> int:
        """Convert `gist`, a summary of a message from `node`, into an integer for compiled code.

        If one of the node's current messages has an equal summary, reuse that message's integer.
        Otherwise return a new one. To save time, nodes that only overhear the sender skip its
        messages for as long as the integer stays the same.
        """
        if gist is not None:
            for other, number in self._gists[node * self._lanes : (node + 1) * self._lanes]:
                if other == gist:
                    return number
        return len(self.channel.messages)

    def _power_and_reach(self, node: int, power: float | None) -> tuple[float, float]:
        """Return a message's (power, range in metres). A `power` of None means the node's own."""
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
            self.channel.stop(node, lane)

    def enter(self, node: int, state: str, why: str, key: str) -> None:
        states = self.record.states
        number = states.setdefault(state, len(states))
        self.record.changes.add((node, self.slot, self.cause, self.cause_detail, number, why, key))
        self.last_change, self.since[node] = self.slot, self.now
        done = state in self._protocol.final_states
        self.done += done - self._is_done[node]
        self._is_done[node] = done
        if self._listens:
            self.channel.listen(node, number)

    def hear_afresh(self, node: int) -> None:
        if self._listens:
            self.channel.forget(node)

    def note(self, node: int, kind: str, text: str) -> None:
        self.record.notes.add((node, self.slot, self.cause, self.cause_detail, kind, text))

    def private_seed(self, node: int) -> int:
        return node_key(self._seed, self.network.ids[node]) << 64 | self.woke[node]
