"""Matching a bookmark (a saved view) to the current network and run, which may have changed."""

from __future__ import annotations

from hashlib import blake2b

import numpy as np

from sinrviz.engine import Run
from sinrviz.gui.model.display import LAYERS, chosen_layers, layers_for
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.playback import result_slot
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network
from sinrviz.network.bookmarks import Bookmark
from sinrviz.phrases import join_ids, shown


def run_digest(moment: Moment) -> str:
    """Return a hash of a run up to one slot, to detect later whether the run has changed.

    It covers all state changes up to `moment.slot`, and the colors, links and packets in that slot.
    An edit that takes effect in a later slot does not alter the hash.
    """
    run, heard = moment.run, moment.channel.receptions
    changes, links = run.changes.between(0, moment.slot + 1), run.network.at(moment.slot).links
    digest = blake2b(digest_size=8)
    digest.update(" ".join(run.states[state] for state in changes.state.tolist()).encode())
    for column in (
        *(changes.slot, changes.node, run.colors_at(moment.slot), links.sender, links.receiver),
        *(moment.channel.sent.node, heard.node, heard.decoded),
    ):
        digest.update(np.append(column, -1).astype("<i8").tobytes())
    return digest.hexdigest()


def usual_caption(moment: Moment, sentence: str) -> str:
    """Return the default caption for a bookmark or an exported figure.

    At the end of a run, the caption sums up the result. In other slots, the caption is `sentence`,
    which should describe the slot.
    """
    verdict = moment.story.verdict
    if verdict and moment.slot in (result_slot(moment.run), moment.run.last_slot):
        return f"The result: {verdict.summary}."
    return sentence


def layer_changes(network: Network, layers: frozenset[str]) -> tuple[str, ...]:
    """Return how the visible canvas `layers` differ from the network's default layers.

    An added layer is listed by its name, and a hidden one as "no-" plus its name.
    """
    usual = layers_for(network)
    return (*sorted(layers - usual), *(f"no-{layer}" for layer in sorted(usual - layers)))


def layers_of(bookmark: Bookmark, network: Network) -> frozenset[str]:
    known = (change for change in bookmark.layers if change.removeprefix("no-") in LAYERS)
    return chosen_layers(network, ",".join(known))


def nodes_of(bookmark: Bookmark, network: Network) -> tuple[int, ...]:
    index = network.index
    return tuple(index[id_] for id_ in dict.fromkeys(bookmark.select) if id_ in index)


def slot_of(bookmark: Bookmark, run: Run) -> int:
    return min(bookmark.slot or 0, run.last_slot)


def notes_on(bookmark: Bookmark, network: Network, story: Story | None) -> list[str]:
    """Return a warning for each part of a bookmark (a saved view) that cannot be restored."""
    notes = []
    if missing := [shown(id_) for id_ in bookmark.select if id_ not in network.index]:
        notes.append(f"The network lacks {join_ids(missing)}.")
    if unknown := [shown(c) for c in bookmark.layers if c.removeprefix("no-") not in LAYERS]:
        notes.append(f"There is no layer {' or '.join(unknown[:5])}.")
    if bookmark.messages and bookmark.slot is not None and len(nodes_of(bookmark, network)) < 2:
        notes.append("The messages need two or more selected nodes.")
    if bookmark.slot is None or story is None or story.run.status == "running":
        return notes
    if is_past := bookmark.slot > story.run.last_slot:
        notes.append(
            f"Slot {bookmark.slot:,} is past the end of the run, so its last slot, "
            f"{story.run.last_slot:,}, is shown."
        )
    if bookmark.run and (is_past or bookmark.run != run_digest(Moment(story, bookmark.slot))):
        notes.append("The run has changed since this bookmark was set.")
    return notes
