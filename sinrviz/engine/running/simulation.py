"""The simulation loop, which also defines the order of events within a slot."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sinrviz.engine.authoring.constants import Known, Value, merged, parameter_bounds, resolve
from sinrviz.engine.authoring.failure import (
    USERS_ERRORS,
    ProtocolError,
    describe_failure,
    kind_of_failure,
    whole_traceback,
)
from sinrviz.engine.authoring.goal import Goal, Problem
from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.authoring.typos import built_in_base, is_built_in
from sinrviz.engine.kernel.medium import NEVER, build_medium
from sinrviz.engine.record.run import Algorithm, Run
from sinrviz.engine.record.tables import Senses
from sinrviz.engine.running.ending import End, Ending
from sinrviz.engine.running.gc_tuning import collecting_rarely
from sinrviz.engine.running.hooks import Hooks
from sinrviz.engine.running.host import Host
from sinrviz.engine.running.user_host import MAX_ENTRIES, UserHost
from sinrviz.engine.running.user_source import prints_sent_to
from sinrviz.engine.schedule import BEGIN, MOVE, POWER, SLEEP, WAKE, schedule_of
from sinrviz.engine.settings import Settings
from sinrviz.errors import InputError
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network
from sinrviz.phrases import printable
from sinrviz.validation import count, slot_count

_MOST_LANES = 64
_RECORD_IS_FULL = (
    f"its record reached the limit of {MAX_ENTRIES:,} entries; a standing broadcast, made with "
    "send, takes only one"
)


def constants_for(
    network: Network, protocol: type[Protocol], settings: Settings, scheduled: bool = False
) -> dict[str, Value]:
    """Return the value of each protocol parameter: the one in `settings`, or else its default.

    The defaults depend on whether any node wakes late or sleeps. With `scheduled=True`, they are
    computed as if some node did. Raises InputError if the run would need too many slots.
    """
    try:
        constants = resolve(merged(protocol.constants), network, settings, scheduled)
        known = Known({**parameter_bounds(network), **constants})
        shortest = protocol.shortest_run(known) + protocol.settles_after(known)
        slot_count(protocol.silence_after(known) or 0, "silence_after")
    except InputError:
        raise
    except Exception as error:
        raise ProtocolError.of(error) from error
    last_wake = max(
        (node.awake[-1][0] for node in network.with_what_ifs_applied.nodes if node.awake), default=0
    )
    if last_wake + shortest > MAX_SLOT:
        raise InputError(
            f"the run would take at least {float(last_wake + shortest):.3g} slots, past the "
            "limit of 2^62 slots; shorten the windows or the schedule"
        )
    return constants


class Simulation:
    """A run in progress, which `advance` simulates piece by piece.

    The result does not depend on how the run is divided among the calls.
    """

    def __init__(self, network: Network, protocol: type[Protocol], settings: Settings) -> None:
        from sinrviz.engine.running.live_channel import LiveChannel

        self.constants = constants_for(network, protocol, settings)
        declared = {constant.name: constant for constant in merged(protocol.constants)}
        overrides = {name: declared[name].checked(v) for name, v in settings.overrides.items()}
        self.network, self.settings = network, replace(settings, overrides=overrides)
        #: Called after each timer, as thousands may fire in one slot. A caller can rest in it.
        self.checkpoint: Callable[[], object] = lambda: None
        self._protocol, self._known = protocol, Known({})
        self._end: End | None = None
        #: The share of `progress` that stands for the table of gains, if that is slow to fill.
        self._table_share = 0.0
        lanes = count(protocol.lanes, "lanes", 1, _MOST_LANES)
        if protocol.hears_all and network.model.rule.is_graph:
            raise InputError(
                f"hears_all has no meaning with interference={network.model.interference}, as no "
                "packet is decoded beyond its range there"
            )
        medium = build_medium(network, settings.seed, protocol.hears_all)
        own = not is_built_in(protocol)
        repeats, feedback = bool(protocol.hears_repeats), bool(protocol.gets_feedback)
        self._channel = LiveChannel(medium, lanes, repeats, feedback, measures=own)
        kind = UserHost if own else Host
        self._host = kind(network, protocol, self._known, settings.seed, self._channel)
        self._user_host = self._host if isinstance(self._host, UserHost) else None
        knows_position = protocol.knows_position is True
        self._hooks = Hooks(self._host, knows_position)
        self._traceback = ""
        self._failure: Problem | None = None
        known = self._set_constants(self.constants)
        self._ending = Ending(self._host, protocol, self.constants, protocol.settles_after(known))
        self._schedule = schedule_of(network, self.constants, with_moves=knows_position)
        last_scheduled = self._schedule[0][0] if self._schedule else 0
        self._least_slots = last_scheduled + protocol.shortest_run(known)

    @property
    def status(self) -> str:
        return self._end.status if self._end else "running"

    @property
    def now(self) -> int:
        """The first slot that has not been simulated."""
        return self._end.slot if self._end else self._host.now

    @property
    def progress(self) -> float:
        """The estimated fraction of the run that is complete.

        It is based on how many slots have passed and how many nodes have finished.
        """
        if self._end:
            return 1.0
        done, least = self._host.done / max(self._host.awake, 1), self._least_slots
        if "duration" in self.constants:
            simulated = min(self.now / max(least, 1), 0.99)
        else:
            simulated = 0.99 * ((min(self.now / least, 1) + done) / 2 if least else done)
        table = self.network.gain.table.progress
        return self._table_share * table + (1 - self._table_share) * simulated

    def advance(self, until: int | None = None, seconds: float | None = None) -> bool:
        """Simulate up to slot `until`, exclusive, and return whether the run is still going.

        With `seconds`, return early after about that much real time.
        """
        until = NEVER if until is None else min(until, NEVER)
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        if self._end:
            return False
        if self.network.gain.filled_table(lambda: time.monotonic() >= deadline).progress < 1:
            self._table_share = 0.5
            return True
        host, ending, schedule = self._host, self._ending, self._schedule
        try:
            with collecting_rarely(), prints_sent_to(self._hooks.note_print):
                while not self._end and host.now < until:
                    due, horizon = host.next_slot(), ending.horizon(bool(schedule))
                    if due == NEVER or host.now >= horizon:
                        idle = due == NEVER and self._channel.idle
                        self._end = ending.end(horizon, bool(schedule), idle)
                    if not self._end and self._user_host and self._user_host.is_full:
                        self._end = End("stopped", self._recorded_until(), _RECORD_IS_FULL)
                    if not self._end:
                        # `min` is slow enough to show in a profile of this loop.
                        self._step(due, horizon if horizon < until else until, until)
                    if time.monotonic() >= deadline:
                        break
        except USERS_ERRORS as error:
            id_ = self.network.ids[self._hooks.acting]
            reason = f"node {printable(id_)} in slot {host.slot:,}: {describe_failure(error)}"
            self._end = End("failed", host.slot + 1, reason)
            self._failure = Problem(reason, (id_,), kind_of_failure(error))
            self._traceback = whole_traceback(error)
        return not self._end

    def _step(self, due: int, stop: int, until: int) -> None:
        """Run the nodes' code for the current slot, then simulate until a node has something to do.

        The simulation goes no further than the earliest of three slots: `due` (the next timer),
        `stop` (the next check of whether the run is over) and `until` (where the caller pauses).
        """
        host, user_host, hooks, protocol = self._host, self._user_host, self._hooks, self._protocol
        schedule, now = self._schedule, host.now

        # 1. Nodes sleep, change power, move and wake. 2. Timers fire. 3. `on_slot` is called.
        if due == now or (schedule and schedule[-1][0] == now):
            host.slot = now
            while schedule and schedule[-1][0] == now:
                self._follow_schedule(*schedule.pop()[1:])
            hooks.fire_timers(self.checkpoint)
            if user_host and protocol.acts_each_slot and user_host.acted_in < now:
                user_host.acted_in = now
                hooks.act_in_slot()
            due, stop = host.next_slot(), min(self._ending.horizon(bool(schedule)), until)

        # The channel runs on until a slot begins with silences, or ends with messages.
        if schedule:
            stop = min(stop, schedule[-1][0])
        host.now, reports = self._channel.advance(now, due if due < stop else stop)

        # 4. Silences are reported. 5. Nodes transmit, which is then left to the next step.
        if reports and reports[0] < 0:
            host.slot = host.now
            hooks.report_silences(reports)
            return
        if user_host:
            user_host.end_single_transmissions()

        # 6. Messages are handed over, 7. then acknowledgements, and 8. then readings.
        if reports:
            host.slot = host.now - 1
            hooks.deliver(reports)
        if user_host and protocol.gets_feedback:
            hooks.acknowledge(sent_in=host.now - 1 - self.network.model.unaligned)
        if user_host and user_host.sensing.next_slot == host.now:
            host.slot = host.now - 1
            hooks.hand_over_readings(user_host.sensing)

    def _follow_schedule(self, what: int, node: int, detail: Any) -> None:
        if what == SLEEP:
            self._hooks.sleep(node, detail)
        elif what == WAKE:
            self._hooks.wake(node)
        elif what == POWER:
            self._hooks.change_power(node, detail)
        elif what == MOVE:
            self._hooks.move(node, detail)
        elif what == BEGIN:
            self._set_constants(
                constants_for(self.network, self._protocol, self.settings, scheduled=True)
            )
            self._hooks.begin_schedule()
        self._ending.start_over()

    def _set_constants(self, constants: dict[str, Value]) -> Known:
        """Tell all nodes the protocol's parameters and what they may know about the radio model.

        If the protocol must work without knowing the network's maximum degree, that value is hidden
        from the nodes. Return a complete copy of the values, with nothing hidden.
        """
        known = Known({**parameter_bounds(self.network), **constants})
        vars(self._known).update(vars(known))
        if not self._protocol.knows_max_degree:
            del vars(self._known)["max_degree"]
        silence = min(self._protocol.silence_after(known) or 0, MAX_SLOT - 2)
        self._channel.watch_for_silence(int(silence), self._host.now)
        return known

    def cancel(self) -> None:
        self._end = self._end or End("cancelled", self._recorded_until(), "cancelled by the user")

    def snapshot(self) -> Run:
        """Return the record so far, as a Run that does not change as the simulation goes on."""
        record, protocol, goal = self._host.record, self._protocol, self._protocol.goal
        status, end, reason = self._end or End("running", self._recorded_until())
        spans, span_rows = self._channel.spans(self._host.now, end)
        return Run(
            network=self.network,
            settings=self.settings,
            algorithm=Algorithm(
                title=str(protocol.title or protocol.__name__),
                goal=built_in_base(type(goal)).key if isinstance(goal, Goal) else goal,
                meanings=dict(protocol.states),
                transitions=tuple(protocol.transitions),
                final_states=tuple(protocol.final_states),
                looks=tuple(protocol.looks),
                uses=tuple(sorted(self._user_host.uses)) if self._user_host else (),
            ),
            constants=self.constants,
            status=status,
            reason=reason,
            end=end,
            states=tuple(record.states),
            spans=spans,
            changes=record.changes.table().with_spans_renumbered(span_rows),
            notes=record.notes.table().with_spans_renumbered(span_rows),
            values=record.values.table(),
            own_goal=goal if isinstance(goal, Goal) and not is_built_in(type(goal)) else None,
            failure=self._failure,
            trace=self._user_host.trace(self._traceback, status == "finished")
            if self._user_host
            else None,
            senses=self._user_host.sensing.table(end) if self._user_host else Senses.from_cells([]),
        )

    def _recorded_until(self) -> int:
        """Return the last recorded slot plus 1. A partly simulated slot counts as recorded."""
        host = self._host
        return max(host.now, host.slot + 1 if host.awake else 0)
