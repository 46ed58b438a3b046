"""How numbers, symbols and users' text appear in the window."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from itertools import takewhile

from sinrviz.engine.authoring.constants import Constant, parse_number
from sinrviz.errors import InputError
from sinrviz.files.escaping import xml_characters
from sinrviz.files.power_text import decibels as decibels
from sinrviz.files.power_text import level as level
from sinrviz.files.power_text import read_power as read_power
from sinrviz.files.power_text import watts as watts
from sinrviz.network.node import ALWAYS, Schedule
from sinrviz.validation import finite

SYMBOLS = {
    "n": "n: the number of nodes",
    "Δ": "Δ: the most nodes within one node's transmission range, that node included",
    "Γ": "Γ: the largest transmission range over the smallest",
    "ℓ": "ℓ: the number of links on the longest path of one-way links",
    "γ": "γ: the paper's bound on the sum of sending probabilities in one transmission region",
    "α": "α: the path-loss exponent. A signal falls with distance to the power α",
    "β": "β: the least SINR at which a message is decoded",
    "N": "N: the background noise, in watts",
    "δ": "δ: the margin over noise at the rim of a broadcasting region, which links stay within",
    "σ": "σ: the standard deviation of the shadowing, a random loss for each pair, in dB",
}
#: The title of each rule for decoding, by the value of a model's `interference`.
RULE_TITLES = {
    "sinr": "SINR",
    "collisions": "graph, with collisions",
    "none": "graph, no interference",
}
_ALGORITHM_SYMBOLS = {
    "SINR": "SINR: the signal, divided by the sum of the interference and the noise",
    "dB": "dB: decibels. Every 10 dB is a factor of 10, and 3 dB is about a factor of 2",
    "dBm": "dBm: a power, in decibels above 1 mW",
    "ack": "ack: short for acknowledgement, a message that says that another one has arrived",
    "ζ": "ζ: how far apart the counters of rivals must stay",
    "In": "In: the nodes that this node has heard",
    "Out": "Out: the nodes that this node has heard, and knows to hear it too",
}
_SUBSCRIPT_LETTERS = "aehijklmnoprstuvx"
_TO_SUBSCRIPT = str.maketrans(_SUBSCRIPT_LETTERS, "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
_GREEK_SYMBOL = re.compile(rf"([Α-ω])_([{_SUBSCRIPT_LETTERS}]{{1,3}})\b")
_ANY_SYMBOL = re.compile(r"([Α-ω]|\b[^\W\d_])_([a-z]{1,3})\b")


def metres(length: float) -> str:
    return f"{length / 1000:.4g} km" if length >= 999.5 else f"{length:.3g} m"


def format_number(value: float) -> str:
    """Format a number briefly, to fit in a table. A bool becomes "on" or "off"."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if abs(value) < 1e7 and (value == int(value) or abs(value) >= 1000):
        return f"{round(value):,}"
    return f"{value:.3g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def ten_to_the(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def shortened(text: str, most: int = 24) -> str:
    """Reduce any text, such as a user's id, to one line of at most `most` characters."""
    text = xml_characters(" ".join(text.split()) or text)
    return text if len(text) <= most else text[: most - 1] + "…"


@lru_cache(maxsize=8)
def short_ids(ids: tuple[str, ...], most: int) -> list[str]:
    """Shorten each id to about `most` characters, in such a way that no two are the same."""
    short, alike = [shortened(id_, most) for id_ in ids], dict[str, list[int]]()
    for node, words in enumerate(short):
        alike.setdefault(words, []).append(node)
    head, tail = (most - 1) // 2, most // 2
    for nodes in (nodes for nodes in alike.values() if len(nodes) > 1):
        whole = [shortened(ids[node], len(ids[node])) for node in nodes]
        shared = sum(
            1 for _ in takewhile(lambda own: len(set(own)) == 1, zip(*whole, strict=False))
        )
        # Ids mostly differ at their ends. If not, show the part where they begin to differ.
        for start in (-tail, max(shared - 2, head)):
            cut = [f"{id_[:head]}…{shortened(id_[start:], tail)}" for id_ in whole]
            if len(set(cut)) == len(cut):
                break
        for node, id_, words in zip(nodes, whole, cut, strict=True):
            short[node] = words if len(id_) > most else id_
    uses = Counter(short)
    return [f"{words} #{v + 1}" if uses[words] > 1 else words for v, words in enumerate(short)]


