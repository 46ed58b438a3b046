"""Whatever is done to a file, importing it ends in a network or in a clear error."""

import io
import json
import os
import random
import re
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from sinrviz.errors import InputError
from sinrviz.files.exporters import EXPORT_FORMATS
from sinrviz.files.importers import ImportOptions, import_bytes, import_file
from sinrviz.files.network_file import network_from_dict, network_to_text

FIXTURES = Path(__file__).parent / "fixtures"
ROUNDS = int(os.environ.get("SINRVIZ_FUZZ_ROUNDS", "120"))
# Run files have a reader of their own, and are not imports.
SAMPLES = {
    path.name: path.read_bytes() for path in sorted(FIXTURES.iterdir()) if path.suffix != ".sinrun"
}
SMALL = import_file(FIXTURES / "network-v1.json").network
SAMPLES |= {
    f"exported {name}": "".join(EXPORT_FORMATS[name].write(SMALL, {"a": 1}, [])).encode()
    for name in ("csv", "graphml")
}
SAMPLES["pairs"] = b'name;location;range\na;"59.9075, 10.7531";1,5 km\nb;59.9641 10.6672;300\n'
SAMPLES["geo"] = b"EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 38.30 -20.45\n2 38.15 -20.30\nEOF"
SAMPLES["by id"] = b'{"model": {"alpha": 3}, "nodes": {"a": {"pos": [1, 2]}, "b": {"pos": [3, 4]}}}'
SAMPLES["columns"] = b'{"id": ["a", "b"], "x": [1, 3], "y": {"0": 2, "1": 4}, "range": [5, 6]}'
SAMPLES["rows"] = b'{"columns": ["y", "x", "id"], "data": [[2, 1, "a"], [4, 3, "b"]]}'
SAMPLES["mercator"] = (
    b'{"type": "MultiPoint", "coordinates": [[0, 8399737], [1000, 8399737]],'
    b' "crs": {"properties": {"name": "EPSG:3857"}}, "id": "a"}'
)
SAMPLES["arcgis"] = (
    b'{"spatialReference": {"wkid": 4326}, "features": [{"attributes": {"FID": 1},'
    b' "geometry": {"x": 11.5, "y": 48.1}}, {"geometry": {"points": [[11.6, 48.2]]}}]}'
)
SAMPLES["unit columns"] = b"lat,ns,lon,ew,power,unit\n10.1,S,20.1,W,3,dBm\n10.2,S,20.3,W,2,mW\n"
SAMPLES["numbered columns"] = b",0,1\n0,1.5,2.5\n1,3.5,4.5\n2,6.5,7.5\n"
SAMPLES["count line"] = b"Network 1 of 4\n3 100\n0 0\n10 5\n20 7\n"
SAMPLES["hash ids"] = b"id,x,y,unit\n#1,0,0,km\n#2,1,1,mi\n#3,5,5,m\n"
SAMPLES["positions"] = b"#node time x y\n0 0 1.5 2\n1 0 3 4\n0 2.5 7 8\n"
SAMPLES["bonnmotion"] = b"0.0 1 2 5.0 3 4\n0.0 7 8\n0.0 9 3 2.5 1 1 6.0 2 2\n"
SAMPLES["gml"] = b'graph [ node [ id 0 label "a" pos 1 pos 2 ] node [ id 1 pos 3 pos 4 ] edge [ ] ]'
SAMPLES["kml"] = (
    b"<kml><Placemark><name>a</name><Point><coordinates>8.5,47.1,0</coordinates></Point>"
    b"</Placemark></kml>"
)
SAMPLES["omnet"] = (
    b"[General]\n*.numHosts = 3\n[Config A]\nextends = General\n*.h[0..1].mobility.initialX = 5m\n"
    b"*.h[1..].mobility.initialY = 2km\n**.initialY = 3m\n"
)
SAMPLES["sites"] = b'{"sites": [{"location": "east", "nodes": [{"x": 1, "y": 2}]}]}'
SAMPLES["links"] = b"Hall\nsrc;dst;channel;rssi;txpower\na;b;11;-70,5;0\nb;a;;-80;-3\n"
SAMPLES["k7"] = b'{"txpower": 0}\ndatetime,src,dst,channel,mean_rssi\nnoon,0,1,11.0,-70.5\n'
SAMPLES["castalia"] = b"# hip\n0>1:56,2:40\n1>0:56\n"
SAMPLES["tossim"] = b"gain 0 1 -54.5\ngain 1 0 -60\nnoise 0 -105 4\n"
SAMPLES["matrix"] = b",a,b,c\na,,-58,-71\nb,-60,,-64\nc,-70,-66,\n"
SAMPLES["bare matrix"] = b"0 -61 -74 -90\n-63 0 -66 -81\n-72 -68 0 -59\n-92 -87 -58 0\n"
SAMPLES["log"] = b"time,id,x,y\n1,a,0,0\n1,b,5,0\n2,a,1,0\n2,b,5,1\n"
SAMPLES["channels"] = b"src,dst,channel,rssi,pdr\n0,1,11-12,-70,1\n0,1,[11;12],-60,0\n1,0,,-80,1\n"
_array = io.BytesIO()
np.save(_array, np.arange(10.0).reshape(5, 2))
SAMPLES["npy"] = _array.getvalue()

