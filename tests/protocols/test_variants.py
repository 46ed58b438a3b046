"""Changing one rule of the public coloring."""

import ast
from pathlib import Path

import pytest

import sinrviz
from sinrviz import Constant, generate, simulate, verdict
from sinrviz.protocols.listing import Listing

NETWORK = generate(n=20, degree=6, range_ratio=3, seed=1)


def same_run(one, other):
    return list(sinrviz.Log(one, ["state", "note", "value"])) == list(
        sinrviz.Log(other, ["state", "note", "value"])
    )


def test_a_variant_with_no_change_is_the_original_but_claims_no_proof():
    class Same(sinrviz.Coloring):
        constants = (Constant("mine", "", "unused", "count", 3),)

    run, original = (
        simulate(NETWORK, kind, constants="paper") for kind in (Same, sinrviz.Coloring)
    )
    assert same_run(run, original) and verdict(run) == verdict(original)
    assert (run.algorithm.title, run.proven, run.constants["mine"]) == ("Same", False, 3)
    assert (original.settings.algorithm, original.proven) == ("coloring", True)
    assert sinrviz.why(run, "3").answer == sinrviz.why(original, "3").answer


def test_without_the_handshake_it_is_the_uniform_coloring():
    class Trusting(sinrviz.Coloring):
        handshake = False

    class TrustingSet(sinrviz.IndependentSet):
        handshake = False

    run = simulate(NETWORK, Trusting)
    assert same_run(run, simulate(NETWORK, "uniform-coloring"))
    for each in (run, simulate(NETWORK, TrustingSet)):
        lines = [row.line.text for row in Listing.of(each).rows]
        assert "learn" not in each.states and "on waking, go to Listen, with no handshake" in lines


def test_each_hook_changes_its_rule():
    class Odd(sinrviz.Coloring):
        def leader_color(self, taken):
            return min(set(range(1000, 1100)) - taken)

        def offer(self, requester, rank):
            return 1

        def next_color(self, lost, taken):
            return min(set(range(lost, 99, 2)) - taken)

    class Impatient(sinrviz.IndependentSet):
        def waits_for(self, dominators):
            return []

    run = simulate(NETWORK, Odd)
    leads = dict(zip(NETWORK.ids, run.leaders_at(run.last_slot), strict=True))
    assert verdict(run).valid and 3 in run.colors.values()
    assert all(c >= 1000 if leads[id_] else c % 2 for id_, c in run.colors.items())
    assert len(simulate(NETWORK, "mis").watched("waiting for")) > 0
    assert len(simulate(NETWORK, Impatient).watched("waiting for")) == 0


@pytest.mark.parametrize(
    ("hook", "function", "words"),
    [
        ("offer", lambda self, requester, rank: "red", "a whole number from 1 up, not 'red'"),
        ("offer", lambda self, requester, rank: 0, "a whole number from 1 up, not 0"),
        ("leader_color", lambda self, taken: 0, "not among those taken, [0"),
        ("leader_color", lambda self, taken: 1.5, "not 1.5"),
        ("waits_for", lambda self, dominators: None, "a list of some of the dominators"),
        ("waits_for", lambda self, dominators: ["nobody"], "a list of some of the dominators"),
    ],
)
def test_a_bad_answer_of_a_hook_names_the_users_line(hook, function, words):
    run = simulate(NETWORK, type("Bad", (sinrviz.Coloring,), {hook: function}))
    assert run.status == "failed" and words in run.reason
    assert f"test_variants.py, line {function.__code__.co_firstlineno}" in run.reason


def test_a_misspelt_hook_is_warned_of():
    class Typo(sinrviz.Coloring):
        def leader_colour(self, taken):
            return 0

    with pytest.warns(UserWarning, match="did you mean leader_color"):
        simulate(NETWORK, Typo)


def test_the_variants_of_the_findings_are_short_and_do_what_the_page_says():
    file = Path(__file__).parents[2] / "docs" / "variants.py"
    classes = [n for n in ast.parse(file.read_text("utf-8")).body if isinstance(n, ast.ClassDef)]
    assert all(each.end_lineno - each.lineno < 10 for each in classes)
    names = ["coloring", *(f"{file}:{each.name}" for each in classes)]
    settings = sinrviz.Settings(overrides={"range_ratio": 4})
    vary = {"late": [False, True], "algorithm": names}
    rows = sinrviz.run_sweep(sinrviz.Sweep(f"{file}:network", settings, 1, vary), workers=1)
    for paper, compact, no_handshake, no_wait in (rows[:4], rows[4:]):
        assert paper["valid"] and compact["valid"] and no_wait["valid"]
        assert compact["largest_color"] < 30 < 38 * 4**2 <= paper["largest_color"]
        assert no_handshake["status"] == "stalled"
        assert no_wait["slots"] < paper["slots"]


def test_the_findings_smallest_resignation_has_four_nodes():
    compact = f"{Path(__file__).parents[2]}/docs/variants.py:Compact"
    run = simulate(sinrviz.generate(range_ratio=4, seed=12), compact, seed=12)
    small = sinrviz.shrink(run, keep="resignations>=1")
    assert small.colors == {"19": 0, "14": 1, "4": 2, "8": 3}
    (resigned,) = (row for row in sinrviz.Log(small, ["note"]) if row["kind"] == "resign")
    assert (resigned["node"], resigned["slot"]) == ("8", small.shrunk.slot)


def test_a_next_color_that_is_taken_names_the_users_line():
    class Stubborn(sinrviz.Coloring):
        def offer(self, requester, rank):
            return 1

        def next_color(self, lost, taken):
            return lost

    reason = simulate(NETWORK, Stubborn).reason
    assert "next_color must return a color that is not among those taken" in reason
    assert f"test_variants.py, line {Stubborn.next_color.__code__.co_firstlineno}" in reason


def test_a_handshake_that_is_no_truth_value_is_refused():
    with pytest.raises(TypeError, match="handshake must be True or False, not 'no'"):
        type("Variant", (sinrviz.Coloring,), {"handshake": "no"})
