"""Foschini and Miljanic's power control: each sender takes
the power that would give its link an SINR of just beta, if
the others kept theirs. That converges to the least powers
with which all links fit into one slot.

Each sender needs the data {"partner": "ID"}, as in the
sample nested-links. A node's power is the most that it can
use. A round has three slots: all senders send, some ask
their partners, and those answer.
"""

import sinrviz
from sinrviz import Constant, Problem, Run


class LeastPowers(sinrviz.Goal):
    name = "power control"

    def judge(self, run: Run) -> list[Problem]:
        network = run.last_still
        links = [(v.id, v.data["partner"]) for v in network.nodes if "partner" in v.data]
        if not links:
            return [Problem('no node has the data {"partner": "ID"}')]
        least = sinrviz.slot(network, links=links).least_powers
        if least is None:
            return [Problem("no powers make these links fit into one slot")]
        used = self.powers(run)
        return [
            Problem(f"{id_} uses {used.get(id_, 0):.3g} W, but needs {power:.3g} W", (id_,))
            for id_, power in least.items()
            if abs(used.get(id_, 0) / power - 1) > 0.01
        ]

    def figures(self, run: Run) -> dict[str, float]:
        return {"total_power": sum(self.powers(run).values())}

    def powers(self, run: Run) -> dict[str, float]:
        values = (run.values_at(v, run.last_slot) for v in range(run.network.n))
        return {id_: own.get("power", 0) for id_, own in zip(run.network.ids, values, strict=True)}


class PowerControl(sinrviz.Protocol):
    title = "Power control"
    goal = LeastPowers()
    acts_each_slot = True
    # A partner may be decodable though it is beyond the broadcasting range.
    hears_all = True
    constants = (
        Constant("asking", "", "the chance of asking in a round", "probability", 0.4),
        Constant("duration", "", "the slots of the run", "slots", 3000),
        Constant("patience", "", "the longest run", "slots", lambda k: k.duration),
    )

    def on_wake(self) -> None:
        self.woke, self.level = self.now, 0.0
        # An id is text, but a table may have given it as a number.
        self.partner = str(self.data.get("partner", ""))
        self.enter("sending" if self.partner else "listening")
        self.use(self.power if self.partner else 0)
        self.after(self.known.duration, lambda: self.enter("done", "the time is over"))

    def use(self, power: float) -> None:
        self.using = min(power, self.power)
        self.watch("power", self.using)

    def on_slot(self) -> None:
        step = (self.now - self.woke) % 3
        if step == 0 and self.partner:
            self.transmit(("data", self.partner), power=self.using)
        elif step == 0:
            self.sense(1, self.sensed)
        elif step == 1 and self.partner and self.random.random() < self.known.asking:
            self.transmit(("ask", self.partner, self.using / self.power))

    def sensed(self, reading: sinrviz.Reading) -> None:
        self.level = reading.mean

    def on_receive(self, sender: str, message: tuple) -> None:
        kind, to = message[:2]
        if to == self.id and kind == "ask" and not self.partner:
            # The question came at full power, and the data at this share of it.
            signal = self.reception.signal * message[2]
            rest = max(self.level - signal, self.known.noise_min)
            self.transmit(("answer", sender, signal / rest))
        elif to == self.id and kind == "answer":
            self.use(self.using * self.known.beta_max / message[2])
