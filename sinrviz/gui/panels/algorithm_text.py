"""The HTML of the Algorithm panel: the protocol's code, and the explanations below it."""

from __future__ import annotations

import keyword
import re
from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtGui import QColor, QFontDatabase

from sinrviz.engine import Run
from sinrviz.gui.kit.rich_text import heading, paragraph, tinted
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, format_number, shortened, subscripted, symbols_of
from sinrviz.gui.model.reports.node_report import counter_text
from sinrviz.protocols.declared import looks_of
from sinrviz.protocols.listing import Act, Listing, Row

HERE, ACTED = "▶", "●"
_MOST_ENTRIES = 8
_TOKEN = re.compile(r"""#.*|"[^"]*"|'[^']*'|\w+|\W""")
_KEYWORD = re.compile(r"\b(?:if|else|then|while|once|go to|but if)\b|^on\b")


def table(
    listing: Listing,
    marks: Mapping[int, str],
    acted: Collection[int],
    most: int,
    theme: Theme,
    em: int,
) -> str:
    """Return a protocol's code or pseudocode as an HTML table, with a row for each line.

    `marks` maps row indices to text for the left margin, such as how many nodes are at that line.
    `most` is the largest number that the margin must have room for. The rows in `acted` are
    highlighted as just executed. `em` is the font size in pixels.
    """
    gutter = round(0.75 * em * max(len(f"{most:,}"), 2)) if most else 1
    numbers = round(em * (0.5 + 0.65 * len(str(max((r.number for r in listing.rows), default=0)))))
    cells, departures = [], 0
    for at, row in enumerate(listing.rows):
        if not row.number:
            title = subscripted(row.line.text) if row.traced is None else escaped(row.line.text)
            style = f"padding:{em // 2}px 0 1px 2px"
            cells.append(f'<tr><td colspan="3" style="{style}"><b>{title}</b></td></tr>')
            continue
        text, indent = _line_html(row, theme, em)
        if row.line.departs:
            departures += 1
            text += tinted(f"<sup>†{departures}</sup>", theme.highlight)
        hue = theme.one_way if at in acted else theme.accent if at in marks else ""
        ground = f' bgcolor="{_blend_with_background(hue, theme)}"' if hue else ""
        mark = tinted(f"<b>{marks[at]}</b>", theme.accent) if at in marks else ""
        mark = mark or (tinted(ACTED, theme.one_way) if at in acted else "")
        cells.append(
            f'<tr{ground}><td width="{gutter}" align="right"><nobr>{mark}</nobr></td>'
            f'<td width="{numbers}" align="right" style="color:{theme.muted}">'
            f"<nobr>{row.number}</nobr></td>"
            f'<td><p style="margin:0 0 0 {indent + em}px; text-indent:-{em // 2}px">'
            f"{text or '&nbsp;'}</p></td></tr>"
        )
    return f'<table width="100%" cellspacing="0" cellpadding="1">{"".join(cells)}</table>'


def _blend_with_background(hue: str, theme: Theme) -> str:
    parts = zip(QColor(hue).getRgb(), QColor(theme.window).getRgb(), strict=True)  # type: ignore[call-overload]
    return QColor(*(round(0.2 * own + 0.8 * ground) for own, ground in parts)).name()


def _line_html(row: Row, theme: Theme, em: int) -> tuple[str, int]:
    """Return the HTML for one line of a protocol's code, and the line's indent in pixels."""
    if row.traced is None:
        return _KEYWORD.sub(
            r"<i>\g<0></i>", subscripted(row.line.text)
        ), row.line.depth * em * 3 // 2
    code, parts = row.line.text.lstrip(" "), []
    for token in _TOKEN.findall(code[:400]):
        quoted = len(token) > 1 and token[0] in "\"'"
        hue = theme.muted if token[0] == "#" else theme.good if quoted else ""
        hue = theme.highlight if keyword.iskeyword(token) else hue
        parts.append(tinted(escaped(token), hue) if hue else escaped(token))
    indent = min(len(row.line.text) - len(code), 40) * em // 4
    return _monospaced("".join(parts), em) if code else "", indent


def _monospaced(html: str, em: int) -> str:
    family = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    style = f"font-family:'{family}',monospace; font-size:{round(0.9 * em)}px; white-space:pre-wrap"
    return f'<span style="{style}">{html}</span>'


