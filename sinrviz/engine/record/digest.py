"""Hashes that detect when a saved run replays differently, as on another machine or version."""

from __future__ import annotations

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.network.radio import Ints

_SAMPLES, _TRANSMISSIONS_EACH = 16, 32
#: A file cannot make its reader rebuild more than this many transmissions in a sample.
_MOST_TRANSMISSIONS = 5_000_000


@dataclass(frozen=True)
class Digest:
    """A fingerprint of a run, for checking that a replay matches the run that was saved."""

    #: A hash of the network's links.
    links: str
    #: Short (start, stop) ranges of slots, spread evenly over the run's transmissions.
    sample: tuple[tuple[int, int], ...]
    #: A hash of who sends and who decodes in those ranges.
    slots: str


def digest_of(replay: Replay) -> Digest:
    traffic = replay.traffic
    step = traffic.expected(0, replay.end) / _SAMPLES
    starts = sorted({traffic.slot_after(0, i * step) for i in range(_SAMPLES)})
    sample = tuple((s, max(traffic.slot_after(s, _TRANSMISSIONS_EACH), s + 1)) for s in starts)
    return Digest(_of_links(replay), sample, _of_slots(replay, sample))


def differences(replay: Replay, saved: Digest) -> str:
    if _of_links(replay) != saved.links:
        what = "links differ"
    elif (
        len(saved.sample) > _SAMPLES
        or sum(replay.traffic.expected(*slots) for slots in saved.sample) > _MOST_TRANSMISSIONS
        or _of_slots(replay, saved.sample) != saved.slots
    ):
        what = "transmissions or receptions differ"
    else:
        return ""
    return (
        f"this run does not replay here as it was saved: its {what}. Its states and colors are "
        "as saved, but do not trust what is shown of the channel; run it again here"
    )


def _of_links(replay: Replay) -> str:
    # Those that the verdict rests on, and those that the run began with.
    both = replay.network.at(replay.end - 1).links, replay.network.links
    return _hashed([column for links in both for column in (links.sender, links.receiver)])


def _of_slots(replay: Replay, sample: tuple[tuple[int, int], ...]) -> str:
    columns: list[Ints] = []
    for start, stop in sample:
        sent = replay.transmissions(start, stop)
        heard = replay.receptions(sent)
        # Only whole numbers: the last bit of an SINR may differ without harm.
        columns += [sent.slot, sent.node, heard.node, heard.decoded.astype(np.int64)]
    return _hashed(columns)


def _hashed(columns: list[Ints]) -> str:
    digest = blake2b(digest_size=16)
    for column in columns:
        digest.update(np.append(column, -1).astype("<i8").tobytes())
    return digest.hexdigest()
