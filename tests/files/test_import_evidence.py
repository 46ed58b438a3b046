"""What a file states is honoured, and what it leaves open is said or asked."""

import json

import pandas as pd
import pytest

from sinrviz.errors import InputError
from sinrviz.files.importers import AmbiguousImport, ImportOptions, import_bytes

POINTS = [(1.5, 2.5), (3.5, 4.0), (6.5, 7.5)]
FLAGGED = "1 17.5 106.25 1\n2 88.5 43.125 0\n3 116.75 169.5 1\n"
CELLS = "GSM,452,1,10068,5293,0,105.80,20.95,1000\nLTE,452,2,10068,5294,0,105.81,20.96,1000\n"


def read(text, **options):
    imported = import_bytes(text.encode(), "input", ImportOptions(**options))
    assert import_bytes(text.encode(), "input", imported.used).network == imported.network
    return imported


def points(imported):
    return [(node.x, node.y) for node in imported.network.nodes]


def noted(imported, words):
    return any(words in note for note in imported.notes)


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize(
    "rows",
    [POINTS, [(*point, 0.5) for point in POINTS]],
    ids=["x y", "x y z"],
)
def test_the_header_that_pandas_numbers_is_no_node(rows, index):
    imported = read(pd.DataFrame(rows).to_csv(index=index))
    assert points(imported) == POINTS
    assert noted(imported, "Skipped line 1, as a header")


def test_the_numbered_columns_of_pandas_json_are_no_node():
    assert points(read(pd.DataFrame(POINTS).to_json(orient="split"))) == POINTS


@pytest.mark.parametrize(
    "text",
    [
        ",0.0,1.0\n0.0,1.5,2.5\n1.0,3.5,4.5\n",
        "3 100\n0 0\n10 5\n20 7\n",
        "3 2\n0.5 0.5\n10.5 5.5\n20.5 7.5\n",
        "3 50 50\n1 0 0\n2 10 5\n3 20 7\n",
        "Network 1 of 4\n" + FLAGGED,
        "Network 1 of 4\na 1.5 2.5 1\nb 3.5 4.5 0\nc 5.5 1.5 0\n",
    ],
)
def test_a_count_or_a_title_as_wide_as_the_table_is_skipped(text):
    imported = read(text)
    assert points(imported) == points(read(text.split("\n", 1)[1]))
    assert noted(imported, "Skipped line 1")


@pytest.mark.parametrize(
    "text", ["0,1\n2,3\n4,5\n6,9", "3 4\n0 0\n10 5\n20 7", "sink 7 9\n1 2 3\n2 4 5\n3 6 1"]
)
def test_a_doubtful_first_row_is_kept_with_a_note(text):
    assert read(text).network.n == 4
    assert noted(read(text), "--first-row skip")
    assert points(read(text, first_row="skip")) == points(read(text))[1:]


def test_a_skipped_first_row_can_be_kept():
    assert points(read("0,1\n1.5,2.5\n3.5,4.5", first_row="node"))[0] == (0, 1)
    assert points(read("0.0,1.0\n1.5,2.5\n3.5,4.5"))[0] == (0, 1)


@pytest.mark.parametrize(
    ("text", "watts"),
    [
        ("x,y,power,unit\n0,0,20,dBm\n9,0,30,dBm", [0.1, 1]),
        ("power_unit,x,y,power\nmW,0,0,20\ndBm,9,0,30", [0.02, 1]),
        ("x,y,power (µW)\n0,0,2", [2e-6]),
        ("x,y,power_uW\n0,0,2", [2e-6]),
        ("x,y,Power [nW]\n0,0,2", [2e-9]),
        ("x,y,power\n0,0,2 µW", [2e-6]),
        ("x,y,power,unit\n0,0,2,Surgery", [2]),
        ('[{"x": 0, "y": 0, "power": {"value": 20, "unit": "dBm"}}]', [0.1]),
        ('{"power_unit": "mW", "nodes": [{"x": 0, "y": 0, "power": 2}]}', [0.002]),
    ],
)
def test_a_stated_unit_of_power_is_honoured(text, watts):
    assert read(text).network.power == pytest.approx(watts, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("x (mi),y (mi)\n1,2", 1609.344),
        ("x_yd,y_yd\n1,2", 0.9144),
        ("x [in],y [in]\n1,2", 0.0254),
        ("x (nautical miles),y (nautical miles)\n1,2", 1852),
        ("x,y,units\n1,2,km", 1000),
        ("x,y,rain,unit\n1,2,7,mm", 1),
        ("nw_x,nw_y,x,y\n7,7,1,2", 1),
        ("x (UTM),y (UTM)\n1,2", 1),
        ('{"units": "km", "nodes": [{"x": 1, "y": 2, "id": "a"}]}', 1000),
    ],
)
def test_a_stated_length_is_honoured(text, metres):
    assert points(read(text)) == [(metres, 2 * metres)]


def test_a_range_takes_its_unit_from_a_column():
    assert read("x,y,range,unit\n0,0,2,km").network.broadcast_range == pytest.approx([2000])


