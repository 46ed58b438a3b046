"""Causes, the answer to "why this color?", and the messages between nodes."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

import sinrviz
from sinrviz import InputError, Log, generate, load_network, simulate, why
from sinrviz.analysis.causes import step_behind, steps_of
from sinrviz.analysis.messages import messages_between, nearest_message
from sinrviz.cli import main
from sinrviz.protocols.listing import Listing

FIXTURES = Path(__file__).parents[1] / "files" / "fixtures"
HELLO = f"{Path(__file__).parents[2] / 'docs' / 'random_coloring.py'}"
MODELS = {
    "plain": lambda network: network,
    "unaligned and fading": lambda network: replace(
        network, model=sinrviz.RadioModel(clocks="unaligned", fading="rayleigh")
    ),
    "sleeping": lambda network: sinrviz.random_schedule(network, 9000, sleep=0.6, seed=1),
    "moving": lambda network: sinrviz.random_waypoints(network, 9, speed=3),
    "new powers": lambda network: network.with_what_if(
        *(sinrviz.WhatIf(300 + v, id_, "change", power=2e-3) for v, id_ in enumerate(network.ids))
    ),
}


@pytest.fixture(scope="module")
def mixed():
    return simulate(load_network("mixed-powers"))


@pytest.fixture(scope="module", params=MODELS)
def run(request):
    return simulate(MODELS[request.param](generate(n=10, degree=4, seed=2)), seed=3)


def test_each_causing_message_is_among_the_logs_receptions(run):
    sent = {(row["slot"], row["node"]): row["message"] for row in Log(run, "tx")}
    received = {(row["slot"], row["sender"], row["node"]) for row in Log(run, "rx")}
    causes = set()
    for id_ in run.network.ids:
        steps, rows = why(run, id_).steps, list(Log(run, nodes=id_))
        assert [(s.slot, s.state, s.why) for s in steps] == [
            (row["slot"], row["state"], row["why"]) for row in rows
        ]
        causes |= {step.cause for step in steps}
        for step in (step for step in steps if step.cause == "message"):
            assert (step.sent_at, step.sender, id_) in received
            assert sent[step.sent_at, step.sender] == step.message
    assert causes >= {"wake", "timer", "message"}


def test_causes_lead_back_to_a_waking(run):
    for node in range(run.network.n):
        chain = steps_of(run, node, run.last_slot, 1)
        while step := step_behind(run, chain[-1]):
            assert step.slot <= chain[-1].slot and step not in chain
            chain.append(step)
        assert chain[-1].cause in ("wake", "sleep")


def test_the_chain_of_node_6_crosses_to_its_leader_and_its_dominator(mixed):
    chain = steps_of(mixed, 5, mixed.last_slot, 1)
    while step := step_behind(mixed, chain[-1]):
        chain.append(step)
    assert list(dict.fromkeys(mixed.network.ids[step.node] for step in chain)) == ["6", "5", "4"]


def test_a_log_without_repeats_keeps_just_the_first_of_each(run):
    events, spans = ["state", "tx", "rx", "lost"], run.spans
    whole = Log(run, events)
    rows, seen, kept = whole.rows(0, run.end), set(), []
    for row, source in zip(whole.as_dicts(rows), rows.source, strict=True):
        if row["event"] != "state":
            key = spans.node[source], spans.lane[source], spans.origin[source], row["node"]
            if (key, row["event"]) in seen or (key, "rx") in seen:
                continue
            seen.add((key, row["event"]))
        kept.append(row)
    assert list(Log(run, events, repeats=False)) == kept
    assert len(kept) < len(rows) / 3
    some = [r for r in kept if 500 <= r["slot"] < 5000 and "3" in (r["node"], r.get("sender"))]
    assert list(Log(run, events, 500, 5000, ["3"], repeats=False)) == some


def test_stepping_by_new_messages_goes_there_and_back(mixed):
    firsts = list(Log(mixed, "rx", nodes="6", repeats=False))
    slots = [-1]
    while message := nearest_message(mixed, slots[-1], False, [5]):
        slots.append(message.slot)
    assert slots[1:4] == [4, 16, 42] and set(slots[1:]) < {row["slot"] for row in firsts}
    assert [nearest_message(mixed, slot, True, [5]).slot for slot in slots[2:]] == slots[1:-1]


def test_a_two_way_pair_shakes_hands_and_a_one_way_reply_never_arrives(mixed):
    pair = messages_between(mixed, [0, 2])
    assert sorted(m.text for m in pair[:6]) == [
        *("ack to 1", "ack to 3", "hello", "hello", "reply to 1", "reply to 3")
    ]
    assert not any(m.failure for m in pair)
    hellos = [row for row in Log(mixed, "tx", nodes="3") if row["message"] == "hello"]
    assert (pair[0].sender, pair[0].times) == (2, len(hellos))
    lost = [(m.text, m.failure) for m in messages_between(mixed, [3, 5]) if m.failure]
    assert lost == [(text, "node 4 is out of 6's range") for text in ("hello", "reply to 4")]


def test_the_answers_of_mixed_powers(mixed):
    assert why(mixed, "3").answer.startswith(
        "Leader 1 offered it 340, as it was the second to ask."
    )
    assert why(mixed, "5").answer.startswith(
        "It leads with color 1, as it had heard 0 from node 4."
    )
    assert "node 5 won by luck" in why(mixed, "6").answer
    assert "It beat node 8, having begun to compete 22 slots sooner" in why(mixed, "12").answer
    assert "timer until slot 10,944. Then it starts to listen" in why(mixed, "3", 6000).answer


@pytest.mark.parametrize("algorithm", [*sinrviz.protocols.ALGORITHMS, HELLO])
@pytest.mark.parametrize("constants", ["practical", "paper"])
def test_every_algorithm_is_explained(algorithm, constants):
    overrides = {"gamma": 0.1} if algorithm in ("slow-start", "random-coloring") else {}
    run = simulate(load_network("two-cells"), algorithm, constants=constants, overrides=overrides)
    for id_, color in run.colors.items():
        assert algorithm == "mis" or str(color) in why(run, id_).answer
    assert all(why(run, id_).steps[0].cause == "wake" for id_ in run.network.ids)
    assert any(not message.failure for message in messages_between(run, range(5)))


def test_an_offer_that_is_taken_is_explained():
    run = simulate(generate(n=30, degree=8, seed=4), overrides={"color_spacing": 1})
    moved = [answer for id_ in run.network.ids if "moved on" in (answer := why(run, id_).answer)]
    assert moved and not any("None" in answer for answer in moved)


def test_the_command_and_its_bad_input(mixed, tmp_path, capsys):
    sinrviz.save_run(mixed, path := str(tmp_path / "a.sinrun"))
    assert main(["why", path, "6", "--slot", "12,699", "--json"]) == 0
    steps = json.loads(capsys.readouterr().out)["steps"]
    assert [step.keys() - {"slot", "state", "why", "cause"} for step in steps] == [
        *(set(), {"set_at"}, {"set_at"}, {"sender", "message", "sent_at"})
    ]
    assert (steps[2]["set_at"], steps[3]["sender"]) == (steps[1]["slot"], "4")
    assert main(["why", path, "99"]) == 2 and "'99'" in capsys.readouterr().err
    with pytest.raises(InputError, match="slot 99,999 is past"):
        why(mixed, "3", 99_999)
    assert main(["log", path, "--nodes", "6", "-o", str(tmp_path / "a.txt")]) == 0
    lines = (tmp_path / "a.txt").read_text("utf-8").splitlines()
    assert "mixed-powers" in lines[0] and "seed 0" in lines[0] and "only of nodes 6" in lines[2]
    assert lines[4].split() == "0 node 6 starts to greet its neighbours: woke up".split()  # noqa: SIM905


def test_an_older_run_has_steps_without_causes_and_its_lines_of_pseudocode():
    old = sinrviz.load_run(FIXTURES / "run-v1-coloring.sinrun")
    found = why(old, old.network.ids[0])
    assert {step.cause for step in found.steps} == {None} and "Run it again" in str(found)
    new = simulate(old.network, **asdict(old.settings))
    assert old.changes.reason_key.tolist() == new.changes.reason_key.tolist()
    slot = int(old.changes.slot[np.argmax(old.changes.reason_key == "listened")])
    listing = Listing.of(old)
    acted = [listing.rows[act.row].line.text for act, _ in listing.acts(old, slot, None)]
    assert "then go to Wait" in acted
