"""The files of simulators, graph tools, maps and NumPy give their true positions, or a refusal."""

import gzip
import io
import json
import math
import zipfile

import networkx as nx
import numpy as np
import pytest

from sinrviz.errors import InputError
from sinrviz.files.importers import AmbiguousImport, ImportOptions, import_bytes
from sinrviz.files.importers.formats import bonnmotion, cooja_positions, ns2
from sinrviz.files.importers.formats.tracks import Move
from sinrviz.files.importers.source import Source

POINTS = [(7.5, 2.0), (-3.0, 40.25), (11.0, 6.5), (20.5, 1.0), (4.0, 9.0)]


def read(content, name="input", **options):
    data = content.encode() if isinstance(content, str) else content
    imported = import_bytes(data, name, ImportOptions(**options))
    assert import_bytes(data, name, imported.used).network == imported.network
    return imported


def points(imported):
    return [(node.x, node.y) for node in imported.network.nodes]


def noted(imported, words):
    return any(words in note for note in imported.notes)


def saved(*arrays, save=np.save, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "text", "format_"),
    [
        ("positions.dat", "0 0.0 7.5 2\n1 0.0 -3 40.25\n", "cooja-positions"),
        ("a.txt", "0 0 7.5 2\n1 0 -3 40.25\n0 1 8 2\n1 1 -2 40\n", "cooja-positions"),
        ("a.txt", "#node time(s) x y\n1 0.5 -3 40.25\n0 3 1 1\n0 0 7.5 2\n", "cooja-positions"),
        ("a.movements", "0.0 7.5 2.0\n0.0 -3.0 40.25\n", "bonnmotion"),
        ("a.movements.gz", gzip.compress(b"0.0 7.5 2.0\n0.0 -3.0 40.25\n"), "bonnmotion"),
        ("a.txt", "2.5 7.5 2 9 1 1\n0 -3 40.25 4 5 6 8 7 7\n", "bonnmotion"),
        ("a.txt", "#3D\n0 7.5 2 1 9 1 1 1\n0 -3 40.25 3\n", "bonnmotion"),
        ("a.movements", "0 7.5 2 1 9 1 1 1\n0 -3 40.25 3\n", "bonnmotion"),
        ("a.dat", "0 7.5 2 0.001\n1 -3 40.25 0.002\n", "table"),
    ],
)
def test_moving_nodes_start_where_their_file_says(name, text, format_):
    imported = read(text, name)
    assert (imported.format, imported.network.ids) == (format_, ("0", "1"))
    assert points(imported) == POINTS[:2]
    assert noted(imported, "No powers were read") == (format_ != "table")


@pytest.mark.parametrize(
    ("text", "format_", "as_table"),
    [
        ("0 0 7.5 2\n1 0 -3 40.25", "cooja-positions", {"power_column": "none"}),
        ("0 7.5 2\n0 -3 40.25", "bonnmotion", {"id_column": "none"}),
    ],
)
def test_a_column_that_could_be_time_or_x_is_asked_about(text, format_, as_table):
    with pytest.raises(AmbiguousImport, match=f"--input-format {format_}; .*--input-format table"):
        read(text)
    assert points(read(text, format=format_)) == POINTS[:2]
    assert points(read(text, format="table", **as_table)) == [(0, 7.5), (0, -3)]


def test_a_grid_with_heights_and_powers_is_no_trace():
    text = "0 0 0 0.5\n10 0 0 0.25\n0 10 0 0.5\n10 10 0 0.125"
    assert read(text, id_column="none").network.n == 4


def test_a_ragged_table_with_ids_is_no_trace():
    imported = read("1 2.5 3.5\n2 4.5 5.5 6 7 8\n3 1.5 9.5")
    assert (imported.format, imported.network.ids) == ("table", ("1", "2", "3"))


def test_the_readers_keep_the_later_movements():
    def source(text):
        return Source(text.encode(), "input", ImportOptions())

    (jumper,) = cooja_positions.tracks(source("0 0 1 2\n0 5 3 4"))
    (glider,) = bonnmotion.tracks(source("0 1 2 5 3 4"))
    assert jumper.moves == glider.moves == [Move(5, 3, 4)]
    assert (jumper.glides, glider.glides) == (False, True)
    script = '$n(0) set X_ 1\n$n(0) set Y_ 2\n$ns at 5 "$n(0) setdest 3 4 1.5"\n'
    (walker,) = ns2.tracks(source(script + '$ns at 9 "$n(0) set X_ 8"'), [])
    assert walker.moves == [Move(5, 3, 4, 1.5), Move(9, 8, None)]


