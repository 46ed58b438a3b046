"""Tables as people save them give the clean table's network, or an error that names the cause."""

import gzip
import io
from dataclasses import fields
from pathlib import Path

import openpyxl
import pytest

from sinrviz.errors import InputError
from sinrviz.files.importers import AmbiguousImport, ImportOptions, import_bytes, import_file

FIXTURES = Path(__file__).parent / "fixtures"
CLEAN = "id,x,y,power\nZoë,1200.5,-30.25,0.002\nb,1215.75,21,0.016\n"
NODES = [("Zoë", 1200.5, -30.25, 0.002), ("b", 1215.75, 21, 0.016)]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return import_bytes(data, "motes.csv", ImportOptions(**options))


def rows(imported):
    return [(node.id, node.x, node.y, node.power) for node in imported.network.nodes]


def places(imported):
    return [row[:3] for row in rows(imported)]


def noted(imported, words):
    return any(words in note for note in imported.notes)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in sheets.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


VARIATIONS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", ", ")},
    **{
        f"decimal comma with {mark!r}": CLEAN.replace(",", mark).replace(".", ",")
        for mark in (";", "\t", " ")
    },
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "capitals": CLEAN.replace("id,x,y,power", "ID,X,Y,POWER"),
    "long names": CLEAN.replace("id,x,y,power", "Node ID,X position [m],pos_y,TxPower (W)"),
    "title": "Survey of 2 motes\nLocation,Roof\n\n" + CLEAN,
    "metadata with numbers": "Area,100,100\n" + CLEAN,
    "comments": "# made by hand\n" + CLEAN + "% the end\n",
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "header with its own separator": CLEAN.replace("id,x,y,power", "id x y power"),
    "names with spaces": CLEAN.replace(",", " ").replace(
        "id x y power", "Node ID x (m) y (m) Power (W)"
    ),
    "no header": CLEAN.split("\n", 1)[1],
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "extra columns": CLEAN.replace("\n", ",note,\n"),
    "units row": CLEAN.replace("power\n", "power\n,m,m,W\n"),
    "totals": CLEAN + "Total,2416.25,-9.25,0.018\n",
    "Excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "European thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "typographic minus": CLEAN.replace("-", "−"),
    "units in cells": CLEAN.replace("0.002", "2 mW")
    .replace("0.016", "0.016W")
    .replace("21,", "21 m,"),
    "Markdown": "```csv\n" + CLEAN + "```\n",
    "workbook": workbook(
        Notes=[["Read me"]],
        Motes=[["Survey"], [], [None, "id", "x", "y", "power"], *([None, *node] for node in NODES)],
    ),
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_variation_gives_the_clean_result_and_its_choices_replay(name):
    imported = read(VARIATIONS[name])
    assert rows(imported) == NODES
    assert rows(read(VARIATIONS[name], **vars(imported.used))) == NODES


def test_a_code_page_is_detected_noted_and_open_to_correction():
    data = "name,x,y\nСеверная башня,1,2\nЮжная станция,3,4\n".encode("cp1251")
    assert read(data).network.ids == ("Северная башня", "Южная станция")
    assert noted(read(data), "--encoding")
    assert read("id,x,y\nŁódź,1,2".encode("cp1250"), encoding="cp1250").network.ids == ("Łódź",)


@pytest.mark.parametrize(
    ("header", "value", "watts"),
    [
        ("power", "2", 2),
        ("power_mW", "2", 0.002),
        ("ERP (kW)", "2", 2000),
        ("txPowerDbm", "-10", 1e-4),
        ("dBW", "10", 10),
        ("Power M W", "2", 0.002),
        ("eirp_d_bm", "30", 1),
    ],
)
def test_the_header_gives_the_unit_of_power(header, value, watts):
    assert read(f"x,y,{header}\n0,0,{value}").network.power[0] == pytest.approx(watts)


def test_a_range_becomes_the_power_that_reaches_exactly_so_far():
    network = read("x_km,y_km,range_m\n0,0,1500\n1.5,0,300").network
    assert network.broadcast_range == pytest.approx([1500, 300])
    assert (network.x[1], len(network.one_way)) == (1500, 1)


