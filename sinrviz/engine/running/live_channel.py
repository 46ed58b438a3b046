"""The Python interface to the compiled code that simulates the radio channel."""

from __future__ import annotations

from bisect import bisect_left
from struct import Struct
from typing import Any

import numpy as np

from sinrviz.engine.authoring.values import describe
from sinrviz.engine.kernel import live
from sinrviz.engine.kernel.agenda import GROUP
from sinrviz.engine.kernel.lanes import (
    COMMAND_LENGTH,
    DEAFEN,
    FORGET,
    LANE,
    LISTEN,
    REPOWER,
    SEEN,
    SEND,
    STATE,
    STOP,
    Live,
)
from sinrviz.engine.kernel.medium import NEVER, PACKET, SPAN, WINDOW, Medium, records
from sinrviz.engine.record.tables import EVERYBODY, IN_STATE, Spans
from sinrviz.network.radio import Ints

_packed = Struct(f"{COMMAND_LENGTH}d").pack
_MEASURED = Struct("2d")
_NO_COMMANDS = np.zeros(0)


class LiveChannel:
    """The radio channel of a running simulation, which works out who receives what.

    Methods such as `send` and `stop` only queue a command, which the next `advance` carries out.
    """

    def __init__(
        self, medium: Medium, lanes: int, repeats: bool, feedback: bool, measures: bool
    ) -> None:
        n, links = len(medium.nodes) - 1, len(medium.receiver)
        incoming = np.argsort(medium.receiver, kind="stable")
        senders = np.repeat(np.arange(n), np.diff(medium.nodes["links"]))
        groups, packets = n * lanes // GROUP + 1, (1 + 2 * medium.lag) * n + 2
        self._medium = medium
        self._live = Live(
            stride=lanes,
            repeats=repeats,
            feedback=feedback,
            state=records(STATE, next_silence=[NEVER], next_round=NEVER),
            lanes=records(LANE, span=np.full(n * lanes, -1)),
            spans=np.zeros(n * lanes, SPAN),
            slots=np.full(groups * GROUP, NEVER),
            soonest=np.full(groups, NEVER),
            hot_slots=np.full(groups * GROUP, NEVER),
            hot_soonest=np.full(groups, NEVER),
            listening=np.zeros(n, np.int64),
            last_heard=np.full(links, NEVER),
            in_offsets=np.searchsorted(medium.receiver[incoming], np.arange(n + 1)),
            incoming=np.column_stack([incoming, senders[incoming]]),
            seen=np.full((links, lanes), -1, SEEN),
            air=np.zeros(packets, PACKET),
            past=np.zeros(packets, PACKET),
            sums=np.zeros(packets),
            due=np.zeros(GROUP + groups, np.int64),
            out=np.zeros((links, 3), np.int64),
            receivers=np.zeros(links, np.int64),
            measured=np.zeros((links * measures, 2)),
            acks=np.zeros(((links + n) * feedback, 2), np.int64),
            windows=np.zeros(0, WINDOW),
        )
        self._state = self._live.state[0]
        self._out = self._live.out.reshape(-1).data
        #: The nodes that decoded the packets of the latest `advance`, packet by packet.
        self.receivers = self._live.receivers.data
        #: The (start, stop) in `receivers` of the packet being delivered. That part is sorted.
        self.delivering = 0, 0
        self._now = 0
        self._commands: list[bytes] = []
        #: What each span sends, and that as text.
        self.messages: list[object] = []
        self.texts: list[str] = []
        self._known_texts: dict[str, str] = {}
        self._advance = live.advance.without_dispatch(medium, self._live, _NO_COMMANDS, 0, 0)

    def send(
        self,
        node: int,
        lane: int,
        delay: int,
        message: object,
        p: float,
        power: float,
        reach: float,
        to: int,
        gist: int,
    ) -> int:
        """Have a node keep repeating `message`, and return the message's id.

        Args:
            lane: A node can repeat several messages in rotation. This is the message's position in
                that rotation.
            delay: The number of slots until the message's first turn.
            p: The probability that the message is sent when it has its turn.
            reach: The range in metres.
            to: The addressee, as a node index, EVERYBODY or NOBODY. The code `IN_STATE - k`
                addresses all nodes in state number k.
            gist: A number that summarises the content. To save time, nodes that only overhear this
                sender skip its messages for as long as the number stays the same.
        """
        text = describe(message)
        self._commands.append(_packed(SEND, node, lane, delay, p, power, reach, to, gist))
        self.texts.append(self._known_texts.setdefault(text, text))
        self.messages.append(message)
        return len(self.texts) - 1

    def repower(
        self, node: int, lane: int, delay: int, span: int, power: float, reach: float
    ) -> int:
        """Change the power and range of a message that a node keeps repeating. Return its new id.

        `span` is the message's old id. A node can repeat several messages in rotation, and `lane`
        is this message's position in the rotation. Its next turn is `delay` slots from now.
        """
        self._commands.append(_packed(REPOWER, node, lane, delay, 0, power, reach, 0, 0))
        self.texts.append(self.texts[span])  # A new id, as each id is recorded with a single power.
        self.messages.append(self.messages[span])
        return len(self.texts) - 1

    def stop(self, node: int, lane: int) -> None:
        self._commands.append(_packed(STOP, node, lane, 0, 0, 0, 0, 0, 0))

    def listen(self, node: int, state: int) -> None:
        """Tell the channel that `node` has entered `state`, and reset the node's duplicate filter.

        Normally a node is given only the first copy of a message that a neighbour keeps repeating.
        After this call, it gets a fresh copy of each message that is addressed to it, to its new
        state or to everybody.
        """
        self._commands.append(_packed(LISTEN, node, 0, 0, 0, 0, 0, IN_STATE - state, 0))

    def forget(self, node: int) -> None:
        """Forget which messages a node has received, so that each can be delivered to it again."""
        self._commands.append(_packed(FORGET, node, 0, 0, 0, 0, 0, 0, 0))

    def deafen(self, node: int) -> None:
        self._commands.append(_packed(DEAFEN, node, 0, 0, 0, 0, 0, 0, 0))

    def set_sensing_windows(self, windows: Any) -> None:
        """Tell the channel which nodes are measuring the power that they receive, and when.

        `windows` is an array with a record per measurement. The channel writes the results into it.
        """
        self._live = self._live._replace(windows=windows)

    def measured(self, receiver: int) -> tuple[float, ...]:
        """Return the (signal power, SINR) at `receiver` of the packet that is being delivered."""
        start, stop = self.delivering
        offset = bisect_left(self.receivers, receiver, start, stop) * _MEASURED.size
        return _MEASURED.unpack_from(self._live.measured, offset)  # type: ignore[arg-type]

    def acknowledgements(self) -> list[list[int]]:
        """Return who decoded the packets that were just sent, as [sender, receiver] rows.

        Each packet has a row [sender, −1], followed by one row for each node that decoded it.
        """
        return list(self._live.acks[: self._state["acks"]].tolist())

    def watch_for_silence(self, slots: int, now: int) -> None:
        """Have the simulation tell a node when a neighbour has been silent for `slots` slots.

        Only silence from slot `now` on counts. Pass `slots=0` to turn the reports off.
        """
        state, known = self._state, self._live.last_heard != NEVER
        state["silence"], state["watched_from"], state["eager"] = slots, now, True
        if slots and known.any():
            self._live.last_heard[known] = now - 1
            state["next_silence"], state["next_round"] = now + slots, now

    @property
    def idle(self) -> bool:
        """Whether the channel has nothing left to simulate.

        If so, no reception or time-out will occur until a node does something new.
        """
        state = self._state
        return not (
            self._commands
            or state["hot_lanes"]
            or state["next_silence"] != NEVER
            or self._has_undecided_packets()
        )

    def _has_undecided_packets(self) -> bool:
        air = self._live.air[: self._state["packets"]]
        return bool(self._medium.lag and air["wanted"][air["slot"] == self._now - 1].any())

    def advance(self, now: int, until: int) -> tuple[int, list[int]]:
        """Simulate from slot `now` until a node has something to react to, or up to slot `until`.

        Return the next slot to simulate, and a flat list of events. Each event takes three
        integers:

        - For a decoded packet: the message id, the sender, and an end offset into `self.receivers`.
          That list holds the receivers of the first packet, then those of the second, and so on.
        - For a time-out: −1, the neighbour that has gone silent, and the node to be told.
        """
        state = self._live
        if len(self.texts) > len(state.spans):
            spans = np.zeros(2 * len(self.texts), SPAN)
            spans[: len(state.spans)] = state.spans
            state = self._live = state._replace(spans=spans)
        commands = _NO_COMMANDS
        if self._commands:
            commands = np.frombuffer(bytearray().join(self._commands))
            self._commands.clear()
        # This also returns every few milliseconds, so that the caller can show progress.
        self._now, rows = self._advance(self._medium, state, commands, now, until)
        return self._now, self._out[: 3 * rows].tolist()

    def spans(self, now: int, end: int) -> tuple[Spans, Ints]:
        """Return a table of the messages that nodes began to send before slot `end`.

        Also return an array that gives the table row for each message id. `now` must be the
        simulation's current slot.
        """
        if self._commands:
            self.advance(now, now)  # Applies any waiting `send` or `stop`, but simulates no slot.
        spans = self._live.spans[: len(self.texts)]
        ends = np.minimum(spans["end"], end)
        kept = spans["start"] < ends
        table = Spans(
            **{name: spans[name][kept] for name in ("node", "lane", "start", "stride", "origin")},
            end=ends[kept],
            addressee=np.maximum(spans["to"][kept], EVERYBODY),
            probability=spans["p"][kept],
            power=spans["power"][kept],
            message=np.fromiter(self.texts, object, len(spans))[kept],
        )
        return table, np.cumsum(kept) - 1
