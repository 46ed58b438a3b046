"""The report that the inspector panel shows for a node.

It lists the node's links, what the node knows or wrongly assumes, and what it is waiting for.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from sinrviz.analysis.explaining import answer_for
from sinrviz.engine import Run
from sinrviz.engine.record.run import ASLEEP, NO_COLOR
from sinrviz.engine.record.sensed import reading_at
from sinrviz.files.log_words import describe_value
from sinrviz.gui.kit import rich_text
from sinrviz.gui.kit.rich_text import (
    facts,
    heading,
    joined,
    node_link,
    node_links,
    paragraph,
    slot_link,
    tinted,
)
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, format_number, level, metres, shortened, typeset, watts
from sinrviz.gui.model.reports.steps_report import steps_report
from sinrviz.gui.model.reports.waiting_report import flood, why_waiting
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.network import Network, to_dbm
from sinrviz.phrases import counted
from sinrviz.protocols.coloring.looks import VALUE_WORDS

#: Watched values that other sections of the report show.
_SHOWN_ELSEWHERE = ("color", "leader", "waiting for")


def node_report(network: Network, node: int, moment: Moment | None, theme: Theme) -> str:
    """Return the HTML that describes a selected node in the inspector panel.

    `moment` is the simulation's state in the slot on screen. If `moment` is None, the report shows
    only facts about the network, such as the node's links and its user-defined data.
    """
    if moment is None:
        title = heading(f"The links of node {rich_text.name(network, node)}")
        return title + _links_and_data(network, node, theme)
    answers = _state_section(moment, node, theme) + why_waiting(moment, node) + flood(moment, node)
    return answers + steps_report(moment, node, theme) + node_details(moment, node, theme)


def node_details(moment: Moment, node: int, theme: Theme, counter: bool = True) -> str:
    """Return HTML that lists a node's links, and what it has sensed, stored and broadcast.

    `moment` is the run at the slot on screen. `counter=False` leaves out any of the node's
    variables that just count slots, so that the HTML does not change in every slot.
    """
    parts = (
        _sensing_section(moment, node, theme),
        _beliefs_section(moment, node, theme, counter),
        _broadcast_section(moment, node, theme),
        heading("Links"),
        _links_and_data(moment.run.network.at(moment.slot), node, theme),
    )
    return "".join(parts)


def _links_and_data(network: Network, node: int, theme: Theme) -> str:
    links, one_way = network.links, network.one_way
    mutual = links.receiver[(links.sender == node) & network.is_two_way]
    rows = [
        ("two-way", node_links(network, mutual)),
        ("dominated by", node_links(network, one_way.senders_to(node))),
        ("dominates", node_links(network, one_way.receivers_of(node))),
    ]
    if network.gain.is_open_plane:
        rows.append(("decodable to", metres(network.transmission_range[node])))
    else:
        rows.insert(0, ("it reaches", _receivers_html(network, node)))
    data = [
        (escaped(shortened(k)), escaped(shortened(json.dumps(v, ensure_ascii=False), 200)))
        for k, v in network.nodes[node].data.items()
    ]
    return facts(theme, rows) + (heading("Its data") + facts(theme, data) if data else "")


def _receivers_html(network: Network, node: int) -> str:
    """List in HTML the nodes that hear `node`, and their received powers, strongest first."""
    others = network.links.receivers_of(node)
    arriving = network.arriving(node, network.power[node], others)
    return joined(
        f"<nobr>{node_link(network, others[i])} ({level(to_dbm(arriving[i]), 'dBm')})</nobr>"
        for i in np.argsort(-arriving, kind="stable")
    )


def _state_section(moment: Moment, node: int, theme: Theme) -> str:
    run = moment.run
    row = int(run.changes.latest(moment.slot, np.array([node]))[0])
    title = f"Node {rich_text.name(run.network, node)}: " + escaped(
        " · ".join(moment.standing(node))
    )
    if row < 0:
        return heading(title) + paragraph(tinted("It has not woken yet.", theme.muted))
    why = escaped(typeset(run.changes.why[row]))
    since = f"Since slot {slot_link(int(run.changes.slot[row]))}" + (f": {why}." if why else ".")
    answer = escaped(typeset(answer_for(run, node, moment.slot, moment.story.declared)))
    return heading(title) + paragraph(answer or since)


def _sensing_section(moment: Moment, node: int, theme: Theme) -> str:
    if (sensed := reading_at(moment.run, node, moment.slot)) is None:
        return ""
    first, last, reading = sensed.start, sensed.stop - 1, sensed.reading
    rows = [
        ("slots", f"{slot_link(first)} to {slot_link(last)}")
        if first < last
        else ("slot", slot_link(first))
    ]
    if reading is None:
        rows.append(("level", "too many transmissions to read again"))
    elif not reading.slots:
        rows.append(("level", "none, as it was sending"))
    else:
        rows.append(("listened in", counted(reading.slots, "slot")))
        if np.isfinite(sensed.threshold):
            rows.append((f"above {watts(sensed.threshold)}", counted(reading.busy, "slot")))
        rows += [("mean level", watts(reading.mean)), ("highest level", watts(reading.peak))]
    return heading("What it sensed" + ("" if sensed.complete else " so far")) + facts(theme, rows)


def counter_text(run: Run, node: int, slot: int, zero: int, limit: object = None) -> str:
    """Return what a node's counter reads during `slot`, such as "3", or "3 of 10" with a limit.

    The counter rises by 1 in every slot, and `zero` is the slot in which it reads 0.
    """
    rows = run.notes.rows_of(node)
    is_reset = "reset" in run.notes.take(rows[run.notes.slot[rows] == slot]).kind
    value = f"{slot + is_reset - zero:,}".replace("-", "−") + (f" of {limit:,}" if limit else "")
    return f"{value} in the next slot" if is_reset else value


def _beliefs_section(moment: Moment, node: int, theme: Theme, counter: bool) -> str:
    values = moment.run.values_at(node, moment.slot)
    rows = []
    shown_already = {*_SHOWN_ELSEWHERE}
    for name, look in moment.story.declared.values.items():
        if look.kind == "counter" and type(zero := values.get(name)) is int:
            limit = moment.run.constants.get(look.limit)
            if counter:
                rows.append(("counter", counter_text(moment.run, node, moment.slot, zero, limit)))
            shown_already.add(name)
    if moment.states[node] != ASLEEP:
        beliefs = dict(_compare_beliefs(moment, node, values, theme))
        rows += [(_label(name), html) for name, html in beliefs.items()]
        shown_already.update(beliefs)
    rows += [
        (_label(name), _format_value(describe_value(name, value) if type(value) is int else value))
        for name, value in values.items()
        if value != {} and name not in shown_already
    ]
    return heading("What it knows") + facts(theme, rows) if rows else ""


def _label(name: str) -> str:
    return escaped(VALUE_WORDS[name].label if name in VALUE_WORDS else shortened(name))


def _compare_beliefs(
    moment: Moment, node: int, values: dict[str, Any], theme: Theme
) -> Iterator[tuple[str, str]]:
    network, awake = moment.run.network.at(moment.slot), moment.states != ASLEEP
    hears = [v for v in network.links.senders_to(node).tolist() if awake[v]]

    def belief_entries(name: str) -> dict[int, Any]:
        entries = values.get(name)
        entries = entries if isinstance(entries, dict) else {}
        return {network.index[id_]: v for id_, v in entries.items() if id_ in network.index}

    def flag_if_wrong(html: str, truth: str) -> str:
        return html + tinted(f" (≠ {truth})", theme.bad) if truth else html

    def join_with_missing(entries: list[str], missing: list[int]) -> str:
        lacking = tinted("<br>≠ yet to learn of ", theme.bad) + node_links(network, missing)
        return joined(entries) + (lacking if missing else "")

    def why_not(v: int) -> str:
        return "one-way link" if v in hears else "link gone" if awake[v] else "asleep"

    def members(name: str, truth: list[int]) -> tuple[str, str]:
        own = belief_entries(name)
        doubts = {v: "" if v in truth else why_not(v) for v in own}
        entries = [flag_if_wrong(node_link(network, v), doubt) for v, doubt in doubts.items()]
        return name, join_with_missing(entries, [v for v in truth if v not in own])

    def colors(name: str) -> tuple[str, str]:
        known, entries = belief_entries(name), []
        for v, color in known.items():
            actual = "no color" if moment.colors[v] == NO_COLOR else str(moment.colors[v])
            html = f"{node_link(network, v)}&nbsp;has&nbsp;{escaped(color)}"
            entries.append(flag_if_wrong(html, "" if color == moment.colors[v] else actual))
        unknown = [v for v in hears if moment.colors[v] != NO_COLOR and v not in known]
        return name, join_with_missing(entries, unknown)

    reaches = set(network.links.receivers_of(node).tolist())
    for name, look in moment.story.declared.values.items():
        if look.kind == "in-neighbours":
            yield members(name, hears)
        elif look.kind == "two-way neighbours":
            yield members(name, [v for v in hears if v in reaches])
        elif look.kind == "colors":
            yield colors(name)


def _format_value(value: Any) -> str:
    if isinstance(value, dict):
        return joined(escaped(k if v is True else f"{k}: {v}") for k, v in value.items())
    if isinstance(value, list):
        return joined(map(escaped, value))
    return format_number(value) if isinstance(value, float) else escaped(shortened(str(value), 300))


def _broadcast_section(moment: Moment, node: int, theme: Theme) -> str:
    run = moment.run
    own = [b for b in moment.story.broadcasts if b.node == node and b.start <= moment.slot]
    if not own:
        return ""
    b = own[-1]
    rows = [
        ("each decoded by", "never" if b.each_once is None else f"slot {slot_link(b.each_once)}"),
        (
            "all at once in",
            "never" if b.all_at_once is None else f"slot {slot_link(b.all_at_once)}",
        ),
    ]
    if not b.neighbours:
        rows = [("decoded by", "no neighbours")]
    if b.missed:
        rows.append(("missed", node_links(run.network, b.missed)))
    if b.levels:
        rows += [("guaranteed range", metres(b.guaranteed_range))]
        rows += [("range reached", metres(b.reached_range))]
        rows += [("T<sub>j</sub> must pass", f"{run.constants.get('level_window', 0):,} slots")]
        for j, step in enumerate(b.levels[:30], 1):
            reach = f"{watts(step.power)}, {metres(step.range)}"
            rows.append((f"T<sub>{j}</sub> = {step.slots:,}", reach))
    return heading("Its broadcast" if b.complete else "Its broadcast, cut short") + facts(
        theme, rows
    )