def test_received_power_is_not_taken_for_transmission_power():
    imported = read("x,y,rx_power\n0,0,-80\n5,0,-70")
    assert imported.used.power_column == "none"
    assert noted(imported, "'rx_power'")


def test_a_column_of_zeros_and_ones_is_not_a_power():
    imported = import_file(FIXTURES / "flagged.txt")
    assert places(imported)[0] == ("1", 10.5, 20.25)
    assert imported.used.power_column == "none"
    assert noted(imported, "ignored 4")


def test_a_node_without_a_power_gets_the_median_or_the_default():
    text = "1 0 0 0.001\n2 10 0 0.003\n3 20 5\n"
    assert read(text).network.power[2] == pytest.approx(0.002)
    assert noted(read(text), "1 node without a power (line 3)")
    assert read(text, default_power=0.5).network.power.tolist() == [0.001, 0.003, 0.5]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 0\n5 6", [("1", 0, 0), ("2", 5, 6)]),
        ("7 1 2\n8 5 6", [("7", 1, 2), ("8", 5, 6)]),
        ("0.5 1 2\n3 4 1", [("1", 0.5, 1), ("2", 3, 4)]),
        ("0 0 0\n10 5 0", [("1", 0, 0), ("2", 10, 5)]),
        ("2\n7 1 2\n8 5 6", [("7", 1, 2), ("8", 5, 6)]),
        ("1.0e+00 1 2\n2.0e+00 5 6", [("1", 1, 2), ("2", 5, 6)]),
        ("a (1, 2)\nb (5, 6)", [("a", 1, 2), ("b", 5, 6)]),
        ("a\t\t1\t2\nbbbbbbbb\t5\t6", [("a", 1, 2), ("bbbbbbbb", 5, 6)]),
        (",x,y\n0,1,2\n1,5,6", [("0", 1, 2), ("1", 5, 6)]),
        ("X,x,y\n1,1.5,2\n2,5,6", [("1", 1.5, 2), ("2", 5, 6)]),
        ('"x" "y"\n"1" 3 2\n"2" 5 6', [("1", 3, 2), ("2", 5, 6)]),
        ("name,x,y\nmast,1,2\nmast,5,6", [("1", 1, 2), ("2", 5, 6)]),
        ("id,x,y\n007,1,2\n7,5,6", [("007", 1, 2), ("7", 5, 6)]),
    ],
)
def test_columns_are_told_apart(text, expected):
    assert places(read(text)) == expected


@pytest.mark.parametrize("scale", [1e-3, 1, 1e5])
def test_a_file_without_powers_gets_a_useful_degree_at_its_own_scale(scale):
    text = "x,y\n" + "".join(f"{i * 37 % 101 * scale},{i * i % 103 * scale}\n" for i in range(100))
    assert len(read(text).network.links) / 100 == pytest.approx(6, abs=1)
    assert len(read(text, degree=12).network.links) / 100 == pytest.approx(12, abs=1)
    assert read(text, spread=3).network.range_ratio == pytest.approx(3)
    assert noted(read(text), "No powers were read")


def test_what_was_skipped_or_dropped_is_said():
    imported = read("id,x,y,z\na,1,2,3\nb,,,\nc,1,2,4\nd,n/a,5,0")
    assert imported.network.ids == ("a", "c")
    assert noted(imported, "Skipped 2 rows without coordinates (lines 3, 5)")
    assert noted(imported, "Dropped 'z'")
    assert noted(imported, "1 node on the same spot")


