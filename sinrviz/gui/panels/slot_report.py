"""The HTML report on one slot: who decodes or loses each packet, and with what SINR."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from sinrviz.analysis.by_hand import asked_links, links_summary
from sinrviz.analysis.power_control import PowerControl
from sinrviz.engine.record.slot import Budget, Channel, SlotByHand
from sinrviz.engine.record.tables import (
    BUSY,
    COLLISION,
    DECODED,
    DROPPED,
    INTERFERENCE,
    OUT_OF_RANGE,
)
from sinrviz.gui.canvas.explanation import INTERFERERS_SHOWN
from sinrviz.gui.kit.rich_text import heading, name, node_link, paragraph, tinted
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, shortened, watts
from sinrviz.gui.model.reports import reasons
from sinrviz.gui.model.reports.link_report import packet_budget
from sinrviz.phrases import counted

_MOST_ROWS = 40
#: The limit on rows while the run plays, or a node is dragged.
_FEW_ROWS = 8


def slot_report(
    slot: Channel,
    selected: Sequence[int],
    theme: Theme,
    brief: bool = False,
    pinned: tuple[int, int] | None = None,
    asked: Sequence[tuple[int, int]] = (),
) -> str:
    """Return HTML that lists who sends in a slot, and who decodes or loses each packet.

    Packets to or from the `selected` nodes come first. With `brief`, only a few rows are listed.

    `pinned` is a (sender, receiver) pair to show in detail. `asked` holds further pairs to list,
    even if the receiver is out of range.
    """
    sent, heard, network = slot.sent, slot.receptions, slot.network
    title = heading("Who hears whom" if slot.slot is None else f"Slot {slot.slot:,}")
    if not len(sent):
        hint = "Nobody sends. Step by transmission to find the next slot in which somebody does."
        if slot.slot is None:
            hint = "Click nodes to make them send, or drag one onto another to ask for a link."
        return title + paragraph(tinted(hint, theme.muted))
    decoded = int(heard.decoded.sum())
    tally = f"{counted(len(sent), 'sender')}: {decoded:,} decoded, {len(heard) - decoded:,} lost"
    if asked:
        tally = "Each sender is also heard, or lost, at the other nodes in its range."
    parts = [title, paragraph(tinted(tally, theme.muted))]
    touching = np.isin(sent.node, [*selected, *heard.sender[np.isin(heard.node, selected)]])
    losing = np.isin(sent.node, heard.sender[~heard.decoded])
    beyond = slot.out_of_range if len(sent) < (_FEW_ROWS if brief else 100) else []
    room = most = _FEW_ROWS if brief else _MOST_ROWS
    for senders_listed, i in enumerate(np.argsort(-2 * touching - losing, kind="stable").tolist()):
        if room <= 0:
            others = counted(len(sent) - senders_listed, "more sender")
            more = f"And {others}. Select a node to see its own."
            parts.append(paragraph(tinted(more, theme.muted)))
            break
        sender = int(sent.node[i])
        what = f"“{escaped(shortened(slot.message(i), 80))}”"
        what = f"with {watts(sent.power[i])}" if slot.slot is None else what
        parts.append(heading(f"{node_link(network, sender)} sends {what}"))
        own = heard.take(heard.sender == sender)
        order = np.argsort(own.decoded - 2 * np.isin(own.node, selected), kind="stable")[:most]
        outcomes = [(int(own.node[k]), True) for k in order]
        outcomes += [(w, False) for v, w in beyond if v == sender][:most]
        wanted = [(w, True) for v, w in asked if v == sender]
        outcomes = wanted + [pair for pair in outcomes if (pair[0], True) not in wanted]
        for w, in_range in outcomes:
            parts.append(_reception_html(slot, sender, w, in_range, theme))
            # No margin would help a receiver that is sending itself, or a drop.
            if pinned == (sender, w) and (terms := slot.budget(*pinned)).outcome not in (
                BUSY,
                DROPPED,
            ):
                parts.append(packet_budget(network, pinned, sent.power[i], terms, theme))
        if len(own) > len(order):
            parts.append(paragraph(tinted(f"And {len(own) - len(order):,} more.", theme.muted)))
        if not outcomes:
            nobody = "No awake node is within its range."
            if slot.unaligned:
                nobody = "No node within its range is awake throughout the packet."
            parts.append(paragraph(tinted(nobody, theme.muted)))
        room -= len(outcomes) + 1
    return "".join(parts) + (
        _out_of_range_html(slot, most // 4, theme) if isinstance(slot, SlotByHand) else ""
    )


def _out_of_range_html(slot: SlotByHand, most: int, theme: Theme) -> str:
    """Return an HTML list of the nodes that are out of every sender's range in a slot.

    Nodes that decoded a packet anyway are left out. The nodes with the highest SINR come first, and
    `most` limits the length of the list.
    """
    heard = slot.strongest
    heard = heard.take((heard.outcome == INTERFERENCE) & ~np.isin(heard.node, slot.receptions.node))
    rows = [
        _link_line(slot, int(heard.sender[i]), int(heard.node[i]), heard.sinr[i], theme.muted, "○")
        for i in np.argsort(-heard.sinr)[:most]
    ]
    return heading("Out of range, from its strongest sender") + "".join(rows) if rows else ""


def links_report(slot: SlotByHand, control: PowerControl, theme: Theme) -> str:
    """Return HTML that says whether the user's chosen links all work when they send at once.

    The links are `control.links`. The report also says whether other powers would make them work.
    """
    links = asked_links(slot, control.links)
    fits = all(link.decodes for link in links)
    words = tinted(escaped(links_summary(control, fits)), theme.good if fits else theme.bad)
    rows = [
        _link_line(
            slot, *ends, link.sinr, *((theme.good, "✓") if link.decodes else (theme.bad, "✗"))
        )
        for ends, link in zip(control.links[:_MOST_ROWS], links, strict=False)
    ]
    return paragraph(f"<b>{words}</b>") + "".join(rows)


def _link_line(slot: Channel, sender: int, receiver: int, sinr: float, ink: str, mark: str) -> str:
    ends = f"{name(slot.network, sender)} → {name(slot.network, receiver)}"
    words = escaped(reasons.under_sinr(slot, sinr))
    if slot.network.model.rule.is_graph and (budget := slot.budget(sender, receiver)).outcome:
        why = reasons.why_lost(slot, sender, receiver, budget, partial(name, slot.network))
        words = why if budget.outcome == BUSY else f"{why}; {words}"
    line = tinted(f"{mark} {ends}: {words}", ink)
    return paragraph(f'<a href="pair:{sender}:{receiver}">{line}</a>', 4)


def _reception_html(slot: Channel, sender: int, receiver: int, in_range: bool, theme: Theme) -> str:
    network, budget = slot.network, slot.budget(sender, receiver)
    who, terms = name(network, receiver), _sinr_terms_html(slot, sender, receiver, budget)
    comparison = escaped(reasons.under_sinr(slot, budget.sinr))
    if not in_range:
        line = tinted(f"○ {who}: decodable, out of range", theme.text)
        terms = f"{comparison}; {terms}"
    elif budget.outcome == DECODED:
        word = ";" if network.model.rule.is_graph else ":"
        line = tinted(f"✓ {who} decodes{word} {comparison}", theme.good)
    elif budget.outcome == INTERFERENCE:
        line = tinted(f"✗ {who} loses: {comparison}", theme.bad)
    else:
        why = reasons.why_lost(slot, sender, receiver, budget, partial(name, network))
        if budget.outcome in (COLLISION, OUT_OF_RANGE):
            why += f"; {comparison}"
        elif budget.outcome != BUSY:
            terms = f"{comparison}; {terms}"
        line = tinted(f"✗ {who} loses: {why}", theme.bad)
    small = f'<span style="color:{theme.muted}; font-size:small">{terms}</span>'
    return paragraph(f'<a href="pair:{sender}:{receiver}">{line}<br>{small}</a>', 4)


def _sinr_terms_html(slot: Channel, sender: int, receiver: int, budget: Budget) -> str:
    network, signal = slot.network, f"signal {watts(budget.signal)}"
    if slot.fades:
        signal = f"faded {signal} (mean {watts(budget.mean_signal)})"
    lines = [f"{signal}, noise {watts(budget.noise)}"]
    if slot.unaligned:
        lines.append(reasons.worst_instant(budget, name(network, budget.begun_by)))
    if others := [item for item in budget.interferers if item[0] != receiver]:
        strongest = (
            f'<span style="white-space:nowrap">{name(network, u)}'
            f"{reasons.slot_suffix(slot, sender, budget, u)}: {watts(p)}</span>"
            for u, p in others[:INTERFERERS_SHOWN]
        )
        lines.append(f"interference from {', '.join(strongest)}")
    if rest := others[INTERFERERS_SHOWN:]:
        lines[-1] += f" and {len(rest):,} more:&nbsp;{watts(sum(power for _, power in rest))}"
    if slot.fades and budget.outcome != BUSY:
        lines.append(escaped(reasons.without_fading(slot, budget)))
    return "<br>".join(lines)
