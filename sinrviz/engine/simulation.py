"""The simulation loop: the order of a slot, and when a run is over."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from sinrviz.engine.constants import Known, Value, merged, parameter_bounds, resolve
from sinrviz.engine.failure import describe_failure
from sinrviz.engine.goal import Goal
from sinrviz.engine.medium import NEVER, build_medium
from sinrviz.engine.nodes import Nodes
from sinrviz.engine.protocol import Protocol
from sinrviz.engine.run import Algorithm, Run
from sinrviz.engine.settings import Settings
from sinrviz.errors import InputError
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network
from sinrviz.validation import count, slot_count

_MOST_LANES = 64


def constants_for(
    network: Network, protocol: type[Protocol], settings: Settings
) -> dict[str, Value]:
    """The value of every constant. Raises InputError if they make no run that could end."""
    try:
        constants = resolve(merged(protocol.constants), network, settings)
        known = Known({**parameter_bounds(network), **constants})
        shortest = protocol.shortest_run(known) + protocol.settles_after(known)
        slot_count(protocol.silence_after(known) or 0, "silence_after")
    except InputError:
        raise
    except Exception as error:
        raise InputError(describe_failure(error)) from error
    last_wake = max((node.awake[-1][0] for node in network.nodes if node.awake), default=0)
    if last_wake + shortest > MAX_SLOT:
        raise InputError(
            f"the run would take at least {float(last_wake + shortest):.3g} slots, past the "
            "limit of 2^62 slots; shorten the windows or the schedule"
        )
    return constants


class Simulation:
    """A run in progress. However it is cut into calls of `advance`, the result is the same."""

    def __init__(self, network: Network, protocol: type[Protocol], settings: Settings) -> None:
        self.constants = constants_for(network, protocol, settings)
        overrides = {name: self.constants[name] for name in settings.overrides}
        self.network, self.settings = network, replace(settings, overrides=overrides)
        self.status, self.reason = "running", ""
        #: Called after each timer, as thousands may fire in one slot. A caller can rest in it.
        self.checkpoint: Callable[[], object] = lambda: None
        self._protocol = protocol
        values = {**parameter_bounds(network), **self.constants}
        known = Known(values)
        self._settle_time = protocol.settles_after(known)
        self._shortest = protocol.shortest_run(known)
        silence = min(protocol.silence_after(known) or 0, MAX_SLOT - 2)
        if not protocol.knows_max_degree:
            known = Known({name: value for name, value in values.items() if name != "max_degree"})

        from sinrviz.engine.channel import Channel

        medium = build_medium(network, settings.seed)
        lanes = count(protocol.lanes, "lanes", 1, _MOST_LANES)
        self._channel = Channel(medium, lanes, bool(protocol.hears_repeats), int(silence))
        self._nodes = Nodes(network, protocol, known, settings.seed, self._channel)
        # Latest first, to be popped. Within a slot, sleeping comes before waking.
        self._schedule = sorted(
            (
                (slot, wakes, index)
                for index, node in enumerate(network.nodes)
                for interval in node.awake
                for slot, wakes in zip(interval, (True, False), strict=True)
                if slot is not None
            ),
            reverse=True,
        )
        self._last_scheduled = self._schedule[0][0] if self._schedule else 0
        self._most_done = self._last_progress = 0
        self._end = 0

    @property
    def now(self) -> int:
        """The first slot that has not been simulated."""
        return self._nodes.now if self.status == "running" else self._end

    @property
    def progress(self) -> float:
        """A guess at the part done: half by the slots that every run takes, half by nodes done."""
        if self.status != "running":
            return 1.0
        done = self._nodes.done / max(self._nodes.awake, 1)
        least = self._last_scheduled + self._shortest
        if "duration" in self.constants:
            return min(self.now / max(least, 1), 0.99)
        return 0.99 * ((min(self.now / least, 1) + done) / 2 if least else done)

    def advance(self, until: int | None = None, seconds: float | None = None) -> bool:
        """Simulate the slots before `until`, for about `seconds` at most. False once it is over."""
        until = NEVER if until is None else min(until, NEVER)
        deadline = None if seconds is None else time.monotonic() + seconds
        nodes = self._nodes
        try:
            while self.status == "running" and nodes.now < until:
                self._step(until)
                if deadline is not None and time.monotonic() >= deadline:
                    break
        except (Exception, SystemExit) as error:
            place = f"node {self.network.ids[nodes.acting]} in slot {nodes.slot:,}"
            self._conclude("failed", nodes.slot + 1, f"{place}: {describe_failure(error)}")
        return self.status == "running"

    def cancel(self) -> None:
        if self.status == "running":
            self._conclude("cancelled", self._recorded_until(), "cancelled by the user")

    def snapshot(self) -> Run:
        """The record so far. It does not change as the simulation goes on."""
        record, protocol = self._nodes.record, self._protocol
        goal = protocol.goal
        end = self._recorded_until() if self.status == "running" else self._end
        return Run(
            network=self.network,
            settings=self.settings,
            algorithm=Algorithm(
                title=str(protocol.title or protocol.__name__),
                goal=goal.key if isinstance(goal, Goal) else goal,
                meanings=dict(protocol.states),
                transitions=tuple(protocol.transitions),
                final_states=tuple(protocol.final_states),
                looks=tuple(protocol.looks),
            ),
            constants=self.constants,
            status=self.status,
            reason=self.reason,
            end=end,
            states=tuple(record.states),
            spans=record.spans(end),
            changes=record.changes.table(),
            notes=record.notes.table(),
            values=record.values.table(),
            own_goal=goal if isinstance(goal, Goal) and not goal.key else None,
        )

    def _recorded_until(self) -> int:
        """Past `now` if that slot has begun: its changes are on record, so it must be in range."""
        nodes = self._nodes
        return max(nodes.now, nodes.slot + 1 if nodes.awake else 0)

    def _step(self, until: int) -> None:
        """Begin the slot `now`, then let the channel run until it has something to report."""
        nodes, schedule = self._nodes, self._schedule
        now = nodes.now
        horizon = self._horizon()
        timer = nodes.next_timer()
        quiet = timer == NEVER and not schedule and self._channel.idle
        # With no goal to fall short of, sending is itself what the protocol does.
        quiet = quiet and (self._has_goal() or not nodes.sending)
        if now >= horizon or quiet:
            self._finish(horizon, quiet)
            return
        if timer == now or (schedule and schedule[-1][0] == now):
            nodes.slot = now
            while schedule and schedule[-1][0] == now:
                _, wakes, node = schedule.pop()
                (nodes.wake if wakes else nodes.sleep)(node)
                self._most_done = -1
            while (timer := nodes.next_timer()) == now:
                nodes.fire_timer()
                self.checkpoint()
            horizon = self._horizon()
        stop = min(timer, horizon, until, schedule[-1][0] if schedule else NEVER)
        nodes.now, pairs, are_news = self._channel.advance(now, stop)
        if are_news:
            nodes.slot = nodes.now - 1
            nodes.deliver(pairs)
        elif pairs:
            nodes.slot = nodes.now
            nodes.report_silences(pairs)

    def _horizon(self) -> int:
        """The slot at which the run ends unless something changes first."""
        nodes, limit = self._nodes, self.constants["max_slots"]
        if nodes.done > self._most_done:
            self._most_done, self._last_progress = nodes.done, nodes.slot
        if self._schedule:
            return int(limit)
        give_up = self._last_progress + self.constants["patience"] + self._settle_time + 1
        if nodes.done == nodes.awake:
            return int(min(nodes.last_change + self._settle_time + 1, give_up, limit))
        return int(min(give_up, limit))

    def _finish(self, horizon: int, quiet: bool) -> None:
        nodes, limit = self._nodes, self.constants["max_slots"]
        all_done = nodes.done == nodes.awake and not self._schedule
        if all_done and horizon > nodes.last_change + self._settle_time:
            self._conclude("finished", horizon)
        elif quiet and not all_done:
            # A protocol that has no final state is finished when it has nothing left to do.
            if self._has_goal():
                self._conclude("stalled", nodes.slot + 1, "no timer is set and no news is left")
            else:
                self._conclude("finished", nodes.slot + 1)
        elif horizon == limit:
            self._conclude("stopped", horizon, f"it reached max_slots = {limit:,}")
        else:
            waited = f"patience = {self.constants['patience']:,} slots"
            self._conclude("stalled", horizon, f"no further node was done within {waited}")

    def _has_goal(self) -> bool:
        states, protocol = self._nodes.record.states, self._protocol
        return bool(protocol.goal) or any(state in states for state in protocol.final_states)

    def _conclude(self, status: str, end: int, reason: str = "") -> None:
        self.status, self._end, self.reason = status, end, reason
