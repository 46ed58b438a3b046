"""Read node positions from an OMNeT++ .ini file, for INET, MiXiM or Castalia.

The file has no list of nodes. The nodes are inferred from keys such as
`*.host[3].mobility.initialX`.

Keys may contain wildcards, so several keys can match one parameter. As in OMNeT++, the first match
wins. A section inherits keys from the sections that it extends, and then from the section
[General].
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from heapq import merge
from itertools import product

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.tracks import short_ids
from sinrviz.files.importers.options import AmbiguousImport, lookup, quoted
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.omnet_ini import RANGE, Setting, matches, read_sections, segments
from sinrviz.phrases import counted, shown

_DEGREES = ("initialLongitude", "initialLatitude")
_INET = ("initialX", "initialY", "initialZ")
_CASTALIA = ("xCoor", "yCoor", "zCoor")
_MIXIM = ("x", "y", "z")
_AXES = {name: axes for axes in (_DEGREES, _INET, _CASTALIA, _MIXIM) for name in axes[:2]}
_COUNTS = {"host": "numHosts", "node": "numNodes"}
_PATTERN = re.compile(
    r"^[ \t]*+(?:\[Config [^\]\n]++\]|(?:\*\*?|SN)\.[^\s=]++[ \t]*+=|"
    r"[^\s#]+\.(?:initialX|xCoor)[ \t]*+=)",
    re.MULTILINE,
)
_OWN_PLACES = re.compile(
    r"\b(?:Static(?:Grid|Linear|Concentric)|Circle|Rectangle|Tractor|BonnMotion|Attached)Mobility"
)
_MOST_PATTERNS = 1000
_ADVICE = "write the positions out as numbers, or to a CSV file"


def fits(source: Source) -> bool:
    return bool(_PATTERN.search(source.head))


def read(source: Source) -> Table:
    table = Table()
    sections = read_sections(source.text, table.notes)
    order = _search_order(_configuration(sections, source, table), sections)
    network = _IniNodes([setting for name in order for setting in sections[name]])
    axes, named = network.axes, set(network.modules)
    network.count_arrays(table.notes)
    table.columns = ["id", "x (m)", "y (m)", "z"]
    if axes == _DEGREES:
        table.columns[1:] = ["longitude", "latitude"]
    # In Castalia, a coordinate that is not set is 0. Elsewhere it is drawn at random.
    unset = "0" if axes == _CASTALIA else ""
    left_out, uses_default_flag = [], False
    ids = short_ids([name.replace("*.", "") for name in network.modules])
    for name, id_ in zip(network.modules, ids, strict=True):
        found = [network.setting(name, axis) for axis in axes]
        cells = [setting.value if setting else unset for setting in found]
        computed = [setting for setting in found[:2] if setting and _is_computed(setting)]
        flag = network.setting(name, "initFromDisplayString")
        if name in named and flag and flag.value == "true":
            raise InputError(
                f"line {flag.line}: with initFromDisplayString true, INET takes the place of "
                f"{shown(name)} from the NED file; set it to false, or {_ADVICE}"
            )
        model = network.mobility_model(name)
        if name in named and model:
            raise InputError(
                f"line {model.line}: INET's {model.value} works out the place of {shown(name)} "
                f"itself, whatever initialX and initialY say; {_ADVICE}"
            )
        if name in named and computed:
            raise InputError(
                f"line {computed[0].line}: the position of {shown(name)} is "
                f"{shown(computed[0].value)}, which only the simulator can work out; {_ADVICE}"
            )
        if computed or model or "" in cells[:2] or (flag and flag.value == "true"):
            left_out.append(name)
        else:
            table.add_row(next((s.line for s in found if s), 1), [id_, *cells])
            uses_default_flag |= not flag or flag.value != "false"
    if not table.rows:
        raise InputError(f"this OMNeT++ configuration gives no node both coordinates; {_ADVICE}")
    if left_out:
        count = counted(len(left_out), "node")
        table.notes.append(f"Skipped {count} that the simulator places ({quoted(left_out)}).")
    if network.other_nodes:
        table.notes.append(
            f"Left out {quoted(network.other_nodes)}, whose places are not given by {axes[0]} and "
            f"{axes[1]}: INET chooses metres or degrees for each node."
        )
    if unnamed := network.skipped_patterns():
        table.notes.append(
            f"Left out the unnamed nodes of {quoted(unnamed)}, which the simulator places."
        )
    if uses_default_flag and axes in (_INET, _DEGREES):
        table.notes.append(
            "initFromDisplayString is not set to false for every node. It is true by default, and "
            "INET then takes the places from the NED file, and not these."
        )
    table.notes.append(
        "Took only the starting positions that this .ini file sets for named nodes; powers, "
        "movements and the NED file were not read. In OMNeT++, y points down."
    )
    return table


def _axes_of(setting: Setting) -> tuple[str, ...] | None:
    """Return the names of the x, y and z settings that go with an .ini setting.

    For example, initialX gives (initialX, initialY, initialZ). Return None if the setting is not a
    node's x or y.
    """
    axes = _AXES.get(setting.key.rpartition(".")[2])
    return None if axes == _MIXIM and "mobility" not in setting.key.lower() else axes


def _is_computed(setting: Setting) -> bool:
    # MiXiM's x and y are random where they are −1.
    value = numbers.quantity(setting.value, "point")
    return value is None or (_axes_of(setting) == _MIXIM and value[0] == -1)


def _configuration(sections: dict[str, list[Setting]], source: Source, table: Table) -> str:
    names = list(sections)
    placing = [name for name in names if any(map(_axes_of, sections[name]))]
    named = [
        name
        for name in placing
        if any(_axes_of(s) and _expand(_node_and_module(s.key)[0]) for s in sections[name])
    ]
    if source.options.sheet:
        chosen = names[lookup(source.options.sheet, names, "--sheet")]
    elif not placing:
        raise InputError(
            "this .ini file sets no positions, as OMNeT++'s initialX and Castalia's xCoor do"
        )
    elif len(named) > 1 and "General" not in named:
        raise AmbiguousImport(
            f"the configurations {quoted(named, 20)} each place nodes; choose one with --sheet"
        )
    else:
        chosen = (named or placing)[0]
        if others := [name for name in placing if name not in (chosen, "General")]:
            table.notes.append(f"Read {shown(chosen)}, not {quoted(others)}; --sheet chooses.")
    table.choices["sheet"] = chosen
    return chosen


def _search_order(name: str, sections: dict[str, list[Setting]]) -> list[str]:
    """List an .ini section and all those that it extends, in the order they are searched."""
    order: list[str] = []
    seen = {"General"}

    def visit(name: str, depth: int) -> None:
        limits.check_nesting(depth)
        if name not in sections:
            raise InputError(f"the configuration {shown(name)} is extended, but not in this file")
        if name not in seen:
            seen.add(name)
            bases = next((s.value for s in sections[name] if s.key == "extends"), "")
            for base in reversed(bases.replace(",", " ").split()):
                visit(base, depth + 1)
            order.insert(0, name)

    visit(name, 0)
    return [*order, "General"]


class _IniNodes:
    """The nodes that an OMNeT++ .ini file names, and the settings that apply to each.

    `modules` maps a node's name to the OMNeT++ component that holds its position, such as
    "mobility".
    """

    def __init__(self, settings: list[Setting]) -> None:
        first = {setting.key.rpartition(".")[2]: setting for setting in reversed(settings)}
        if (deployment := first.get("deployment")) and deployment.value.strip('"'):
            raise InputError(f"line {deployment.line}: Castalia places the nodes; {_ADVICE}")
        kinds = set(map(_axes_of, settings))
        self.axes = next((axes for axes in _AXES.values() if axes in kinds), _INET)
        self._placing = [setting for setting in settings if _axes_of(setting) == self.axes]
        roots = [segments(setting.key)[0] for setting in self._placing]
        stated = next(
            (s.value.strip('"').rpartition(".")[2] for s in settings if s.key == "network"), ""
        )
        self._name = stated or next(filter(str.isidentifier, roots), "Network")
        self.modules: dict[str, str] = {}
        # Ranked settings, by the node that they name, or else by the end of their key.
        self._by_node: dict[str, list[tuple[int, Setting]]] = defaultdict(list)
        self._patterns: dict[str, list[tuple[int, Setting]]] = defaultdict(list)
        self._by_parameter: dict[str, list[tuple[int, Setting]]] = {}
        for rank, setting in enumerate(settings):
            names = _expand(_node_and_module(setting.key)[0]) if _axes_of(setting) else []
            for name in names:
                place = _any_depth(name) if _has_wild_parents(setting.key) else name
                self._by_node[place].append((rank, setting))
                limits.check_rows(len(self._by_node))
            if not names:
                self._patterns[segments(setting.key)[-1]].append((rank, setting))
        self._find_nodes()
        others = (
            _node_and_module(s.key)[0] for s in settings if _axes_of(s) not in (None, self.axes)
        )
        self.other_nodes = sorted({n for node in others for n in _expand(node)} - {*self.modules})
        for setting in (s for s in self._placing if "mobility.element[" in s.key):
            raise InputError(
                f"line {setting.line}: INET's SuperpositioningMobility combines the places of its "
                f"elements into one; {_ADVICE}"
            )

    def _find_nodes(self) -> None:
        """Find the nodes that the .ini file gives positions to, and store them in `self.modules`.

        A file can refer to one node both as `Net.host[0]` and with a wildcard, as `**.host[0]`.
        Such a node is stored only once.
        """
        exact: dict[str, set[str]] = defaultdict(set)
        for setting in self._placing:
            if not _has_wild_parents(setting.key):
                for name in _expand(_node_and_module(setting.key)[0]):
                    exact[_any_depth(name)].add(name)
        for setting in self._placing:
            node, module = _node_and_module(setting.key)
            for name in _expand(node):
                others = exact[_any_depth(name)]
                if name in others or not any(self._applies(setting, o, module) for o in others):
                    self.modules[name] = self.modules.get(name) or module

    def _applies(self, setting: Setting, node: str, module: str) -> bool:
        return matches(setting.key, self._path(node, module, segments(setting.key)[-1]))

    def _path(self, *parts: str) -> str:
        return ".".join(filter(None, (self._name, *parts)))

    def setting(self, node: str, parameter: str, in_module: bool = True) -> Setting | None:
        if parameter not in self._by_parameter:
            ends = [
                end for end in self._patterns if matches(re.sub(r".*\*\*", "*", end), parameter)
            ]
            self._by_parameter[parameter] = list(merge(*(self._patterns[end] for end in ends)))
        patterns = self._by_parameter[parameter]
        if len(patterns) > _MOST_PATTERNS:
            raise InputError(f"more than the limit of {_MOST_PATTERNS:,} keys have wildcards")
        path = self._path(node, self.modules.get(node, "") if in_module else "", parameter)
        ranked = merge(*(self._by_node.get(key, ()) for key in (node, _any_depth(node))), patterns)
        return next((setting for _, setting in ranked if matches(setting.key, path)), None)

    def mobility_model(self, node: str) -> Setting | None:
        """Return the .ini setting by which a mobility model overrides a node's position, or None.

        For example, StaticGridMobility puts the node on a grid and ignores its coordinates in the
        file.
        """
        # INET 3 set the model on the node, and INET 4 sets it on the node's mobility module.
        found = (
            self.setting(node, "typename"),
            self.setting(node, "mobilityType", in_module=False),
        )
        return next((s for s in found if s and _OWN_PLACES.search(s.value)), None)

    def count_arrays(self, notes: list[str]) -> None:
        """Add or drop nodes to match the .ini file's `numHosts` or `numNodes`.

        For example, `numHosts = 3` gives host[0] to host[2]. Warnings are appended to `notes`.
        """
        arrays: dict[str, list[str]] = defaultdict(list)
        for name in self.modules:
            member = re.fullmatch(r"(.+)\[[0-9]{1,9}\]", name)
            arrays[member[1] if member else f"{name}."].append(name)
        modules: dict[str, str] = {}
        for array, names in arrays.items():
            parent, _, kind = array.rpartition(".")
            count = self.setting(parent, _COUNTS[kind]) if kind in _COUNTS else None
            module = self.modules[names[0]]
            if count and re.fullmatch("[0-9]{1,9}", count.value):
                limits.check_rows(len(modules) + int(count.value))
                wanted = [f"{array}[{index}]" for index in range(int(count.value))]
                if beyond := len(set(names) - set(wanted)):
                    skipped = counted(beyond, "node")
                    notes.append(f"Skipped {skipped} beyond the file's count of {count.value}.")
                names = wanted
            elif count:
                notes.append(
                    f"Could not read the count {shown(count.value)} on line {count.line}, and kept "
                    f"every {kind} that the file places."
                )
            elif kind:
                names = sorted(names, key=lambda name: (len(name), name))
            modules |= {name: self.modules.get(name, module) for name in names}
        self.modules = modules

    def skipped_patterns(self) -> list[str]:
        """Return name patterns, such as `cart[*]`, for the nodes that the import leaves out.

        These nodes are left out because the file has no fixed coordinates for them.
        """
        found = {}
        for _, setting in merge(*self._patterns.values()):
            node = _node_and_module(setting.key)[0]
            if _axes_of(setting) == self.axes and _is_computed(setting):
                found[node or setting.key] = True
            elif node.strip("*.") and node not in found and not _expand(node):
                is_place = _axes_of(setting) or ".mobility." in setting.key
                if is_place and len(found) < _MOST_PATTERNS:
                    found[node] = not any(matches(f"**{node}", name) for name in self.modules)
        return [pattern for pattern, is_left_out in found.items() if is_left_out]


def _node_and_module(key: str) -> tuple[str, str]:
    """Split a key such as `*.lan.host[2].mobility.initialX` into `lan.host[2]` and `mobility`."""
    _, *path = segments(re.sub(r"(?<=[\w\]])\*\*", ".**", re.sub(r"\*\*(?=\w)", "**.", key)))
    path, module = path[:-1], ""
    while path and (not path[-1].strip("*") or "mobility" in path[-1].lower()):
        module = path.pop().strip("*") or module or "mobility"
    return ".".join(part for part in path if part != "**"), module


def _expand(node: str) -> list[str]:
    """Expand a name such as `host[0..3]` into its nodes. A name with wildcards gives none."""
    parts = RANGE.split(node)
    texts, lows, highs = parts[::3], parts[1::3], parts[2::3]
    # A lone `*` may stand for a module that holds the node.
    if (
        not node
        or "" in highs
        or re.search(r"[*?{]", re.sub(r"(^|\.)\*(?=\.)", "", "0".join(texts)))
    ):
        return []
    ranges = [range(int(low or 0), int(high) + 1) for low, high in zip(lows, highs, strict=True)]
    limits.check_rows(math.prod(map(len, ranges)))
    form = "{}".join(text.replace("}", "}}") for text in texts)
    return [form.format(*indices) for indices in product(*ranges)]


def _any_depth(node: str) -> str:
    return f"**.{node.rpartition('.')[2]}"


def _has_wild_parents(key: str) -> bool:
    """Say whether an OMNeT++ .ini key has a wildcard in place of a node's parent modules.

    A key that begins with `**.host[0]` has one. A key that begins with `Net.host[0]` does not.
    """
    return "*" in key.rpartition(".")[0].rstrip(".*").removeprefix("*.")