def traceback_text(traceback: str, theme: Theme, em: int) -> str:
    lines = escaped(traceback.rstrip()).replace("\n", "<br>")
    return paragraph(tinted(_monospaced(lines, em), theme.bad))


def glossary(listing: Listing, theme: Theme) -> str:
    """Return HTML that explains the pseudocode's symbols and its footnotes.

    Each footnote, marked †, says how a line differs from the published algorithm.
    """
    lines = [row.line for row in listing.rows if row.traced is None]
    meanings = [
        paragraph(tinted(subscripted(meaning), theme.muted))
        for symbol, meaning in symbols_of(listing.constants).items()
        if any(line.mentions(symbol) for line in lines)
    ]
    notes = [
        paragraph(f"{tinted(f'†{number}', theme.highlight)} {tinted(text, theme.muted)}")
        for number, text in enumerate((subscripted(x.departs) for x in lines if x.departs), 1)
    ]
    parts = ("Symbols", meanings), ("Where this departs from the paper", notes)
    return "".join(heading(title) + "".join(items) for title, items in parts if items)


def place_text(listing: Listing, at: int, run: Run, node: int, slot: int, theme: Theme) -> str:
    """Return HTML that says which line of the algorithm a node has reached, with its variables.

    `listing` is the algorithm's code as shown on screen, and the node is at `listing.rows[at]`.
    """
    row, name = listing.rows[at], escaped(shortened(run.network.ids[node]))
    start = f"{tinted(HERE, theme.accent)} <b>Node {name} is at line {row.number}</b>"
    values = run.values_at(node, slot)
    if row.traced is not None:
        state = escaped(shortened(run.states[run.states_at(slot)[node]], 60))
        shown = [
            f"state = {state}",
            *(_format_watched(run, node, slot, *item) for item in values.items()),
        ]
        return paragraph(f"{start}: {'; '.join(shown[: 2 * _MOST_ENTRIES])}")
    text, shown = subscripted(row.line.text), []
    for constant in listing.constants:
        if (value := run.constants.get(constant.name)) is None or isinstance(value, str):
            continue
        if row.line.mentions(constant.symbol):
            symbol = subscripted(constant.symbol)
            pattern = rf"(?<![\w>]){re.escape(symbol)}(?![\w<-])"
            filled = f"{symbol}&nbsp;{tinted(f'(=&nbsp;{format_number(value)})', theme.accent)}"
            text = re.sub(pattern, filled, text, count=1)
        elif constant.name in row.line.shows:
            shown.append(f"{constant.name.replace('_', ' ')} = {format_number(value)}")
    shown += [
        _format_watched(run, node, slot, key, values[key])
        for key in row.line.shows
        if key in values
    ]
    return paragraph(f"{start}: {text}. {tinted('; '.join(shown), theme.accent)}")


def _format_watched(run: Run, node: int, slot: int, name: str, value: Any) -> str:
    look = looks_of(run).values.get(name)
    if look and look.kind == "counter" and type(value) is int:
        name, value = "counter", counter_text(run, node, slot, value)
    if isinstance(value, dict):
        value = [key if entry is True else f"{key}: {entry}" for key, entry in value.items()]
    if isinstance(value, list):
        entries = [shortened(str(entry)) for entry in value[:_MOST_ENTRIES]]
        text = "{" + ", ".join([*entries, "…"] if len(value) > _MOST_ENTRIES else entries) + "}"
    elif type(value) in (int, float) and abs(value) < 1e300:
        text = (f"{value:,}" if type(value) is int else format_number(value)).replace("-", "−")
    else:
        text = shortened(str(value), 60)
    return escaped(f"{shortened(name, 40)} = {text}")


def act_text(listing: Listing, act: Act, count: int, run: Run, slot: int, theme: Theme) -> str:
    row = listing.rows[act.row]
    when = "acts" if act.slot == slot else f"acted in slot {act.slot:,}"
    others = f" for {count:,} nodes" if count > 1 else ""
    words = (subscripted if row.traced is None else escaped)(shortened(act.told, 300))
    who = escaped(shortened(run.network.ids[act.node]))
    start = f"{tinted(ACTED, theme.one_way)} <b>Line {row.number} {when}{others}</b>"
    return paragraph(f"{start}: node {who} {words}")
