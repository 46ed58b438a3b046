"""Writing link budgets as HTML, for a pair of nodes or for a single packet.

A link budget lists the power sent, each attenuation on the way, and the power that arrives.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from sinrviz.engine.record.slot import Budget
from sinrviz.gui.kit.rich_text import heading, node_link, paragraph, tinted
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import decibels, level, metres, watts
from sinrviz.gui.model.document import edits
from sinrviz.network import Network, to_dbm
from sinrviz.network.decoding import least_signal, passes_threshold
from sinrviz.network.gain import LinkBudget

_MOST_WALLS = 8
#: A label, and a cell for each direction.
Row = tuple[str, ...]


def pair_report(network: Network, v: int, w: int, theme: Theme) -> str:
    """Return HTML that says whether nodes `v` and `w` are linked.

    It includes a table of the sent power, the losses and the received power in each direction.
    """
    if not network.gain.budget(v, w).is_link and network.gain.budget(w, v).is_link:
        v, w = w, v
    there, back = budgets = network.gain.budget(v, w), network.gain.budget(w, v)
    a, b = node_link(network, v), node_link(network, w)
    if back.is_link:
        title, words = f"Two-way link {a} ↔ {b}", "Each hears the other."
    elif there.is_link:
        title = f"One-way link {a} → {b}"
        shortfall = _describe_shortfall(network, w, v)
        words = f"{b} hears {a} but cannot answer, so {a} dominates it. {shortfall}"
    else:
        title = f"No link between {a} and {b}"
        words = f"Neither is strong enough. {_describe_shortfall(network, v, w)}"
    rows = [
        ("", f"{a} → {b}", f"{b} → {a}"),
        ("power", *(level(budget.power_dbm, "dBm") for budget in budgets)),
        *_loss_rows(network, budgets, (v, w)),
        ("arrives", *(level(budget.received_dbm, "dBm") for budget in budgets)),
        ("a link needs", *(level(budget.needed_dbm, "dBm") for budget in budgets)),
        (
            "margin",
            *(_format_margin(budget.margin_db, budget.is_link, theme) for budget in budgets),
        ),
    ]
    return heading(title) + paragraph(words) + _table(rows, theme)


def packet_budget(
    network: Network, pair: tuple[int, int], power: float, terms: Budget, theme: Theme
) -> str:
    """Return an HTML table of a packet's transmit power, path losses, and margin for decoding.

    `pair` is (sender, receiver), and `power` is the transmit power in watts. `terms` holds the
    signal, noise and interference at the receiver.
    """
    rows: list[Row] = [("power", level(to_dbm(power), "dBm"))]
    rows += _loss_rows(network, [network.gain.budget(*pair)], pair)
    if terms.signal != terms.mean_signal:
        rows.append(("fading", decibels(terms.signal / terms.mean_signal)))
    rule, against = network.model.rule, terms.noise + terms.interference
    arrives = to_dbm(terms.signal) if terms.signal else -math.inf
    needed = to_dbm(least_signal(rule, terms.interference))
    rows += [
        ("arrives", level(arrives, "dBm")),
        ("noise and interference", level(to_dbm(against), "dBm")),
        ("the SINR model would need" if rule.is_graph else "decoding needs", level(needed, "dBm")),
        ("margin", _format_margin(arrives - needed, passes_threshold(rule, terms.sinr), theme)),
    ]
    return _table(rows, theme)


def _describe_shortfall(network: Network, sender: int, receiver: int) -> str:
    own, other = node_link(network, sender), node_link(network, receiver)
    if math.isinf(network.gain.budget(sender, receiver).margin_db):
        return f"No gain from {own} to {other} was measured, so no power would reach {other}."
    needed = edits.power_to_answer(network, receiver, sender)
    more = decibels(needed / network.power[sender])
    return f"Node {own} needs <b>{watts(needed)}</b> to reach {other}, which is {more} more."


def _loss_rows(network: Network, budgets: Sequence[LinkBudget], pair: tuple[int, int]) -> list[Row]:
    """Return a table row for each cause of signal loss between two nodes, such as a wall.

    `budgets` holds the losses in each direction. A row has one cell per direction.
    """
    first = budgets[0]
    if first.distance_db is None:
        measured = (budget.measured_db or 0.0 for budget in budgets)
        rows = [("measured gain", *("none" if math.isinf(db) else level(-db) for db in measured))]
        if not {network.ids[node] for node in pair} & set(network.unplaced):
            rows.append((f"({metres(first.distance)} apart)", *[""] * len(budgets)))
        return rows
    losses = [(f"distance, {metres(first.distance)}", first.distance_db)]
    losses += [
        (f"wall {wall + 1}, {network.walls[wall].material or 'own loss'}", db)
        for wall, db in first.walls[:_MOST_WALLS]
    ]
    if rest := first.walls[_MOST_WALLS:]:
        losses.append((f"{len(rest):,} more crossings", sum(db for _, db in rest)))
    if network.model.shadowing_db:
        losses.append(("shadowing", first.shadowing_db))
    return [(label, *[level(-db)] * len(budgets)) for label, db in losses]


def _format_margin(db: float, enough: bool, theme: Theme) -> str:
    return tinted(
        f"<b>{'✓' if enough else '✗'} {level(db)}</b>", theme.good if enough else theme.bad
    )


def _table(rows: Sequence[Row], theme: Theme) -> str:
    cell = '<td align="right" style="padding-left:8px; white-space:nowrap">{}</td>'
    lines = (
        f'<tr><td style="color:{theme.muted}">{label}</td>{"".join(map(cell.format, cells))}</tr>'
        for label, *cells in rows
    )
    return f'<table cellspacing="0" cellpadding="1" style="margin:4px 0">{"".join(lines)}</table>'