PIECES = [
    *(bytes([byte]) for byte in b"\"',;\t \n\r\x00\xff<>[]{}#-.0&\\"),
    *b"NaN inf 1e999 1e-320 1e308 -1 null true [] {} x y id power lat 1,5 \\ud800 5dBm".split(),
    *(b"", b"9" * 400, "٣²°".encode(), b"<node>", b"</mote>", b"<graph/>"),
]
VALUES = [
    None,
    True,
    -1,
    0,
    1e308,
    float("nan"),
    10**400,
    "",
    "x",
    "\ud800",
    [],
    {},
    [[]],
    [1, 2],
    [None],
    {"x": 1, "y": 2},
]


def damaged(data, rng):
    tokens = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, length = rng.randrange(len(tokens) + 1), rng.choice([1, 1, 3, 20])
        kind = rng.randrange(10)
        if kind < 6:
            tokens[at : at + kind % 2] = [rng.choice(PIECES)]
        elif kind < 8:
            del tokens[at : at + length]
        elif kind == 8:
            tokens[at:at] = tokens[at : at + length]
        else:
            del tokens[at:]
    return b"".join(tokens)


def with_another_value(value, rng):
    if not isinstance(value, list | dict) or not value or rng.random() < 0.15:
        return rng.choice(VALUES)
    key = rng.choice(list(value)) if isinstance(value, dict) else rng.randrange(len(value))
    value[key] = with_another_value(value[key], rng)
    return value


def any_options(rng):
    offers = {str: ["1", "2", "3", "x", "none", "utf-16"], int: [0, 11], bool: [True]}
    offers[float] = [-90, 1e-300, 1, 3, 1e300]
    chosen = rng.sample(fields(ImportOptions), rng.choice([0, 0, 0, 1, 2]))
    return ImportOptions(
        **{
            o.name: rng.choice(o.metadata.get("choices") or offers[o.metadata["type"]])
            for o in chosen
        }
    )


def outcome(data, options=None):
    try:
        network = import_bytes(data, "fuzzed", options).network
    except InputError as error:
        assert re.fullmatch(r"fuzzed: \S.{8,2500}", str(error), re.DOTALL)
        return "error"
    assert network_from_dict(json.loads(network_to_text(network).encode())) == network
    return "network"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(name):
    rng = random.Random(name)
    seen = {outcome(damaged(SAMPLES[name], rng), any_options(rng)) for _ in range(ROUNDS)}
    assert seen == {"network", "error"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", [name for name in SAMPLES if re.fullmatch(rb"(?s)\{.*\}\s*", SAMPLES[name])]
)
def test_json_with_values_of_the_wrong_kind(name):
    rng = random.Random(name)
    documents = (with_another_value(json.loads(SAMPLES[name]), rng) for _ in range(ROUNDS))
    assert {outcome(json.dumps(document).encode()) for document in documents} == {
        "network",
        "error",
    }


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("nodes", [b"x,y\n1,2\n3,4", b"lon,lat\n8.1,49.1\n8.2,49.2"])
@pytest.mark.parametrize(
    "walls",
    [
        b"x1,y1,x2,y2,loss\n8.1,49,8.2,49,12\n8.2,49,8.2,49.3,\n",
        b"8 49 9 49\n9 49 9 50\n9 50 8 49\n",
        b'{"type": "Feature", "properties": {"loss": 3},'
        b' "crs": {"properties": {"name": "EPSG:32632"}},'
        b' "geometry": {"type": "Polygon", "coordinates": [[[8, 49], [9, 49], [9, 50], [8, 49]]]}}',
    ],
    ids=["named", "bare", "GeoJSON"],
)
def test_damaged_walls(nodes, walls, tmp_path):
    rng, path, seen = random.Random(walls), tmp_path / "walls", set()
    for _ in range(ROUNDS):
        path.write_bytes(damaged(walls, rng))
        seen.add(outcome(nodes, ImportOptions(walls=path)))
    assert seen == {"network", "error"}


def test_damaged_workbooks():
    book, stream, rng = openpyxl.Workbook(), io.BytesIO(), random.Random(1)
    for row in (["id", "x", "y", "power"], ["a", 1.5, 2, 0.001], ["b", 3, 4, 0.002]):
        book.active.append(row)
    book.save(stream)
    seen = set()
    for _ in range(ROUNDS // 2):
        changed = io.BytesIO()
        with zipfile.ZipFile(stream) as old, zipfile.ZipFile(changed, "w") as new:
            victim = rng.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
            for name in old.namelist():
                new.writestr(
                    name, damaged(old.read(name), rng) if name == victim else old.read(name)
                )
        seen |= {outcome(changed.getvalue()), outcome(damaged(stream.getvalue(), rng))}
    assert seen == {"network", "error"}
