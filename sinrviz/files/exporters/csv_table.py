"""Export a network as a CSV table with one row for each node."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sinrviz.files.escaping import csv_text
from sinrviz.files.exporters.fields import event_kinds_in, node_fields, optional_parts_in
from sinrviz.files.importers.tables.header import OWN_COLUMNS
from sinrviz.files.network_file import NODE_EXTRAS, network_head
from sinrviz.network import Network, RadioModel


def write_csv(network: Network, colors: Mapping[str, int], notes: list[str]) -> Iterator[str]:
    held = event_kinds_in(network) | optional_parts_in(network)
    if lost := [name for name, present in held.items() if present]:
        notes.append(
            f"CSV holds the nodes as they start. Left out: {', '.join(lost)}. A network file, "
            "GraphML or GeoJSON carries them."
        )
        # A node's changes would soon outgrow a spreadsheet's cell.
        network = network.with_nodes(replace(node, changes=()) for node in network.nodes)
    rows = list(node_fields(network, colors))
    # A column carries the model, since a comment line would trip pandas and spreadsheets.
    is_default = network.model == RadioModel()
    model = {} if is_default else {"model": json.dumps(network_head(network)["model"])}
    optional = [name for name in ("color", *NODE_EXTRAS) if any(name in row for row in rows)]
    columns = [*OWN_COLUMNS, *optional, *model]
    if network.description or network.suggested_run:
        notes.append("CSV does not carry the description or the suggested run.")
    if network.origin:
        notes.append("CSV holds metres, and does not carry the network's place on the Earth.")
    if model and not rows:
        notes.append("CSV with no rows does not carry the radio model.")

    # Excel takes a file without a byte-order mark for the local code page.
    text = io.StringIO()
    text.write("" if all(id_.isascii() for id_ in network.ids) else "\ufeff")
    plain = csv.DictWriter(text, columns, lineterminator="\n")
    quoted = csv.DictWriter(text, columns, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    plain.writeheader()
    for row in rows:
        # Quotes keep an id such as "#1" from being read as a comment, and " a" from being trimmed.
        writer = plain if row["id"][0].isalnum() and row["id"].isprintable() else quoted
        writer.writerow(row | {"id": csv_text(row["id"])} | model)
    yield text.getvalue()
