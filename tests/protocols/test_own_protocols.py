from pathlib import Path

import pytest

from sinrviz import InputError, Log, Protocol, load_network, simulate, verdict
from sinrviz.files.run_file import run_from_bytes, run_to_bytes

DOCS = Path(__file__).parents[2] / "docs"
NETWORK = load_network("mixed-powers")
HEAD = (
    "from sinrviz import Constant, Protocol\nclass Mine(Protocol):\n    def on_wake(self): pass\n"
)


def test_the_tutorials_example_is_shown_in_full_and_colors_the_samples():
    assert (DOCS / "random_coloring.py").read_text() in (DOCS / "protocols.md").read_text("utf-8")
    for name in ("mixed-powers", "strong-hub", "uniform-power"):
        run = simulate(
            load_network(name), f"{DOCS}/random_coloring.py:RandomColoring", constants="paper"
        )
        assert verdict(run).valid
    assert {row["event"] for row in Log(run, ("state", "note", "value"))} == {
        "state",
        "note",
        "value",
    }


def test_an_exception_names_the_users_line_and_keeps_the_record(tmp_path):
    body = """
    def on_wake(self):
        self.enter("counting", "woke")
        self.send("x", 0.5)
        self.after(40, self.fail)
    def fail(self):
        self.send("y", 1.5)
"""
    (tmp_path / "mine.py").write_text(HEAD + body)
    run = run_from_bytes(run_to_bytes(simulate(NETWORK, f"{tmp_path}/mine.py:Mine")))
    assert (run.status, run.end, len(run.changes), verdict(run).valid) == ("failed", 41, 14, False)
    assert "node 1 in slot 40" in run.reason
    assert "mine.py, line 10, in fail: ValueError: probability must be from 0 to 1" in run.reason
    assert len(run.replay.transmissions(0, 40)) > 100


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def broken(:\n", "line 1: SyntaxError"),
        ("x = 1\ny = x / 0\n", "line 2.*ZeroDivisionError"),
        ("x = 1\n", "defines no subclass"),
        (HEAD.replace("on_wake", "on_wakeup"), "has no on_wake"),
        (HEAD.replace("pass", "yield 5"), "plain method"),
        (HEAD + "    lanes = 10**10", "lanes is .* past the limit"),
        (HEAD + "    silence_after = classmethod(lambda *_: 1 / 0)", "line 4.*ZeroDivision"),
        (HEAD.replace("Mine", "Other") + "    pass", "no protocol class 'Mine'; it has Other"),
        (HEAD + "    final_states = 'done'", "final_states must be a tuple"),
        (HEAD + "    goal = 'colouring'", "goal must be"),
        (HEAD + "    lanes = 0", "lanes must be at least 1"),
        (
            HEAD + "    constants = (Constant('x', '', '', 'number', lambda k: k.y),)",
            "line 4.*does not know 'y'",
        ),
    ],
)
def test_a_bad_protocol_file_is_refused_with_the_cause(tmp_path, source, cause):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=cause):
        simulate(NETWORK, f"{tmp_path}/mine.py:Mine")


def test_a_protocol_without_delta_cannot_read_it():
    class Cheat(Protocol):
        knows_max_degree = False

        def on_wake(self):
            self.watch("degree", self.known.max_degree)

    assert "does not know 'max_degree'" in simulate(NETWORK, Cheat).reason


@pytest.mark.parametrize(
    ("slip", "cause"),
    [("self.known.gamma /= 2", "shared by all"), ("self.state = 'done'", "self.enter")],
)
def test_a_slip_that_would_pass_unseen_fails_loudly(tmp_path, slip, cause):
    (tmp_path / "mine.py").write_text(HEAD.replace("pass", slip))
    assert cause in simulate(NETWORK, f"{tmp_path}/mine.py").reason


def test_a_protocol_that_sends_for_ever_is_not_finished():
    class Aloha(Protocol):
        def on_wake(self):
            self.enter("sending", "half of a surrogate pair: \ud800")
            self.send("x", 0.1)

    run = run_from_bytes(run_to_bytes(simulate(NETWORK, Aloha, overrides={"max_slots": 1000})))
    assert (run.status, run.end) == ("stopped", 1000)
    assert run.replay.count()[0] == pytest.approx(1400, rel=0.15)


def test_any_value_can_be_watched_and_is_copied():
    class Watcher(Protocol):
        def on_wake(self):
            values = {
                "set": {"b", "a"},
                "nan": float("nan"),
                "object": object(),
                "coin": self.random.random(),
            }
            self.watch("values", values)
            values.clear()

    first, again = (run_to_bytes(simulate(NETWORK, Watcher)) for _ in range(2))
    watched = run_from_bytes(first).values_at(0, 0)["values"]
    assert first == again
    assert (watched["set"], watched["nan"], watched["object"]) == (["a", "b"], "nan", "object")