def escaped(text: object) -> str:
    return html.escape(xml_characters(str(text)))


def tooltip(text: str) -> str:
    """Escape plain text as HTML for a tooltip, so that Qt need not guess its format."""
    return "<qt>" + escaped(text).replace("\n", "<br>") + "</qt>"


def read_number(text: str, field: str) -> float:
    return finite(parse_number(text.strip().replace("−", "-"), field), field)


def read_slot(text: str, field: str) -> int | float:
    """Parse a slot number that may have commas or spaces between its thousands.

    `field` names the input in an error message.
    """
    return parse_number("".join(text.replace(",", "").split()), field)


def schedule_text(awake: Schedule) -> str:
    if awake == ALWAYS or not awake:
        return "always" if awake else "never"
    return "; ".join(f"{wake}–{'' if sleep is None else sleep}" for wake, sleep in awake)


def read_schedule(text: str) -> tuple[tuple[int | float, int | float | None], ...]:
    if text.strip().lower() in ("", "always", "never"):
        return () if text.strip().lower() == "never" else ALWAYS
    intervals = []
    for part in filter(str.strip, text.replace("–", "-").split(";")):
        wake, dash, sleep = part.partition("-")
        if not dash or "-" in sleep:
            raise InputError(f"awake takes intervals such as 0-5000; 9000-, not {part.strip()!r}")
        end = read_slot(sleep, "a sleep slot") if sleep.strip() else None
        intervals.append((read_slot(wake, "a wake slot"), end))
    return tuple(intervals)


def typeset(text: str) -> str:
    """Turn a suffix such as "_s" after a Greek letter into a Unicode subscript.

    So "κ_s" becomes "κₛ". Latin letters are left alone, as "a_s" could be a node's id.
    """
    return _GREEK_SYMBOL.sub(lambda found: found[1] + found[2].translate(_TO_SUBSCRIPT), text)


def subscripted(text: str) -> str:
    """Convert text to HTML in which symbols such as "p_s" get a real subscript.

    Longer names such as "max_slots" are left alone. Do not pass node ids, which may look like
    symbols.
    """
    return _ANY_SYMBOL.sub(r"\1<sub>\2</sub>", escaped(text))


def symbols_of(constants: Iterable[Constant] = ()) -> dict[str, str]:
    """Return {symbol: explanation} for common symbols, such as Δ, and an algorithm's parameters."""
    own = {c.symbol: f"{c.symbol}: {c.meaning}" for c in constants if c.symbol}
    return SYMBOLS | _ALGORITHM_SYMBOLS | own


def symbols_in(text: str, symbols: Mapping[str, str]) -> Iterator[tuple[range, str]]:
    """Yield (character range, explanation) for each of `symbols` that occurs in `text`.

    A symbol with a subscript is found in several spellings, such as "κ_s", "κₛ" and "κs".
    """
    for symbol, meaning in symbols.items():
        yield from ((range(*found.span()), meaning) for found in _pattern(symbol).finditer(text))


@cache
def _pattern(symbol: str) -> re.Pattern[str]:
    forms = "|".join(map(re.escape, (symbol, typeset(symbol), symbol.replace("_", ""))))
    # "In slot 7" holds no symbol, while "2Δ", "Γ²" and "γ/Δ" do.
    return re.compile(rf"(?<![^\W\d])(?:{forms})(?![^\W²]|(?<=In) (?:slot|figures|this))")
