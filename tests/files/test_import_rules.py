"""Rules of OMNeT++, Tcl, BonnMotion, GML and Cooja that a plain reading would miss."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from PIL import ExifTags, Image

from sinrviz import ImportOptions, InputError, load_network
from sinrviz.files.importers import AmbiguousImport, import_bytes
from sinrviz.files.importers.text.omnet_ini import matches
from sinrviz.network.floor_plan import FloorPlan, decoded


def read(text, name="input", **options):
    return import_bytes(text.encode(), name, ImportOptions(**options))


def places(network):
    return {node.id: (node.x, node.y) for node in network.nodes}


def noted(imported, words):
    return any(words in note for note in imported.notes)


def ini(*lines):
    return "[General]\n" + "\n".join(lines).replace(":", ".mobility.initial")


@pytest.mark.parametrize(
    ("pattern", "fits"),
    [
        ("*.*.ap[12].x", True),
        ("*.ap[12].x", False),
        ("**.ap[*].x", True),
        ("**x", True),
        ("N.lan?ap[12].x", False),
        ("N.la?.ap[12].x", True),
        ("**.ap[8..12].x", True),
        ("**.ap[13..].x", False),
        ("**.ap[{..12}].x", True),
        ("**.ap[{0..1}2].x", False),
        ("**.{a-c}p[12].{xy}", True),
        ("**.{^a-c}p[12].x", False),
        ("**.AP[12].x", False),
        (r"**.ap\[12].x", True),
    ],
)
def test_keys_match_as_in_omnet(pattern, fits):
    assert matches(pattern, "N.lan.ap[12].x") == fits


TWO = ("*.a:X = 1m", "*.b:X = 2m", "**:Y = 5m")
THREE = (*(f"*.host[{n}]:X = {n}m" for n in range(3)), "**:Y = 5m")
ROW = {"0": (0, 5), "1": (1, 5), "2": (2, 5)}


@pytest.mark.parametrize(
    ("lines", "expected", "note"),
    [
        (TWO, {"a": (1, 5), "b": (2, 5)}, "true by default"),
        (("*.{b-d}:Y = 7m", *TWO), {"a": (1, 5), "b": (2, 7)}, ""),
        (("*.b.mobility.initial{XY} = 7m", *TWO), {"a": (1, 5), "b": (7, 7)}, ""),
        (("*.*:Y = 0m", "*.lan.a:X = 1m", "*.lan.a:Y = 2m"), {"lan.a": (1, 2)}, ""),
        (("**.a:Y = 3m", "*.lan.a:X = 1m", "*.lan.a:Y = 2m"), {"lan.a": (1, 3)}, ""),
        (("*.a.**.initialX = 1m", "*.a.*.initialY = 2m"), {"a": (1, 2)}, ""),
        (("*.a.initialX = 9m", *TWO), {"a": (1, 5), "b": (2, 5)}, ""),
        (
            ("network = p.Yard", "Shed.a:X = 9m", "Yard.b:X = 8m", *TWO),
            {"a": (1, 5), "b": (8, 5)},
            "",
        ),
        (("*.a:X = 1\\", "0m # m", "# c \\", "*.b:X = 9m", *TWO), {"a": (10, 5), "b": (2, 5)}, ""),
        (("*.a:X =", "   10m", "  *.b:X = 9m", *TWO), {"a": (10, 5), "b": (9, 5)}, ""),
        (("*.numHosts = 2", *(line.replace("host", "ap") for line in THREE)), ROW, ""),
        (("*.lan.numHosts = 2", *THREE), ROW, ""),
        (("*.numHosts = ${N=2}", *THREE), {"0": (0, 5), "1": (1, 5)}, "beyond the file's count"),
        (("*.numHosts = ${2, 4}", *THREE), ROW, "Could not read the count"),
        (("*.numHosts = 4", *THREE), ROW, "1 node that the simulator places ('host[3]')"),
        (("*.cart[*]:X = uniform(0m, 9m)", *THREE), ROW, "'cart[*]', which the simulator places"),
        (("*.cart[*].mobility.speed = 1mps", *THREE), ROW, "'cart[*]', which the simulator places"),
    ],
)
def test_an_ini_file_gives_the_places_that_omnet_would(lines, expected, note):
    imported = read(ini(*lines))
    assert places(imported.network) == expected
    assert noted(imported, note)
    assert noted(imported, "Left out") == ("cart" in note)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('*.*.mobility.typename = "StaticGridMobility"', "line 2: .*StaticGridMobility.* 'a'"),
        ('*.b.mobilityType = "CircleMobility"', "line 2: .*CircleMobility.* 'b'"),
        ("*.a.mobility.element[0].initialX = 5m", "line 2: .*Superpositioning"),
    ],
)
def test_a_mobility_model_that_places_its_nodes_is_refused(line, message):
    with pytest.raises(InputError, match=message):
        read(ini(line, *TWO))
    assert read(ini('**.mobility.typename = "LinearMobility"', *TWO)).network.n == 2


def test_nodes_in_metres_beside_nodes_in_degrees_are_said_to_be_left_out():
    imported = read(ini(*TWO, "*.gps:Latitude = 42deg", "*.gps:Longitude = -71deg"))
    assert imported.network.ids == ("gps",) and noted(imported, "Left out 'a', 'b'")


def test_the_display_string_outranks_the_ini_file():
    flag = "**.initFromDisplayString = "
    with pytest.raises(InputError, match=r"line 5: .*'a' from the NED file"):
        read(ini(*TWO, flag + "true"))
    imported = read(ini(*TWO, "*.*.mobility.initFromDisplayString = false", flag + "true"))
    assert not noted(imported, "initFromDisplayString")


@pytest.mark.parametrize("end", ["\n   + 5m", " \\\n+ 5m", " # more\n\t+ 5m"])
def test_a_continued_value_is_read_whole(end):
    with pytest.raises(InputError, match=r"line 2: .*'1m \+ 5m'"):
        read(ini(TWO[0] + end, *TWO[1:]))


START = "$n(0) set X_ 0\n$n(0) set Y_ 0\n"


def arrival(script):
    (node,) = read(START + script, seconds_per_slot=1, sampling_step=1).network.nodes
    return tuple(node.changes[-1][:3]) if node.changes else (0, node.x, node.y)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("$n(0) set X_ 4 ;# was: $n(0) set X_ 9; $n(0) set X_ 8", (0, 4, 0)),
        ("# old \\\n$n(0) set X_ 9", (0, 0, 0)),
        ('$n(0) set \\\n  X_ {4}; $n(0) set Y_ "5"', (0, 4, 5)),
        ('puts "a; $n(0) set X_ 9"', (0, 0, 0)),
        ("if 0 {\n$n(0) set X_ 9\n} else {\n$n(0) set Y_ 5\n}", (0, 0, 5)),
        ("if {0.0} {$n(0) set X_ 9} elseif 2 {$n(0) set Y_ 5} else {$n(0) set X_ 8}", (0, 0, 5)),
        ("if { 0 } then {$n(0) set X_ 9} elseif {No} {$n(0) set X_ 8} {$n(0) set Y_ 5}", (0, 0, 5)),
        ("if {1} {$n(0) set X_ 4} else {$n(0) set X_ 9}\nwhile {0} {$n(0) set Y_ 9}", (0, 4, 0)),
        ('$ns at 1 "$n(0) setdest 5 0 1" ; $ns at 9 {$n(0) setdest 0 0 1}', (14, 0, 0)),
        ('$ns at 3 "$n(0) set X_ 1; $n(0) set Y_ 2"; $n(0) set X_ 7', (3, 1, 2)),
        ("$ns at 1 [list $n(0) setdest 5 0 1]", (6, 5, 0)),
        ('$ns at 0 "$n(0) setdest 8 0 2 1"', (4, 8, 0)),
        ('$n(0) set Z_ 7\n$ns at 0 "$n(0) setdest 8 0 7 1"', (8, 8, 0)),
        # 8 m along and 6 m up make a way of 10 m.
        ('$n(0) set Z_ 7\n$ns at 0 "$n(0) setdest 8 0 13 1"', (10, 8, 0)),
        ('$n(0) set Z_ 7\n$ns at 0 "$n(0) setdest 8 0 2"', (4, 8, 0)),
    ],
)
def test_a_script_is_split_into_commands_as_tcl_does(script, expected):
    assert arrival(script) == expected


def test_a_script_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match='line 3: a " is never closed'):
        read(START + '$ns at 1 "$n(0) setdest 5')


MOVING = "0 0.0 1.5 4\n1 0.0 3 8.5\n0 1.0 2.5 4\n1 1.0 3 9.5\n"


@pytest.mark.parametrize("comment", ["Position of the motes", "x and y in metres", "locations"])
def test_a_sentence_about_positions_is_no_header(comment):
    assert places(read(f"# {comment}\n{MOVING}").network) == {"0": (1.5, 4), "1": (3, 8.5)}


def test_a_sentence_above_a_table_is_no_header():
    text = "# Position of the motes\n1 1.5 4.5 0.1\n2 3.5 8.5 0.1\n"
    assert places(read(text).network) == {"1": (1.5, 4.5), "2": (3.5, 8.5)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("7 0 X Y\n7 1 2.5 3.5\n7 2 3.5 4.5\n7 3 4.5 6.5\n", "line 1 .*Cooja"),
        (MOVING + "0 2.0 ? ?\n", "line 5 .*Cooja"),
        ("10;addnode;1.0\n20;setedge;1.0;2.0;90;50;100\n", "RealSim's list of links"),
    ],
)
def test_what_only_looks_like_a_table_is_refused(text, message):
    for name in ("a.dat", "a.txt"):
        with pytest.raises(InputError, match=message):
            read(text, name)


def test_a_list_of_edges_with_signals_is_told_how_to_open():
    with pytest.raises(InputError, match="--input-format links"):
        read("1 2 -60\n", "a.edgelist")
    assert read("1 2 -60\n", "a.edgelist", format="links").network.gains == [("1", "2", -60)]


def test_coordinates_that_leave_out_most_rows_are_asked_about():
    text = "x,y,lon,lat\n16,32,,\n,,8.1,49.1\n,,8.2,49.2\n"
    with pytest.raises(AmbiguousImport, match=r"'x' leaves out most rows.*--x-column"):
        read(text)
    assert read(text, x_column="lon", y_column="lat").network.n == 2


def test_gml_keeps_a_nodes_own_position_and_its_label():
    node = 'node [ label "{}" isGroup {} x 1 y 2 graphics [ x 8 y 9 ] ]'.format
    text = f"graph [ {node('A&B&reg', 0)} {node('&#228;&amp;', 0)} {node('group', 1)} ]"
    assert places(read(text).network) == {"A&B&reg": (1, 2), "ä&": (1, 2)}
    assert noted(read(text), "not that of its graphics")
    assert read(text, x_column="graphics.x", y_column="graphics.y").network.x[0] == 8
    mixed = 'graph [ node [ label "a" x 1 y 2 ] node [ label "b" graphics [ x 8 y 9 ] ] ]'
    assert places(read(mixed).network) == {"a": (1, 2), "b": (8, 9)}


POINTS = np.array([[1.5, 2.0], [3.0, 1 / 3], [7.0, 4.0]])
EXPECTED = dict(zip("abc", map(tuple, POINTS.tolist()), strict=True))


def graph_of(fields):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, dict(zip("abc", map(fields, POINTS), strict=True)))
    return graph


def test_numpys_way_to_write_a_number_is_read():
    for fields in (lambda p: {"x": p[0], "y": p[1]}, lambda p: {"pos": tuple(p)}):
        assert places(read("\n".join(nx.generate_gml(graph_of(fields)))).network) == EXPECTED
    assert places(read('id,pos\na,"(np.float64(1.5), np.int64(2))"').network) == {"a": (1.5, 2)}


@pytest.mark.parametrize(
    "source",
    [
        graph_of(lambda p: {"pos": p}),
        graph_of(lambda p: {"x": p[0], "y": p[1], "kind": object()}),
        pd.DataFrame(POINTS, list("abc"), ["x", "y"]),
        pd.DataFrame(POINTS, list("abc")),
        pd.DataFrame({"y": POINTS[:, 1], "x": POINTS[:, 0], "name": list("abc")}),
    ],
)
def test_frames_and_graphs_are_networks(source):
    assert places(load_network(source)) == EXPECTED


def test_arrays_are_networks_and_other_things_are_not():
    for source in (POINTS, POINTS.tolist(), pd.DataFrame(POINTS)):
        assert list(places(load_network(source)).values()) == list(EXPECTED.values())
    for source in (7, None, [[1, 2], [3]], nx.path_graph(3)):
        with pytest.raises(InputError, match="positions"):
            load_network(source)


def test_a_floor_plan_lies_as_its_camera_was_held():
    image, note, stream = Image.new("RGB", (20, 40)), Image.Exif(), io.BytesIO()
    image.paste("white", (0, 20, 20, 40))
    note[ExifTags.Base.Orientation] = 6
    image.save(stream, "JPEG", exif=note)
    plan = FloorPlan(stream.getvalue())
    assert plan.size == (40, 20)
    assert decoded(plan.picture).getpixel((5, 10)) == (255, 255, 255)
