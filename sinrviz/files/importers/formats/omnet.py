"""The positions that an OMNeT++ .ini file sets, for INET, MiXiM or Castalia.

As in OMNeT++, the first line that matches a node gives its value, and a configuration falls back
on those that it extends and then on General.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.tracks import short_ids
from sinrviz.files.importers.options import AmbiguousImport, listed, pick
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import counted, shown

_AXES = {
    **{f"initial{axis.upper()}": axis for axis in "xyz"},
    **{f"{axis}Coor": axis for axis in "xyz"},
    **{axis: axis for axis in "xyz"},
    **{"initialLongitude": "longitude", "initialLatitude": "latitude"},
}
_SIGN = re.compile(
    r"^[ \t]*+(?:\[Config [^\]\n]++\]|(?:\*\*?|SN)\.[^\s=]++[ \t]*+=|"
    r"[^\s#]+\.(?:initialX|xCoor)[ \t]*+=)",
    re.MULTILINE,
)
_SECTION = re.compile(r"\[(?:Config\s+)?([^\]]+)\]")
_MOBILITY = re.compile(r"(?:(?:^|\.)(?:\w*[mM]obility\w*\*?|\*\*)|\*\*)$")
_RANGE = re.compile(r"(?<=\[)(\d{0,9})\.\.(\d{0,9})(?=\])|\{(\d{0,9})\.\.(\d{0,9})\}")
_COUNTS = ("numNodes", "numHosts")
_LONGEST_KEY = 300
_MOST_PATTERNS = 1000
_ADVICE = "write the positions out as numbers, or to a CSV file"


@dataclass(frozen=True)
class _Setting:
    line: int
    key: str
    value: str

    @property
    def parameter(self) -> str:
        return self.key.rpartition(".")[2]

    @property
    def axis(self) -> str | None:
        is_bare = len(self.parameter) == 1 and "mobility" not in self.key.lower()
        return None if is_bare else _AXES.get(self.parameter)

    @property
    def owner(self) -> str:
        """The node's name or pattern: `host[2]` in `*.host[2].mobility.initialX`."""
        path = re.sub(r"^(?:\*\*\.?|[^.]*\.)", "", self.key.rpartition(".")[0])
        return _MOBILITY.sub("", path) or "*"


def fits(source: Source) -> bool:
    return bool(_SIGN.search(source.head))


def read(source: Source) -> Table:
    table = Table()
    sections = _sections(source.text, table.notes)
    settings = [
        setting
        for name in _lineage(_configuration(sections, source, table), sections)
        for setting in sections[name]
    ]
    first = {setting.parameter: setting for setting in reversed(settings)}
    if "deployment" in first and first["deployment"].value.strip('"'):
        raise InputError(f"line {first['deployment'].line}: Castalia places the nodes; {_ADVICE}")
    axes = ("longitude", "latitude") if "initialLatitude" in first else ("x", "y", "z")
    places = _Places([setting for setting in settings if setting.axis in axes])
    count = next((first[name].value for name in _COUNTS if name in first), "")
    names = _counted_names(places.names, count, table.notes)
    # In Castalia, a coordinate that is not set is 0. Elsewhere it is drawn at random.
    unset = "0" if "xCoor" in first or "yCoor" in first else ""
    table.columns = ["id", *(f"{axis} (m)" if axis in "xy" else axis for axis in axes)]
    left_out = 0
    for name, id_ in zip(names, short_ids(names), strict=True):
        found = [places.setting(name, axis) for axis in axes]
        cells = [setting.value if setting else unset for setting in found]
        drawn = [s for s in found[:2] if s and _is_drawn(s)]
        if name in places.names and drawn:
            raise InputError(
                f"line {drawn[0].line}: the position of {shown(name)} is {shown(drawn[0].value)}, "
                f"which only the simulator can work out; {_ADVICE}"
            )
        if drawn or "" in cells[:2]:
            left_out += 1
        else:
            table.add_row(next((s.line for s in found if s), 1), [id_, *cells])
    if not table.rows:
        raise InputError(f"this OMNeT++ configuration gives no node both coordinates; {_ADVICE}")
    if left_out:
        table.notes.append(f"Skipped {counted(left_out, 'node')} that the simulator places.")
    table.notes.append(
        "Took only the starting positions that this .ini file sets for named nodes; powers, "
        "movements and the NED file were not read. In OMNeT++, y points down."
    )
    return table


def _is_drawn(setting: _Setting) -> bool:
    # MiXiM's x and y are random where they are −1.
    value = numbers.quantity(setting.value, "point")
    return value is None or (len(setting.parameter) == 1 and value[0] == -1)


