"""Reading and writing sinrviz's own network file, which is JSON."""

from __future__ import annotations

import base64
import json
from dataclasses import asdict, fields
from typing import Any

from sinrviz.engine.settings import PAPER_ALGORITHMS
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.files.suffixes import warn_of_suffix
from sinrviz.limits import MAX_NODES
from sinrviz.network import Bounds, Network, Node, RadioModel
from sinrviz.network.changes import as_dict
from sinrviz.network.floor_plan import FloorPlan
from sinrviz.network.node import ALWAYS
from sinrviz.network.radio import MODEL_CHOICES, MODEL_KEYS, SHADOWING_KEYS
from sinrviz.phrases import shown

FORMAT = "sinrviz-network"
VERSION = 4
_ORIGIN = ("longitude", "latitude")
#: The fields since version 2. In a file of version 1 they are unknown, as they always were.
NEW_IN_NODES, EVENTS = ("phase", "changes"), ("drops", "what_if")
_PLACING = ("x", "y", "scale", "angle", "opacity")
FIRST_EXTRAS = ("awake", "pattern", "levels")
NODE_EXTRAS = (*FIRST_EXTRAS, *NEW_IN_NODES, "data")
#: For each version, the optional fields of a node, and the lists beside the nodes.
_FIELDS = {
    1: (FIRST_EXTRAS, ()),
    2: (FIRST_EXTRAS + NEW_IN_NODES, EVENTS),
    3: (NODE_EXTRAS, (*EVENTS, "walls", "gains", "unplaced")),
    4: (NODE_EXTRAS, (*EVENTS, "walls", "gains", "unplaced", "annotations", "bookmarks")),
}


def save_network(network: Network, path: StrPath) -> None:
    """Write a network to sinrviz's own JSON file, which `load_network` opens.

    Args:
        network: The network.
        path: The file to write. If writing fails, an older file stays as it was.
    """
    warn_of_suffix(path, "json", "export_network writes other formats")
    write_atomically(path, network_to_text(network))