INI = """[General]
network = Yard  # 2 of 3 runs
*.numHosts = 3
*.host[0].mobility.initialX = 0.5km
*.host[1..2].mobility.initialX = 250 cm
**.host[2].**.initialY = 9m
*.host[*].mobility.initialY = 4m
*.host[1].mobility.initialY = 77m
*.host[7].mobility.initialX = 1m
[Config Moved]
*.host[0].mobility.initialX = -6m
[Again]
extends = Moved
**.initialY = 1m
"""


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (None, [(500, 4), (2.5, 4), (2.5, 9)]),
        ("Moved", [(-6, 4), (2.5, 4), (2.5, 9)]),
        ("Again", [(-6, 1), (2.5, 1), (2.5, 1)]),
    ],
)
def test_in_an_ini_file_the_first_matching_line_wins(sheet, expected):
    assert points(read(INI, sheet=sheet)) == expected


def test_castalia_leaves_an_unset_coordinate_at_zero():
    text = "[General]\nSN.numNodes = 3\nSN.node[1].xCoor = 8\nSN.node[2].yCoor = 5\n"
    assert points(read(text)) == [(0, 0), (8, 0), (0, 5)]


def test_named_hosts_keep_their_names():
    text = "*.ap.mobility.initialX = 1m\n*.hostA.mobility.initialX = 3m\n**.initialY = 2m\n"
    assert read(text).network.ids == ("ap", "hostA")


ARRAY = np.array(POINTS)
FIELDS = np.array([(y, x) for x, y in POINTS], dtype=[("y", "f4"), ("x", ">f8")])


@pytest.mark.parametrize(
    "data",
    [
        saved(ARRAY),
        saved(np.asfortranarray(ARRAY)),
        saved(ARRAY.T.astype(">f4")),
        saved(np.c_[ARRAY, np.ones(5)]),
        saved(np.c_[np.arange(5), ARRAY]),
        saved(FIELDS),
        saved(ARRAY[:, 0] + 1j * ARRAY[:, 1]),
        saved(ARRAY, save=np.savez),
        saved(save=np.savez_compressed, links=np.eye(5), positions=ARRAY),
        saved(save=np.savez, x=ARRAY[:, 0], y=ARRAY[:, 1], seed=3),
    ],
    ids=range(10),
)
def test_numpy_arrays(data):
    assert points(read(data)) == POINTS


@pytest.mark.parametrize(
    "attributes", [lambda x, y: {"pos": [x, y]}, lambda x, y: {"x": x, "y": y}]
)
def test_gml_as_networkx_writes_it(attributes):
    graph = nx.Graph()
    graph.add_nodes_from((f"é[{n}]", attributes(*point)) for n, point in enumerate(POINTS))
    graph.add_edge("é[0]", "é[1]")
    imported = read("\n".join(nx.generate_gml(graph)))
    assert (points(imported), imported.network.ids[0]) == (POINTS, "é[0]")
    assert noted(imported, "1 edge")