def _sections(text: str, notes: list[str]) -> dict[str, list[_Setting]]:
    sections: dict[str, list[_Setting]] = {"General": []}
    current, continued = sections["General"], False
    for number, whole in numbered_lines(text):
        line = whole.partition("#")[0].strip()
        key, equals, value = (part.strip() for part in line.partition("="))
        if continued or not line or line.startswith(";"):
            pass
        elif section := _SECTION.fullmatch(line):
            current = sections.setdefault(section[1].strip(), [])
        elif line.startswith("include "):
            notes.append(f"Did not read the included file {shown(line[8:].strip())}.")
        elif equals and len(key) <= _LONGEST_KEY:
            current.append(_Setting(number, key, value.removesuffix(";")))
        elif not whole[0].isspace():
            raise InputError(f"line {number}: {shown(line)} is no setting of an OMNeT++ .ini file")
        continued = line.endswith("\\")
    return sections


def _configuration(sections: dict[str, list[_Setting]], source: Source, table: Table) -> str:
    names = list(sections)
    placing = [name for name in names if any(s.axis not in (None, "z") for s in sections[name])]
    named = [name for name in placing if _Places([s for s in sections[name] if s.axis]).names]
    if source.options.sheet:
        chosen = names[pick(source.options.sheet, names, "--sheet")]
    elif not placing:
        raise InputError(
            "this .ini file sets no positions, as OMNeT++'s initialX and Castalia's xCoor do"
        )
    elif len(named) > 1 and "General" not in named:
        raise AmbiguousImport(
            f"the configurations {listed(named, 20)} each place nodes; choose one with --sheet"
        )
    else:
        chosen = (named or placing)[0]
        if others := [name for name in placing if name not in (chosen, "General")]:
            table.notes.append(f"Read {shown(chosen)}, not {listed(others)}; --sheet chooses.")
    table.choices["sheet"] = chosen
    return chosen


def _lineage(name: str, sections: dict[str, list[_Setting]]) -> list[str]:
    """A configuration and all that it extends, each ahead of its own bases."""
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


def _counted_names(named: dict[str, None], count: str, notes: list[str]) -> list[str]:
    """The nodes. Of a single array, there are as many as the file says."""
    names = list(named)
    indices = short_ids(names)
    if indices == names or not all(index.isdecimal() and len(index) < 10 for index in indices):
        return names
    array, wanted = names[0].partition("[")[0], sorted(map(int, indices))
    if count.isdecimal() and len(count) < 10:
        limits.check_rows(int(count))
        if beyond := sum(index >= int(count) for index in wanted):
            notes.append(f"Skipped {counted(beyond, 'node')} beyond the file's count of {count}.")
        wanted = list(range(int(count)))
    return [f"{array}[{index}]" for index in wanted]


class _Places:
    """Settings of coordinates, to be looked up by node. `names` holds the nodes that they name."""

    def __init__(self, settings: list[_Setting]) -> None:
        self.names: dict[str, None] = {}
        self._exact: dict[tuple[str, str | None], tuple[int, _Setting]] = {}
        self._patterns: list[tuple[int, _Setting, str]] = []
        for rank, setting in enumerate(settings):
            owner = setting.owner
            names = _spelled_out(owner)
            if not names:
                self._patterns.append((rank, setting, owner))
            if len(self._patterns) > _MOST_PATTERNS:
                raise InputError(f"more than the limit of {_MOST_PATTERNS:,} keys have wildcards")
            for name in names:
                self.names[name] = None
                self._exact.setdefault((name, setting.axis), (rank, setting))
            limits.check_rows(len(self.names))

    def setting(self, name: str, axis: str) -> _Setting | None:
        exact = self._exact.get((name, axis))
        for rank, setting, pattern in self._patterns:
            if exact and exact[0] < rank:
                break
            if setting.axis == axis and _matches(name, pattern):
                return setting
        return exact[1] if exact else None


def _bounds(found: re.Match[str]) -> tuple[int, int | None]:
    low, high = (found[1] or found[3]), (found[2] or found[4])
    return int(low or 0), int(high) if high else None


def _spelled_out(owner: str) -> list[str]:
    """The nodes that a name or a closed range such as `host[0..3]` stands for."""
    found = _RANGE.search(owner)
    if "*" in owner or "?" in owner:
        return []
    if not found:
        return [owner]
    low, high = _bounds(found)
    if _RANGE.search(owner, found.end()):
        raise InputError(f"{shown(owner)} has several ranges; {_ADVICE}")
    if high is None:
        return []
    limits.check_rows(high - low)
    return [f"{owner[: found.start()]}{n}{owner[found.end() :]}" for n in range(low, high + 1)]


def _matches(name: str, pattern: str) -> bool:
    patterns = [pattern]
    if found := _RANGE.search(pattern):
        low, high = _bounds(found)
        inside = [n for n in map(int, re.findall(r"\d{1,9}", name)) if n >= low]
        patterns = [_RANGE.sub(str(n), pattern) for n in inside if high is None or n <= high]
    return any(fnmatchcase(name, one.replace("[", "[[]")) for one in patterns)
