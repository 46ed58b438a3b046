import json
import random
import zlib
from hashlib import sha256
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sinrviz import (
    InputError,
    Log,
    Network,
    Node,
    check,
    load_run,
    save_run,
    simulate,
    verdict,
)
from sinrviz.analysis.verdicts import figures
from sinrviz.engine.record.sensed import reading_at
from sinrviz.files import run_file
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from sinrviz.protocols import ALGORITHMS

FIXTURES = Path(__file__).parent / "fixtures"
FROZEN = (FIXTURES / "run-v1-variable-power.sinrun").read_bytes()


def packed(record, version=1):
    body = zlib.compress(record if isinstance(record, bytes) else json.dumps(record).encode())
    header = {
        "format": "sinrviz-run",
        "version": version,
        "bytes": len(body),
        "sha256": sha256(body).hexdigest(),
    }
    return json.dumps(header).encode() + b"\n" + body


@pytest.mark.parametrize(
    ("name", "slots", "colors", "counts", "slot_sum", "rows"),
    [
        ("coloring", 14965896, {"a": 0, "b": 75, "ç": 0}, (9449, 9445), 71641596437, (22, 1, 53)),
        ("variable-power", 1819, {}, (196, 147), 114079, (9, 0, 12)),
    ],
)
def test_frozen_version_1_runs_open_whole_with_the_same_random_stream(
    name, slots, colors, counts, slot_sum, rows
):
    run = load_run(FIXTURES / f"run-v1-{name}.sinrun")
    assert (run.slots, run.colors, run.settings.seed) == (slots, colors, 7)
    assert (len(run.changes), len(run.notes), len(run.values)) == rows
    assert run.replay.count() == counts
    assert run.replay.transmissions(0, run.end).slot.sum() == slot_sum
    assert verdict(run).valid


def test_frozen_version_3_runs_open_whole_and_stay_version_3():
    run = load_run(FIXTURES / "run-v3-walls-and-listening.sinrun")
    assert (run.end, run.replay.count(), run.replay_mismatch, len(run.remarks)) == (
        31,
        (14, 16),
        "",
        2,
    )
    assert (figures(run), run.network.nodes[0].data) == ({"heard": 16, "share": 0.25}, {"p": 0.3})
    as_it_was_read = run.values_at(2, 29)["channel"]
    assert reading_at(run, 2, 29).reading == pytest.approx(as_it_was_read, rel=1e-12, abs=0)
    measured = load_run(FIXTURES / "run-v3-measured.sinrun")
    assert (measured.colors, measured.replay.count()) == ({"a": 1, "b": 0, "c": 1}, (256, 245))
    assert verdict(measured).valid
    plain = load_run(FIXTURES / "run-v2-own-goal.sinrun")
    headers = [json.loads(run_to_bytes(r).partition(b"\n")[0]) for r in (run, measured, plain)]
    assert [header["version"] for header in headers] == [3, 3, 2]


@given(st.lists(st.text(min_size=1), max_size=4, unique=True), st.sampled_from(list(ALGORITHMS)))
def test_a_run_survives_a_round_trip(ids, algorithm):
    run = simulate(
        Network(Node(id_, 12 * i, 0, 1e-3 * (i + 1)) for i, id_ in enumerate(ids)), algorithm
    )
    reopened = run_from_bytes(run_to_bytes(run))
    events = ("state", "note", "value", "tx", "lost")
    assert list(Log(reopened, events)) == list(Log(run, events))
    assert (reopened.network, reopened.settings, reopened.constants) == (
        run.network,
        run.settings,
        run.constants,
    )


def test_every_truncation_and_every_altered_byte_is_refused(tmp_path):
    path = tmp_path / "run.sinrun"
    for length in range(24, len(FROZEN), 7):
        path.write_bytes(FROZEN[:length])
        with pytest.raises(InputError, match=r"run\.sinrun.*truncated"):
            load_run(path)
    for at in range(len(FROZEN)):
        path.write_bytes(FROZEN[:at] + bytes([FROZEN[at] ^ 1]) + FROZEN[at + 1 :])
        with pytest.raises(
            InputError, match="altered" if at > FROZEN.index(b"\n") else r"run\.sinrun"
        ):
            load_run(path)


def test_a_newer_version_and_a_huge_record_are_refused(monkeypatch):
    with pytest.raises(InputError, match="newer"):
        run_from_bytes(packed({}, version=5))
    monkeypatch.setattr(run_file, "MAX_UNPACKED", 10**6)
    with pytest.raises(InputError, match="unpacks to more"):
        run_from_bytes(packed(b" " * 10**8))


@pytest.mark.parametrize("name", ["v1-coloring", "v1-variable-power", "v3-walls-and-listening"])
def test_a_forged_record_with_a_true_checksum_opens_and_works_or_is_refused(name):
    text = zlib.decompress((FIXTURES / f"run-{name}.sinrun").read_bytes().partition(b"\n")[2])
    rng, opened = random.Random(0), 0
    for _ in range(400):
        holder = record = json.loads(text)
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], dict | list) or not holder[key] or rng.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = rng.choice([None, -1, 0, 3, 2**63, 0.5, "x", [], {}, True])
        try:
            run = run_from_bytes(packed(record))
        except InputError:
            continue
        opened += 1
        assert len(list(Log(run, ("state", "note", "value", "tx", "rx"), 0, 2000))) > 0
        assert verdict(run).summary
        assert check(run)
        for node in run.senses.node.tolist():
            assert reading_at(run, node, run.end)
            run.senses.stretches(0, 40)
    assert 0 < opened < 400


def test_a_network_is_not_taken_for_a_run(tmp_path):
    with pytest.raises(InputError, match="is a network, not a run"):
        load_run("one-way-link")
    with pytest.raises(InputError, match="cannot be written"):
        save_run(run_from_bytes(FROZEN), tmp_path / "no" / "folder.sinrun")
