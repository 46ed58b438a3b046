"""Past a limit, an import is refused by name and before it takes the memory."""

import gzip
import io
import subprocess
import sys
import tracemalloc
import zipfile

import openpyxl
import pytest

from sinrviz import limits as product_limits
from sinrviz.errors import InputError
from sinrviz.files.importers import import_bytes, import_file, limits
from sinrviz.network import pairs


def refused(attempt, message):
    """Check the refusal, and give the peak of memory on the way to it, in MiB."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"big: .*{message}"):
            attempt()
        return tracemalloc.get_traced_memory()[1] / limits.MEBIBYTE
    finally:
        tracemalloc.stop()


def refuse(content, message):
    data = content.encode() if isinstance(content, str) else content
    return refused(lambda: import_bytes(data, "big"), message)


def workbook_with(change):
    book, plain, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["x", "y"])
    book.active.append([1, 2])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return changed.getvalue()


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with open(tmp_path / "big", "wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    assert refused(lambda: import_file(tmp_path / "big"), "size limit of 256 MiB") < 1


def test_archives_are_not_unpacked_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEBIBYTE)
    filler = b" " * 20 * limits.MEBIBYTE
    assert refuse(gzip.compress(filler, 1), "unpacks to more than") < 5
    assert refuse(workbook_with(lambda sheet: sheet + filler), "unpacks to more than") < 5


@pytest.mark.parametrize(
    "text",
    ["[" * 100_000, '{"a":' * 101 + "1" + "}" * 101, "<graphml>" + "<a>" * 100_000],
    ids=["lists", "objects", "XML"],
)
def test_deep_nesting_is_refused(text):
    assert refuse(text, "nested deeper than the limit of 100") < 10


def test_brackets_in_strings_are_not_nesting():
    id_ = b'\\"' + b"[" * 200 + b"\\\\"
    network = import_bytes(b'[{"id": "' + id_ + b'", "x": 1, "y": 2}]', "fine").network
    assert network.ids == ('"' + "[" * 200 + "\\",)


@pytest.mark.parametrize("root", ["graphml", "simconf"])
def test_xml_entities_are_not_expanded(root, tmp_path):
    (tmp_path / "other.txt").write_text("5")
    for entity in ('"text"', f'SYSTEM "{(tmp_path / "other.txt").as_uri()}"'):
        text = f'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e {entity}>]><{root}>&e;</{root}>'
        assert refuse(text, "does not expand entities") < 1


def test_a_workbook_is_limited_before_its_tree_is_built(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROW_ELEMENTS", 1000)
    wide = workbook_with(lambda sheet: sheet.replace(b"</row>", b"<c/>" * 100_000 + b"</row>"))
    deep = workbook_with(lambda sheet: sheet.replace(b"</row>", b"<a>" * 100_000))
    assert refuse(wide, "limit of 1,000 XML elements") < 10
    assert refuse(deep, "nested deeper") < 10


def test_entities_in_a_workbook_are_not_expanded():
    data = workbook_with(lambda sheet: b'<!DOCTYPE a [<!ENTITY e "1">]>' + sheet)
    assert refuse(data, "does not expand entities") < 5


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n" + "1,2\n" * 200_000,
        "<graphml><graph>" + '<node id="a"/>' * 50_000,
        "NODE_COORD_SECTION\n" + "1 2 3\n" * 200_000,
    ],
    ids=["table", "GraphML", "TSPLIB"],
)
def test_reading_stops_at_the_limit_on_nodes(text, monkeypatch):
    monkeypatch.setattr(product_limits, "MAX_NODES", 100)
    assert refuse(text, "limit of 100 nodes") < 8


@pytest.mark.parametrize(
    ("head", "row"),
    [("Hall\nsrc,dst,rssi\n", "0,{},-60\n"), ("", "0>{}:60\n"), ("", "gain 0 {} -60\n")],
)
def test_the_limit_on_rows_of_links_is_exact(head, row, monkeypatch):
    assert limits.MAX_LINK_ROWS == product_limits.MAX_NODES == 1_000_000
    monkeypatch.setattr(limits, "MAX_LINK_ROWS", 10)
    monkeypatch.setattr(product_limits, "MAX_NODES", 10)
    text = head + "".join(map(row.format, range(1, 11)))
    assert len(import_bytes(text.encode(), "fine").network.gains) == 10
    refuse(text + row.format(1), "11 rows of links are past the limit of 10")


def test_values_columns_and_lines_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 10_000)
    assert refuse("[" + "{}," * 200_000 + "{}]", "limit of 10,000 values") < 20
    assert refuse("1," * 3000, "limit of 2,000 columns") < 5
    assert refuse("1" * 1_000_001, "line 1 is longer") < 5
    assert refuse("1,2" + "\n" * 5_000_001, "limit of 5,000,000 lines") < 15


def test_hopelessly_many_links_are_refused_without_listing_them():
    text = "x,y,power\n" + "".join(f"{i / 1000},0,1\n" for i in range(8000))
    assert refuse(text, "limit on links") < 20


def test_the_limit_on_links_names_the_file_of_our_own_format_too(monkeypatch):
    monkeypatch.setattr(pairs, "MAX_PAIRS", 3)
    nodes = ",".join(f'{{"id": "{i}", "x": {i}, "y": 0, "power": 1}}' for i in range(3))
    text = f'{{"format": "sinrviz-network", "version": 1, "nodes": [{nodes}]}}'
    assert refuse(text, "limit on links") < 5


def test_slow_libraries_load_only_when_a_file_needs_them():
    code = (
        "import sys, sinrviz.files.exporters, sinrviz.files.importers as importers;"
        "importers.import_bytes(b'x,y\\n1,2', 'a');"
        "print({'pyproj', 'openpyxl', 'charset_normalizer', 'defusedxml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
