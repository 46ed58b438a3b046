"""The network file: version 1 stays readable, and bad input names the file, node and field."""

import json
from pathlib import Path

import pytest

from sinrviz.errors import InputError
from sinrviz.files.importers import import_bytes, import_file
from sinrviz.files.network_file import network_to_dict, save_network
from sinrviz.network import Bounds, Node, RadioModel

FROZEN = Path(__file__).parent / "fixtures" / "network-v1.json"
NODE = {"id": "a", "x": 0, "y": 0, "power": 0.001}


def read(**fields):
    document = {"format": "sinrviz-network", "version": 1, "nodes": [NODE], **fields}
    return import_bytes(json.dumps(document).encode(), "net.json")


def test_the_frozen_version_1_file_opens_with_every_field():
    imported = import_file(FROZEN)
    network = imported.network
    assert (imported.format, imported.notes, network.name) == ("sinrviz", (), "every field")
    assert network.description.endswith("Γ = 2.")
    assert network.suggested_run["overrides"] == {"c": 3}
    assert network.model == RadioModel(Bounds(3, 3.5, 4), 2, Bounds(1e-10, 5e-10, 1e-9), 1.5)
    assert network.nodes == (
        Node("a", 0, 0, 0.001),
        Node("=1+1", 12.5, -3, 0.016, awake=((0, 5000), (9_000_000_000, None))),
        Node("<b>x</b>", -20, 4.25, 0.002, pattern=((0.004, 10), (0, 5))),
        Node("Zoë & 50%_$", 12.5, -3, 0.001, levels=(0.001, 0.008)),
    )


def test_saving_loses_no_field(tmp_path):
    save_network(import_file(FROZEN).network, tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_bytes()) == json.loads(FROZEN.read_bytes())


def test_the_model_may_be_left_out_and_ids_become_text():
    network = read(nodes=[NODE | {"id": 7}]).network
    assert (network.model, network.ids) == (RadioModel(), ("7",))
    assert network_to_dict(network)["nodes"] == [NODE | {"id": "7"}]


@pytest.mark.parametrize("n", [0, 1, 3])
def test_no_nodes_one_node_and_nodes_on_one_spot(n):
    network = read(nodes=[NODE | {"id": str(i)} for i in range(n)]).network
    assert (network.n, len(network.links)) == (n, n * (n - 1))


def test_a_misspelt_field_is_noted():
    assert read(nodes=[NODE | {"awke": [[0, 5]]}]).notes == ("Ignored the unknown fields 'awke'.",)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"nodes": [NODE, NODE]}, "node 'a': duplicate id"),
        ({"nodes": [NODE | {"x": float("nan")}]}, "node 'a': x must be a finite number"),
        ({"nodes": [NODE | {"y": "3"}]}, "node 'a': y must be a number"),
        ({"nodes": [NODE | {"power": 0}]}, "node 'a': power must be above 0"),
        ({"nodes": [NODE | {"awake": [[5, 2]]}]}, "node 'a': awake"),
        ({"nodes": [{"id": "a", "x": 0, "y": 0}]}, "node 'a': power is missing"),
        ({"nodes": [NODE, {"x": 0}]}, "node number 2: id is missing"),
        ({"nodes": None}, "nodes is missing"),
        ({"model": {"beta": 0.5}}, "model: beta must be at least 1"),
        ({"model": {"alfa": 3}}, "model: unknown field 'alfa'"),
        ({"version": 5}, "format version 5 is newer"),
        ({"format": "sinrviz-netwrk"}, 'format must be "sinrviz-network"'),
        ({"name": "\ud800"}, "name is not valid Unicode"),
        ({"run": {"seed": float("inf")}}, "run holds a number that is not finite"),
    ],
)
def test_bad_input_names_the_file_node_and_field(fields, message):
    with pytest.raises(InputError, match=f"^net.json: {message}"):
        read(**fields)


def test_a_file_cut_short_anywhere_is_refused():
    data = FROZEN.read_text(encoding="utf-8").rstrip()
    for length in range(1, len(data), 7):
        with pytest.raises(InputError, match=r"^net.json: broken JSON at line \d+"):
            import_bytes(data[:length].encode(), "net.json")
