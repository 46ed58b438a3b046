"""Lists of measured links, their positions, a node's own data, and exports of all these."""

import gzip
import json
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
import shapely

from sinrviz import ImportOptions, InputError, Network, Node, Wall, export_network, load_network
from sinrviz.cli import main
from sinrviz.files.importers import AmbiguousImport, import_bytes
from sinrviz.network import ChosenSlot

GAINS = [("1", "2", -60.0), ("2", "1", -85.0), ("2", "3", -70.5), ("3", "2", -86.0)]
TABLE = "src,dst,rssi\n" + "".join(f"{v},{w},{db}\n" for v, w, db in GAINS)
K7 = """{"location": "shed", "txpower": -3}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2020-01-01 10:00:00,1,2,11.0,-60,1,100
2020-01-01 10:00:00,1,2,12.0,-70,1,100
2020-01-01 10:00:00,1,2,,-64,1,100
2020-01-01 10:00:01,2,1,11.0,,0,100
2020-01-01 10:00:01,3,1,12.0,-80,1,100
2020-01-01 10:00:02,,,11.0,-50,1,100
"""


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    imported = import_bytes(data, "links", ImportOptions(**options))
    assert import_bytes(data, "links", imported.used).network == imported.network
    return imported


def noted(imported, words):
    return any(words in note for note in imported.notes)


def links(network):
    pairs = zip(network.links.sender, network.links.receiver, strict=True)
    return sorted(network.ids[v] + network.ids[w] for v, w in pairs)


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        ("RSSI from sender to receiver\n" + TABLE.replace(",", " ")),
        ("Hall 2\n\n" + TABLE.replace(",", ";").replace(".", ",")).encode("utf-16"),
        "# " + TABLE.replace(",", "\t"),
        TABLE.replace("src,dst,rssi", "Tx node,Rx node,Path loss (dB)").replace("-", ""),
        TABLE.replace("rssi", "gain_db").replace(".0", " dB") + "1,3,NaN\n1,1,-3\n",
        TABLE.replace("-60.0", "-50\n1,2,-70"),
        TABLE.replace("src,dst,rssi", "from,to,dBm"),
        TABLE + "Total,,-301.5\n1,n/a,-50\n",
        "".join(f'"Gain";{v}.0;{w}.0;{db}\n' for v, w, db in GAINS),
        json.dumps([{"from": v, "to": w, "rssi": db} for v, w, db in GAINS]),
        "# the shed\n1>2:60\n2>1:85, 3:70.5\n\n3>2:86\n",
        "".join(f"gain\t{v}\t{w}\t{db}\n" for v, w, db in GAINS) + "noise\t1\t-105.0\t4.0\n",
    ],
)
def test_every_form_gives_the_same_gains(text):
    imported = read(text)
    network = imported.network
    assert (list(network.gains), network.unplaced) == (GAINS, ("1", "2", "3"))
    assert network.power.tolist() == pytest.approx([1e-3] * 3)
    # An RSSI that equals the sensitivity is a link.
    assert links(network) == ["12", "21", "23"]
    assert len({(node.x, node.y) for node in network.nodes}) == 3
    for words in ("0 dBm", "-85 dBm", "add no interference", "Made up the places of 3 nodes"):
        assert noted(imported, words)


def test_names_need_no_numbers_beside_them():
    text = "Shed\nsender;receiver;rssi\nm-10;m-9;-70,5\nm-9;m-10;-71\n"
    network = read(text).network
    assert (network.ids, network.gains[0]) == (("m-9", "m-10"), ("m-10", "m-9", -70.5))
    assert load_network(pd.DataFrame(GAINS, columns=["src", "dst", "rssi"])).gains == GAINS


def test_without_known_names_the_user_is_asked():
    bare = TABLE.partition("\n")[2].replace(",", " ")
    with pytest.raises(AmbiguousImport, match=r"--input-format links; .*--input-format table"):
        read(bare)
    assert read(bare, format="links").network.gains == GAINS
    assert read(bare, sensitivity=-80).network.gains == GAINS
    odd = TABLE.replace("rssi", "weight")
    with pytest.raises(InputError, match=r"--input-format links$"):
        read(odd)
    assert read(odd, link_columns="src,dst,weight").network.gains == GAINS


