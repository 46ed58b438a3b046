"""Slotted ALOHA: in each slot, every node but the sink
sends a packet with probability p.

If all k senders arrive equally strongly, a packet gets
through only when it is alone, so the throughput is
k p (1 - p)^(k - 1). Elsewhere a near sender can drown a
far one. To see the curve, sweep p and plot `throughput`.
"""

import sinrviz
from sinrviz import Constant, Run


class Throughput(sinrviz.Goal):
    name = "ALOHA"

    def judge(self, run: Run) -> list[sinrviz.Problem]:
        if self.decoded(run):
            return []
        return [sinrviz.Problem("the sink decoded nothing")]

    def decoded(self, run: Run) -> int:
        sink = run.network.index[run.constants["sink"]]
        return run.values_at(sink, run.last_slot).get("decoded", 0)

    def figures(self, run: Run) -> dict[str, float]:
        found = {"throughput": self.decoded(run) / run.constants["duration"]}
        if self.is_classic(run.network, run.constants["sink"]):
            p, k = run.constants["p"], run.network.n - 1
            found["closed_form"] = k * p * (1 - p) ** (k - 1)
        return found

    def is_classic(self, network: sinrviz.Network, sink: str) -> bool:
        """Whether all reach the sink, and none can drown another."""
        links, model = network.links, network.model
        to_sink = links.receiver == network.index[sink]
        if network.departures or not 0 < to_sink.sum() == network.n - 1:
            return False
        signals = (
            network.power[links.sender[to_sink]] / links.distance[to_sink] ** model.alpha.actual
        )
        return signals.max() < model.beta.actual * signals.min()


class Aloha(sinrviz.Protocol):
    title = "Slotted ALOHA"
    goal = Throughput()
    acts_each_slot = True
    constants = (
        Constant("p", "p", "the chance of sending", "probability", 0.1),
        Constant("duration", "", "the slots of the run", "slots", 2000),
        Constant("sink", "", "who listens", "node", lambda k: k.first_node),
        Constant("patience", "", "the longest run", "slots", lambda k: k.duration),
    )

    def on_wake(self) -> None:
        self.decoded = 0
        self.enter("listening" if self.id == self.known.sink else "sending")
        self.after(self.known.duration, self.finish)

    def on_slot(self) -> None:
        if self.state == "sending" and self.random.random() < self.known.p:
            self.transmit("packet")

    def on_receive(self, sender: str, message: str) -> None:
        if self.state == "listening":
            self.decoded += 1
            self.watch("decoded", self.decoded)

    def finish(self) -> None:
        self.enter("done", "the time is over")
