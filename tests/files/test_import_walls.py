"""Walls come from a second file, and join the coordinates of the nodes."""

import json

import numpy as np
import pytest
from pyproj import Transformer

from sinrviz import ImportOptions, InputError, Wall, export_network, import_file, load_network
from sinrviz.cli import main

NODES = "id,x,y,power\na,0,0,0.001\nb,20,0,0.001\n"
TWO = (Wall([(10, -5), (10, 5)], 12), Wall([(10, 5), (30, 5)], 4))


@pytest.fixture
def read(tmp_path):
    def read(walls, nodes=NODES, **options):
        (tmp_path / "nodes").write_text(nodes)
        (tmp_path / "walls").write_bytes(walls if isinstance(walls, bytes) else walls.encode())
        chosen = ImportOptions(walls=tmp_path / "walls", **options)
        imported = import_file(tmp_path / "nodes", chosen)
        assert import_file(tmp_path / "nodes", imported.used).network == imported.network
        return imported

    return read


def features(*shapes, **members):
    listed = [
        {"type": "Feature", "properties": about, "geometry": {"type": kind, "coordinates": points}}
        for kind, points, about in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members})


def noted(imported, words):
    return any(words in note for note in imported.notes)


@pytest.mark.parametrize(
    "text",
    [
        "x1,y1,x2,y2,loss_db\n10,-5,10,5,12\n10,5,30,5,4\n",
        "Plan\nid;Start X;End X;Start Y;End Y;Attenuation (dB)\n"
        "w;10;10;-5;5;12,0\nv;10;30;5;5;4\nEnd",
        "x1,y2,x2,y1,loss\n10,5,10,-5,12\n10,5,30,5,4\n",
        "x1 y1 x2 y2 material\n10 -5 10 5 Stone\n10 5 30 5 wood\n",
        "x1_cm,y1_cm,x2_cm,y2_cm,loss\n1000,-500,1000,500,12 dB\n1000,500,3000,500,4\n1,1,1,1,9\n",
        '{"nodes": [{"x": 1, "y": 2}],'
        ' "walls": [{"x1": 10, "y1": -5, "x2": 10, "y2": 5, "loss": 12},'
        ' {"x1": 10, "y1": 5, "x2": 30, "y2": 5, "loss": 4}]}',
        features(
            ("LineString", [[10, -5], [10, 5]], {"loss_db": 12}),
            ("Point", [1, 1], None),
            ("MultiLineString", [[[10, 5, 2], [30, 5, 2]]], {"material": "wood"}),
        ),
    ],
)
def test_every_form_gives_the_same_walls(read, text):
    assert read(text).network.walls == TWO


def test_a_wall_weakens_the_signal_by_its_loss(read):
    plain, walled = (read("10,-5,10,5\n", wall_loss=loss).network for loss in (0, 20))
    assert (len(plain.links), len(walled.links)) == (2, 0)
    assert read("10,-5,10,5\n").network.walls[0].loss_db == 5
    gapped = read("x1,y1,x2,y2,loss\n10,-5,10,5,\n10,5,30,5,4\n", wall_loss=12)
    assert gapped.network.walls == TWO


def test_columns_without_names_are_found_where_the_walls_meet(read):
    imported = read("1,10,-5,10,5,0.3\n2,10,5,30,5,0.3\n3,30,5,30,-5,0.2\n")
    assert [wall.points for wall in imported.network.walls[:2]] == [wall.points for wall in TWO]
    assert noted(imported, "ignored '1', '6'")


def test_each_ring_of_a_polygon_is_a_closed_wall(read):
    outer, hole = ([[a, a], [b, a], [b, b], [a, a]] for a, b in ((0, 9), (4, 5)))
    imported = read(features(("Polygon", [outer, hole], {}), ("MultiPolygon", [[outer]], {})))
    assert [wall.points for wall in imported.network.walls] == [
        tuple(map(tuple, ring)) for ring in (outer, hole, outer)
    ]
    assert noted(imported, "3 segments")


def test_walls_take_the_unit_of_the_nodes(read):
    nodes = "id,x (km),y (km)\na,0,0\nb,2,0\n"
    assert read("1,-1,1,1\n", nodes).network.walls[0].points == ((1000, -1000), (1000, 1000))
    assert noted(read("1000,-1,1000,1\n", nodes), "wholly beside the nodes")


MASTS = [(8.4012, 49.0121), (8.4051, 49.0102)]
UTM = list(map(list, Transformer.from_crs(4326, 32632, always_xy=True).itransform(MASTS)))
IN_UTM = {"crs": {"properties": {"name": "EPSG:32632"}}}
FLAT = ",".join(str(value) for point in MASTS for value in point)


