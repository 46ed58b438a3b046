"""A gist keeps back what would change nothing, and leaves every run as it was."""

import gc

import pytest

from sinrviz import Log, Network, Node, Protocol, simulate
from tests.release.surface import network

TRIO = Network([Node("a", 0, 0), Node("b", 10, 0), Node("c", 0, 10)])


class Teller(Protocol):
    """a says something new every ten slots. The others enter a state in slot 15."""

    script = (("hi", None, 1), ("for b", "b", 1), ("more", None, 1), ("other", None, 2))

    def on_wake(self):
        if self.id == "a":
            self.speak(0)
        else:
            self.after(15, lambda: self.enter("second"))
        if self.id == "c":
            self.after(25, self.hear_afresh)

    def speak(self, line):
        if line == len(self.script):
            return self.stop_sending()
        message, to, gist = self.script[line]
        self.send(message, 1, to=to, gist=gist)
        return self.after(10, lambda: self.speak(line + 1))

    def on_receive(self, sender, message):
        self.note("heard", message)


def heard(run, node):
    return [(row["slot"], row["text"]) for row in Log(run, "note", nodes=node)]


def test_only_the_addressee_gets_a_message_whose_gist_is_known():
    run = simulate(TRIO, Teller)
    assert heard(run, "b") == [(0, "hi"), (10, "for b"), (15, "for b"), (30, "other")]
    assert heard(run, "c") == [(0, "hi"), (25, "more"), (30, "other")]
    assert len(list(Log(run, "rx", nodes="c"))) == 40


class Caller(Protocol):
    """a greets in one lane. From slot 10 its other calls the ready, which b is from 20."""

    lanes = 2
    states = {"idle": "", "ready": ""}  # noqa: RUF012

    def on_wake(self):
        self.enter("idle")
        if self.id == "a":
            self.send("hi", 1, gist="here")
            self.after(10, lambda: self.send("call", 1, lane=1, to_state="ready", gist="here"))
        elif self.id == "b":
            self.after(20, lambda: self.enter("ready"))
        self.after(30, lambda: self.enter("done"))

    def on_receive(self, sender, message):
        self.note("heard", message)


def test_a_gist_holds_across_lanes_and_a_state_can_be_addressed():
    run = simulate(TRIO, Caller)
    assert heard(run, "b") == [(0, "hi"), (21, "call")]
    assert heard(run, "c") == [(0, "hi")]


def test_a_protocol_that_hears_repeats_gets_everything():
    run = simulate(TRIO, type("Greedy", (Teller,), {"hears_repeats": True}))
    assert [slot for slot, _ in heard(run, "c")] == list(range(40))


@pytest.mark.parametrize(
    ("algorithm", "seed", "slots", "end"),
    [
        ("coloring", 0, 29439, 29513),
        ("coloring", 1, 35557, 35847),
        ("coloring", 2, 29401, 29478),
        ("coloring", 3, 29329, 29350),
        ("mis", 0, 27558, 27682),
        ("mis", 1, 28388, 28821),
    ],
)
def test_a_run_that_falls_quiet_ends_where_version_0_1_0_ended_it(algorithm, seed, slots, end):
    overrides = {"keep_alive": False, "window_factor": 6}
    run = simulate(network(4.0, 20_000), algorithm, seed=seed, overrides=overrides)
    assert (run.status, run.slots, run.end) == ("stalled", slots, end)


def test_a_run_leaves_the_garbage_collector_as_it_found_it():
    before = gc.get_threshold()
    simulate(TRIO)
    assert gc.get_threshold() == before
