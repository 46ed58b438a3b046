"""What a node believes about its neighbours, and how it finds out which links are two-way.

It finds that out by a handshake of three messages: hello, reply and acknowledgement.
"""

from __future__ import annotations

from collections import deque

from sinrviz.engine import Protocol
from sinrviz.protocols.coloring.messages import (
    HANDSHAKE_LANE,
    Ack,
    Assignment,
    HandshakeMessage,
    Hello,
    Message,
    Reply,
    Taken,
)


def id_order(id_: str) -> tuple[int, str]:
    """Return a key that sorts ids by their length first, so that 9 comes before 10."""
    return len(id_), id_


class Neighbours:
    """A node's record of whom it hears, who hears it, and which colors those nodes have."""

    def __init__(self, node: Protocol, life: int) -> None:
        self.node, self.life = node, life
        #: The nodes heard (shown to the user as In), each with the `life` of its last message.
        self.incoming: dict[str, int] = {}
        self.outgoing: set[str] = set()  # Shown to the user as Out.
        self.colors: dict[str, int] = {}
        self.leaders: set[str] = set()
        self._dominators: set[str] = set()
        #: The life of each node that was last replied to, and that was last acknowledged.
        self._replied: dict[str, int] = {}
        self._acked: dict[str, int] = {}
        self._queue: deque[tuple[HandshakeMessage, str]] = deque()
        self._enqueue(Hello(life), "hello")

    def dominators(self) -> list[str]:
        """Return the uncolored nodes that this node hears but cannot reach.

        The list reflects only what this node has learned so far.
        """
        return sorted(self._dominators, key=id_order) if self._dominators else []

    def holders(self, color: int) -> list[str]:
        if color not in self.colors.values():
            return []
        return sorted((w for w, held in self.colors.items() if held == color), key=id_order)

    def two_way_leader(self) -> str | None:
        return min(self.leaders & self.outgoing, key=id_order, default=None)

    def hear(self, sender: str, message: Message) -> bool:
        """Update what this node knows of `sender` from a message. Return whether that changed."""
        changed = self.incoming.get(sender) != message.life
        if changed:
            if sender in self.incoming:
                self.forget_color(sender)
            else:
                self.node.watch("In", True, key=sender)
                if sender not in self.outgoing:
                    self._dominators.add(sender)
            self.incoming[sender] = message.life
        if type(message) is Reply or type(message) is Ack:
            if message.to == self.node.id:
                changed |= self._confirm(sender, message)
        elif type(message) is Hello:
            self._reply(sender, message.life)
        elif type(message) is Taken or type(message) is Assignment:
            changed |= self._learn_color(sender, message)
        elif sender in self.colors:
            # Only an uncolored node competes, requests or sends keep-alives.
            changed |= self.forget_color(sender)
        if changed and sender not in self.outgoing:
            # Its hello may have been missed, and then each would wait for the other.
            self._reply(sender, message.life)
        return changed

    def drop(self, sender: str) -> None:
        del self.incoming[sender]
        self.node.watch("In", None, key=sender)
        self.forget_color(sender)
        self._dominators.discard(sender)

    def forget_color(self, sender: str) -> bool:
        if sender not in self.colors:
            return False
        del self.colors[sender]
        self.leaders.discard(sender)
        if sender not in self.outgoing:
            self._dominators.add(sender)
        self.node.watch("known colors", None, key=sender)
        return True

    def _learn_color(self, sender: str, message: Taken) -> bool:
        if self.colors.get(sender) == message.color and message.leader == (sender in self.leaders):
            return False
        self.colors[sender] = message.color
        self._dominators.discard(sender)
        (self.leaders.add if message.leader else self.leaders.discard)(sender)
        self.node.watch("known colors", message.color, key=sender)
        return True

    def _confirm(self, sender: str, message: Reply | Ack) -> bool:
        if type(message) is Reply and self._acked.get(sender) != message.life:
            self._acked[sender] = message.life
            self._enqueue(Ack(self.life, sender), f"ack to {sender}")
        if sender in self.outgoing:
            return False
        self.outgoing.add(sender)
        self._dominators.discard(sender)
        self.node.watch("Out", True, key=sender)
        return True

    def _reply(self, sender: str, life: int) -> None:
        if self._replied.get(sender) != life:
            self._replied[sender] = life
            self._enqueue(Reply(self.life, sender), f"reply to {sender}")

    def _enqueue(self, message: HandshakeMessage, key: str) -> None:
        """Queue a neighbour-discovery message (hello, reply or ack) behind those already waiting.

        `key` is the message's label in the run's log, such as "reply to 7". Do not reword these
        labels: the pseudocode view searches saved runs for them.
        """
        self._queue.append((message, key))
        self.node.watch("handshake queue", True, key=key)
        if len(self._queue) == 1:
            self._send_first()

    def _send_first(self) -> None:
        node, message = self.node, self._queue[0][0]
        # To those who overhear it, a reply or an ack tells only that its sender is there.
        to = getattr(message, "to", None)
        node.send(message, node.known.slow_probability, lane=HANDSHAKE_LANE, to=to, gist=self.life)
        node.after(node.known.slow_window, self._sent)

    def _sent(self) -> None:
        self.node.watch("handshake queue", None, key=self._queue.popleft()[1])
        if self._queue:
            self._send_first()
        else:
            self.node.stop_sending(HANDSHAKE_LANE)


class TrustedNeighbours(Neighbours):
    """A node's record of its neighbours.

    It assumes that all links are two-way, without checking.
    """

    def hear(self, sender: str, message: Message) -> bool:
        if sender not in self.outgoing:
            self.outgoing.add(sender)
            self.node.watch("Out", True, key=sender)
        return super().hear(sender, message)

    def _enqueue(self, message: HandshakeMessage, key: str) -> None:
        """Do nothing. The base class queues a handshake message here, but this class sends none."""