ZOO = """Creator "a tool"
graph
[
  node [ id 4 label "None" Longitude 10 Latitude 0 graphics [ x 1 y 2 ] ]
  node [ id 5 label "None" Longitude 11 Latitude 0 graphics [ x 3 y 4 ] ]
  node [ id 6 label "Exchange" Internal 0 ]
]"""
KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>f</name>
<Placemark><name>4</name><LookAt><longitude>3</longitude></LookAt>
<ExtendedData><Data name="power_mW"><value>2</value></Data></ExtendedData>
<Point><coordinates> 10,0,0 </coordinates></Point></Placemark>
<Placemark><name>5</name><Point><coordinates>11, 0</coordinates></Point></Placemark>
<Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>
</Folder></kml>"""


def zipped(name, text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, text)
    return stream.getvalue()


@pytest.mark.parametrize("content", [ZOO, KML, zipped("doc.kml", KML)], ids=["gml", "kml", "kmz"])
def test_a_degree_along_the_equator(content):
    imported = read(content)
    assert imported.network.ids == ("4", "5")
    assert math.dist(*points(imported)) == pytest.approx(6378137 * math.pi / 180)
    assert noted(imported, "Skipped 1")
    assert (imported.network.power[0] == 0.002) == (content != ZOO)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.array([{"x": 1}]), allow_pickle=True), "pickled objects"),
        (saved(ARRAY)[:-9], "cut short"),
        (saved(np.ones((6, 6)) - np.eye(6) + np.diag(range(6))), "several pairs"),
        (saved(np.ones((4, 5, 2))), r"shape \(4, 5, 2\)"),
        (saved(np.ones((2, 4))), "rows or the columns"),
        (saved(ARRAY, ARRAY, save=np.savez), "'arr_0', 'arr_1'.*--sheet"),
        (INI.replace("0.5km", "uniform(0m, 9m)"), r"line 4: .*'host\[0\]'.*only the simulator"),
        ('[General]\nSN.deployment = "3x3"\nSN.node[0].xCoor = 1', "Castalia places"),
        ("[General]\n**.retries = 2 # 4 or 9", "sets no positions"),
        ("[Config A]\n*.a.initialX = 1\n[Config B]\n*.a.initialX = 2", "'A', 'B'.*--sheet"),
        (ZOO[:-1], "cut short"),
        ("graph [ node [ id 1 ] node [ id 2 ] ]", "no positions"),
        ("// made by hand\ndigraph G {\n1 -> 2;\n2 -> 3;\n}", "DOT graph with no positions"),
        ('graph {\na [pos="1,2"];\n}', "DOT file; convert"),
        ('network N {\n  submodules:\n    a: H { @display("p=1,2"); }\n}', "NED"),
        ("cR 9.0\nsR 0.0\n0 [x = 1.0, y = 2.0]", "JBotSim"),
        ("0:\n  x: 1.0\n  y: 2.0\n", "YAML"),
        ("Source,Target,Weight\n1,2,0.5\n2,3,0.7", "list of edges"),
        ("1 2 {}\n2 3 {}", "list of edges"),
        ('*Vertices 2\n1 "a" 0.1 0.2\n2 "b" 0.3 0.4\n*Edges\n1 2 1', "Pajek"),
        ('<gpx version="1.1"><wpt lat="1" lon="2"/></gpx>', "GPX"),
        (zipped("masts.shp", ""), "shapefile"),
        (b"\x80\x04\x95\x10\x00", "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_refusal_names_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_cooja_says_what_it_leaves_out():
    imported = read(
        "<simconf><simulation><radiomedium>a.b.DirectedGraphMedium<edge><source>1</source></edge>"
        "<success_ratio_rx>0.5</success_ratio_rx></radiomedium><mote><interface_config>"
        "<x>1</x><y>2</y></interface_config></mote></simulation></simconf>"
    )
    for words in ("DirectedGraphMedium", "1 edge", "success_ratio_rx", "powers", "y downwards"):
        assert noted(imported, words)


def test_the_sites_of_a_testbed_are_a_choice():
    sites = [
        {"location": name, "nodes": [{"x": str(x), "y": str(y)}]}
        for name, (x, y) in zip(("north", "south"), POINTS, strict=False)
    ]
    for document in (sites, {"items": sites}):
        with pytest.raises(AmbiguousImport, match=r"north', '.*south'; choose one with --sheet"):
            read(json.dumps(document))
        assert points(read(json.dumps(document), sheet="south")) == [POINTS[1]]


def test_a_pair_that_could_be_degrees_is_said_to_be():
    nodes = [{"id": 0, "pos": [2.35, 48.86]}, {"id": 1, "pos": [4.84, 45.76]}]
    assert noted(read(json.dumps({"nodes": nodes})), "could be degrees")


@pytest.mark.parametrize("decimal", [None, "point", "comma"])
def test_the_powers_may_have_their_own_decimal_mark(decimal):
    imported = read('x,y,power\n100.25,2.5,"2.500,000"\n3.75,4,"125,000"', decimal=decimal)
    assert points(imported) == [(100.25, 2.5), (3.75, 4)]
    assert imported.network.power.tolist() == [2500, 125]


def test_addresses_are_ids_and_other_names_are_offered():
    assert read("mac,x,y\n02-a1,1,2\n02-b7,3,4").network.ids == ("02-a1", "02-b7")
    assert noted(read("town,x,y\nUlm,1,2\nAue,3,4"), "--id-column 'town'")


def test_a_network_file_takes_a_default_power():
    nodes = [{"id": "a", "x": 0, "y": 0, "power": 2}, {"id": "b", "x": 1, "y": 0}]
    text = json.dumps({"format": "sinrviz-network", "version": 1, "nodes": nodes})
    with pytest.raises(InputError, match="'b': power is missing; --default-power"):
        read(text)
    assert read(text, default_power=0.5).network.power.tolist() == [2, 0.5]
    with pytest.raises(InputError, match=r"'b': y is missing$"):
        read(text.replace(', "y": 0}', "}"))
