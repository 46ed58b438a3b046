"""Greedy geographic routing: every node sends one packet to
a sink, always by the neighbour that is nearest to the sink.

Each node knows only its own position. It repeats a beacon
with that position, the nodes that it hears, and where the
sink is once it has learned that. The arrows on the canvas
show each node's next hop. A packet is stuck at a node that
has no neighbour nearer to the sink than itself.
"""

import math
from typing import NamedTuple

import sinrviz
from sinrviz import Constant, Problem, Run, ValueLook

Point = tuple[float, float]


class Beacon(NamedTuple):
    position: Point
    hears: tuple[str, ...]
    sink: Point | None
    next_hop: str | None
    packets: tuple[str, ...]


class AllArrive(sinrviz.Goal):
    name = "routing"

    def arrived(self, run: Run) -> list[str]:
        return run.values_at(run.constants["sink"], run.last_slot).get("packets", [])

    def judge(self, run: Run) -> list[Problem]:
        lost = [id_ for id_ in run.network.ids if id_ not in self.arrived(run)]
        return [Problem(f"the packet of {id_} did not arrive", (id_,), "lost") for id_ in lost]

    def figure(self, run: Run) -> str:
        return f"{len(self.arrived(run))} of {run.network.n} packets arrived"

    def figures(self, run: Run) -> dict[str, float]:
        return {"arrived": len(self.arrived(run)) / run.network.n}


class GreedyRouting(sinrviz.Protocol):
    title = "Greedy geographic routing"
    goal = AllArrive()
    # With this, on_placed tells the node where it is.
    knows_position = True
    looks = (ValueLook("next hop", "Next hop", kind="link"),)
    constants = (
        Constant("sink", "", "where the packets go", "node", lambda k: k.first_node),
        Constant("p", "p", "the chance of sending", "probability", lambda k: 0.5 / k.max_degree),
        Constant("duration", "", "the slots of the run", "slots", lambda k: k.n * k.window(k.p)),
    )

    def __init__(self) -> None:
        self.heard: dict[str, Beacon] = {}
        self.sink: Point | None = None
        self.packets = {self.id}
        self.beacon: Beacon | None = None

    def on_placed(self, x: float, y: float) -> None:
        self.position = x, y
        if self.id == self.known.sink:
            self.sink = self.position
        if self.state == "routing":
            self.update()

    def on_wake(self) -> None:
        self.enter("routing", "it woke up")
        self.update()
        self.after(self.known.duration, self.finish)

    def on_receive(self, sender: str, beacon: Beacon) -> None:
        if self.state == "routing":
            self.heard[sender] = beacon
            self.sink = self.sink or beacon.sink
            if beacon.next_hop == self.id:
                self.packets.update(beacon.packets)
            self.update()

    def next_hop(self) -> str | None:
        if not (sink := self.sink):
            return None
        # A link may be one-way, so only those that hear this node count.
        distance = {
            id_: math.dist(beacon.position, sink)
            for id_, beacon in self.heard.items()
            if self.id in beacon.hears
        }
        nearer = [id_ for id_ in sorted(distance) if distance[id_] < math.dist(self.position, sink)]
        return min(nearer, key=distance.__getitem__, default=None)

    def update(self) -> None:
        hears, packets = tuple(sorted(self.heard)), tuple(sorted(self.packets))
        beacon = Beacon(self.position, hears, self.sink, self.next_hop(), packets)
        if beacon != self.beacon:
            self.beacon = beacon
            self.watch("next hop", beacon.next_hop)
            self.watch("packets", packets)
            self.send(beacon, self.known.p)

    def finish(self) -> None:
        self.stop_sending()
        self.enter("done", "the time is over")
