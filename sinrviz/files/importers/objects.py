"""Import pandas frames, NumPy arrays and networkx graphs, by writing each as a file in memory."""

from __future__ import annotations

import csv
import io
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.options import ImportOptions
from sinrviz.files.importers.reading import Imported, import_bytes


def import_object(source: Any, options: ImportOptions | None = None) -> Imported:
    """Import a network from a pandas frame, a networkx graph or an array.

    The type is recognised by duck typing, so pandas and networkx need not be installed.
    """
    options = options or ImportOptions()
    if hasattr(source, "to_csv"):
        text = source.to_csv(quoting=csv.QUOTE_NONNUMERIC)
        options = replace(options, separator="comma")
        return import_bytes(text.encode(errors="replace"), "frame", options)
    if hasattr(source, "adjacency"):
        nodes = [
            {**{str(key): value for key, value in fields.items()}, "id": str(node)}
            for node, fields in source.nodes(data=True)
        ]
        about = {"sinrviz": getattr(source, "graph", {}).get("sinrviz")}
        text = json.dumps({"nodes": nodes, "graph": about}, default=_json_value, skipkeys=True)
        return import_bytes(text.encode(), "graph", options)
    stream = io.BytesIO()
    if isinstance(source, np.ndarray | list | tuple):
        # NumPy refuses ragged lists, and objects that it would have to pickle.
        with suppress(ValueError):
            np.save(stream, source, allow_pickle=False)
            return import_bytes(stream.getvalue(), "array", options)
    raise InputError(
        "the source must be a path, a sample's name, a pandas frame, an array of numbers or a "
        f"networkx graph with positions, not {type(source).__name__}"
    )


def _json_value(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
