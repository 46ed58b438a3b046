"""A network that came from degrees keeps its place on the Earth."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod

import sinrviz
from sinrviz.errors import InputError
from sinrviz.files.exporters import export_network
from sinrviz.files.importers import ImportOptions, import_bytes, import_file


def from_degrees(places, **more):
    document = {"type": "MultiPoint", "coordinates": places, **more}
    return import_bytes(json.dumps(document).encode(), "a", ImportOptions(degree=1)).network


@pytest.mark.parametrize(
    ("system", "places", "origin"),
    [
        # 100 grads are 90°, and Paris lies 2.3372° east of Greenwich.
        ("EPSG:4807", [[0, 49.95], [0, 50.05]], (2.3372, 45)),
        # Ferro lies 17°40′ west of Greenwich.
        ("EPSG:4805", [[32, 47.955], [32, 48.045]], (14.3333, 48)),
    ],
)
def test_a_system_has_its_own_angles_and_prime_meridian(system, places, origin):
    network = from_degrees(places, crs={"properties": {"name": system}})
    assert network.origin == pytest.approx(origin, abs=0.002)
    assert np.ptp(network.y) == pytest.approx(0.09 * 111_160, rel=1e-3)


@pytest.mark.parametrize(
    "places",
    [[[8.5, 47.4], [8.6, 47.3]], [[179.99, -17], [-179.98, -17.01]], [[10, 89.99], [150, 89.98]]],
    ids=["Zurich", "180th meridian", "pole"],
)
def test_geojson_in_degrees_follows_rfc_7946(tmp_path, places):
    network, path = from_degrees(places), tmp_path / "a.geojson"
    export_network(network, path, "geojson-earth")
    document = json.loads(path.read_text())
    assert "crs" not in document
    for index, place in enumerate(places):
        point, *regions = document["features"][3 * index : 3 * index + 3]
        assert point["geometry"]["coordinates"] == pytest.approx(place, abs=1e-8)
        for region in regions:
            shape = shapely.geometry.shape(region["geometry"])
            assert shape.is_valid and shape.covers(shapely.Point(place))
            assert shapely.box(-180, -90, 180, 90).covers(shape)
            area = Geod(ellps="WGS84").geometry_area_perimeter(shape)[0]
            assert area == pytest.approx(np.pi * region["properties"]["radius"] ** 2, rel=0.002)
    back = import_file(path).network
    assert np.c_[back.x, back.y] == pytest.approx(np.c_[network.x, network.y], abs=1e-6)
    assert back.with_nodes(network.nodes) == network


@pytest.mark.parametrize(("longitude", "pieces"), [(180, 2), (-179.9999, 2), (179, 1)])
def test_a_wall_is_cut_at_the_180th_meridian(tmp_path, longitude, pieces):
    walls = [sinrviz.Wall([(-15, 8), (15, 8)])]
    network = sinrviz.Network(
        [sinrviz.Node("a", 0, 0, 1e-3)], origin=(longitude, -16.8), walls=walls
    )
    export_network(network, tmp_path / "a.geojson", "geojson-earth")
    wall = json.loads((tmp_path / "a.geojson").read_text())["features"][-1]["geometry"]
    parts = shapely.get_parts(shapely.geometry.shape(wall))
    assert len(parts) == pieces and all(shapely.box(-180, -90, 180, 90).covers(parts))
    assert sum(part.length for part in parts) < 0.001
    assert sum(map(Geod(ellps="WGS84").geometry_length, parts)) == pytest.approx(30)
    assert import_file(tmp_path / "a.geojson").network.walls == network.walls


def test_the_origin_survives_edits_and_files(tmp_path):
    network = from_degrees([[10, 0], [10.002, 0]])
    assert network.origin == (10.001, 0)
    moved = network.with_changes({0: replace(network.nodes[0], x=5)})
    kept = [moved, pickle.loads(pickle.dumps(moved)), sinrviz.Network(*moved.parts)]
    for name in ("a.json", "a.graphml", "a.geojson"):
        export_network(moved, tmp_path / name)
        imported = import_file(tmp_path / name)
        assert imported.notes == ()
        kept.append(imported.network)
    sinrviz.save_run(sinrviz.simulate(moved), tmp_path / "a.sinrun")
    kept.append(sinrviz.load_run(tmp_path / "a.sinrun").network)
    assert {one.origin for one in kept} == {(10.001, 0)}
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 1


def test_a_network_on_a_plane_has_no_degrees(tmp_path):
    with pytest.raises(InputError, match="no place on the Earth"):
        export_network(sinrviz.generate(n=3), tmp_path / "a.geojson", "geojson-earth")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("format_", "word", "reader"),
    [(None, "posiitons", "before April 2018"), ("sinalgo-2018", "positions", "since April 2018")],
)
def test_each_sinalgo_gets_its_own_spelling(tmp_path, format_, word, reader):
    notes = export_network(sinrviz.generate(n=3), tmp_path / "a.pos", format_)
    lines = (tmp_path / "a.pos").read_text().splitlines()
    assert lines[1] == f"#####----- start of node {word} -----#####"
    assert reader in notes[0]
