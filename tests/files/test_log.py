import json

import pandas
import pytest

from sinrviz import Log, Network, Node, load_network, save_log, simulate
from sinrviz.files.log_file import estimate_size
from sinrviz.files.log_rows import EVENTS
from sinrviz.protocols import ALGORITHMS
from tests.reference import Reference


@pytest.fixture(scope="module")
def run():
    return simulate(load_network("mixed-powers"))


def test_the_rows_are_those_of_the_reference():
    run = simulate(load_network("hidden-interferer"), "broadcast")
    reference, ids = Reference(run, ALGORITHMS["broadcast"]), run.network.ids
    rows = list(Log(run, ("tx", "rx", "lost"), 20, 90))
    assert [(r["slot"], r["node"], r["power"]) for r in rows if r["event"] == "tx"] == [
        (slot, ids[v], power) for slot, v, power in reference.transmissions if 20 <= slot < 90
    ]
    assert [
        (r["slot"], r["sender"], r["node"], r["event"], r["sinr"])
        for r in rows
        if r["event"] != "tx"
    ] == [
        (slot, ids[v], ids[w], "rx" if decoded else "lost", pytest.approx(sinr))
        for slot, v, w, decoded, sinr in reference.receptions
        if 20 <= slot < 90
    ]


def test_pieces_of_a_log_join_up_to_the_whole(run):
    whole = list(Log(run, EVENTS))
    assert [*Log(run, EVENTS, 0, 11_520), *Log(run, EVENTS, 11_520, 10**12)] == whole
    assert [row["slot"] for row in whole] == sorted(row["slot"] for row in whole)
    assert list(Log(run, EVENTS, nodes=["3"])) == [
        r for r in whole if "3" in (r["node"], r.get("sender"))
    ]


def test_both_formats_hold_the_same_rows_and_pandas_reads_them(run, tmp_path):
    log = Log(run, EVENTS)
    save_log(log, tmp_path / "log.csv")
    save_log(log, tmp_path / "log.jsonl")
    written = list(map(json.loads, (tmp_path / "log.jsonl").read_bytes().splitlines()))
    del written[0]["about"]
    assert written == list(log)
    table, lines = (
        pandas.read_csv(tmp_path / "log.csv"),
        pandas.read_json(tmp_path / "log.jsonl", lines=True),
    )
    for column in ("slot", "event", "node", "sinr", "power", "why"):
        pandas.testing.assert_series_equal(table[column], lines[column], check_dtype=False)


def test_an_id_that_is_a_formula_stays_text_in_csv(tmp_path):
    run = simulate(Network([Node("=1+1", 0, 0), Node('a,"b"\n', 5, 0)]), "broadcast")
    save_log(Log(run, ["rx"]), tmp_path / "log.csv")
    table = pandas.read_csv(tmp_path / "log.csv")
    assert set(table.node) == set(table.sender) == {"'=1+1", 'a,"b"\n'}


@pytest.mark.parametrize("format_", ["csv", "jsonl"])
@pytest.mark.parametrize("events", [("state",), ("tx", "rx")])
def test_the_size_is_told_beforehand(tmp_path, format_, events):
    log = Log(simulate(load_network("two-cells"), constants="paper"), events)
    size = estimate_size(log, format_)
    save_log(log, tmp_path / f"log.{format_}")
    assert size.bytes == pytest.approx((tmp_path / f"log.{format_}").stat().st_size, rel=0.1)
    assert size.rows == pytest.approx(sum(len(rows) for rows, _ in log.pieces()), rel=0.1)


def test_one_name_is_not_taken_for_a_list_of_its_letters(run):
    assert list(Log(run, "tx", stop=1e3, nodes="12")) == list(Log(run, ["tx"], 0, 1000, ["12"]))