def test_the_sensitivity_sets_the_noise_and_the_power_shifts_the_gains():
    network = read(TABLE, sensitivity=-70, measured_at=10).network
    assert network.model.noise.actual == pytest.approx(1e-10 / 3)
    assert (network.gains[0], network.power[0]) == (("1", "2", -70), pytest.approx(0.01))
    assert links(network) == ["12"]
    network = read("tx,rx,tx_power,rx_power\na,b,-10,-70\na,b,0,-62\nb,a,-5,-65\n").network
    assert network.gains == [("a", "b", -61), ("b", "a", -60)]
    assert network.power.tolist() == pytest.approx([1e-3, 10**-3.5])


def test_a_k7_trace_has_channels_and_a_power():
    whole, one = read(gzip.compress(K7.encode())), read(K7, channel=11)
    assert (whole.format, whole.network.gains) == ("k7", [("1", "2", -62), ("3", "1", -77)])
    assert (one.network.ids, one.network.gains) == (("1", "2", "3"), [("1", "2", -57)])
    assert noted(whole, "2 channels") and noted(whole, "without a value in 'mean_rssi' (line 6)")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TABLE + "1,3,187\n", {}, "line 6: an RSSI of 187 is plainly not in dBm"),
        (TABLE + "1,3,2e-9\n", {"measured_at": 20}, "line 6: .*plainly not in dBm"),
        (TABLE + "1,3,-7050\n", {}, "line 6: .*plainly not in dBm"),
        (TABLE + "1,3,-7o\n", {}, "line 6: rssi must be a finite number"),
        ("0>1:56\n1>0:-56\n", {}, "line 2: a loss of -56 dB"),
        ("0>1:56\n1>0 56\n", {}, "line 2 must be sender>receiver"),
        ("gain 0 1 -50\ngain 1 0\n", {}, "line 2 must be gain"),
        ("gain 0 1 -50\ngian 1 0 -50\n", {}, "line 2 must be gain"),
        ("src,dst,rssi\n", {}, "no row has"),
        (K7, {"channel": 13}, "has only '11', '12'"),
        (TABLE, {"channel": 11}, "no column of channels"),
        (TABLE, {"sensitivity": float("nan")}, "--sensitivity"),
        (TABLE, {"positions": "missing.csv"}, "missing.csv: cannot be read"),
        ("src,dst,loss\n" + "".join(f"{n},{n + 1},60\n" for n in range(5000)), {}, "5,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_links_are_refused_with_the_place(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_raw_readings_take_an_offset_and_are_not_turned_into_losses():
    text = "src,dst,rssi\na,b,41\nb,a,-4\n"
    with pytest.raises(AmbiguousImport, match=r"give --rssi-offset -45$") as caught:
        read(text)
    assert "--link-values" not in str(caught.value)
    assert read(text, rssi_offset=-45).network.gains == [("a", "b", -4), ("b", "a", -49)]


def test_both_ways_fills_in_only_the_directions_that_are_not_listed():
    once = "src,dst,rssi,pdr\na,b,-60,1\nb,c,-70,1\nc,d,-72,1\n"
    assert noted(read(once), "give --both-ways") and not noted(read(TABLE), "--both-ways")
    assert len(read(once, both_ways=True).network.two_way) == 3
    network = read(once + "b,a,-65,1\nd,c,,0\n", both_ways=True).network
    assert [(v + w, db) for v, w, db in network.gains] == [
        *[("ab", -60), ("ba", -65), ("bc", -70), ("cb", -70), ("cd", -72)]
    ]


def test_a_pair_that_never_delivered_is_no_link():
    imported = read("src,dst,rssi,pdr\n0,1,-70,1\n0,1,0,0\n1,0,-71,0.9\n0,2,-78,0.0\n2,0,-78,0\n")
    assert (imported.network.n, imported.network.gains) == (3, [("0", "1", -70), ("1", "0", -71)])
    assert noted(imported, "2 pairs delivered nothing")


def test_senders_and_receivers_that_are_numbered_apart_are_pointed_out():
    assert noted(read("tx,rx,gain\n1,1,-64\n1,2,-78\n2,1,-81\n"), "numbered apart")
    assert not noted(read("tx,rx,gain\n1,1,0\n1,2,-78\n2,1,-81\n"), "numbered apart")
    with pytest.raises(InputError, match="every row has the same id as sender and receiver"):
        read("tx,rx,gain\n1,1,-64\n1,1,-65\n")


@pytest.mark.parametrize(
    ("other", "difference"), [("Café", "letter case"), ("cafe\u0301", "accents"), ("café:", "mark")]
)
def test_ids_that_hardly_differ_are_pointed_out(other, difference):
    imported = read(f"src,dst,rssi\nhall,café,-60\n{other},hall,-61\n")
    assert imported.network.n == 3 and noted(imported, difference)


def test_an_id_is_the_same_in_both_columns():
    assert read("src,dst,rssi\n1.0,2.0,-60\n2.0,1.1,-61\n").network.ids == ("1", "1.1", "2")


@pytest.mark.parametrize(
    ("rows", "channel", "db"),
    [
        (["1,15,-90", "2,,-60", "3,,-60"], None, -70),
        (["1,15,-90", "2,,-60"], 20, -60),
        (["1,15,-90", "1,,-60", "2,20,-50"], 15, -90),
        (["1,11-12,-75", "2,11,-60", "3,12,-80"], None, -70),
        (["1,11-26,-75"], 20, -75),
        (["1,[15],-50", "2,[20],-90", "3,[15;20],-70"], 15, -60),
    ],
)
def test_k7_has_unknown_channels_lists_and_summaries(rows, channel, db):
    text = "{}\nsrc,dst,datetime,channels,mean_rssi\n" + "".join(f"0,1,{row}\n" for row in rows)
    assert read(text, channel=channel).network.gains == [("0", "1", db)]


@pytest.mark.parametrize(
    ("text", "format_"),
    [
        ("0>1:56\n1>0:57\n0>1:100\n", None),
        ("gain 0 1 -56\ngain 1 0 -57\ngain 0 1 -100\n", None),
        ("2\n0 1 -56\n1 0 -57\n0 1 -100\n", "tossim"),
    ],
)
def test_in_castalia_and_tossim_the_last_line_of_a_pair_wins(text, format_):
    assert read(text, format=format_).network.gains == [("0", "1", -100), ("1", "0", -57)]


def test_one_note_says_that_moves_change_no_measured_gain(tmp_path):
    script = "$n(1) set X_ 0\n$n(1) set Y_ 0\n$ns at 1 {$n(1) setdest 5 0 1}"
    (tmp_path / "walk.tcl").write_text(script)
    nodes = [Node("p", 0, 0, 1), Node("q", 8, 0, 1, changes=[{"slot": 10, "x": 9000}])]
    export_network(Network(nodes, gains=[("p", "q", -42)]), tmp_path / "a.json")
    sampled = {"seconds_per_slot": 0.1, "sampling_step": 1}
    for imported in (
        read(TABLE, positions=tmp_path / "walk.tcl"),
        read(TABLE, positions=tmp_path / "walk.tcl", **sampled),
        read((tmp_path / "a.json").read_text()),
    ):
        (note,) = (note for note in imported.notes if "move" in note.lower())
        assert "changes no measured gain" in note


def test_positions_and_links_that_count_from_different_starts_are_refused(tmp_path):
    (tmp_path / "at.csv").write_text("id,x,y\n0,0,0\n1,5,0\n2,9,0\n")
    with pytest.raises(InputError, match="from 0, and the other from 1"):
        read(TABLE, positions=tmp_path / "at.csv")


def test_positions_are_joined_by_id(tmp_path, capsys):
    file, places = tmp_path / "links.csv", tmp_path / "places.csv"
    file.write_text(TABLE)
    places.write_text("id,serial,x,y,role\nb,2,30,40,sink\na,1,0,0,\nz,9,5,5,\n")
    with pytest.raises(InputError, match=r"no id in .*places.csv.*'b', 'a', 'z'.*--id-column"):
        read(TABLE, positions=places)
    imported = read(TABLE, positions=places, id_column="serial", data_columns="role")
    one, two, _ = imported.network.nodes
    assert (one.x, two.x, two.y, two.data) == (0, 30, 40, {"role": "sink"})
    assert imported.network.unplaced == ("3",) and noted(imported, "no link names ('9')")
    flags = ["--positions", str(places), "--id-column", "serial", "--sensitivity", "-70"]
    assert main(["convert", str(file), "-o", str(tmp_path / "a.json"), *flags]) == 0
    assert links(load_network(tmp_path / "a.json")) == ["12"]
    assert len(load_network(tmp_path / "a.json", ImportOptions(sensitivity=-90)).links) == 4


def test_notes_on_a_file_of_positions_are_kept_by_their_subject_and_not_their_words(tmp_path):
    (tmp_path / "at.json").write_text(
        json.dumps({"nodes": [{"id": 1, "x": 0, "y": 0}], "power plants": [[1, 2]], "links": [{}]})
    )
    imported = read(TABLE, positions=tmp_path / "at.json")
    assert [note for note in imported.notes if note.startswith("at.json")] == [
        "at.json: Read the list 'nodes', not 'power plants'; --sheet chooses.",
        "at.json: Took the coordinates as metres; --coordinates gives another unit.",
    ]


def test_further_columns_become_data_on_request():
    text = "id;x;y;role;input;code;on\na;0;0;sink;1,5;007;TRUE\nb;1,5;0;;2;12;false\n"
    assert not any(node.data for node in read(text).network.nodes)
    assert [node.data for node in read(text, data_columns="all").network.nodes] == [
        {"role": "sink", "input": 1.5, "code": "007", "on": True},
        {"input": 2, "code": "12", "on": False},
    ]
    assert read(text, data_columns="Role").network.nodes[0].data == {"role": "sink"}
    with pytest.raises(InputError, match=r"node 'a'.*data"):
        read(text.replace("sink", "s" * 5000), data_columns="role")


DATA = {"role": '=1+1 <b>&"\n', "peers": ["b", 2.5, None]}
NODES = [Node("a", 0, 0, 1e-3, data=DATA), Node("b\x01", 10, 0, 1e-3)]
WALLED = Network(NODES, walls=[Wall([(5, -99), (5, 99)], 10)], chosen_slot=ChosenSlot(("a",), ()))
MEASURED = Network(NODES, gains=[("a", "b\x01", -50), ("b\x01", "a", -99)], unplaced=["a"])


@pytest.mark.parametrize("network", [WALLED, MEASURED], ids=["walls", "gains"])
def test_exports_keep_walls_gains_and_data_or_say_what_they_lose(network, tmp_path):
    lost = "walls" if network.walls else "measured gains"
    for suffix in ("geojson", "graphml", "csv", "pos"):
        path = tmp_path / f"a.{suffix}"
        notes = " ".join(export_network(network, path))
        again = load_network(path)
        assert again.nodes[0].data == DATA or "own data" in notes
        assert (f"Left out: {lost}" in notes or f", {lost}" in notes) == (suffix in ("csv", "pos"))
        if suffix == "geojson":
            assert (replace(again, name=""), again.chosen_slot) == (network, network.chosen_slot)
        if suffix == "graphml":
            assert again.walls == network.walls and len(again.links) == len(network.links)
            edge = nx.read_graphml(path).edges["a", "b\\u0001"]
            assert edge["gain_db"] == pytest.approx(-50)


def test_an_exported_region_has_the_walls_shadow(tmp_path):
    export_network(WALLED, tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    region, wall = (shapely.geometry.shape(features[at]["geometry"]) for at in (1, -1))
    reach = WALLED.broadcast_range[0]
    assert (region.bounds[0], region.bounds[2]) == pytest.approx((-reach, reach / 10**0.25), 0.01)
    assert wall.bounds == (5, -99, 5, 99)
