"""What is said when a user's protocol or goal does not do what its author meant."""

import threading

import numpy as np
import pytest

from sinrviz import Goal, Network, Node, Problem, Protocol, Settings, merit, simulate, verdict
from sinrviz.analysis.goal_hooks import faults, flood
from sinrviz.analysis.verdicts import figures, reached_at, warnings_of
from sinrviz.engine import Simulation
from sinrviz.engine.record.counting import tally
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from sinrviz.gui.background.interrupting import Watchdog

PAIR = Network([Node("a", 0, 0), Node("b", 20, 0)])


def ran(protocol):
    simulation = Simulation(PAIR, protocol, Settings("mine"))
    simulation.advance()
    return simulation.snapshot()


class Counted(Goal):
    name = "count"

    def judge(self, run):
        return [] if run.values_at(0, run.last_slot).get("count", 0) >= 3 else [Problem("too few")]


class Counting(Protocol):
    """It is done from slot 0 on, and counts in the slots 10, 20 … 50."""

    goal = Counted()

    def on_wake(self):
        self.enter("done")
        for count in range(1, 6):
            self.after(10 * count, lambda count=count: self.watch("count", count))


class Patient(Counting):
    @classmethod
    def settles_after(cls, known):
        return 100


def test_a_goal_that_reads_watched_values_is_reached_when_they_are_right():
    assert reached_at(ran(Patient)) == 30


def test_a_goal_that_reads_no_watched_values_is_not_judged_again_for_them():
    ends = []

    class Anything(Goal):
        def judge(self, run):
            ends.append(run.end)
            return []

    assert reached_at(ran(type("P", (Patient,), {"goal": Anything()}))) == 0
    assert set(ends) == {101}


def test_a_run_that_is_cut_off_while_active_says_so_and_names_settles_after():
    run = ran(Counting)
    for judged in (verdict(run), verdict(run_from_bytes(run_to_bytes(run)))):
        assert (run.status, run.end, judged.valid) == ("finished", 1, False)
        assert "still active" in judged.summary and "settles_after" in judged.problems[-1].text
    assert "active" not in verdict(ran(Patient)).summary


@pytest.mark.parametrize("goes_on", [True, False])
def test_acting_in_each_slot_counts_as_active_only_if_it_goes_on_when_done(goes_on):
    class Talking(Protocol):
        goal, acts_each_slot = Counted(), True

        def on_slot(self):
            if self.now == 5:
                self.enter("done")
            if goes_on or self.state != "done":
                self.transmit("x")

    assert ("still active" in verdict(ran(Talking)).summary) == goes_on


@pytest.mark.parametrize(
    ("hook", "ask"),
    [
        ("reached_at", reached_at),
        ("figures", figures),
        ("study", verdict),
        ("source", flood),
        ("out_of_reach", flood),
    ],
)
def test_a_fault_in_any_hook_is_told_once_and_leaves_the_verdict(hook, ask):
    hooks = {"source": lambda self, run: 0, hook: lambda *_: 1 / 0}
    run = ran(type("P", (Patient,), {"goal": type("G", (Counted,), hooks)()}))
    with pytest.warns(UserWarning, match=f"the goal's {hook} failed: .*ZeroDivisionError"):
        ask(run)
    ask(run)
    (fault,) = faults(run)
    assert "1 / 0" in fault.traceback and warnings_of(run) == [fault.text] and verdict(run).valid


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "own",
    [
        {"figures": ["a list"]},
        {"figures": lambda self, run, node: 1 / 0},
        {"figures": lambda self, run: (1, 2), "figure": lambda self, run: self.figures(run)[0]},
    ],
)
def test_a_goal_with_its_own_use_of_the_name_figures_is_judged_as_before(own):
    run = ran(type("P", (Patient,), {"goal": type("G", (Counted,), own)()}))
    assert verdict(run).valid and figures(run) == {} and not warnings_of(run)


def test_a_goals_figures_and_its_judgement_may_rest_on_the_figures_of_merit():
    class Costly(Counted):
        def judge(self, run):
            return [Problem("it sent")] * merit(run).transmissions + super().judge(run)

        def figures(self, run):
            return {"sent": merit(run).transmissions, "none": None, "half": np.float32(0.5)}

    for first in (merit, figures, verdict, reached_at):
        first(run := ran(type("P", (Patient,), {"goal": Costly()})))
        assert figures(run) == merit(run).figures == {"sent": 0, "half": 0.5}
        assert (verdict(run).valid, merit(run).reached_at, warnings_of(run)) == (True, 30, [])


def test_a_flood_asks_a_users_goal_beforehand():
    asked = []

    class Spreading(Counted):
        def source(self, run):
            return 1

        def out_of_reach(self, run, slot):
            asked.append(slot)
            return [0] if slot < 100 else []

    found = flood(ran(type("P", (Patient,), {"goal": Spreading()})))
    assert [found.out_of_reach(slot).tolist() for slot in (0, 57, 100)] == [[0], [0], []]
    assert (found.source, asked) == (1, [0, 100])


def test_misspelt_hooks_and_an_ignored_power_are_warned_of():
    class Slipping(Protocol):
        final_state = ("over",)

        def on_wake(self):
            self.power /= 2
            self.send("x", 1)
            self.after(3, self.on_silent)

        def on_recieve(self, sender, message): ...

        def on_message(self, message): ...

        def on_slot(self): ...

        def on_silent(self):
            self.stop_sending()

    first, unknown, second, switch, third = run_from_bytes(run_to_bytes(ran(Slipping))).warnings
    assert "final_state; did you mean final_states?" in first
    assert "on_recieve; did you mean on_receive?" in second
    assert "never calls Slipping.on_message; its hooks are on_wake, on_placed" in unknown
    assert switch == "Slipping.on_slot is called only with acts_each_slot = True"
    assert "node a set self.power" in third and "power=" in third
    assert ran(Patient).warnings == ()


def test_transmissions_with_nobody_in_range_are_counted():
    class Whispering(Protocol):
        def on_wake(self):
            if self.id == "a":
                self.send("x", 1, power=self.power / 100)
                self.after(198, lambda: self.send("x", 1))
                self.after(200, self.stop_sending)

    counts = tally(simulate(PAIR, Whispering).replay)
    assert (counts.sent.tolist(), counts.to_nobody.tolist()) == ([200, 0], [198, 0])


def test_a_loop_that_catches_every_exception_can_be_stopped():
    class Stubborn(Protocol):
        def on_wake(self):
            while not released.is_set():
                try:  # noqa: SIM105
                    released.wait(0.01)
                except Exception:
                    pass

    def work():
        with Watchdog(lambda: True).guarding():
            simulation.advance()

    released, simulation = threading.Event(), Simulation(PAIR, Stubborn, Settings("mine"))
    thread = threading.Thread(target=work)
    thread.start()
    thread.join(30)
    released.set()
    assert "in on_wake: Interrupted: it was stopped here" in simulation.snapshot().reason
