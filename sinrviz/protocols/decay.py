"""Decay, a protocol that floods one message, and the check that every node got the message.

It is a reconstruction of Bar-Yehuda, Goldreich and Itai's algorithm. See docs/models.md.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from sinrviz.engine import Goal, Known, Problem, Protocol, Run
from sinrviz.engine.authoring.constants import PositiveConstant, patience, round_up
from sinrviz.engine.authoring.looks import StateLook
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Sends
from sinrviz.engine.record.run import ASLEEP
from sinrviz.engine.record.tables import Flags
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints

#: Watched values: who gave a node the message, and in which slot. The source has only the second.
INFORMED_BY, INFORMED_AT = "informed by", "informed in slot"


class EverybodyInformed(Goal):
    """The success condition for flooding a message from one source node through the network.

    The flood succeeds if every awake node that the source can reach has the message. The source can
    reach a node if a path of links leads there through awake nodes. The source itself need not be
    awake any more.

    A node forgets the message when it falls asleep.
    """

    name = key = "flood"
    completion = "gets the message"

    def judge(self, run: Run) -> list[Problem]:
        ids, source = run.network.ids, run.constants.get("source")
        return [
            Problem(
                f"{ids[v]} is not informed, though a path from {source} reaches it",
                (ids[v],),
                "not informed",
            )
            for v in self._uninformed(run, run.last_slot)[0]
        ]

    def figure(self, run: Run) -> str:
        informed = int((self.done_at(run) >= 0).sum())
        missed, unreachable = map(len, self._uninformed(run, run.last_slot))
        figure = f"{informed:,} of {informed + missed + unreachable:,} informed"
        return figure + (f", {unreachable:,} out of reach" if unreachable else "")

    def done_at(self, run: Run) -> Ints:
        return _informed_at(run, run.last_slot)

    def deliveries(self, run: Run) -> tuple[Ints, Ints, Ints]:
        """Return how the flooded message spread, as arrays of sender, receiver and slot."""
        rows, index = run.watched(INFORMED_BY).between(0, run.end), run.network.index
        senders = np.array([index.get(str(id_), -1) if id_ else -1 for id_ in rows.value], np.int64)
        return senders[senders >= 0], rows.node[senders >= 0], rows.slot[senders >= 0]

    def report(self, run: Run) -> dict[str, Any]:
        ids, (senders, receivers, _) = run.network.ids, self.deliveries(run)
        informers = {w: ids[v] for v, w in zip(senders.tolist(), receivers.tolist(), strict=True)}
        missed, unreachable = self._uninformed(run, run.last_slot)
        return {
            "source": run.constants.get("source"),
            "informed": {
                ids[v]: {"by": informers.get(v), "slot": slot}
                for v, slot in enumerate(self.done_at(run).tolist())
                if slot >= 0
            },
            "missed": [ids[v] for v in missed],
            "unreachable": [ids[v] for v in unreachable],
        }

    def source(self, run: Run) -> int | None:
        return run.network.index.get(str(run.constants.get("source")))

    def out_of_reach(self, run: Run, slot: int) -> Ints:
        return self._uninformed(run, slot)[1]

    def _uninformed(self, run: Run, slot: int) -> tuple[Ints, Ints]:
        """Return the awake nodes that still lack the flooded message in `slot`.

        They come in two arrays: those that the message's source can reach over some path, and those
        that it cannot.
        """
        awake = run.states_at(slot) != ASLEEP
        nodes = np.flatnonzero(awake & (_informed_at(run, slot) < 0))
        if not len(nodes):
            return nodes, nodes
        reachable = _reachable(run.network.at(slot).links, awake, self.source(run))[nodes]
        return nodes[reachable], nodes[~reachable]


def _informed_at(run: Run, slot: int) -> Ints:
    """Return when each node got the flooded message, or −1 if the node lacks it as of `slot`."""
    rows = run.watched(INFORMED_AT)
    # The last entry is for the row −1 of `latest`. The value None marks a sleep.
    slots = np.append(np.where(np.equal(rows.value, np.array(None)), -1, rows.slot), -1)
    return slots[rows.latest(slot, np.arange(run.network.n))]


def _reachable(links: Pairs, awake: Flags, source: int | None) -> Flags:
    """Return a mask of the source and the nodes that it can reach through awake nodes."""
    reached, frontier = (
        np.zeros(len(awake), bool),
        np.array([] if source is None else [source], int),
    )
    starts = links.offsets
    # The window asks in every frame, so all nodes of one distance are taken at once.
    while len(frontier):
        reached[frontier] = True
        sizes = starts[frontier + 1] - starts[frontier]
        rows = np.repeat(starts[frontier + 1] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
        found = links.receiver[rows]
        frontier = np.unique(found[awake[found] & ~reached[found]])
    return reached


class Decay(Protocol):
    """A protocol that floods one message through the network, in rounds of several slots.

    Every informed node sends at the start of a round. After each slot, it falls silent for the rest
    of that round with probability ½.
    """

    title = "Decay flooding"
    goal = EverybodyInformed()
    looks = (
        StateLook("uninformed", "#8b95a5", "?", 0.2, "listens for the message"),
        StateLook("informed", "#e69f00", "I", 0.55, "is informed"),
        StateLook("sending", "#8fc3e8", "S", 0.8, "starts its rounds"),
    )
    states: ClassVar[Mapping[str, str]] = {
        "uninformed": "has not heard the message",
        "informed": "has the message, and waits for the next round to begin",
        "sending": "sends from the start of each round, and after each slot stops with chance ½",
        "done": "has the message, and its rounds are over",
    }
    transitions = (("uninformed", "informed"), ("informed", "sending"), ("sending", "done"))
    #: The flood is over when nobody has rounds left, even if some never heard of it.
    final_states = ("uninformed", "done")
    pseudocode = (
        Heading("Flood"),
        Line(
            "on waking, listen for the message, unless this node is the source",
            Enters("uninformed"),
            at=("uninformed",),
        ),
        Line("once it has the message, it is informed", Enters("informed")),
        Line("wait for a slot that k divides", at=("informed",), shows=(INFORMED_BY,)),
        Line(
            "run ⌈log₂(n/ε)⌉ rounds of k slots, and in each:",
            Enters("sending"),
            at=("sending",),
            shows=("rounds", INFORMED_BY),
            departs="This is a reconstruction of Bar-Yehuda, Goldreich and Itai's algorithm for "
            "graphs. In the SINR model every sender interferes, so ε is no promise.",
        ),
        Line("  send in every slot, but after each, fall silent with chance ½", Sends()),
        Line("then stop", Enters("done"), at=("done",), shows=(INFORMED_BY,)),
    )
    constants = (
        PositiveConstant(
            "source", "", "the node that has the message", "node", lambda k: k.first_node
        ),
        PositiveConstant(
            "failure", "ε", "the chance of failure that is put up with", "probability", 0.01
        ),
        PositiveConstant(
            "round_length",
            "k",
            "the slots of one round: 2⌈log₂ Δ⌉",
            "slots",
            lambda k: 2 * round_up(math.log2(max(k.max_degree, 2))),
        ),
        PositiveConstant(
            "rounds",
            "",
            "the rounds that each informed node runs: ⌈log₂(n/ε)⌉",
            "count",
            lambda k: round_up(math.log2(max(k.n, 2) / k.failure)),
        ),
        # Even if the nodes take their turns one after another, the flood is over by then.
        patience(lambda k: (k.true_n + 1) * (k.rounds + 2) * k.round_length),
    )

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        return int(known.rounds * known.round_length)

    def on_wake(self) -> None:
        self.rounds_run = 0
        if self.id == self.known.source:
            self.learn(self.now, "it is the source")
        else:
            self.enter("uninformed", "woke up")

    def on_receive(self, sender: str, message: str) -> None:
        if self.state == "uninformed":
            self.watch(INFORMED_BY, sender)
            self.learn(self.now - 1, f"it heard the message from node {sender}")

    def learn(self, slot: int, why: str) -> None:
        self.watch(INFORMED_AT, slot)
        self.enter("informed", why)
        # Here Decay needs a common clock: all nodes must begin their rounds in the same slots.
        if wait := -self.now % self.known.round_length:
            self.after(wait, self.next_round)
        else:
            self.next_round()

    def next_round(self) -> None:
        length, rounds = self.known.round_length, self.known.rounds
        if self.rounds_run == rounds:
            self.enter("done", "its last round is over")
            return
        if not self.rounds_run:
            self.enter("sending", f"slot {self.now:,} is a multiple of k = {length:,}")
        self.rounds_run += 1
        sends = 1
        while sends < length and self.random.random() < 0.5:
            sends += 1
        self.send("the message", 1)
        self.after(sends, self.stop_sending)
        self.after(length, self.next_round)
