"""Deciding when a run is over, and whether it finished, stalled or was stopped."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sinrviz.engine.authoring.constants import Value
from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.running.host import Host
from sinrviz.engine.running.repeats import last_repeat


class End(NamedTuple):
    status: str
    #: One past the last slot of the record.
    slot: int
    reason: str = ""


class Ending:
    def __init__(
        self, host: Host, protocol: type[Protocol], constants: Mapping[str, Value], settle: int
    ) -> None:
        self._host, self._protocol, self._settle = host, protocol, settle
        self._limit, self._patience = int(constants["max_slots"]), int(constants["patience"])
        self._note_progress()

    def _note_progress(self) -> None:
        """Record how many nodes have finished so far, and restart the run's no-progress timeout."""
        self._most_done = self._host.done
        self._give_up = min(self._host.slot + self._patience + self._settle + 1, self._limit)

    def start_over(self) -> None:
        """Restart the timeout that ends a run which makes no progress.

        Call this when a node wakes, sleeps, moves or changes power.
        """
        self._most_done, self._host.last_change = -1, self._host.slot

    def horizon(self, scheduled: bool) -> int:
        """Return the slot at which the run will end if nothing changes in the meantime.

        `scheduled` says whether any node is still due to wake, sleep, move or change power.
        """
        host = self._host
        if host.done > self._most_done:
            self._note_progress()
        if scheduled:
            return self._limit
        if host.done == host.awake:
            return min(host.last_change + self._settle + 1, self._give_up)
        return self._give_up

    def end(self, horizon: int, scheduled: bool, idle: bool) -> End | None:
        """Decide whether the run is over. Return how it ended, or None if it goes on.

        - `horizon` is the slot at which the run ends at the latest.
        - `scheduled` says whether any node is still due to wake, sleep, move or change power.
        - `idle` says that no timer is set and no message is left to deliver.
        """
        host = self._host
        # With no goal to fall short of, sending is itself what the protocol does.
        quiet = idle and not scheduled and (self._has_goal() or not host.sending)
        if host.now < horizon and not quiet:
            return None
        all_done = host.done == host.awake and not scheduled
        if all_done and horizon > host.last_change + self._settle:
            return End("finished", horizon)
        if quiet and not all_done and (last := self._last_activity(horizon)) is not None:
            # A protocol that has no final state is finished when it has nothing left to do.
            if self._has_goal():
                return End("stalled", last + 1, "no timer is set and no news is left")
            return End("finished", last + 1)
        if horizon == self._limit:
            return End("stopped", horizon, f"it reached max_slots = {self._limit:,}")
        return End("stalled", horizon, f"no node finished for {self._patience:,} slots")

    def _last_activity(self, horizon: int) -> int | None:
        host = self._host
        if not host.uses_gists or host.network.departures or self._protocol.hears_all:
            return host.slot
        return last_repeat(host.replay(horizon), np.array(host.since), host.slot)

    def _has_goal(self) -> bool:
        states, protocol = self._host.record.states, self._protocol
        return bool(protocol.goal) or any(state in states for state in protocol.final_states)
