"""Explaining in words how a node got its state and color, or what it is waiting for."""

from __future__ import annotations

from dataclasses import dataclass

from sinrviz.analysis.causes import Step, describe_cause, has_causes, next_step, steps_of
from sinrviz.analysis.color_story import why_this_color
from sinrviz.engine import Run
from sinrviz.engine.authoring.looks import Looks
from sinrviz.errors import InputError
from sinrviz.protocols.declared import looks_of
from sinrviz.validation import slot_count

NO_CAUSES = "This run was saved before causes were recorded. Run it again to see them."


@dataclass(frozen=True)
class Explanation:
    """Why a node has its state and color in a slot.

    `str()` gives the text that the command `sinrviz why` prints.
    """

    node: str
    slot: int
    state: str
    #: A few sentences on why the node has its color, or on the timer that it waits for.
    answer: str
    #: Its changes of state up to the slot.
    steps: list[Step]
    lines: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join(self.lines)


def why(run: Run, node: str, slot: int | None = None) -> Explanation:
    """Explain a node's color and state, and list its changes of state with their causes.

    Args:
        run: The run.
        node: The node's id.
        slot: The slot to explain, by default the run's last.

    Example:
        print(why(run, "3").answer)
    """
    index, looks = run.index_of(node), looks_of(run)
    if (slot := run.last_slot if slot is None else slot_count(slot, "slot")) > run.last_slot:
        raise InputError(f"slot {slot:,} is past the run's last slot, {run.last_slot:,}")
    state, steps = run.state(node, slot), steps_of(run, index, slot, notes=False)
    answer = answer_for(run, index, slot, looks)
    lines = [f"Node {node} in slot {slot:,}: {looks.title(state)}", *filter(None, [answer]), ""]
    for step in steps:
        lines.append(f"slot {step.slot:,}: it {describe_step(step, looks)}")
        if step.cause not in ("wake", "sleep") and (cause := describe_cause(step)):
            lines.append(f"    caused by {cause}")
    lines += [] if has_causes(run) else ["", NO_CAUSES]
    return Explanation(node, slot, state, answer, steps, tuple(lines))


def answer_for(run: Run, node: int, slot: int, looks: Looks) -> str:
    """Return a text that explains a node's color in `slot`, or what the node is waiting for.

    - If the node has a color, the text says how it got that color.
    - If the node is uncolored and waits for a timer, the text says when it will act, and how.
    - In any other case, the text is empty.
    """
    if answer := why_this_color(run, node, slot):
        return answer
    step = next_step(run, node, slot)
    if not step or step.cause != "timer":
        return ""
    meaning = run.algorithm.meanings.get(run.state(run.network.ids[node], slot))
    then = step.why if step.state is None else looks.verb(step.state)
    waits = f"It waits for a timer until slot {step.slot:,}. Then it {then}."
    return f"It {meaning}. {waits}" if meaning else waits


def describe_step(step: Step, looks: Looks) -> str:
    """Describe a node's state change or log entry, in words that can follow "Node 3 …".

    `looks` holds the protocol's wording, including a verb for entering each state.
    """
    if step.state is None:
        return step.why
    return looks.verb(step.state) + (f": {step.why}" if step.why else "")
