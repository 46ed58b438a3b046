"""What the name of a column says: its role and its unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "metres"),
    **dict.fromkeys(("km", "kilometres", "kilometers"), "km"),
    **dict.fromkeys(("ft", "feet"), "feet"),
    **dict.fromkeys(("deg", "degree", "degrees"), "degrees"),
    **dict.fromkeys(("w", "watt", "watts"), "W"),
    **dict.fromkeys(("mw", "milliwatt", "milliwatts"), "mW"),
    **dict.fromkeys(("kw", "kilowatt", "kilowatts"), "kW"),
    **{"cm": "cm", "mm": "mm", "dbm": "dBm", "dbw": "dBW"},
}

# Splitting a name at its capitals would cut these apart, and other programs do so: `power m W`.
_MIXED_CASE_UNIT = re.compile(
    r"(?:dBm|dBW|mW|kW|(?<![A-Za-z])(?i:d[ _-]?b[ _-]?[mw]|[mk][ _-]w))(?![a-z])"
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
    "coverage output node max in level"
)
_BESIDE = {
    role: set((_RADIO_WORDS if role in ("power", "range") else _PLACE_WORDS).split())
    for role in _WORDS
}
# Joined spellings such as `xpos` and `txpower`.
_JOINED = {
    joined: role
    for word, role in _ROLES.items()
    if role != "pair"
    for other in _BESIDE[role] - {"in"}
    for joined in (word + other, other + word)
}
# Best first. A repeat among the sure ones is an error; the others are passed over then.
SURE_IDS = ("id", "nodeid", "moteid", "node", "mote")
_LIKELY_IDS = (
    *("sensorid", "networkaddress", "identifier", "name", "nodename", "hostname", "label"),
    *("index", "idx", "no", "nr", "num", "number", "sensor", "station", "site", "uid", "key"),
)


@dataclass(frozen=True)
class Meaning:
    """`sure` is false when the name has other words too, as in `x_3003` or `tower_lat`."""

    role: str | None = None
    unit: str | None = None
    sure: bool = False


def words_of(name: str) -> list[str]:
    text = unicodedata.normalize("NFKD", name[:200].replace("°", " deg "))
    text = "".join(character for character in text if not unicodedata.combining(character))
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
    if not words and unit in ("W", "mW", "kW", "dBm", "dBW"):
        return Meaning("power", unit, True)
    if words in (["p"], ["tx"]) and unit:
        return Meaning("power", unit, True)
    for role in ("longitude", "latitude", "x", "y", "z", "power", "range", "pair"):
        if role in found:
            others = {word for word in words if roles.get(word) != role} - _BESIDE[role]
            return Meaning(role, unit, not others)
    return Meaning(None, unit)


def id_rank(name: str) -> int | None:
    """How likely a column of this name holds ids: 0 is best, and None is not at all."""
    words = words_of(name)
    known = (*SURE_IDS, *_LIKELY_IDS)
    if "".join(words) in known:
        return known.index("".join(words))
    if name.strip() == "#" or (words and (words[-1] in ("id", "name", "no") or words[0] == "id")):
        return len(known)
    return None


def pair_order(name: str) -> str | None:
    """The order that the name of a column of pairs gives, if it gives one."""
    text = "".join(words_of(name))
    latitude, longitude = text.find("lat"), max(text.find("lon"), text.find("lng"))
    if min(latitude, longitude) < 0:
        return None
    return "lat-lon" if latitude < longitude else "lon-lat"


def names_coordinates(names: list[str]) -> bool:
    """Whether these names, taken as a header, say where the nodes are."""
    roles = {meaning(name).role for name in names}
    return (
        roles >= {"x", "y"}
        or roles >= {"latitude", "longitude"}
        or any(meaning(name).role == "pair" and meaning(name).sure for name in names)
    )