@pytest.mark.parametrize(
    ("text", "flag", "options", "first"),
    [
        ("a,b,c\n1,2,3\n4,5,6", "--x-column", {"x_column": "B", "y_column": "3"}, (2, 3)),
        ("0,7,5\n10,0,3\n20,5,1", "--id-column", {"id_column": "none"}, (0, 7)),
        ('x,y\n"1,234",2\n3,4', "--decimal", {"decimal": "comma"}, (1.234, 2)),
        ("1 3 4 -10\n2 5 5 0", "--power-unit", {"power_unit": "dBm"}, (3, 4)),
        ("id,x,y\na,1,2\na,3,4", "--id-column", {"id_column": "none"}, (1, 2)),
        ("id x y\n1 2 3 4\n2 5 6 7", "--x-column", {"x_column": "x", "y_column": "y"}, (2, 3)),
        (
            "0 0.0 1.5 2.5\n1 2.0 3.5 4.5\n0 1.0 2.5 2.5",
            "--id-column",
            {"id_column": "none", "x_column": "3", "y_column": "4"},
            (1.5, 2.5),
        ),
        (
            "41.6535,1.0859\n41.6627,1.1397\n41.6712,1.1234",
            "--coordinates",
            {"coordinates": "metres"},
            (41.6535, 1.0859),
        ),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(text, flag, options, first):
    with pytest.raises(AmbiguousImport, match=f"^motes.csv: .*{flag}") as caught:
        read(text)
    assert len(caught.value.preview[0]) == len(caught.value.columns) >= 2
    assert places(read(text, **options))[0][1:] == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Dear reader", "no coordinates"),
        ("id,x,y\na,1,NaN", "line 2, node 'a': y must be a finite number"),
        ("id,x,y\na,1,1e999", "line 2, node 'a': y must be a finite number"),
        ("id,x,y\na,1,2\nb,3x,4", "line 3, node 'b': x must be a finite number, not '3x'"),
        ("id,x,y\na,1,2\nb,1_0,4", "line 3, node 'b': x"),
        ("id,x,y,power\na,1,2,0", "line 2, node 'a': power must be above 0"),
        ("id,x,y,power\na,1,2,5 hp", "line 2, node 'a': power"),
        ("id;x;y\na;1,5;2\nb;2.5;3", "line 3, node 'b': x .* decimal mark"),
        ("id,x,y\n1,21,5,23\n2,3,5,4", "line 2 has 4 cells, but the header has 3"),
        ('id,x,y\n"a,1,2\nb,3,4\nc,5,6', "line 2: a quote is left open"),
        ("id,x,y\nGôdô-Giçvö,1,2\n".encode() + b"No\xeb,3,4", "line 3: byte 0xEB .* --encoding"),
        (bytes(range(256)) * 4, "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old or encrypted Excel"),
        (workbook(A=[["x", "y"], [1, 2]])[:900], "workbook is damaged"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_input_names_the_file_and_the_cause(content, message):
    with pytest.raises(InputError, match=f"^motes.csv: .*{message}"):
        read(content)


def test_a_header_alone_is_an_empty_network():
    assert read("id,x,y\n").network.n == 0


def test_another_sheet_can_be_chosen():
    data = workbook(A=[["x", "y"], [1, 2]], B=[["x", "y"], [3.5, "4,5"]])
    assert noted(read(data), "not 'B'")
    assert places(read(data, sheet="b")) == places(read(data, sheet="2")) == [("1", 3.5, 4.5)]


def test_the_preview_shows_the_first_rows_and_the_choices():
    imported = import_file(FIXTURES / "motes.csv")
    assert imported.columns == ("id", "x", "y", "power_mW", "room")
    assert imported.preview[1] == ("shed", "1215.75", "-21.5", "0.5", "Old shed")
    assert (imported.used.separator, imported.used.power_unit) == ("comma", "mW")


@pytest.mark.parametrize(
    "options",
    [{"power_unit": "hp"}, {"degree": -1}, {"spread": 0.5}, {"encoding": "hex"}, {"x_column": "9"}],
)
def test_a_bad_option_is_named(options):
    flags = {option.name: option.metadata["flag"] for option in fields(ImportOptions)}
    with pytest.raises(InputError, match=flags[next(iter(options))]):
        read(CLEAN, **options)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "gone.csv", tmp_path):
        with pytest.raises(InputError, match=f"{path.name}: cannot be read"):
            import_file(path)
