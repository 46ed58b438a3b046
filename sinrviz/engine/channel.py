"""The Python side of the live channel: it queues commands and unpacks what the kernel reports."""

from __future__ import annotations

import numpy as np

from sinrviz.engine.kernel import live
from sinrviz.engine.kernel.lanes import DEAFEN, HOT, LANE, LISTEN, OFF, SEND, STOP, Live
from sinrviz.engine.medium import NEVER, Medium, scratch_for


class Channel:
    """Commands take effect at the `now` of the next `advance`."""

    def __init__(self, medium: Medium, lanes: int, repeats: bool, silence: int) -> None:
        n, links = len(medium.x), len(medium.receiver)
        incoming = np.argsort(medium.receiver, kind="stable")
        lane_states = np.zeros(n * lanes, LANE)
        lane_states["heat"] = OFF
        self._medium = medium
        self._live = Live(
            stride=lanes,
            repeats=repeats,
            silence=silence,
            lanes=lane_states,
            heaps=np.zeros((2, n * lanes + 2, 2), np.int64),
            place=np.zeros(n * lanes, np.int64),
            listening=np.zeros(n, bool),
            in_offsets=np.searchsorted(medium.receiver[incoming], np.arange(n + 1)),
            in_link=incoming,
            in_sender=np.repeat(np.arange(n), np.diff(medium.offsets))[incoming],
            seen=np.zeros((lanes, links), bool),
            last_heard=np.full(links, NEVER),
            next_silence=np.full(1, NEVER),
            sending_lanes=np.zeros(n, np.int64),
            senders=np.zeros(n, np.int64),
            powers=np.zeros(n),
            reaches=np.zeros(n),
            sent_in=np.full(n, -1),
            scratch=scratch_for(medium),
            out=np.zeros(2 * links, np.int64),
        )
        self._commands: list[float] = []
        self._advance = live.advance.without_dispatch(medium, self._live, np.zeros(0), 0, 0)

    def send(self, node: int, lane: int, delay: int, p: float, power: float, reach: float) -> None:
        self._commands += (SEND, node, lane, delay, p, power, reach)

    def stop(self, node: int, lane: int) -> None:
        self._commands += (STOP, node, lane, 0, 0, 0, 0)

    def listen(self, node: int) -> None:
        """Let a node hear, and make all that its in-neighbours are sending news to it."""
        self._commands += (LISTEN, node, 0, 0, 0, 0, 0)

    def deafen(self, node: int) -> None:
        self._commands += (DEAFEN, node, 0, 0, 0, 0, 0)

    @property
    def idle(self) -> bool:
        """Whether the channel, left alone, will never report anything again."""
        state = self._live
        return not (self._commands or state.heaps[HOT, 0, 0] or state.next_silence[0] != NEVER)

    def advance(self, now: int, until: int) -> tuple[int, list[int], bool]:
        """The first slot not yet simulated, flat pairs, and whether those are news or silences."""
        commands = np.array(self._commands, dtype=np.float64)
        self._commands.clear()
        now, news, silences = self._advance(self._medium, self._live, commands, now, until)
        return now, self._live.out[: 2 * (news + silences)].tolist(), news > 0
