"""Broadcasting to neighbours when node degrees are unknown: nodes send rarely, then more often.

The algorithm is by Halldórsson and Mitra. This version is reconstructed from the one line of it
that Fuchs and Wagner's paper quotes, and was not checked against the original.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar

from sinrviz.engine import Known, Protocol, Timer
from sinrviz.engine.authoring.constants import PositiveConstant, patience, round_up
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Notes, Watches
from sinrviz.protocols.broadcast import HEARING, Broadcast, LocalBroadcast


def _scale(known: Known) -> float:
    return 1.0 if known.cap_only else float(known.gamma)


class SlowStart(Protocol):
    """Each node broadcasts to its neighbours, and doubles its sending probability at intervals.

    A node that receives too many messages takes the channel to be busy, and cuts its probability.
    """

    title = "Slow-start broadcast"
    goal, looks = LocalBroadcast.goal, LocalBroadcast.looks
    states: ClassVar[Mapping[str, str]] = {
        "sending": "doubles its probability each phase, and falls back when the channel is busy",
        "done": "its probabilities have summed to 8c log n",
    }
    transitions = (("sending", "done"),)
    pseudocode = (
        Heading("Slow start"),
        Line(
            "on waking, set p to p₀, and fall back",
            Enters("sending"),
            departs="The paper quotes only one line of this algorithm. The rest is a "
            "reconstruction that was not checked against Halldórsson and Mitra's original.",
        ),
        Line(
            "as each phase begins, double p, up to p_max",
            Watches("probability", "sets p to {value}"),
            departs="γ scales the start, the floor and the phases too, and not only the cap.",
        ),
        Line(
            "in each slot of the phase, send with probability p",
            at=("sending",),
            shows=("probability", "phase"),
        ),
        Line(
            "  after more than log n receptions, fall back: divide p by 32, down to p_min, and "
            "begin a new phase",
            Notes("fall back"),
        ),
        Line(
            "once p, summed over the slots, passes 8c log n, stop",
            Enters("done"),
            at=("done",),
            shows=("window_factor", "In"),
        ),
        *HEARING,
    )
    hears_repeats = True
    knows_max_degree = False
    constants = (
        PositiveConstant(
            "cap_only",
            "",
            "as printed: scale only the cap by γ, and not the start, the floor and the phases",
            "switch",
            lambda k: False,
        ),
        PositiveConstant(
            "start_probability",
            "p₀",
            "the probability before the first fall-back: γ/(4n)",
            "probability",
            lambda k: _scale(k) / (4 * k.n),
        ),
        PositiveConstant(
            "floor_probability",
            "p_min",
            "no fall-back goes below this: γ/(128n)",
            "probability",
            lambda k: _scale(k) / (128 * k.n),
        ),
        PositiveConstant(
            "cap_probability",
            "p_max",
            "no doubling goes above this: γ/16",
            "probability",
            lambda k: k.gamma / 16,
        ),
        PositiveConstant(
            "phase",
            "",
            "the slots between two doublings: 16 log n / γ",
            "slots",
            lambda k: round_up(16 * k.log_n / _scale(k)),
        ),
        PositiveConstant(
            "busy_count",
            "",
            "a node falls back once it has received more messages than this: log n",
            "number",
            lambda k: k.log_n,
        ),
        patience(
            lambda k: 2 * k.window_factor / min(k.floor_probability, k.cap_probability) + k.phase
        ),
    )

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        return int(known.window_factor / known.cap_probability)

    def on_wake(self) -> None:
        self.heard: set[str] = set()
        self.probability = 0.0
        self.since = self.now
        self.spent = 0.0
        self.timer: Timer | None = None
        self.enter("sending", why="woke up")
        self.fall_back(self.known.start_probability)

    def on_receive(self, sender: str, message: Broadcast) -> None:
        if sender not in self.heard:
            self.heard.add(sender)
            self.watch("In", True, key=sender)
        self.received += 1
        if self.state == "sending" and self.received > self.known.busy_count:
            count, before = self.received, self.probability
            self.fall_back(before)
            if self.probability < before:
                self.note("fall back", f"fell back to p = {self.probability:.3g}: {count} received")

    def fall_back(self, probability: float) -> None:
        self.received: int = 0
        self.begin_phase(max(self.known.floor_probability, probability / 32))

    def begin_phase(self, previous: float) -> None:
        known = self.known
        self.spent += self.probability * (self.now - self.since)
        self.since = self.now
        probability = min(known.cap_probability, 2 * previous)
        if probability != self.probability:
            self.probability = probability
            self.watch("probability", probability)
            self.send(Broadcast(), probability)
        if self.timer:
            self.timer.cancel()
        left = math.floor((known.window_factor - self.spent) / probability) + 1
        if left < 1:
            self.halt()
        # At the cap a new phase would change nothing, so none is timed.
        elif left <= known.phase or probability == known.cap_probability:
            self.timer = self.after(left, self.halt)
        else:
            self.timer = self.after(known.phase, lambda: self.begin_phase(probability))

    def halt(self) -> None:
        self.stop_sending()
        self.watch("probability", None)
        self.enter("done", why=f"its probabilities summed past {self.known.window_factor:.3g}")
