"""What a node believes about its neighbours, and the handshake by which it learns their links."""

from __future__ import annotations

from collections import deque

from sinrviz.engine import Protocol
from sinrviz.protocols.coloring.messages import (
    HANDSHAKE_LANE,
    Ack,
    HandshakeMessage,
    Hello,
    Message,
    Reply,
    Taken,
)

_ANSWERS = Reply, Ack


def id_order(id_: str) -> tuple[int, str]:
    """Ids compare by length first, so that 9 is smaller than 10."""
    return len(id_), id_


class Neighbours:
    """In, Out and the colors heard. The handshake queue is served for the node's whole life."""

    def __init__(self, node: Protocol, life: int) -> None:
        self.node, self.life = node, life
        #: In, with the life in which each was last heard.
        self.incoming: dict[str, int] = {}
        self.outgoing: set[str] = set()
        self.colors: dict[str, int] = {}
        self.leaders: set[str] = set()
        self._replied: set[tuple[str, int]] = set()
        self._acked: set[tuple[str, int]] = set()
        self._queue: deque[HandshakeMessage] = deque()
        self._enqueue(Hello(life))

    def dominators(self) -> list[str]:
        """The nodes of In \\ Out that are not known to be colored."""
        return sorted(self.incoming.keys() - self.outgoing - self.colors.keys(), key=id_order)

    def holders(self, color: int) -> list[str]:
        if color not in self.colors.values():
            return []
        return sorted((w for w, held in self.colors.items() if held == color), key=id_order)

    def two_way_leader(self) -> str | None:
        return min(self.leaders & self.outgoing, key=id_order, default=None)

    def hear(self, sender: str, message: Message) -> bool:
        """Learn from any message. Returns whether a belief changed; a repeat never does."""
        changed = self.incoming.get(sender) != message.life
        if changed:
            if sender in self.incoming:
                self.forget_color(sender)
            else:
                self.node.watch("In", True, key=sender)
            self.incoming[sender] = message.life
        if isinstance(message, _ANSWERS):
            if message.to == self.node.id:
                changed |= self._confirm(sender, message)
        elif isinstance(message, Taken):
            changed |= self._learn_color(sender, message)
        elif isinstance(message, Hello):
            self._reply(sender, message.life)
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

    def forget_color(self, sender: str) -> bool:
        if sender not in self.colors:
            return False
        del self.colors[sender]
        self.leaders.discard(sender)
        self.node.watch("known colors", None, key=sender)
        return True

    def _learn_color(self, sender: str, message: Taken) -> bool:
        if self.colors.get(sender) == message.color and message.leader == (sender in self.leaders):
            return False
        self.colors[sender] = message.color
        (self.leaders.add if message.leader else self.leaders.discard)(sender)
        self.node.watch("known colors", message.color, key=sender)
        return True

    def _confirm(self, sender: str, message: Reply | Ack) -> bool:
        if isinstance(message, Reply) and (sender, message.life) not in self._acked:
            self._acked.add((sender, message.life))
            self._enqueue(Ack(self.life, sender))
        if sender in self.outgoing:
            return False
        self.outgoing.add(sender)
        self.node.watch("Out", True, key=sender)
        return True

    def _reply(self, sender: str, life: int) -> None:
        if (sender, life) not in self._replied:
            self._replied.add((sender, life))
            self._enqueue(Reply(self.life, sender))

    def _enqueue(self, message: HandshakeMessage) -> None:
        self._queue.append(message)
        self.node.watch("handshake queue", True, key=str(message))
        if len(self._queue) == 1:
            self._send_first()

    def _send_first(self) -> None:
        node, message = self.node, self._queue[0]
        # To those who overhear it, a reply or an ack tells only that its sender is there.
        to = None if isinstance(message, Hello) else message.to
        node.send(message, node.known.slow_probability, lane=HANDSHAKE_LANE, to=to, gist=self.life)
        node.after(node.known.slow_window, self._sent)

    def _sent(self) -> None:
        self.node.watch("handshake queue", None, key=str(self._queue.popleft()))
        if self._queue:
            self._send_first()
        else:
            self.node.stop_sending(HANDSHAKE_LANE)
