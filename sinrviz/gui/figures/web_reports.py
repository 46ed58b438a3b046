"""Building the report that an exported web page shows when a node is clicked.

A node gets an HTML report for each slot shown. Unchanged sections are reused from slot to slot.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

import numpy as np

from sinrviz.analysis.causes import Step, describe_cause, steps_of
from sinrviz.analysis.explaining import answer_for, describe_step
from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.engine.record.run import ASLEEP
from sinrviz.engine.record.tables import COLLISION, Values, describe_loss
from sinrviz.gui.kit.rich_text import heading, name, node_link, paragraph, slot_link, tinted
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, shortened, typeset
from sinrviz.gui.model.reports.node_report import counter_text, node_details
from sinrviz.gui.model.reports.waiting_report import flood, why_waiting
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story

_MOST_STORY_STEPS = 20
#: If a node waits for more nodes, directly or not, rewriting its report is quicker than checking.
_LONGEST_CHAIN = 60


class NodeReports:
    """Writes an HTML report on each node of a run, for an exported web page."""

    def __init__(self, story: Story, theme: Theme) -> None:
        self._story, self._theme, run = story, theme, story.run
        self._steps = [steps_of(run, node, run.last_slot) for node in range(run.network.n)]
        self._waits, self._sensing = run.watched("waiting for"), set(run.senses.node.tolist())
        #: For each node, the others that its watched values ever name, and those it ever awaits.
        self._named, self._awaited = self._ever_named(run.values), self._ever_named(self._waits)
        #: For each section and node: what its last text depended on, and that text.
        self._written: dict[tuple[object, int], tuple[Hashable, str]] = {}

    def at(self, moment: Moment) -> Iterator[list[str]]:
        """Yield a report on each node's activity in one slot, as a list of HTML sections."""
        run, slot, theme = moment.run, moment.slot, self._theme
        still, nodes = run.network.at(slot), np.arange(run.network.n)
        changes, values, waits = (
            table.latest(slot, nodes).tolist() for table in (run.changes, run.values, self._waits)
        )
        # What other nodes can be right or wrong about: a color, or being asleep.
        shows = list(zip(moment.colors.tolist(), (moment.states == ASLEEP).tolist(), strict=True))
        traffic, counters = self._traffic(moment), self._counters(moment)
        broadcasts = sum(broadcast.start <= slot for broadcast in moment.story.broadcasts)

        def section(write: Callable[..., str], node: int, key: Hashable, *more: object) -> str:
            if (kept := self._written.get((write, node))) is None or kept[0] != key:
                kept = self._written[write, node] = key, write(moment, node, *more)
            return kept[1]

        for v in nodes.tolist():
            count = bisect_right(self._steps[v], slot, key=lambda step: step.slot)
            chain = [v, *self._awaited[v]]
            for w in chain:
                awaited = self._nodes_in(self._waits.value[waits[w]]) if waits[w] >= 0 else ()
                chain += [other for other in awaited if other not in chain]
                if len(chain) > _LONGEST_CHAIN:
                    break
            waiting = (
                still,
                len(chain) > _LONGEST_CHAIN and slot,
                *((changes[w], waits[w], shows[w]) for w in chain),
            )
            known = (shows[w] for w in (v, *still.links.senders_to(v).tolist(), *self._named[v]))
            details = still, values[v], v in self._sensing and slot, broadcasts, *known
            yield [
                section(self._answer, v, (count, shows[v], moment.leaders[v])),
                counters.get(v, ""),
                section(why_waiting, v, waiting),
                flood(moment, v),
                heading("In this slot") + traffic[v] if v in traffic else "",
                section(self._story_so_far, v, count, count),
                section(node_details, v, details, theme, False),
            ]

    def _nodes_in(self, value: object) -> list[int]:
        index = self._story.run.network.index
        ids = value if isinstance(value, list | dict) else [value]
        return [index[id_] for id_ in ids if isinstance(id_, str) and id_ in index]

    def _ever_named(self, table: Values) -> dict[int, set[int]]:
        named = defaultdict(set)
        for node, key, value in zip(table.node.tolist(), table.key, table.value, strict=True):
            named[node].update(self._nodes_in(value if key is None else key))
        return named

    def _answer(self, moment: Moment, node: int) -> str:
        title = f"Node {name(moment.run.network, node)}: "
        answer = answer_for(moment.run, node, moment.slot, self._story.declared)
        html = heading(title + escaped(" · ".join(moment.standing(node))))
        return html + (paragraph(escaped(typeset(answer))) if answer else "")

    def _counters(self, moment: Moment) -> dict[int, str]:
        run, slot, found = moment.run, moment.slot, {}
        for key, look in self._story.declared.values.items():
            if look.kind == "counter":
                table, limit = run.watched(key), run.constants.get(look.limit)
                for node, row in enumerate(table.latest(slot, np.arange(run.network.n)).tolist()):
                    if row >= 0 and type(zero := table.value[row]) is int:
                        count = counter_text(run, node, slot, zero, limit)
                        found[node] = paragraph(f"Its counter is at {count}.")
        return found

    def _traffic(self, moment: Moment) -> dict[int, str]:
        """Return {node: HTML} that says what each node sends, decodes and loses in one slot."""
        network, channel, words = moment.run.network, moment.channel, {}
        sentences: dict[int, str] = defaultdict(str)
        for row, node in enumerate(channel.sent.node.tolist()):
            words[node] = f"“{escaped(shortened(channel.message(row), 300))}”"
            sentences[node] += paragraph(f"It sends {words[node]}.")
        heard = channel.receptions
        for row, node in enumerate(heard.node.tolist()):
            what = f"{words[heard.sender[row]]} from node {node_link(network, heard.sender[row])}"
            other = node_link(network, w) if (w := heard.interferer[row]) >= 0 else None
            why = describe_loss(heard.outcome[row], other)
            if heard.outcome[row] == COLLISION:
                why += f"; {describe_sinr_decision(network.model, heard.sinr[row])}"
            lost = f"It loses {what}, as {why}."
            sentences[node] += paragraph(f"It decodes {what}." if heard.decoded[row] else lost)
        return sentences

    def _story_so_far(self, moment: Moment, node: int, count: int) -> str:
        first = max(count - _MOST_STORY_STEPS, 0)
        title = f"Its story: the last {_MOST_STORY_STEPS} steps" if first else "Its story"
        steps = "".join(map(self._step, self._steps[node][first:count]))
        return heading(title) + steps if steps else ""

    def _step(self, step: Step) -> str:
        what = shortened(typeset(describe_step(step, self._story.declared)), 300)
        html = paragraph(f"{slot_link(step.slot)}: it {escaped(what)}")
        if step.cause not in ("wake", "sleep") and (cause := shortened(describe_cause(step), 300)):
            html += paragraph(tinted(f"caused by {escaped(cause)}", self._theme.muted), 12)
        return html
