"""Protocols that know their own positions, and watched values that are links."""

import json
from dataclasses import replace

import pytest

from sinrviz import Change, InputError, Network, Node, Protocol, ValueLook, WhatIf, simulate
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from tests.engine.test_against_reference import assert_same_as_reference
from tests.engine.test_models import varied

CHANGES = [Change(0, x=1), Change(5, power=2e-3), Change(8, y=2), Change(25, x=3), Change(35, x=3)]
WALKER = Network([Node("a", 0, 0, awake=[(0, 20), (30, None)], changes=CHANGES), Node("b", 9, 0)])


class Placed(Protocol):
    """Where it is decides how often it sends."""

    knows_position = True

    def on_placed(self, x, y):
        self.note("placed", f"{x} {y} {self.state}")
        self.send((x, y), 0.05 + (x + y) % 1 / 10)

    def on_wake(self):
        self.enter("sending")
        self.after(300, lambda: self.enter("done"))

    def on_receive(self, sender, message):
        pass


def placings(run):
    return [
        (slot, text)
        for node, slot, text in zip(run.notes.node, run.notes.slot, run.notes.text, strict=True)
        if node == 0
    ]


def test_a_node_is_told_its_position_before_it_wakes_and_after_each_move():
    run = simulate(WALKER.with_what_if(WhatIf(40, "a", "change", x=4)), Placed)
    assert placings(run) == [
        (0, "1.0 0.0 awake"),
        (8, "1.0 2.0 sending"),
        (30, "3.0 2.0 awake"),
        (40, "4.0 2.0 sending"),
    ]
    assert run_from_bytes(run_to_bytes(run)).remarks == run.remarks
    assert "know their own positions" in run.remarks[0]


@pytest.mark.parametrize("models", ["changes", "unaligned changes schedule", "measured changes"])
def test_the_reference_agrees(models):
    assert_same_as_reference(varied(models, "broadcast", 1, horizon=250), Placed, seed=1)


def test_without_the_switch_the_hook_is_not_called_and_a_warning_says_so():
    class Off(Placed):
        knows_position = False

    class Older(Placed):
        def knows_position(self):
            return "something of its own"

    with pytest.warns(UserWarning, match="on_placed is called only with knows_position = True"):
        assert placings(simulate(WALKER, Off)) == []
    run = simulate(WALKER, Older)
    assert placings(run) == run.remarks == []


def test_a_hook_with_the_wrong_parameters_is_named():
    class Wrong(Placed):
        def on_placed(self, position):
            pass

    with pytest.raises(InputError, match=r"on_placed, on line \d+, must take \(self, x, y\)"):
        simulate(WALKER, Wrong)


def test_with_measured_gains_a_move_changes_only_a_run_that_knows_positions():
    one = Network([Node("a", 0, 0), Node("b", 9, 0)], gains=[("a", "b", -40)])
    moved = one.with_nodes([replace(one.nodes[0], x=0.5), one.nodes[1]])
    assert one.gives_same_run(moved) and not one.gives_same_run(moved, knows_position=True)
    assert placings(simulate(one, Placed)) != placings(simulate(moved, Placed))


def test_a_link_is_an_id_a_list_or_keyed_and_is_saved_in_version_4():
    class Tree(Protocol):
        looks = (ValueLook("to", "To", kind="link"),)

        def on_wake(self):
            if self.id == "a":
                self.watch("to", "bb")
                self.after(5, lambda: self.watch("to", None))
            elif self.id == "bb":
                self.watch("to", ["a", "3", "bb", "nobody", "a"])
            else:
                self.watch("to", 0, key="a")
            self.after(9, lambda: self.enter("done"))

    saved = run_to_bytes(simulate(Network([Node(id_, 0, 0) for id_ in ("a", "bb", "3")]), Tree))
    assert json.loads(saved.partition(b"\n")[0])["version"] == 4
    run = run_from_bytes(saved)
    assert run.algorithm.looks == Tree.looks
    assert run.links_at("to", 4) == [(0, 1), (1, 0), (1, 2), (2, 0)]
    assert run.links_at("to", 5) == [(1, 0), (1, 2), (2, 0)]
