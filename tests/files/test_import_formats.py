"""Simulator files, graphs, JSON and places on the Earth."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod, Transformer

from sinrviz.errors import InputError
from sinrviz.files.importers import AmbiguousImport, ImportOptions, import_bytes

FIXTURES = Path(__file__).parent / "fixtures"
MASTS = [(10.7531, 59.9075), (10.6672, 59.9641), (10.7301, 59.8839)]


def read(text, **options):
    return import_bytes(text.encode(), "input", ImportOptions(**options))


def fixture(name):
    return (FIXTURES / name).read_text(encoding="utf-8")


def places(imported):
    return [(node.id, node.x, node.y) for node in imported.network.nodes]


def noted(imported, words):
    return any(words in note for note in imported.notes)


def assert_true_metres(network, points):
    """Distances agree with those on the ellipsoid, with east to the right and north up."""
    assert network.n == len(points)
    for v, w in combinations(range(network.n), 2):
        azimuth, _, distance = Geod(ellps="WGS84").inv(*points[v], *points[w])
        east, north = network.x[w] - network.x[v], network.y[w] - network.y[v]
        assert np.hypot(east, north) == pytest.approx(distance, rel=1e-4)
        assert np.degrees(np.arctan2(east, north)) == pytest.approx(azimuth, abs=1)


def graphml(keys, body):
    declared = "".join(f'<key id="{key}" attr.name="{key}"/>' for key in keys)
    return f'<graphml xmlns:y="http://www.yworks.com/xml/graphml">{declared}<graph>{body}</graph></graphml>'


def graph_node(id_, **data):
    fields = "".join(f'<data key="{key}">{value}</data>' for key, value in data.items())
    return f'<node id="{id_}">{fields}</node>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("name", "format_", "n", "first"),
    [
        ("field.pos", "sinalgo", 3, ("1", 100.5, 40.25)),
        ("old.csc", "cooja", 2, ("7", 4.5, -12.25)),
        ("new.csc", "cooja", 2, ("7", 4.5, -12.25)),
        ("walk.ns_movements", "ns2", 2, ("0", 15.5, 80.25)),
        ("towns.tsp", "tsplib", 3, ("1", 565, 575.5)),
        ("relays.graphml", "graphml", 2, ("west relay", 220.5, -740.25)),
        ("testbed.json", "json", 3, ("m3-1.lab", 0.5, 1.25)),
        ("network-v1.json", "sinrviz", 4, ("a", 0, 0)),
    ],
)
def test_the_content_tells_the_format(name, format_, n, first, encoding, line_end):
    data = fixture(name).replace("\n", line_end).encode(encoding)
    imported = import_bytes(data, "misleading.csv")
    assert (imported.format, imported.network.n, places(imported)[0]) == (format_, n, first)
    assert import_bytes(data, "misleading.csv", imported.used).network == imported.network


@pytest.mark.parametrize("word", ["posiitons", "positions"])
def test_sinalgo_needs_only_its_separator(word):
    imported = read(f"#####----- start of node {word} -----#####\n1,2,0\n2,5,3\n")
    assert places(imported) == [("1", 1, 2), ("2", 2, 5)]
    assert noted(imported, "Dropped 'z'")


def test_a_count_that_disagrees_is_noted():
    assert noted(read(fixture("field.pos").replace("95.75, 88.0, 0.0\n", "")), "cut short")
    assert noted(read(fixture("towns.tsp").replace("3 345.5 750.0\n", "")), "cut short")


@pytest.mark.parametrize("name", ["old.csc", "new.csc"])
def test_the_range_of_cooja_becomes_the_power(name):
    assert read(fixture(name)).network.broadcast_range == pytest.approx([35, 35])
    assert noted(read(fixture(name).replace("transmitting_range", "other")), "No powers")


def test_ns2_nodes_keep_their_names_when_there_are_several_arrays():
    text = '$W(0) set X_ 1; $W(0) set Y_ 2\n$ns at 0.0 "$n(0) set X_ 3"\n$n(0) set Y_ 4'
    assert places(read(text)) == [("W(0)", 1, 2), ("n(0)", 3, 4)]


def test_tsplib_geo_is_degrees_and_minutes():
    text = "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 38.30 -20.45\n2 38.15 -20.30\nEOF"
    assert_true_metres(read(text).network, [(-20.75, 38.5), (-20.5, 38.25)])
    decimal = text.replace(".30", ".90")
    assert_true_metres(read(decimal).network, [(-20.45, 38.9), (-20.9, 38.15)])


def test_tsplib_reads_only_its_coordinates():
    display = "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0 9 9\nDISPLAY_DATA_SECTION\n1 4 5"
    assert places(read(display)) == [("1", 4, 5)]
    routing = "EDGE_WEIGHT_TYPE: ATT\nNODE_COORD_SECTION\n1 4 5\nDEMAND_SECTION\n1 0\n"
    assert places(read(routing)) == [("1", 4, 5)]
    assert noted(read(routing), "'ATT'")


def test_graphml_defaults_apply_and_edges_are_noted():
    imported = read(fixture("relays.graphml"))
    assert imported.network.power == pytest.approx([0.01, 0.001])
    assert noted(imported, "Ignored 1 edge")


def test_yed_gives_the_centres_of_shapes_and_no_groups():
    shape = '<y:ShapeNode><y:Geometry x="10" y="20" width="30" height="8"/></y:ShapeNode>'
    member = graph_node("n0", d=shape)
    group = f'<node id="g"><data key="d">{shape}</data><graph>{member}</graph></node>'
    assert places(read(graphml([], group))) == [("n0", 25, 24)]


def masts_as(row, head="", tail="", between="\n"):
    lines = (row.format(i=i, lon=lon, lat=lat) for i, (lon, lat) in enumerate(MASTS))
    return head + between.join(lines) + tail


def collection(points, **members):
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": p}} for p in points
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def in_system(code):
    points = Transformer.from_crs(4326, code, always_xy=True).itransform(MASTS)
    return collection(
        points, crs={"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    )


ON_THE_EARTH = {
    "two columns": fixture("masts.csv"),
    "GeoJSON": fixture("masts.geojson"),
    "MultiPoint": json.dumps({"type": "MultiPoint", "coordinates": MASTS}),
    "Web Mercator": in_system(3857),
    "one cell": masts_as('{i},"{lat}, {lon}"', "id,location\n"),
    "one cell, named order": masts_as("{i},{lon} {lat}", "id,lon/lat\n"),
    "well-known text": masts_as("{i};POINT ({lon} {lat})", "id;WKT\n"),
    "hemispheres": masts_as("{lat}°N\t{lon}°E"),
    "repeated as X and Y": masts_as("{lon},{lat},{lat},{lon}", "X,Y,lat,lon\n"),
    "nested JSON": masts_as(
        '{{"info": {{"location": {{"lat": {lat}, "lng": {lon}}}}}}}', "[", "]", ","
    ),
    "Topology Zoo": graphml(
        ["x", "y", "Latitude", "Longitude"],
        masts_as(graph_node("{i}", x=5, y=7, Latitude="{lat}", Longitude="{lon}"))
        + graph_node("hub"),
    ),
    "OSMnx": graphml(
        ["crs", "x", "y"],
        '<data key="crs">epsg:4326</data>' + masts_as(graph_node("{i}", x="{lon}", y="{lat}")),
    ),
}


@pytest.mark.parametrize("name", ON_THE_EARTH)
def test_degrees_become_true_metres(name):
    imported = read(ON_THE_EARTH[name])
    assert_true_metres(imported.network, MASTS)
    assert read(ON_THE_EARTH[name], **vars(imported.used)).network == imported.network


def test_utm_stays_as_it_is():
    expected = Transformer.from_crs(4326, 32632, always_xy=True).transform(*MASTS[0])
    assert places(read(in_system(32632)))[0][1:] == expected


def test_minutes_seconds_and_the_180th_meridian():
    text = "lat\tlon\n16°30'36\"S\t179°57'E\n16°45'0\"S\t179°54'W\n"
    assert_true_metres(read(text).network, [(179.95, -16.51), (-179.9, -16.75)])


def test_a_pair_in_json_needs_its_order():
    text = json.dumps([{"coordinates": point} for point in MASTS])
    with pytest.raises(AmbiguousImport, match="--coordinates lon-lat"):
        read(text)
    assert_true_metres(read(text, coordinates="lon-lat").network, MASTS)


def test_a_continent_is_noted_as_stretched():
    assert noted(read("lat,lon\n40,-120\n45,-70"), "stretches")


@pytest.mark.parametrize(
    "text",
    [
        '[{"id": "a", "x": 1, "y": 2}, {"ID": null, "id": "b", "x": "3", "y": 4.0}]',
        '{"id": "a", "x": 1, "y": 2}\n{"id": "b", "x": 3, "y": 4}\n',
        '{"a": [1, 2], "b": [3, 4]}',
        '{"size": [9, 9], "nodes": {"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 4}, "c": {}}}',
        '{"nodes": [{"id": "a", "pos": [1, 2]}, {"id": "b", "pos": [3, 4]}], "links": [{}]}',
        '{"id": ["a", "b"], "x": [1, 3], "y": [2, 4]}',
        '{"columns": ["y", "x", "id"], "data": [[2, 1, "a"], [4, 3, "b"]]}',
        '[["a", 1, 2], ["b", 3, 4]]',
        '{"elements": {"nodes": [{"data": {"id": "a"}, "position": {"x": 1, "y": 2}},'
        ' {"data": {"id": "b"}, "position": {"x": 3, "y": 4}}]}}',
    ],
)
def test_json_lists_of_nodes(text):
    assert places(read(text)) == [("a", 1, 2), ("b", 3, 4)]


def test_two_lists_need_a_choice():
    text = '{"users": [{"x": 1, "y": 2}], "masts": [{"x": 3, "y": 4}]}'
    with pytest.raises(AmbiguousImport, match="--sheet"):
        read(text)
    assert places(read(text, sheet="masts")) == [("1", 3, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$node_($i) set X_ [expr 5*$i]", "line 1: .* computed by Tcl"),
        ("EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0 1", "no coordinates"),
        ("NODE_COORD_SECTION\n1 2 3\n2 4", "line 3"),
        (fixture("old.csc")[:700], "broken XML at line .* cut short"),
        (fixture("old.csc").replace("4.5", "four"), "line 13, node '7': x"),
        ('<?xml version="1.0"?><map/>', "root is 'map', not GraphML"),
        (graphml([], graph_node("a")), "the nodes have no positions"),
        ("lat,lon\n95,10", "line 2: latitude is 95"),
        (collection([[500000, 4000000]]), "feature 1: latitude .* --coordinates"),
        (collection([[1]]), "feature 1: a point needs two"),
        ('{"size": [100, 100]}', "no list of nodes"),
        ('{"a": [1, 2], "a": [3, 4]}', "duplicate key 'a'"),
        ('[{"x": 1, "y": 2},]', "line 1, .* no comma after"),
        ('[{"x": 1, "y": "2', "unterminated string; the file may be cut short"),
        ('[{"x": 1, "y": 2}', "line 1, .* cut short"),
        ('[{"x": 1,\n"y": 2}] 7', "line 2, column 10: extra data$"),
        ('{"x": 1, "y": 2}\n{"x": 1 "y": 2}', "line 2, column 9: expecting ','"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_file_and_the_cause(text, message):
    with pytest.raises(InputError, match=f"^input: .*{message}"):
        read(text)