def test_a_unit_in_a_title_is_pointed_out():
    assert noted(read("Positions in km\nx,y\n1,2"), "Did not apply the km of line 1")


@pytest.mark.parametrize(
    "text",
    [
        "lat,ns,lon,ew\n10.1,S,20.1,W\n10.2,S,20.3,W",
        "lat,lon,lat_dir,lon_dir\n10.1,20.1,South,West\n10.2,20.3,South,West",
        "10.1,S,20.1,W\n10.2,S,20.3,W",
        "lat,lon\n10.1 S,20.1 W\n10.2S,20.3W",
        "lat,lon,heading\n-10.1,-20.1,E\n-10.2,-20.3,W",
    ],
)
def test_south_and_west_are_negative(text):
    assert points(read(text)) == points(read("lat,lon\n-10.1,-20.1\n-10.2,-20.3"))


def test_a_hemisphere_against_the_sign_is_an_error():
    with pytest.raises(InputError, match="line 2: the hemisphere 'N'"):
        read("lat,ns,lon,ew\n-10.1,N,20.1,W")


@pytest.mark.parametrize(
    ("code", "east"), [(4326, 0.01), (102100, 1113.1949)], ids=["degrees", "Web Mercator"]
)
def test_arcgis_states_its_reference_system(code, east):
    features = [
        {"attributes": {"OBJECTID": 7 + step}, "geometry": {"x": x, "y": 0}}
        for step, x in enumerate([0, east, "NaN"])
    ]
    network = read(json.dumps({"spatialReference": {"wkid": code}, "features": features})).network
    features[0]["geometry"]["spatialReference"] = {"wkid": code}
    overruled = {"spatialReference": {"wkid": 32632}, "features": features}
    assert read(json.dumps(overruled)).network == network
    assert network.ids == ("7", "8")
    assert network.x[1] - network.x[0] == pytest.approx(1113.1949)


def test_metres_that_could_be_degrees_are_said_to_be():
    imported = read("A,48.8566,2.3522\nB,45.7640,4.8357\nC,43.2965,5.3698")
    assert points(imported)[0] == (48.8566, 2.3522)
    assert noted(imported, "could be degrees; for those, give --coordinates lat-lon")
    assert not noted(read(FLAGGED), "degrees")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x (cubits),y (cubits)\n1,2", {"coordinates": "feet"}),
        ("x_px,y_px\n1,2", {"coordinates": "metres"}),
        ("x,y,power,power_unit\n1,2,3,hp", {"power_unit": "W"}),
        ("x,y,power_W,power_unit\n1,2,3,mW", {"power_unit": "mW"}),
        (CELLS, {"x_column": "7"}),
        (
            "".join(f"LTE,{20 + i}.5,{8000 + 900 * i},{4500 - 700 * i}\n" for i in range(6)),
            {"x_column": "3"},
        ),
        ("x,y,range\n0,0,50\n9,0,0", {"default_power": 0.001}),
        ("x,y,range\n0,0,50\n9,0,0", {"power_column": "none"}),
    ],
)
def test_a_refusal_names_a_flag_that_helps(text, options):
    with pytest.raises(AmbiguousImport, match="--" + next(iter(options)).replace("_", "-")):
        read(text)
    assert read(text, **options).network.n


def test_y_follows_the_given_x():
    assert points(read(CELLS, x_column="7", coordinates="metres"))[0] == (105.8, 20.95)


def test_a_wide_table_with_one_likely_pair_needs_no_flag():
    assert points(read("1 1.5 2.5 0 7 3\n2 3.5 4.5 1 7 3"))[0] == (1.5, 2.5)


def test_a_power_column_of_words_is_left_aside():
    point = {"type": "Point", "coordinates": [11.5, 48]}
    imported = read(
        json.dumps({"type": "Feature", "properties": {"power": "tower"}, "geometry": point})
    )
    assert noted(imported, "Ignored 'power', which holds no numbers")


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("id,x,y\n#1,0,0\n#2,1,1\n# the last\n#3,5,5", ("#1", "#2", "#3")),
        ("#a1 0 0\n#a2 1 1", ("#a1", "#a2")),
        ("id,x,y\n#1,0,0\n#2,1,1\nc,5,5", ("#1", "#2", "c")),
        ("id,x,y\n#1,0,0\n#2,1,1\n3,5,5", ("3",)),
        ("id,x,y\n#a,0,0\n#b,1,1\nc,5,5", ("c",)),
    ],
)
def test_ids_with_a_hash_are_told_from_rows_commented_out(text, ids):
    assert read(text).network.ids == ids
    assert noted(read(text), "looks like a node") == (len(ids) == 1)


def test_the_note_gives_the_degree_that_results():
    imported = read("x,y\n" + "".join(f"{i % 5 * 7},0\n" for i in range(50)))
    degree = len(imported.network.links) / 50
    assert degree > 12
    assert noted(imported, f"The mean degree is {degree:.1f}, not the 6 aimed at")


def test_heights_set_in_a_tcl_loop_do_not_matter():
    text = "$node_($i) set Z_ 0.0\n$node_(0) set X_ 5\n$node_(0) set Y_ 2\n"
    assert points(read(text)) == [(5, 2)]
