"""Our own exports give the same network as files, and by way of networkx or pandas."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from sinrviz import export_network, load_network, sample_names

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("network-v*.json"))
EVERY_NETWORK = pytest.mark.parametrize(
    "source", [*sample_names(), *FIXTURES], ids=lambda source: Path(source).stem
)


def links(network):
    pairs = zip(network.links.sender, network.links.receiver, strict=True)
    return {(network.ids[v], network.ids[w]) for v, w in pairs}


@EVERY_NETWORK
def test_a_graph_from_our_graphml_is_the_whole_network(source, tmp_path):
    network = load_network(source)
    export_network(network, tmp_path / "a.graphml")
    graph = nx.read_graphml(tmp_path / "a.graphml")
    (tmp_path / "a.json").write_text(json.dumps(nx.node_link_data(graph)))
    for again in map(load_network, (graph, tmp_path / "a.json", tmp_path / "a.graphml")):
        assert replace(again, name=network.name) == network
        assert links(again) == set(graph.edges)


@EVERY_NETWORK
def test_a_frame_from_our_csv_gives_what_the_file_gives(source, tmp_path):
    path = tmp_path / "a.csv"
    export_network(load_network(source), path)
    from_file, frame = load_network(path), pd.read_csv(path)
    frame.to_csv(tmp_path / "with index.csv")
    for other in (frame, frame.set_index("id"), frame.reset_index(), tmp_path / "with index.csv"):
        assert links(load_network(other)) == links(from_file)
    # By default, pandas may round the last digit of a number.
    exact = load_network(pd.read_csv(path, dtype=str))
    assert (exact.nodes, exact.model) == (from_file.nodes, from_file.model)


def test_the_model_stays_when_the_columns_of_a_frame_are_rearranged(tmp_path):
    export_network(load_network("worst-case"), tmp_path / "a.csv")
    frame = pd.read_csv(tmp_path / "a.csv")[["model", "power", "y", "x", "id"]]
    assert len(load_network(frame).links) == 24
    assert load_network(frame.assign(model="TelosB")).model == load_network([[0, 0], [1, 1]]).model
