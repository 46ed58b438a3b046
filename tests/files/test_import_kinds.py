"""A table is nodes, links, a matrix, walls or a log, and each answer to a question leads there."""

import io
import json
import random
import shlex

import numpy as np
import pandas as pd
import pytest

from sinrviz import ImportOptions, InputError, load_network
from sinrviz.cli import main
from sinrviz.files.importers import AmbiguousImport, import_bytes


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    imported = import_bytes(data, "input", ImportOptions(**options))
    assert import_bytes(data, "input", imported.used).network == imported.network
    return imported


def answers(content, **options):
    with pytest.raises(AmbiguousImport) as caught:
        read(content, **options)
    return [answer.options for answer in caught.value.answers]


def noted(imported, words):
    return any(words in note for note in imported.notes)


def places(network):
    return {node.id: (node.x, node.y) for node in network.nodes}


def lines(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


NODES, WALLS = {"format": "table"}, {"walls": None}
SQUARE = np.array([[0, -61, -74, -90], [-63, 0, -66, -81], [-72, -68, 0, -59], [-92, -87, -58, 0]])
FRAME = pd.DataFrame(SQUARE, list("abcd"), list("abcd"))
GAPPED = FRAME.where(FRAME != 0)


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


MATRICES = {
    "bare": (lines(SQUARE, " "), "1234"),
    "title and footnote": ("Hall 2\n" + lines(SQUARE, " ") + "Source: us\n", "1234"),
    "NaN diagonal": (lines(GAPPED.to_numpy()), "1234"),
    "empty diagonal": (GAPPED.to_csv(index=False, header=False), "1234"),
    "floor on the diagonal": (lines(GAPPED.fillna(-100).to_numpy()), "1234"),
    "both labels": (GAPPED.to_csv(), "abcd"),
    "titled corner": (FRAME.to_csv(index_label="tx\\rx", sep=";"), "abcd"),
    "no corner": (FRAME.to_csv(index_label=False, sep=" "), "abcd"),
    "rows in another order": (FRAME.iloc[::-1].to_csv(), "abcd"),
    "column labels": (FRAME.to_csv(index=False), "abcd"),
    "row labels": (FRAME.to_csv(header=False), "abcd"),
    "numbered labels": (pd.DataFrame(SQUARE).to_csv(), "0123"),
    "numbered columns": (pd.DataFrame(SQUARE).to_csv(index=False), "0123"),
    "numbered rows": (pd.DataFrame(SQUARE).to_csv(header=False), "0123"),
    "JSON": (json.dumps({"rssi": SQUARE.tolist()}), "1234"),
    "NumPy": (saved(lambda stream: np.save(stream, SQUARE)), "1234"),
    "workbook": (saved(lambda stream: GAPPED.to_excel(stream, startcol=1, startrow=2)), "abcd"),
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_opens_as_links_from_its_rows_to_its_columns(name):
    content, ids = MATRICES[name]
    network = read(content).network
    expected = [(ids[v], ids[w], SQUARE[v, w]) for v in range(4) for w in range(4) if v != w]
    assert list(network.gains) == expected
    assert (len(network.two_way), len(network.one_way)) == (4, 1)


def test_a_frame_or_an_array_may_be_a_matrix():
    assert load_network(GAPPED).gains == read(GAPPED.to_csv()).network.gains
    assert load_network(SQUARE).gains[0] == ("1", "2", -61)


def test_half_a_matrix_and_a_node_that_nobody_hears():
    text = ",a,b,c,d\na,,-60,0,\nb,,,-70,\nc,,,,\nd,,,,\n"
    assert read(text).network.ids == tuple("abcd") and noted(read(text), "--both-ways")
    assert len(read(text, both_ways=True).network.two_way) == 2


def test_a_matrix_may_have_other_receivers_than_senders():
    text = "mote,gw1,gw2\nm1,-60,-81\nm2,,-75\nm3,-90,-66\n"
    assert answers(text) == [{"format": "matrix"}]
    network = read(text, format="matrix").network
    assert (network.n, len(network.gains), network.gains[2]) == (5, 5, ("m2", "gw2", -75))


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}])
@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_column_of_text_in_a_matrix_is_no_node(place, options):
    frame = GAPPED.copy()
    frame.insert(place, "room", ["hall", "lab 2", "", "door"])
    imported = read(frame.to_csv(), **options)
    assert imported.network == read(GAPPED.to_csv()).network
    assert noted(imported, "Skipped the text under 'room'")


