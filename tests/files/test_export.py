"""What we write, we and other programs read again."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import networkx
import pandas
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from sinrviz.errors import InputError
from sinrviz.files.escaping import csv_text, from_csv_text, xml_characters, xml_text
from sinrviz.files.exporters import EXPORT_FORMATS, export_network
from sinrviz.files.importers import import_file
from sinrviz.network import Bounds, Network, Node, RadioModel

NETWORK = import_file(Path(__file__).parent / "fixtures" / "network-v1.json").network
COLORS = {"a": 0, "=1+1": 152, "<b>x</b>": 1}

AWKWARD = [
    "=1+1",
    "'=1",
    "-1",
    "#1",
    "%",
    " a ",
    "a,b",
    '"',
    "1.0",
    "007",
    "NaN",
    "Total",
    "a\nb",
    "x",
    "a&b",
    "\ufeff",
    "a\n1,2,3",
]
ids = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=6)
coordinates = st.floats(-1e9, 1e9)
powers = st.floats(1e-9, 1e3)
extras = st.one_of(
    st.just({}),
    st.builds(lambda wake: {"awake": ((wake, wake + 5), (wake + 9, None))}, st.integers(0, 2**60)),
    st.just({"awake": ()}),
    st.builds(lambda power: {"pattern": ((power, 3), (0.0, 1))}, powers),
    st.builds(lambda levels: {"levels": tuple(levels)}, st.lists(powers, min_size=1, max_size=3)),
)
nodes = st.builds(
    lambda *fields: Node(*fields[:4], **fields[4]), ids, coordinates, coordinates, powers, extras
)
models = st.just(RadioModel()) | st.builds(
    RadioModel, st.just(Bounds(3, 3.5, 4)) | st.floats(2, 6), st.floats(1, 9)
)
networks = st.builds(
    Network, st.lists(nodes, max_size=5, unique_by=lambda node: node.id), models, ids
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


@pytest.mark.parametrize("format_", [key for key in EXPORT_FORMATS if key != "geojson-earth"])
@given(network=networks)
def test_every_format_round_trips(folder, format_, network):
    path = folder / f"out{EXPORT_FORMATS[format_].suffix}"
    notes = export_network(network, path, format_, colors=dict.fromkeys(network.ids[:1], 3))
    back = import_file(path).network
    if format_.startswith("sinalgo"):
        assert (back.x.tolist(), back.y.tolist()) == (network.x.tolist(), network.y.tolist())
    elif format_ == "csv":
        assert back.nodes == network.nodes
        assert back.model == network.model or (not network.n and "model" in notes[0])
    elif format_ == "graphml":
        spelled = [replace(node, id=xml_characters(node.id)) for node in network.nodes]
        assert back == network.with_nodes(spelled)
        assert bool(notes) == (back != network)
    else:
        assert back == network


def test_networkx_reads_the_graphml(tmp_path):
    export_network(NETWORK, tmp_path / "out.graphml", colors=COLORS)
    graph = networkx.read_graphml(tmp_path / "out.graphml")
    links = zip(NETWORK.links.sender, NETWORK.links.receiver, strict=True)
    assert graph.is_directed()
    assert set(graph.edges) == {(NETWORK.ids[v], NETWORK.ids[w]) for v, w in links}
    assert sum(not both for *_, both in graph.edges(data="two_way")) == len(NETWORK.one_way) > 0
    assert dict(graph.nodes(data="power")) == {node.id: node.power for node in NETWORK.nodes}
    assert networkx.get_node_attributes(graph, "color") == COLORS
    assert networkx.get_node_attributes(graph, "color_number") == COLORS
    networkx.write_graphml(graph, tmp_path / "again.graphml")
    assert import_file(tmp_path / "again.graphml").network == NETWORK


def test_pandas_reads_the_csv_and_no_id_is_a_formula(tmp_path):
    export_network(NETWORK, tmp_path / "out.csv", colors=COLORS)
    frame = pandas.read_csv(tmp_path / "out.csv")
    assert frame["id"].tolist() == ["a", "'=1+1", "<b>x</b>", "Zoë & 50%_$"]
    assert frame["power"].tolist() == NETWORK.power.tolist()
    assert frame["color"].tolist()[:3] == [0, 152, 1]


def test_the_geojson_holds_both_regions_of_each_node(tmp_path):
    export_network(NETWORK, tmp_path / "out.geojson", colors=COLORS)
    features = json.loads((tmp_path / "out.geojson").read_bytes())["features"]
    for kind, radii in (
        ("broadcasting", NETWORK.broadcast_range),
        ("transmission", NETWORK.transmission_range),
    ):
        regions = [feature for feature in features if feature["properties"]["kind"] == kind]
        for node, radius, region in zip(NETWORK.nodes, radii, regions, strict=True):
            shape = shapely.geometry.shape(region["geometry"])
            assert region["properties"].get("color") == COLORS.get(node.id)
            assert shape.is_valid and shape.exterior.is_ccw
            assert shape.length == pytest.approx(2 * 3.14159 * radius, rel=1e-3)
            assert shape.centroid.coords[0] == pytest.approx((node.x, node.y), abs=1e-4)


def test_what_a_format_leaves_out_is_said(tmp_path):
    _, lost, negative = export_network(NETWORK, tmp_path / "out.txt", "sinalgo", COLORS)
    assert all(word in lost for word in ("ids", "powers", "model", "sleep", "patterns", "colors"))
    assert "negative" in negative
    assert export_network(NETWORK, tmp_path / "OUT.JSON") == []


def test_sinalgo_is_told_how_large_its_field_must_be(tmp_path):
    network = Network([Node("1", 0, 0, 1e-3), Node("2", 900, 20.5, 1e-3)])
    assert "dimX must exceed 900 and dimY 20.5." in export_network(network, tmp_path / "a.pos")[-1]


def test_an_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"out\.dot: .*\.graphml"):
        export_network(NETWORK, tmp_path / "out.dot")
    with pytest.raises(InputError, match="unknown format 'dot'"):
        export_network(NETWORK, tmp_path / "out.csv", "dot")
    assert not list(tmp_path.iterdir())


@given(st.text("'=+-@\t\r 1a", max_size=5))
def test_csv_text_starts_no_formula_and_can_be_undone(text):
    escaped = csv_text(text)
    assert from_csv_text(escaped) == text
    assert not escaped.lstrip().startswith(("=", "+", "-", "@")) or set(escaped[1:]) == {"1"}


@given(ids | st.text())
def test_xml_text_stays_text_in_elements_and_attributes(text):
    escaped = xml_text(text)
    element = ElementTree.fromstring(f"<a b='{escaped}' c=\"{escaped}\">{escaped}</a>")
    assert {element.text or "", *element.attrib.values()} == {xml_characters(text)}
