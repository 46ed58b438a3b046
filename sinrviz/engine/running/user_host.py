"""What the nodes of a user's protocol can do besides: act in each slot, and measure.

The built-in algorithms never come here, and so pay nothing for it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import count, groupby
from operator import itemgetter
from typing import Any

from sinrviz.engine.kernel.medium import NEVER
from sinrviz.engine.running.host import Nodes
from sinrviz.engine.authoring.readings import Reception
from sinrviz.engine.running.sensing import Sensing

SWITCHES = ("acts_each_slot", "gets_feedback", "hears_all")


class Radios(Nodes):
    """A single transmission is a span with probability 1, which is ended after its slot."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        protocol = self._protocol
        #: The switches that are on, and which of "transmit" and "sense" have been called.
        self.uses = {name for name in SWITCHES if getattr(protocol, name)}
        self.sensing = Sensing(self._channel, self.network.model)
        self._each_slot, self._feedback = protocol.acts_each_slot, protocol.gets_feedback
        self._lag = int(self.network.model.unaligned)
        #: The awake nodes with their `on_slot`; None once a node has woken or fallen asleep.
        self._actors: list[tuple[int, Callable[[], object]]] | None = None
        self._acted_in = -1
        #: The lane of each node that transmits in the slot `_single_slot`.
        self._single: dict[int, int] = {}
        self._single_slot = -1
        #: The spans of single transmissions whose messages may still be handed over.
        self._lingering: list[int] = []
        #: The row of the channel's report that is being handed over, or −1.
        self._report = -1
        self.next_slot = self._next_slot

    def _next_slot(self) -> int:
        slot = min(self.timers.next_slot(), self.sensing.next_slot)
        if self._each_slot and self.awake:
            return min(slot, max(self.now, self._acted_in + 1))
        return min(slot, self.now + 1 if self._single else NEVER)

    def act(self) -> None:
        if self._each_slot and self._acted_in < self.now:
            self._acted_in = self.now
            if self._actors is None:
                awake = (pair for pair in enumerate(self.instances) if pair[1] is not None)
                self._actors = [(node, instance.on_slot) for node, instance in awake]
            for self.acting, on_slot in self._actors:  # noqa: B020
                on_slot()

    def tell(self, reports: list[int]) -> None:
        """After a slot come its messages, then the acknowledgements, and then the readings."""
        if reports and reports[0] < 0:
            super().tell(reports)
            return
        spent = self._end_single() if self._single and self.now > self._single_slot else []
        ids, messages, instances = self._ids, self._channel.messages, self.instances
        if reports:
            self.slot, cells = self.now - 1, iter(reports)
            for self._report, span, sender, node in zip(count(), cells, cells, cells):
                self.acting = node
                instances[node].on_receive(ids[sender], messages[span])
            self._report = -1
        for span in spent:
            messages[span] = None
        if self._feedback:
            self._acknowledge()
        if self.sensing.next_slot == self.now:
            self.slot = self.now - 1
            self.sensing.hand_over(self)

    def _end_single(self) -> list[int]:
        """Returns earlier such spans, whose messages can be let go after this slot."""
        single, self._single, self.slot = self._single, {}, self._single_slot
        spent = self._lingering
        self._lingering = [self._spans[node * self._lanes + lane] for node, lane in single.items()]
        for node, lane in single.items():
            Nodes.stop_sending(self, node, lane)
        return spent

    def _acknowledge(self) -> None:
        for node, rows in groupby(self._channel.acknowledgements(), itemgetter(0)):
            # With unaligned slots, the sender may have slept since.
            if self.instances[node] is not None and self._woke[node] < self.now - self._lag:
                self.slot, self.acting = self.now - 1, node
                self.instances[node].on_sent(tuple(self._ids[w] for _, w in rows if w >= 0))

    def wake(self, node: int) -> None:
        self._actors = None
        super().wake(node)

    def sleep(self, node: int, why: str) -> None:
        self._actors = None
        self._single.pop(node, None)
        self.sensing.give_up(node, self.now)
        super().sleep(node, why)

    def transmit(self, node: int, message: object, power: float | None) -> None:
        lane = (self.now - self._woke[node]) % self._lanes
        if node in self._single:
            raise ValueError("this node already transmits in this slot, and can do so only once")
        if self._spans[node * self._lanes + lane] >= 0:
            raise ValueError(
                f"this slot belongs to lane {lane}, which is sending; call stop_sending before "
                "transmit"
            )
        Nodes.send(self, node, lane, message, 1.0, power, False, None, None, None)
        self._single[node], self._single_slot = lane, self.now
        self.uses.add("transmit")

    def send(self, node: int, lane: int, *details: Any) -> None:
        if self._single.get(node) == lane:
            raise ValueError(
                f"lane {lane} cannot begin to send in this slot, as the node transmits in it"
            )
        super().send(node, lane, *details)

    def is_sending(self, node: int, lane: int) -> bool:
        return self._single.get(node) != lane and super().is_sending(node, lane)

    def stop_sending(self, node: int, lane: int) -> None:
        if self._single.get(node) != lane:
            super().stop_sending(node, lane)

    def reception(self, node: int) -> Reception:
        if self._report < 0:
            raise AttributeError("self.reception is known only within on_receive")
        return Reception(*self._channel.measured(self._report))

    def data_of(self, node: int) -> Mapping[str, Any]:
        return self.network.nodes[node].data
