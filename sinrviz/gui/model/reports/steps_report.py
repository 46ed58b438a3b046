"""The inspector's list of a node's state changes and logged events, each with its cause."""

from __future__ import annotations

from collections.abc import Sequence

from sinrviz.analysis.causes import Step, describe_cause, has_causes, steps_of
from sinrviz.analysis.explaining import NO_CAUSES, describe_step
from sinrviz.analysis.messages import MOST_NODES
from sinrviz.gui.kit.rich_text import heading, paragraph, slot_link, tinted
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, shortened, typeset
from sinrviz.gui.model.runs.moment import Moment

_MOST_STEPS = 40
_INDENT = 12


def steps_report(moment: Moment, node: int, theme: Theme) -> str:
    """Return HTML that lists a node's latest state changes and logged events, oldest first."""
    steps = steps_of(moment.run, node, moment.slot, _MOST_STEPS + 1)
    if not steps:
        return ""
    html = heading("Its story")
    if not has_causes(moment.run):
        html += paragraph(f'{tinted(NO_CAUSES, theme.muted)} <a href="run:0">Run again</a>')
    else:
        html += paragraph(tinted("Click a cause to see it. Alt+↑ goes further back.", theme.muted))
    if len(steps) > _MOST_STEPS:
        earlier = f"For earlier steps, go back to slot {slot_link(steps.pop(0).slot)}."
        html += paragraph(tinted(earlier, theme.muted))
    for step in steps:
        what = shortened(typeset(describe_step(step, moment.story.declared)), 300)
        html += paragraph(f"{slot_link(step.slot)}: it {escaped(what)}", gap=6)
        if step.cause not in ("wake", "sleep") and (cause := describe_cause(step)):
            link = f'<a href="{cause_address(step)}">{escaped(shortened(cause, 300))}</a>'
            html += paragraph(f"{tinted('caused by', theme.muted)} {link}", _INDENT)
    heard = moment.run.network.at(moment.slot).links.senders_to(node).tolist()
    if heard:
        html += messages_link([node, *heard], "Show its messages with the nodes that it hears")
    return html


def messages_link(nodes: Sequence[int], words: str) -> str:
    """Return an HTML link, with the text `words`, that opens the chart of the nodes' messages."""
    address = ":".join(map(str, nodes[:MOST_NODES]))
    return paragraph(f'<a href="messages:{address}">{words}</a>', gap=6)


def cause_address(step: Step) -> str:
    """Return the href of a hyperlink that explains `step`, a node's state change or log entry.

    It is "change:N" or "note:N", where N is the row in the run's table of such events.
    """
    return f"{'note' if step.state is None else 'change'}:{step.row}"