@pytest.mark.parametrize(
    "nodes",
    ["lon,lat\n8.4012,49.0121\n8.4051,49.0102\n", features(("MultiPoint", UTM, {}), **IN_UTM)],
    ids=["degrees", "UTM"],
)
@pytest.mark.parametrize(
    "walls",
    [
        features(("LineString", MASTS, {})),
        features(("LineString", UTM, {}), **IN_UTM),
        f"lon1,lat1,lon2,lat2\n{FLAT}\n",
    ],
    ids=["GeoJSON", "UTM", "table"],
)
def test_a_wall_between_two_places_on_the_earth_ends_at_their_nodes(read, nodes, walls):
    network = read(walls, nodes).network
    assert np.array(network.walls[0].points) == pytest.approx(np.c_[network.x, network.y], abs=1e-4)


def test_unnamed_degrees_may_come_in_either_order(read):
    for walls in (FLAT, "49.0121,8.4012,49.0102,8.4051"):
        network = read(walls, "lat,lon\n49.0121,8.4012\n49.0102,8.4051\n").network
        assert network.walls[0].points[1] == pytest.approx((network.x[1], network.y[1]))


@pytest.mark.parametrize("name", ["a.json", "a.geojson"])
def test_our_own_files_give_their_walls(read, tmp_path, name):
    office = load_network("office")
    export_network(office, tmp_path / name)
    assert read((tmp_path / name).read_bytes()).network.walls == office.walls


@pytest.mark.parametrize(
    ("walls", "nodes", "message"),
    [
        (NODES, NODES, "names the columns x1, y1, x2 and y2"),
        ("xmin,ymin,xmax,ymax\n0,0,1,1\n", NODES, "names the columns x1"),
        ("x1,y1,x2,y2\n0,0,1,1\n2,2,3,\n", NODES, "line 3: a wall needs all"),
        ("x1,y1,x2,y2\n", NODES, "x1, y1, x2"),
        ("x1,y1,x2,y2,loss\n0,0,1,1,-3\n", NODES, "line 2: .*loss"),
        ("x1_m,y1_m,x2_km,y2_km\n0,0,1,1\n", NODES, "one unit"),
        (features(("Point", [1, 1], {})), NODES, "no lines or polygons"),
        (features(("Polygon", [[1, 1]], {})), NODES, "feature 1 is broken"),
        (features(("LineString", MASTS, {})), NODES, "no place on the Earth"),
        ("0,0,20,0\n", "lat,lon\n49,8\n49.001,8\n", "not degrees near them"),
        ("0,0,1,1\n", "src,dst,rssi\na,b,-60\n", "both walls and measured gains"),
        ("".join(f"{n},0,{n},1\n" for n in range(5001)), NODES, "limit of 5,000"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_walls_are_refused_with_the_file_and_the_cause(read, walls, nodes, message):
    with pytest.raises(InputError, match=f"walls: .*{message}"):
        read(walls, nodes)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"  0\r\nSECTION\r\n  2\r\nENTITIES\r\n  0\r\nLINE\r\n 10\r\n0\r\n", "DXF drawing"),
        (b"\x89PNG\r\n", "picture.*Floor plan"),
        (b'<svg width="1"></svg>', "picture.*Floor plan"),
        (b'<environment><object shape="cuboid 1 1 3"/></environment>', "obstacles"),
        (features(("LineString", MASTS, {})).encode(), "lines and polygons"),
    ],
    ids=range(5),
)
def test_a_drawing_is_refused_by_name_with_the_way_to_bring_in_walls(tmp_path, content, name):
    (tmp_path / "plan").write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*--walls"):
        import_file(tmp_path / "plan")


def test_coordinates_describe_the_walls_of_a_network_file(read):
    nodes = '{"format": "sinrviz-network", "version": 1, "nodes": []}'
    assert read("0,0,1,0\n", nodes, coordinates="km").network.walls[0].points[1] == (1000, 0)
    with pytest.raises(InputError, match="no place on the Earth"):
        read("0,0,1,0\n", nodes, coordinates="degrees")


def test_the_command_adds_walls_and_never_writes_over_them(tmp_path):
    walls, out = tmp_path / "walls.csv", tmp_path / "a.json"
    walls.write_text("10,-5,10,5\n")
    flags = ["convert", "office", "--walls", str(walls), "--wall-loss", "12", "-o"]
    assert main([*flags, str(out)]) == 0 and main([*flags, str(walls)]) != 0
    assert load_network(out).walls == (*load_network("office").walls, TWO[0])
    assert walls.read_text() == "10,-5,10,5\n"
