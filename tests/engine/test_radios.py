"""Protocols that act in each slot and measure, against the reference and hand-worked values."""

from dataclasses import replace

import numpy as np
import pytest

from sinrviz import Log, Network, Node, Protocol, Settings, WhatIf, simulate
from sinrviz.engine import Simulation
from sinrviz.engine.record.sensed import reading_at
from sinrviz.engine.record.source_trace import Actions
from sinrviz.engine.running import user_host
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from tests.engine.test_against_reference import assert_same_as_reference
from tests.engine.test_models import varied

OTHERS = "unaligned fading changes drops schedule"
MODELS = ["", "unaligned", "fading", "walls", f"walls shadowing {OTHERS}", f"measured {OTHERS}"]
#: 1 mW arrives with 100 nW over 10 m, and with 6.25 nW over 20 m. The noise is 1 nW.
LINE = Network([Node("a", 0, 0), Node("b", 10, 0), Node("c", 30, 0, data={"role": ["x"]})])


class Measuring(Protocol):
    """It notes all that it measures, and what it reads decides what it does next."""

    hears_repeats = True
    lanes = 2

    def on_wake(self):
        self.last, self.woke = -1, self.now
        self.enter("measuring")
        self.send("standing", 0.05, lane=1)
        self.listen()
        self.after(400, self.finish)

    def finish(self):
        self.enter("done")

    def listen(self):
        self.sense(
            self.random.choice([1, 1, 7, 30]), self.sensed, self.random.choice([None, 0, 2e-8])
        )

    def speak(self, chance):
        if (
            self.random.random() < chance
            and self.last < self.now
            and not (self.now - self.woke) % 2
        ):
            self.last = self.now
            self.transmit(self.now, self.random.choice([None, self.power / 3]))

    def on_slot(self):
        self.speak(0.1)
        if self.id == "1":
            self.sense(2, lambda reading: self.note("pair", f"{reading.mean:.7g}"))

    def on_receive(self, sender, message):
        self.note(
            "heard", f"{sender} {message} {self.reception.signal:.7g} {self.reception.sinr:.7g}"
        )
        self.speak(0.2)

    def on_sent(self, decoded_by):
        self.note("sent", str(decoded_by))

    def sensed(self, reading):
        self.note("read", f"{reading.slots} {reading.busy} {reading.mean:.7g} {reading.peak:.7g}")
        self.speak(0.1 if reading.busy else 0.3)
        self.after(self.random.randrange(1, 20), self.listen) if reading.busy % 2 else self.listen()


class Everything(Measuring):
    acts_each_slot = gets_feedback = hears_all = True


class Deaf(Measuring):
    """As nobody awaits a message, its lanes would be cold."""

    on_receive = Protocol.on_receive


class Acknowledged(Deaf):
    gets_feedback = True


@pytest.mark.filterwarnings("ignore:.* is called only with")
@pytest.mark.parametrize("models", MODELS)
@pytest.mark.parametrize("protocol", [Measuring, Everything, Deaf, Acknowledged])
def test_signals_levels_and_acknowledgements_match_the_reference(protocol, models):
    network = varied(models, protocol, seed := len(models), 300, n=6)
    run, reference = assert_same_as_reference(network, protocol, seed=seed)
    kinds = set(run.notes.kind)
    assert "read" in kinds and ("sent" in kinds) == protocol.gets_feedback
    opened, again = run_from_bytes(run_to_bytes(run)), 0
    for node, start, slot, *reading in reference.readings[::5]:
        sensed = reading_at(opened, node, slot)
        if sensed and (sensed.start, sensed.stop, sensed.complete) == (start, slot + 1, True):
            again += 1
            assert sensed.reading == pytest.approx(reading, rel=1e-11, abs=0)
    assert again > 5