def test_a_matrix_above_zero_is_asked_about():
    text = (-FRAME).to_csv()
    assert answers(text) == [{"link_values": "loss"}]
    assert read(text, link_values="loss").network.gains == load_network(FRAME).gains
    assert answers(lines(-SQUARE)) == [{"format": "matrix"}, NODES]
    assert answers((10 ** (GAPPED / 10)).to_csv()) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,2\n3,4\n5,6\n7,8\n", "one row and one column"), ("0,-6o\n-61,0\n", "line 1: .*'-6o'")],
)
def test_what_is_no_matrix_is_refused_as_one(text, message):
    with pytest.raises(InputError, match=message):
        read(text, format="matrix")


LOG = [(1.7e9 + 0.47 * i, f"aa{i // 2 % 2}", f"c{i % 2}", -60 - i) for i in range(8)]
BOTH_WAYS = [(1, 2, -54), (2, 1, -55), (1, 3, -60), (3, 1, -61), (2, 3, -64), (3, 2, -65)]


@pytest.mark.parametrize(
    ("text", "gain"),
    [
        ("1 2 -60.0\n2 3 -60.0\n3 4 -60.0\n", ("3", "4", -60)),
        ("3\n" + lines(BOTH_WAYS, " "), ("3", "2", -65)),
        ("1  2 -54.0\n2  3 -64.0\n", ("2", "3", -64)),
        ("1 2 -60\n1 3 -70\n1 4 -75\n", ("1", "4", -75)),
        ("0 1 -60\n0 2 -70\n0 3 -75\n", ("0", "3", -75)),
        ("a b -60\nb c -70\n", ("b", "c", -70)),
        ("1 a -60\n2 a -70\n", ("2", "a", -70)),
        (lines((*row, 0.95) for row in BOTH_WAYS), ("3", "2", -65)),
        (lines([*BOTH_WAYS, (1, 1, 0), (2, 2, 0)]), ("3", "2", -65)),
        (lines(((i // 2, *row) for i, row in enumerate(BOTH_WAYS)), " "), ("3", "2", -65)),
        ("u,v,weight\n" + lines(BOTH_WAYS), ("3", "2", -65)),
        ("time,cell,ue,gain_db\n0,1,7,-60\n0,1,8,-70\n", ("1", "8", -70)),
        ("src,dst,rssi,x,y\na,b,-60,1,2\nb,a,-61,3,4\n", ("b", "a", -61)),
        (lines(LOG), ("aa1", "c1", -65)),
        (lines((*row, 1.5 + i, 2.25 * i) for i, row in enumerate(LOG)), ("aa1", "c1", -65)),
        (
            lines(((f"2024-05-01 10:00:0{i}", *r[1:]) for i, r in enumerate(LOG)), " "),
            ("aa1", "c1", -65),
        ),
        (
            "0;addnode;1.0\n1;setedge;1.0;2.1;90;-62;105;\n2;setedge;2.1;1.0;80;-65;104;\n",
            ("2.1", "1.0", -65),
        ),
    ],
)
def test_links_without_names_are_asked_about_and_an_answer_gives_them(text, gain):
    chosen = next(a for a in answers(text) if "link_columns" in a or a["format"] == "links")
    assert gain in read(text, **chosen).network.gains


def test_a_packet_log_offers_both_directions_and_never_its_times_as_x():
    assert answers(lines(LOG)) == [{"link_columns": "2,3,4"}, {"link_columns": "3,2,4"}]
    for columns in ([0, 3], [0, 1, 3], [1, 3, 0]):
        with pytest.raises(InputError, match="log of signals"):
            read(lines([row[column] for column in columns] for row in LOG))


def test_losses_without_names_take_two_answers():
    text = lines((v - 1, w - 1, -db) for v, w, db in BOTH_WAYS)
    assert answers(text) == [{"format": "links"}, NODES]
    assert answers(text, format="links") == [{"link_values": "loss"}]
    assert read(text, format="links", link_values="loss").network.gains[0] == ("0", "1", -54)


@pytest.mark.parametrize(
    ("text", "lacking"),
    [
        ("src,dst,pdr\na,b,0.5\nb,a,0.7\n", "signal"),
        ("src,rssi,lqi\na,-60,100\nb,-70,90\n", "receiver"),
        ("time,mac,rssi\n1,a,-60\n2,b,-70\n", "sender or the receiver"),
    ],
)
def test_links_that_lack_a_column_say_which(text, lacking):
    with pytest.raises(InputError, match=f"links, but no column is named as the {lacking};"):
        read(text)


ROOM = [(0.5, 0.5, 18.5, 0.5), (18.5, 0.5, 18.5, 11), (18.5, 11, 0.5, 11), (7.5, 2, 7.5, 6)]


@pytest.mark.parametrize(
    "text",
    [
        lines(ROOM),
        lines(ROOM, " "),
        lines((n, *wall, "brick") for n, wall in enumerate(ROOM)),
        lines((x, y, 0, u, v, 3) for x, y, u, v in ROOM),
        "0 0 2 0\n0 0 0 2\n2 0 2 2\n0 2 2 2\n",
        "1,2,9,4\n9,4,7,8\n7,8,1,2\n",
        "x,y,x2,y2\n" + lines(ROOM),
    ],
)
def test_walls_without_clear_names_are_asked_about(text):
    assert WALLS in answers(text) and NODES in answers(text)


@pytest.mark.parametrize("header", ["x1,y1,x2,y2", "start_x,start_y,end_x,end_y", "ax,ay,bx,by"])
def test_named_walls_are_no_network(header):
    assert answers(f"{header}\n1,2,3,4\n") == [WALLS]


TRACK = [(time, id_, 10.5 * id_ + time, 3.25 * id_) for time in range(3) for id_ in (1, 2, 3)]
STARTS = {"1": (10.5, 3.25), "2": (21, 6.5), "3": (31.5, 9.75)}


def test_a_log_with_names_opens_with_the_first_row_of_each_node():
    text = "time,id,x,y\n" + lines(TRACK)
    for content in (text, pd.read_csv(io.StringIO(text)).to_json(orient="records")):
        assert places(read(content).network) == STARTS
        assert noted(read(content), "left out 6 later rows")
    assert read(text, id_column="none").network.n == 9


@pytest.mark.parametrize(
    "text",
    [
        lines(TRACK),
        lines(sorted((id_, time, *place) for time, id_, *place in TRACK)),
        lines((1_700_000_000 + n, *row[1:]) for n, row in enumerate(TRACK)),
        lines(((f"2024-05-01 10:00:0{time}", *rest) for time, *rest in TRACK), " "),
        "timestamp,device,x,y\n" + lines(TRACK),
        "round,id,x,y\n" + lines(TRACK),
    ],
)
def test_other_logs_are_asked_about(text):
    logs = [chosen for chosen in answers(text) if chosen.get("format") == "log"]
    assert STARTS in [places(read(text, **chosen).network) for chosen in logs]


def test_a_chart_is_no_map():
    chart = {"x": [11, 12], "y": [-71.2, -69.8], "xtitle": "channel", "ytitle": "mean RSSI"}
    with pytest.raises(InputError, match="chart of signals"):
        read(json.dumps(chart))
    assert read(json.dumps(chart), **NODES).network.n == 2
    assert noted(read(json.dumps(chart | {"ytitle": "delay"})), "chart")
    assert not noted(read(json.dumps(chart | {"xtitle": "x (m)", "ytitle": "y (m)"})), "chart")


@pytest.mark.parametrize("n", [2, 3, 4, 5, 9, 30])
@pytest.mark.parametrize("shape", ["scattered", "grid", "line", "American"])
def test_ordinary_nodes_are_not_asked_about(shape, n):
    rng = random.Random(n)
    points = {
        "scattered": [
            (round(rng.uniform(0, 200), 1), round(rng.uniform(-99, 0), 1)) for _ in range(n)
        ],
        "grid": [(i % 3 * 10, i // 3 * 10) for i in range(n)],
        "line": [(i, 0) for i in range(n)],
        "American": [(30.25 + i, -99.125 + 1.5 * i) for i in range(n)],
    }[shape]
    for row in (
        lambda i, x, y: (x, y),
        lambda i, x, y: (i + 1, x, y),
        lambda i, x, y: (i + 1, x, y, 0),
        lambda i, x, y: (f"n{i}", x, y, 0.01),
        lambda i, x, y: (f"n{i}", "2024-05-01", x, y),
        lambda i, x, y: (i + 1, ("ap", "sta")[i % 2], x, y),
        lambda i, x, y: (("ap", "sta")[i > 3], "LTE", x, y),
    ):
        network = read(lines(row(i, *point) for i, point in enumerate(points))).network
        assert list(places(network).values()) == points


@pytest.mark.parametrize(
    "text",
    [
        "1 2 -60.0\n2 3 -60.0\n3 4 -60.0\n",
        lines(LOG),
        lines(TRACK),
        "0 -61 -74\n-63 0 -66\n-72 -68 0\n",
        "time,cell no,ue,gain_db\n0,1,7,-60\n0,1,8,-70\n",
        "src,dst,rssi\na,b,41\nb,a,4\n",
        "id,x,y\na,1,2\na,3,4\n",
        "0,7,5\n10,0,3\n20,5,1",
    ],
)
def test_each_flag_in_a_question_works_as_it_is_printed(text, tmp_path, capsys):
    def follow(flags, depth):
        status = main(["info", str(tmp_path / "a.txt"), *flags])
        said = capsys.readouterr().err
        advice = said.split(", give ")[1:] if status else []
        assert (status == 0) != bool(advice) and (depth or status) and depth < 5
        for words in advice:
            follow([*flags, *shlex.split(words.partition("; for ")[0])], depth + 1)

    (tmp_path / "a.txt").write_text(text)
    follow([], 0)
