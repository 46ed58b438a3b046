"""The network summary and hints that a side panel shows when nothing is selected."""

from __future__ import annotations

import numpy as np

from sinrviz.gui.kit.rich_text import facts, heading, node_link, node_links, paragraph, tinted
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, format_number, metres, shortened, watts
from sinrviz.gui.model.reports.waiting_report import cycle_text
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.network import Network
from sinrviz.phrases import counted

_MOST_PROBLEMS = 3


def network_report(network: Network, moment: Moment | None, theme: Theme) -> str:
    story = moment.story if moment else None
    if not network.n:
        return paragraph("There are no nodes yet.")
    html = paragraph(escaped(network.description[:2000]))
    if story and story.verdict and (problems := story.verdict.problems):
        html = heading("What went wrong?")
        for problem in problems[:_MOST_PROBLEMS]:
            nodes = [network.index[id_] for id_ in problem.nodes if id_ in network.index]
            links = f" (see {node_links(network, nodes)})" if nodes else ""
            html += paragraph(f"• {escaped(shortened(problem.text, 300))}{links}")
        if (more := len(problems) - _MOST_PROBLEMS) > 0:
            html += paragraph(f"The Result panel lists {more:,} more.")
    elif moment and story and story.why_these_colors and (moment.colors >= 0).any():
        html = heading("Why these colors?") + paragraph(story.why_these_colors)
    hint = "Click a node to see what it is doing, and why."
    if story is None:
        hint = "Press Run to watch the algorithm, or click a node or a link to inspect it."
    hint += " Shift+click two nodes to see why they are linked, or are not."
    html += paragraph(tinted(hint, theme.muted))
    html += heading("The network") + paragraph(_describe_network(network))
    return html + facts(theme, _statistics_rows(network))


def _describe_network(network: Network) -> str:
    two_way = counted(len(network.two_way), "two-way link")
    words = f"It has {counted(network.n, 'node')}, {two_way} and "
    words += f"{counted(len(network.one_way), 'one-way link')}."
    if network.cycle:
        words += f" Some one-way links form a cycle: {cycle_text(network, network.cycle)}."
    if network.gain.is_measured:
        words += " Its gains are measured, so moving a node changes only the picture."
    if network.unplaced:
        words += f" The places of {counted(len(network.unplaced), 'node')} are made up."
    return words


def _statistics_rows(network: Network) -> list[tuple[str, str]]:
    chain = network.longest_chain
    rows = [
        ("most within one range, Δ", f"{network.max_degree:,}"),
        ("ratio of the ranges, Γ", format_number(network.range_ratio)),
        ("longest one-way chain, ℓ", "a cycle" if chain is None else f"{chain:,}"),
    ]
    ends = {"weakest": int(network.power.argmin()), "strongest": int(network.power.argmax())}
    for word, node in ends.items() if np.ptp(network.power) else [("", 0)]:
        label = f"{word}: {node_link(network, node)}" if word else "every node"
        reach = f", {metres(network.broadcast_range[node])}" if network.gain.is_open_plane else ""
        rows.append((label, watts(network.power[node]) + reach))
    return rows
