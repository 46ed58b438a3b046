"""Work out from a column's name, such as `X (km)`, what the column holds and in which unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from sinrviz.files.power_text import POWER_UNITS, POWER_WORDS

UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "metres"),
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), "km"),
    **dict.fromkeys(("cm", "centimetres", "centimeters"), "cm"),
    **dict.fromkeys(("mm", "millimetres", "millimeters"), "mm"),
    **dict.fromkeys(("ft", "foot", "feet"), "feet"),
    **dict.fromkeys(("inch", "inches"), "inches"),
    **dict.fromkeys(("yd", "yds", "yards"), "yards"),
    **dict.fromkeys(("mi", "mile", "miles"), "miles"),
    "nmi": "nautical-miles",
    **dict.fromkeys(("deg", "degree", "degrees"), "degrees"),
    # `pw` is more often short for power; `words_of` spells out a true pW.
    **{word: unit for word, unit in POWER_WORDS.items() if word != "pw"},
}
# Units that are not converted. `nm` may be nanometres or nautical miles.
FOREIGN_UNITS = {
    *("nm", "um", "μm", "dm", "hm", "microns", "furlong", "furlongs", "chains", "leagues"),
    *("px", "pixel", "pixels", "rad", "radians", "db", "hp", "gw", "pw"),
}
# What brackets after a coordinate's name hold, when it is no unit.
_REMARKS = {
    *("local", "true", "real", "estimated", "relative", "absolute", "map", "grid", "projected"),
    *("epsg", "etrs", "nad", "osgb", "bng", "lambert", "mercator", "rd"),
}
_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unidad", "unite"}

# Splitting a name at its capitals would cut these apart, and other programs do so: `power m W`.
_MIXED_CASE_UNIT = re.compile(
    r"(?:dBm|dBW|mW|kW|(?<![A-Za-z])(?:[uμn]W|(?i:d[ _-]?b[ _-]?[mw]|[mk][ _-]w)))(?![a-z])"
)

_WORDS = {
    "x": "x easting east rechtswert",
    "y": "y northing north hochwert",
    "z": "z altitude alt elevation height",
    "longitude": "longitude lon lng long longitud longitudine langengrad lange 经度 долгота",
    "latitude": "latitude lat latitud latitudine breitengrad breite 纬度 широта",
    "power": "power pwr eirp erp ptx pt leistung sendeleistung puissance potencia potenza",
    "range": "range radius reichweite portee alcance",
    "pair": "latlon latlng latlong lonlat lnglat longlat xy xyz pos position coordinates "
    "coordinate coords coord location loc gps geo geometry geom wkt point geopoint geolocation",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
# Words that may stand beside a role's own word without changing what the column means.
_PLACE_WORDS = (
    "pos position location loc coord coords coordinate coordinates axis node mote sensor site "
    "station gps geo utm wgs dd decimal in point value val initial"
)
_RADIO_WORDS = (
    "tx transmit transmitting transmission broadcast broadcasting radio comm communication "
    "coverage output node max in level value"
)
_FILLERS = {
    role: set((_RADIO_WORDS if role in ("power", "range") else _PLACE_WORDS).split())
    for role in _WORDS
}
# Joined spellings such as `xpos` and `txpower`.
_JOINED = {
    joined: role
    for word, role in _ROLES.items()
    if role != "pair"
    for other in _FILLERS[role] - {"in"}
    for joined in (word + other, other + word)
}
# Best first. A repeat among the sure ones is an error; the others are passed over then.
_SURE_IDS = ("id", "nodeid", "moteid", "node", "mote")
_LIKELY_IDS = (
    *("sensorid", "networkaddress", "identifier", "name", "nodename", "hostname", "label"),
    *("index", "idx", "no", "nr", "num", "number", "sensor", "station", "site", "uid", "key"),
)
_ADDRESSES = {
    *("mac", "macaddr", "macaddress", "eui", "eui64", "deveui", "bssid", "uuid", "addr"),
    *("ip", "ipaddress", "ipv4", "ipv6", "serial", "serialnumber", "host", "callsign"),
}


@dataclass(frozen=True)
class Meaning:
    """What a column holds, such as x or power, and in which unit, judging by its name.

    `sure` is false if the name also has unrecognised words, such as "tower" in `tower_lat`.
    """

    role: str | None = None
    unit: str | None = None
    sure: bool = False


def words_of(name: str) -> list[str]:
    text = unicodedata.normalize("NFKD", name[:200].replace("°", " deg "))
    text = "".join(character for character in text if not unicodedata.combining(character))
    text = re.sub(r"(?i)[(\[]in[)\]]", " inches ", text)
    text = re.sub(r"(?i)nautical[ _-]?miles?", " nmi ", text)
    text = re.sub(r"(?<![A-Za-z])pW(?![a-z])", " picowatt ", text)
    if not text.isupper():
        text = re.sub(r"(?<![A-Z])MW(?![a-z])", " megawatt ", text)
    text = _MIXED_CASE_UNIT.sub(lambda unit: f" {re.sub('[ _-]', '', unit[0]).lower()} ", text)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    words = words_of(name)
    unit = next((UNITS[word] for word in reversed(words) if word in UNITS), None)
    words = [word for word in words if word not in UNITS]
    roles = {word: role for word in words if (role := _ROLES.get(word) or _JOINED.get(word))}
    found = set(roles.values())
    if found >= {"latitude", "longitude"} or found >= {"x", "y"}:
        return Meaning("pair", unit, True)
    # NW alone is a point of the compass.
    if not words and unit in POWER_UNITS and (unit != "nW" or "nW" in name):
        return Meaning("power", unit, True)
    if words in (["p"], ["tx"]) and unit:
        return Meaning("power", unit, True)
    for role in ("longitude", "latitude", "x", "y", "z", "power", "range", "pair"):
        if role in found:
            others = {word for word in words if roles.get(word) != role} - _FILLERS[role]
            # `nw_lat` is the corner of a box.
            return Meaning(role, unit, not others and (unit != "nW" or role == "power"))
    return Meaning(None, unit)


def unknown_unit(name: str) -> str | None:
    """Return the unit in a column name such as `x (cubits)` if it is unsupported, else None."""
    if meaning(name).unit:
        return None
    words = words_of(name)
    if len(words) > 1 and words[-1] in FOREIGN_UNITS:
        return words[-1]
    bracket = re.search(r"[(\[]([^\W\d_]{2,20})[)\]]$", name[-30:])
    word = bracket[1].casefold() if bracket else ""
    is_remark = word in _ROLES or word in _REMARKS or any(word in s for s in _FILLERS.values())
    return word if word and not is_remark else None


def unit_column_role(name: str) -> str | None:
    """If `name` is the header of a column of units, return the quantity that they measure.

    For example, "power_unit" gives "power", and plain "unit" gives "any". A header that does not
    name a column of units gives None.
    """
    words = words_of(name)
    rest = [word for word in words if word not in _UNIT_WORDS]
    if rest == words:
        return None
    found = meaning(" ".join(rest))
    return "any" if not rest else found.role if found.sure else None


def id_rank(name: str) -> int | None:
    """Rank a column name by how likely the column is to hold node ids, with 0 the likeliest.

    Return None if the name does not suggest ids at all.
    """
    words = words_of(name)
    known = (*_SURE_IDS, *_LIKELY_IDS)
    if "".join(words) in known:
        return known.index("".join(words))
    if name.strip() == "#" or (words and (words[-1] in ("id", "name", "no") or words[0] == "id")):
        return len(known)
    if "".join(words) in _ADDRESSES:
        return len(known) + 1
    return None


def is_sure_id(name: str) -> bool:
    """Say whether a column's name, such as `id` or `node`, leaves no doubt that it holds ids."""
    return "".join(words_of(name)) in _SURE_IDS


def pair_order(name: str) -> str | None:
    """Return "lat-lon" or "lon-lat" for a name such as `lat/lon`, or None if it gives no order."""
    text = "".join(words_of(name))
    latitude, longitude = text.find("lat"), max(text.find("lon"), text.find("lng"))
    if min(latitude, longitude) < 0:
        return None
    return "lat-lon" if latitude < longitude else "lon-lat"


def has_axes(names: list[str]) -> bool:
    """Say whether these column names include both x and y, or both latitude and longitude."""
    roles = {meaning(name).role for name in names}
    return roles >= {"x", "y"} or roles >= {"latitude", "longitude"}


def has_coordinates(names: list[str]) -> bool:
    """Say whether these column names include coordinates, in two columns or together in one."""
    return has_axes(names) or any(m.role == "pair" and m.sure for m in map(meaning, names))
