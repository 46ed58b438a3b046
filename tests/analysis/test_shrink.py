"""Shrinking a failed run, in Python and by the command."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import sinrviz
from sinrviz import (
    Change,
    Constant,
    Drop,
    InputError,
    Network,
    Node,
    Problem,
    Wall,
    WhatIf,
    generate,
    load_run,
    shrink,
    simulate,
    verdict,
)
from sinrviz.analysis.failures import _kind
from sinrviz.cli import main

#: Its nodes take a color by their data, at a slot that their data gives too.
MINE = """
import sinrviz
class Unequal(sinrviz.Goal):
    name = "numbering"
    def judge(self, run):
        colors = run.colors
        return [
            sinrviz.Problem(f"{v} and {w} both have {c}", (v, w))
            for v, c in colors.items() for w in colors if v < w and colors[w] == c
        ]
class Mine(sinrviz.Protocol):
    goal, final_states = Unequal(), ("done",)
    def on_wake(self):
        self.after(self.data["at"], self.choose)
    def choose(self):
        self.watch("color", self.data["color"])
        self.enter("done")
"""
NUMBERED = Network(
    Node(f"n{i}", 9 * i, 0, data={"color": 3 if i == 8 else i, "at": 10 * i + 5}) for i in range(12)
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE)


@pytest.fixture(scope="module")
def stalled():
    return simulate(generate(n=30, range_ratio=4), "uniform-coloring", seed=3)


def again(run, network=None, algorithm=None):
    settings = run.settings
    options = {"constants": settings.constants, "overrides": settings.overrides}
    algorithm = algorithm or settings.algorithm
    return simulate(network or run.network, algorithm, seed=settings.seed, **options)


def test_the_uniform_coloring_comes_down_to_one_one_way_link(stalled):
    done = []
    small = shrink(stalled, progress=done.append)
    network = small.network
    assert (small.status, network.n, len(network.one_way)) == ("stalled", 2, 1)
    assert set(network.nodes) < set(stalled.network.nodes)
    assert (small.settings.seed, small.constants) == (3, stalled.constants)
    assert (small.shrunk.removed, small.shrunk.complete) == ({"node": 28}, True)
    assert done == sorted(done) and 0 < done[-1] < 1
    # It goes wrong where the weak node first asks the leader that cannot hear it.
    weak, slot = network.ids[network.one_way.receiver[0]], small.shrunk.slot
    assert small.state(weak, slot) == "request" != small.state(weak, slot - 1)
    assert list(sinrviz.Log(again(small))) == list(sinrviz.Log(small))
    for node in network.nodes:
        assert verdict(again(small, network.with_nodes([node]))).valid


def test_a_run_that_did_not_fail_is_refused():
    with pytest.raises(InputError, match="the run is valid"):
        shrink(simulate(generate(n=3)))
    with pytest.raises(InputError, match="the network has no nodes"):
        shrink(simulate(Network()))


def test_cancelling_gives_the_smallest_so_far(stalled):
    done = [0]
    small = shrink(stalled, progress=done.append, cancelled=lambda: done[-1] > 0)
    assert 2 < small.network.n < 30 and small.status == "stalled"
    assert "until the search was cancelled" in small.remarks[-1]
    assert list(sinrviz.Log(again(small))) == list(sinrviz.Log(small))


def test_a_users_goal_keeps_the_two_that_clash_and_goes_wrong_with_the_second():
    small = shrink(simulate(NUMBERED, "mine.py"))
    assert (small.network.ids, small.shrunk.slot) == (("n3", "n8"), 85)


class Crashes(sinrviz.Protocol):
    """Node b fails in slot 40 if nothing has reached it, and node c would do so in another way."""

    constants = (Constant("chosen", "", "", "node", lambda known: known.first_node),)
    heard = False

    def on_wake(self):
        if self.id == "a":
            self.send("hello", 1.0)
        self.after(40 if self.id == "b" else 50, self.look)

    def on_receive(self, sender, message):
        self.heard = True

    def look(self):
        if self.id == "b" and not self.heard:
            raise KeyError("silence")
        if self.id == "c":
            raise ValueError("another fault")


def test_an_exception_stays_the_same_and_a_named_node_stays():
    network = Network([Node("z", 900, 0), Node("c", 300, 0), Node("b", 0, 0), Node("d", 0, 90)])
    small = shrink(simulate(network, Crashes))
    assert small.network.ids == ("z", "b") and "KeyError" in small.reason
    assert small.shrunk.slot == 40


@pytest.mark.parametrize("needed", ["wall", "change", "drop", "sleep", "what-if"])
def test_of_all_else_only_what_the_failure_needs_is_left(needed):
    """Each kind has one that is harmless, and the needed kind one that cuts a off from b."""
    a = Node("a", 0, 0, awake=[(0, 45), (47, None)], changes=[Change(44, y=1)])
    a = {
        "change": replace(a, changes=[Change(0, x=-500), *a.changes]),
        "sleep": replace(a, awake=[(42, 45), (47, None)]),
    }.get(needed, a)
    network = Network(
        [a, Node("b", 10, 0)],
        walls=[Wall([(-5, -9), (-5, 9)], 3)] + [Wall([(5, -9), (5, 9)], 60)] * (needed == "wall"),
        drops=[Drop(slot, "a", "b") for slot in range(0 if needed == "drop" else 40, 41)],
        what_if=[WhatIf(43, "b", "change", y=2)]
        + [WhatIf(0, "a", "sleep")] * (needed == "what-if"),
    )
    small = shrink(simulate(network, Crashes))
    left, a = small.network, small.network.nodes[0]
    counts = [len(left.walls), len(a.changes), len(left.drops), a.awake != ((0, None),)]
    kinds = dict(zip(("wall", "change", "drop", "sleep"), counts, strict=True))
    kinds["what-if"] = len(left.what_if)
    assert kinds == dict.fromkeys(kinds, 0) | {needed: 40 if needed == "drop" else 1}
    assert small.shrunk.removed == dict.fromkeys(kinds, 1)


def test_a_stall_that_a_what_if_causes_goes_wrong_with_it():
    network = sinrviz.load_network("mixed-powers")
    weaker = WhatIf(12_699, "4", "change", power=network.model.power_for_range(20))
    small = shrink(simulate(network.with_what_if(weaker)))
    assert (small.network.ids, small.network.what_if) == (("2", "4"), (weaker,))
    assert small.shrunk.slot == 12_699


def test_a_what_ifs_keep_alives_still_begin_with_it():
    network = sinrviz.load_network("mixed-powers").with_what_if(WhatIf(500, "14", "sleep"))
    small = shrink(simulate(network, overrides={"max_slots": 900}))
    assert small.status == "stopped" and "keep_alive" not in small.settings.overrides


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (("x y never reached 7, 12", "x y"), ("7 never reached x y", "7"), "x y"),
        (("the sum is -1.5e+09 for 1 node", "7"), ("the sum is 4,000 for 2 nodes", "7"), "7"),
        (("7 misses ['a', 'b']", "7"), ("a misses ['b']", "a"), "7"),
    ],
)
def test_ids_numbers_and_lists_do_not_make_another_kind(one, other, same):
    kinds = {_kind(Problem(text, (node, same)), {"a", "b"}) for text, node in (one, other)}
    assert len(kinds) == 1
    assert _kind(Problem("7 has no color", ("7",)), ()) not in kinds


def test_the_built_in_problems_keep_their_kinds_apart_whatever_the_ids():
    cases = [
        ("uniform-coloring", {}),
        ("coloring", {"window_factor": 1}),
        ("mis", {"window_factor": 1}),
        ("random-coloring", {"settle_time": 1}),
        ("broadcast", {"window_factor": 1}),
        ("decay", {"rounds": 1}),
    ]
    network = generate(n=60)
    names = ["node", "1.5", "x y", "=(", "é", "-3", *map("n{}".format, range(54))]
    odd = network.with_nodes(replace(v, id=i) for v, i in zip(network.nodes, names, strict=True))
    kinds = {
        _kind(problem, each.index)
        for each in (network, odd)
        for algorithm, overrides in cases
        for seed in range(3)
        for problem in verdict(simulate(each, algorithm, seed=seed, overrides=overrides)).problems
    }
    assert kinds == {"clash", "missed neighbour", "waits", "not heard", "not informed"}


def test_the_command_saves_a_run_that_tells_what_was_removed(stalled, capfd):
    sinrviz.save_run(stalled, "big.sinrun")
    assert main(["shrink", "big.sinrun", "-o", "small.sinrun", "--json"]) == 0
    told, small = json.loads(capfd.readouterr().out), load_run("small.sinrun")
    assert (told["nodes"], told["slot"]) == (list(small.network.ids), small.shrunk.slot)
    assert "shrunk by removing 28 nodes" in small.remarks[-1] and not small.replay_mismatch
    assert main(["run", "two-cells", "-o", "valid.sinrun"]) == 0
    assert main(["shrink", "valid.sinrun", "-o", "none.sinrun"]) == 2
    assert not Path("none.sinrun").exists()


def test_a_saved_run_starts_a_users_code_only_when_it_is_named_and_unchanged(capfd):
    sinrviz.save_run(simulate(NUMBERED, "mine.py"), "big.sinrun")
    assert main(["shrink", "big.sinrun"]) == 2
    assert "name it with --algorithm" in capfd.readouterr().err
    assert main(["shrink", "big.sinrun", "--algorithm", "mine.py"]) == 0
    assert "n3 and n8 both have 3" in capfd.readouterr().out
    Path("mine.py").write_text(MINE.replace('self.data["color"]', 'self.data["at"]'))
    assert main(["shrink", "big.sinrun", "--algorithm", "mine.py"]) == 2
    assert "does not repeat this run" in capfd.readouterr().err


def clashing(run):
    return [row for row in sinrviz.Log(run, ["note"]) if row["kind"] == "clash"]


def test_a_condition_is_kept_on_a_valid_run_until_no_node_can_go(capfd):
    big = simulate(generate(n=30, range_ratio=4, seed=12), seed=12, overrides={"color_spacing": 1})
    sinrviz.save_run(big, "big.sinrun")
    keep = ["--keep", "clashes>=1", "--keep", "valid==true"]
    assert main(["shrink", "big.sinrun", *keep, "-o", "small.sinrun"]) == 0
    small = load_run("small.sinrun")
    assert "clashes>=1 and valid==true holds" in capfd.readouterr().out
    assert verdict(small).valid and clashing(small) and small.network.n < 8
    for gone in small.network.ids:
        rest = small.network.with_nodes(node for node in small.network.nodes if node.id != gone)
        assert not clashing(again(small, rest))


def test_a_function_is_kept_even_if_it_asks_for_a_node_that_may_go():
    big = simulate(NUMBERED, "mine.py")
    small = shrink(big, keep=lambda run: run.colors["n2"] < run.colors["n5"])
    assert list(small.network.ids) == ["n2", "n5"] and verdict(small).valid
    assert list(shrink(big, keep="slots>110").network.ids) == ["n11"]


@pytest.mark.parametrize(
    ("keep", "message"),
    [
        ("slots", "a condition is like resignations>=1"),
        ("slot>1", "no column 'slot'; it has .*slots"),
        ("slots>many", "cannot be compared with 'many'"),
        ("slots>1000", "slots>1000 does not hold for this run"),
        (lambda run: 1 / 0, r"(?s)ZeroDivisionError.*test_shrink\.py, line|line .*ZeroDivision"),
    ],
)
def test_a_bad_condition_is_explained(keep, message):
    with pytest.raises(InputError, match=message):
        shrink(simulate(NUMBERED, "mine.py"), keep=keep)