def test_stepping_and_forking_leave_the_past_as_it_was():
    network = varied(MODELS[-2], Everything, 3, 300, n=6)
    whole, simulation = (
        simulate(network, Everything),
        Simulation(network, Everything, Settings("Everything")),
    )
    while simulation.advance(simulation.now + 7):
        simulation.snapshot()
    assert run_to_bytes(simulation.snapshot()) == run_to_bytes(whole)
    fork = simulate(network.with_what_if(WhatIf(250, "2", "change", x=0, y=0)), Everything)
    past, past_again, future, other = (
        list(Log(run, ["note", "tx"], *slots))
        for slots in ((0, 250), (250, 600))
        for run in (whole, fork)
    )
    assert past == past_again and future != other


def test_a_reading_and_a_reception_worked_by_hand():
    found = {}

    class Listener(Protocol):
        hears_all = gets_feedback = True

        def on_wake(self):
            self.sense(4, lambda reading: found.update({self.id: reading}), threshold=5e-9)
            if self.id == "b":
                self.after(1, lambda: self.transmit("x", power=self.power / 4))
                self.after(2, lambda: self.transmit("y"))

        def on_receive(self, sender, message):
            found[self.id, message] = self.reception

        def on_sent(self, decoded_by):
            found[self.now] = decoded_by

    run = simulate(LINE, Listener)
    # At a quarter of its power b has a range of 17 m, but it still reaches β at 20 m.
    assert found["c", "x"] == pytest.approx((1.5625e-9, 1.5625), rel=1e-12, abs=0)
    assert found["c"] == pytest.approx((4, 1, 2.953125e-9, 7.25e-9), rel=1e-12, abs=0)
    assert found["b"] == (2, 0, 1e-9, 1e-9)
    assert found[2] == found[3] == ("a", "c")
    assert [row["node"] for row in Log(run, "rx")] == ["a", "c", "a", "c"]
    assert len(run.remarks) == 2 and (run.status, run.end) == ("finished", 4)


def test_sensing_all_the_time_takes_one_row_for_each_line():
    class Vigilant(Protocol):
        def on_wake(self):
            self.sense(10, self.rest)

        def rest(self, reading):
            self.after(5, lambda: self.sense(10, self.rest))

    nodes = [Node("a", 0, 0, awake=((0, 65),)), Node("b", 9, 0)]
    senses = simulate(
        Network(nodes), Vigilant, overrides={"max_slots": 9000, "patience": 10**6}
    ).senses
    assert len(senses) == 4
    assert np.transpose(senses.stretches(40, 70)).tolist() == [
        [0, 30, 40], [0, 45, 55], [0, 60, 65], [1, 30, 40], [1, 45, 55], [1, 60, 70]
    ]  # fmt: skip
    assert np.transpose(senses.stretches(40, 70, 20)).tolist() == [[0, 15, 65], [1, 15, 8995]]
    assert Actions.of_sensing(senses, 31, 90).slot.tolist() == [45, 45, 60, 75]
    assert not len(Actions.of_sensing(senses, 46, 60))


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda self: [self.transmit(1), self.transmit(2)], "already transmits in this slot"),
        (lambda self: [self.send(1, 1e-9), self.transmit(2)], "lane 0, which is sending"),
        (lambda self: [self.transmit(1), self.send(2, 0.5)], "lane 0 cannot begin to send"),
        (lambda self: self.transmit(1, power=1), "power must be from 0 to this node's 0.001 W"),
        (lambda self: self.transmit(1, power="x"), "power must be a number"),
        (lambda self: self.sense(1, lambda: 0), "must take one argument, the reading"),
        (lambda self: self.sense(0, print), "the slots to sense must be"),
        (lambda self: self.sense(1, None), "must be a function"),
        (lambda self: self.sense(1, print, threshold=-85), "the threshold is in watts"),
        (lambda self: self.reception, "known only within on_receive"),
        (lambda self: self.data.update(role=1), "TypeError"),
    ],
)
def test_misuse_names_the_node_and_the_users_line(misuse, words):
    reason = simulate(LINE, type("Misusing", (Protocol,), {"on_wake": misuse})).reason
    assert reason.startswith("node a in slot 0: ") and "test_radios.py, line" in reason
    assert words in reason


def test_a_node_sees_only_its_own_data():
    class Reading(Protocol):
        def on_wake(self):
            self.watch("data", self.data)

    assert [row["value"] for row in Log(simulate(LINE, Reading), "value")] == [
        {},
        {},
        {"role": ["x"]},
    ]