def network_to_text(network: Network) -> str:
    """Return the JSON text of a network's file, with each entry of a list on its own line."""

    def format_field(key: str, value: Any) -> str:
        if key not in ("annotations", "bookmarks", "walls", "gains", "nodes"):
            return _dump(value)
        return "[\n" + ",\n".join(f"  {_dump(entry)}" for entry in value) + "\n ]"

    lines = (
        f" {_dump(key)}: {format_field(key, v)}" for key, v in network_to_dict(network).items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def network_to_dict(network: Network) -> dict[str, Any]:
    return {**network_head(network), "nodes": [node_to_dict(node) for node in network.nodes]}


def network_head(network: Network) -> dict[str, Any]:
    """Return all the fields of a network's file except for the list of nodes."""
    model = network.model
    notes = {"name": network.name, "description": network.description, "run": network.suggested_run}
    words = {key: getattr(model, key) for key in MODEL_CHOICES}
    events: dict[str, Any] = {"drops": network.drops, "what_if": network.what_if}
    marks: dict[str, Any] = {"annotations": network.annotations, "bookmarks": network.bookmarks}
    return {
        "format": FORMAT,
        "version": _version_for(network),
        **{key: value for key, value in notes.items() if value},
        **({"origin": dict(zip(_ORIGIN, network.origin, strict=True))} if network.origin else {}),
        "model": {
            "alpha": _bounds_to_json(model.alpha),
            "beta": _bounds_to_json(model.beta),
            "noise": _bounds_to_json(model.noise),
            "delta": model.delta,
            **{key: word for key, word in words.items() if word != MODEL_CHOICES[key][0]},
            **{key: getattr(model, key) for key in SHADOWING_KEYS if _has_shadowing(model)},
            **({"collision_range": model.collision_range} if model.collision_range != 1 else {}),
        },
        **{key: [as_dict(event) for event in listed] for key, listed in events.items() if listed},
        **({"floor_plan": _plan_to_dict(network.floor_plan)} if network.floor_plan else {}),
        **({"chosen_slot": network.chosen_slot._asdict()} if network.chosen_slot else {}),
        **({"unplaced": list(network.unplaced)} if network.unplaced else {}),
        **{key: [_record_to_dict(r) for r in listed] for key, listed in marks.items() if listed},
        **({"walls": [asdict(wall) for wall in network.walls]} if network.walls else {}),
        **({} if network.gains is None else {"gains": list(map(list, network.gains))}),
    }


def _record_to_dict(record: Any) -> dict[str, Any]:
    """Return the fields of an annotation or a bookmark that differ from their defaults."""
    return {f.name: v for f in fields(record) if (v := getattr(record, f.name)) != f.default}


def _has_shadowing(model: RadioModel) -> bool:
    return bool(model.shadowing_db or model.shadowing_seed)


def _version_for(network: Network) -> int:
    """Return the oldest version of the file format that can store this network.

    Saving in that version lets as many older releases of sinrviz as possible open the file.
    """
    has_rule = network.model.rule.is_graph or network.model.collision_range != 1
    if has_rule or network.annotations or network.bookmarks:
        return 4
    has_data = any(node.data for node in network.nodes)
    if network.gain.departures or _has_shadowing(network.model) or network.chosen_slot or has_data:
        return 3
    phased = any(node.phase is not None for node in network.nodes)
    run = network.suggested_run
    newer = "protocol" in run or run.get("algorithm") not in (None, *PAPER_ALGORITHMS)
    return 2 if network.departures or phased or newer or network.floor_plan else 1


def network_from_dict(document: Any) -> Network:
    """Build a network from a parsed JSON file. An error names the node and field at fault."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'format must be "{FORMAT}"')
    check_version(document.get("version"), VERSION)
    nodes = _typed_field(document, "nodes", list, "a list", None)
    if len(nodes) > MAX_NODES:
        raise InputError(f"{len(nodes):,} nodes are past the limit of {MAX_NODES:,}")
    for key in ("name", "description", "run"):
        _check_savable(document.get(key), key)
    origin = _typed_field(document, "origin", dict, "an object", {})
    extras, lists = _FIELDS[document["version"]]
    given = [key for key in lists if document.get(key) is not None]
    return Network(
        [_node(entry, number, extras) for number, entry in enumerate(nodes, 1)],
        _model(_typed_field(document, "model", dict, "an object", {})),
        name=_typed_field(document, "name", str, "text", ""),
        description=_typed_field(document, "description", str, "text", ""),
        suggested_run=_typed_field(document, "run", dict, "an object", {}),
        origin=(origin.get("longitude"), origin.get("latitude")) if origin else None,
        **{key: _typed_field(document, key, list, "a list", None) for key in given},
        floor_plan=_floor_plan(document),
        chosen_slot=_chosen_slot(document),
    )


def unknown_fields(document: dict[str, Any]) -> list[str]:
    """Return the names of a network file's unrecognised fields, such as misspelt ones."""
    extras, lists = _FIELDS[document["version"]]
    top = set(document) - {"format", "version", "name", "description", "run", "origin", "model"}
    top -= {"floor_plan"} if document["version"] > 1 else set()
    top -= {"chosen_slot"} if document["version"] > 2 else set()
    in_nodes = set().union(*document["nodes"]) - {"id", "x", "y", "power", *extras}
    return sorted(top - {"nodes", *lists} | in_nodes)


def check_version(version: object, newest: int) -> None:
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(f"version must be a whole number from 1, not {shown(version)}")
    if version > newest:
        raise InputError(
            f"format version {shown(version)} is newer than this sinrviz, which reads up to "
            f"version {newest}; upgrade sinrviz to open it"
        )


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _check_savable(value: Any, key: str) -> None:
    """Raise InputError if `value` contains NaN, infinity or invalid Unicode.

    Python's JSON parser accepts these, but a network that contains them could not be saved again.
    """
    try:
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()
    except UnicodeEncodeError:
        raise InputError(f"{key} is not valid Unicode") from None
    except ValueError:
        raise InputError(f"{key} holds a number that is not finite") from None


def _typed_field(document: dict[str, Any], key: str, kind: type, name: str, default: Any) -> Any:
    value = document.get(key)
    value = default if value is None else value
    if value is None:
        raise InputError(f"{key} is missing")
    if not isinstance(value, kind):
        raise InputError(f"{key} must be {name}, not {shown(value)}")
    return value


def _bounds_to_json(bounds: Bounds) -> float | dict[str, float]:
    return bounds.actual if bounds.exact else dict(vars(bounds))


def node_to_dict(node: Node) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": node.id, "x": node.x, "y": node.y, "power": node.power}
    if node.awake != ALWAYS:
        entry["awake"] = node.awake
    if node.pattern:
        entry["pattern"] = node.pattern
    if node.levels:
        entry["levels"] = node.levels
    if node.phase is not None:
        entry["phase"] = node.phase
    if node.changes:
        entry["changes"] = [as_dict(change) for change in node.changes]
    if node.data:
        entry["data"] = node.data
    return entry


def _plan_to_dict(plan: FloorPlan) -> dict[str, Any]:
    placing = {key: getattr(plan, key) for key in _PLACING}
    return {**placing, "picture": base64.b64encode(plan.picture).decode()}


def _floor_plan(document: dict[str, Any]) -> FloorPlan | None:
    if document["version"] == 1 or document.get("floor_plan") is None:
        return None
    fields = dict(_typed_field(document, "floor_plan", dict, "an object", None))
    try:
        text = _typed_field(fields, "picture", str, "text", None)
        del fields["picture"]
        if unknown := sorted(set(fields) - set(_PLACING)):
            known = ", ".join(_PLACING)
            raise InputError(f"unknown field {shown(unknown[0])}; it takes picture, {known}")
        try:
            picture = base64.b64decode(text, validate=True)
        except ValueError:
            raise InputError("picture is not valid base64") from None
        return FloorPlan(picture, **fields)
    except InputError as error:
        raise InputError(f"floor_plan: {error}") from None


def _chosen_slot(document: dict[str, Any]) -> dict[str, Any]:
    return (
        _typed_field(document, "chosen_slot", dict, "an object", {})
        if document["version"] > 2
        else {}
    )


def _model(fields: dict[str, Any]) -> RadioModel:
    values = {}
    for name, value in fields.items():
        if name not in MODEL_KEYS:
            raise InputError(
                f"model: unknown field {shown(name)}; it takes {', '.join(MODEL_KEYS)}"
            )
        if isinstance(value, dict) and name in ("alpha", "beta", "noise"):
            if "actual" not in value or not set(value) <= {"min", "actual", "max"}:
                raise InputError(f"model: {name} takes the fields min, actual and max")
            actual: Any = value["actual"]
            value = Bounds(**{"min": actual, "max": actual, **value})
        values[name] = value
    try:
        return RadioModel(**values)
    except InputError as error:
        raise InputError(f"model: {error}") from None


def _node(entry: Any, number: int, optional: tuple[str, ...]) -> Node:
    if not isinstance(entry, dict):
        raise InputError(f"node number {number} must be an object, not {shown(entry)}")
    id_ = entry.get("id")
    if type(id_) is int:
        id_ = str(id_)
    if not isinstance(id_, str) or not id_:
        problem = "is missing" if id_ is None else f"must be text, not {shown(id_)}"
        raise InputError(f"node number {number}: id {problem}")
    for name in ("x", "y", "power"):
        if name not in entry:
            raise InputError(f"node {shown(id_)}: {name} is missing")
    extras = {key: entry[key] for key in optional if entry.get(key) is not None}
    return Node(id_, entry["x"], entry["y"], entry["power"], **extras)
