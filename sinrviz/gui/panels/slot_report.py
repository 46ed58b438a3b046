"""What the inspector says of a slot: each reception and loss, with the terms of its SINR."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sinrviz.engine.slot import Slot
from sinrviz.gui.canvas.explanation import INTERFERERS_SHOWN
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import decibels, escaped, shortened, watts
from sinrviz.gui.panels.report import heading, name, node_link, paragraph, tinted
from sinrviz.phrases import counted

_MOST_ROWS = 40


def slot_report(slot: Slot, selected: Sequence[int], theme: Theme, brief: bool = False) -> str:
    """Senders that touch the selection come first, and then those that lose something."""
    sent, heard, network = slot.sent, slot.receptions, slot.run.network
    title = heading(f"Slot {slot.slot:,}")
    if not len(sent):
        hint = "Nobody sends. Step by transmission to find the next slot in which somebody does."
        return title + paragraph(tinted(hint, theme.muted))
    decoded = int(heard.decoded.sum())
    tally = f"{counted(len(sent), 'sender')}: {decoded:,} decoded, {len(heard) - decoded:,} lost"
    parts = [title, paragraph(tinted(tally, theme.muted))]
    touching = np.isin(sent.node, [*selected, *heard.sender[np.isin(heard.node, selected)]])
    losing = np.isin(sent.node, heard.sender[~heard.decoded])
    beyond = slot.out_of_range if len(sent) < 100 and not brief else []
    room = _MOST_ROWS // 5 if brief else _MOST_ROWS
    for told, i in enumerate(np.argsort(-2 * touching - losing, kind="stable").tolist()):
        if room <= 0:
            more = f"And {counted(len(sent) - told, 'more sender')}. Select a node to see its own."
            parts.append(paragraph(tinted(more, theme.muted)))
            break
        sender = int(sent.node[i])
        message = escaped(shortened(slot.run.spans.message[sent.span[i]], 80))
        parts.append(heading(f"{node_link(network, sender)} sends “{message}”"))
        own = heard.take(heard.sender == sender)
        order = np.argsort(own.decoded - 2 * np.isin(own.node, selected), kind="stable")[
            :_MOST_ROWS
        ]
        outcomes = [(int(own.node[k]), "decodes" if own.decoded[k] else "loses") for k in order]
        outcomes += [(w, "beyond") for v, w in beyond if v == sender][:_MOST_ROWS]
        parts += [_reception(slot, sender, w, outcome, theme) for w, outcome in outcomes]
        if len(own) > len(order):
            parts.append(paragraph(tinted(f"And {len(own) - len(order):,} more.", theme.muted)))
        if not outcomes:
            parts.append(paragraph(tinted("No awake node is within its range.", theme.muted)))
        room -= len(outcomes) + 1
    return "".join(parts)


def _reception(slot: Slot, sender: int, receiver: int, outcome: str, theme: Theme) -> str:
    network, budget = slot.run.network, slot.budget(sender, receiver)
    who, beta = name(network, receiver), network.model.beta.actual
    terms = f"signal {_unbroken(budget.signal)}, noise {_unbroken(budget.noise)}"
    comparison = (
        f"{decibels(budget.sinr)} {'≥' if budget.sinr >= beta else '&lt;'} β {decibels(beta)}"
    )
    others = [item for item in budget.interferers if item[0] != receiver]
    if others:
        strongest = (
            f"{name(network, u)}:&nbsp;{_unbroken(p)}" for u, p in others[:INTERFERERS_SHOWN]
        )
        terms += f"<br>interference from {', '.join(strongest)}"
    if rest := others[INTERFERERS_SHOWN:]:
        terms += f" and {len(rest):,} more:&nbsp;{_unbroken(sum(power for _, power in rest))}"
    if outcome == "decodes":
        line = tinted(f"✓ {who} decodes: {comparison}", theme.good)
    elif outcome == "beyond":
        line = tinted(f"○ {who}: decodable, out of range", theme.text)
        terms = f"{comparison}; {terms}"
    elif receiver in slot.sent.node:
        line = tinted(f"✗ {who} loses: it is sending itself", theme.bad)
    else:
        line = tinted(f"✗ {who} loses: {comparison}", theme.bad)
    small = f'<span style="color:{theme.muted}; font-size:11px">{terms}</span>'
    return paragraph(f'<a href="pair:{sender}:{receiver}">{line}<br>{small}</a>', 4)


def _unbroken(power: float) -> str:
    return watts(power).replace(" ", "&nbsp;")