def test_a_protocol_with_its_own_uses_of_the_new_names_runs_as_before(recwarn):
    class Older(Protocol):
        def on_wake(self):
            if not hasattr(self, "data"):
                self.data = []
            self.transmit = 0.5
            self.after(1, self.on_slot)

        def on_slot(self):
            self.send("x", self.transmit)
            self.after(50, self.on_sent)

        def on_receive(self, sender, message):
            self.reception = getattr(self, "reception", 0) + 1
            self.data.append(sender)

        def on_sent(self):
            self.enter("done", self.sense())

        def sense(self):
            return f"{sorted(self.data)} {self.reception}"

    run = simulate(replace(LINE, nodes=LINE.nodes[:2]), Older)
    assert [(row["slot"], row["why"]) for row in Log(run)][2:] == [(51, "['b'] 1"), (51, "['a'] 1")]
    assert not (run.algorithm.uses or run.warnings or recwarn)
    assert b'"version": 2' in run_to_bytes(run)[:60]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["data", "reception", "sense", "transmit", "on_slot", "on_sent"])
@pytest.mark.parametrize(
    "body",
    [
        "self.NAME = getattr(self, 'NAME', 7)",
        "setattr(self, 'NAME', getattr(self, 'NAME', 7))",
        "try: self.NAME\n  except AttributeError: self.NAME = 7",
        "pass\n def __getattr__(self, name): return 7",
        "pass\nclass Later: NAME = 7\nclass Older(Older, Later): pass",
    ],
)
def test_a_name_that_a_protocol_expects_to_be_its_own_is_its_own(name, body):
    names = {"Protocol": Protocol, "__name__": "older"}
    source = "class Older(Protocol):\n def on_wake(self): self.first(); self.color = self.NAME\n"
    exec(f"{source} def first(self):\n  {body}".replace("NAME", name), names)
    assert set(simulate(LINE, names["Older"]).colors.values()) == {7}


def test_a_node_that_acts_in_each_slot_is_of_its_own_class_and_has_the_usual_coins():
    def on_wake(self):
        self.data = dict(self.data)
        self.watch("toss", self.random.random())
        self.enter("done")
        type(self).woken += 1

    kinds = [
        type("P", (Protocol,), {"on_wake": on_wake, "woken": 0, "acts_each_slot": each_slot})
        for each_slot in (False, True)
    ]
    lazy, eager = (simulate(LINE, kind).values.value.tolist() for kind in kinds)
    assert lazy == eager and [kind.woken for kind in kinds] == [3, 3]


def test_timers_that_never_fire_count_towards_the_limit(monkeypatch):
    class Hoarding(Protocol):
        acts_each_slot = True

        def on_slot(self):
            self.after(1, dict)
            self.after(10**9, dict)

    monkeypatch.setattr(user_host, "MAX_ENTRIES", 300)
    assert simulate(LINE, Hoarding).end == 98


@pytest.mark.parametrize(("message", "end"), [("x", 333), ("x" * 5000, 4)], ids=["short", "long"])
def test_a_run_is_stopped_and_kept_when_its_record_is_full(monkeypatch, message, end):
    class Endless(Protocol):
        acts_each_slot = True

        def on_slot(self):
            self.transmit(message)

    monkeypatch.setattr(user_host, "MAX_ENTRIES", 1000)
    run = simulate(LINE, Endless)
    assert (run.status, run.end, len(list(Log(run, "tx")))) == ("stopped", end, 3 * end)
    assert "its record reached the limit" in run.reason


def test_a_node_may_replace_its_on_slot_as_it_wakes():
    class Mixed(Protocol):
        acts_each_slot = True

        def on_wake(self):
            if self.id == LINE.ids[1]:
                self.on_slot = lambda: self.watch("called", "its own")

        def on_slot(self):
            self.watch("called", self.id)

    run = simulate(LINE, Mixed, overrides={"max_slots": 2})
    called = [run.values_at(id_, 1)["called"] for id_ in LINE.ids]
    assert called == [LINE.ids[0], "its own", LINE.ids[2]]
