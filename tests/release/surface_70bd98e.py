"""What version 0.3.0 promises beyond the earlier surfaces: walls, gains, listening and shrinking.

`python -m tests.release.surface_70bd98e OUT.json` freezes the sinrviz that it imports.
"""

import contextlib
import json
import sys
import tempfile
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path
from random import Random

import sinrviz
from sinrviz import Change, Network, RadioModel, Settings, Sweep, Wall
from tests.release import surface, surface_e5cccea

WALLS = [
    Wall([(40, -5), (40, 50), (90, 50)], 5),
    Wall([(70, 10), (110, 10), (110, 40), (70, 40), (70, 10)], 4),
    Wall([(0, 70), (130, 62.5)], 12),
]
GAINS = ("walls", "shadowing", "walls-shadowing-moving", "measured")
RUNS = [
    "/".join(case)
    for case in (
        *product(["coloring", "mis", "broadcast", "decay"], GAINS, ["plain"]),
        *product(["coloring"], GAINS, ["both"]),
        *product(["tossing", "sensing"], ["open", *GAINS], ["plain", "both"]),
    )
]
COMMANDS = [*surface_e5cccea.COMMANDS, "slot", "shrink"]
METHODS = {
    **surface_e5cccea.METHODS,
    "Run": "state values_at",
    "Protocol": surface_e5cccea.METHODS["Protocol"] + " on_slot on_sent transmit sense",
    "Goal": surface_e5cccea.METHODS["Goal"] + " figures",
}
CALLS = {
    **surface_e5cccea.CALLS,
    "walls": "info office --json",
    "gains": "info synthetic-testbed --json",
    "senders": "slot nested-links --send a b --json",
    "links": "slot nested-links --link a d --link b c --json",
    "stalled": "run net.json --algorithm uniform-coloring --json --out stalled.sinrun",
    "shrink": "shrink stalled.sinrun --json",
}
PROTOCOL_FILE = """\
import sinrviz


class Heard(sinrviz.Goal):
    name = "hearing"

    def judge(self, run):
        return []

    def figures(self, run):
        return {"first_heard": run.values_at(0, run.last_slot).get("heard", 0)}


class Mine(sinrviz.Protocol):
    goal = Heard()
    acts_each_slot = True

    def on_wake(self):
        self.heard = 0
        self.after(self.random.randrange(50, 90), lambda: self.enter("done"))

    def on_slot(self):
        if self.random.random() < 0.1:
            self.transmit("hello")

    def on_receive(self, sender, message):
        self.heard += 1
        self.watch("heard", self.heard)
"""


class Tossing(sinrviz.Protocol):
    """It acts in each slot, measures each packet, and is told who decoded its own."""

    acts_each_slot = gets_feedback = hears_all = True

    def on_wake(self):
        self.enter("sending")
        self.after(600, lambda: self.enter("done"))

    def on_slot(self):
        if self.state == "sending" and self.random.random() < 0.08:
            self.transmit(self.id, self.power / self.data.get("divisor", 1))

    def on_receive(self, sender, message):
        self.watch("signal", self.reception.signal, key=sender)
        self.watch("sinr", self.reception.sinr)

    def on_sent(self, decoded_by):
        self.watch("decoded by", decoded_by)


class Sensing(sinrviz.Protocol):
    """It halves or doubles the probability of a standing broadcast by what it senses."""

    hears_repeats = True

    def on_wake(self):
        self.rounds, self.heard = 0, 0
        self.enter("sending")
        self.send_with(1 / 64)

    def send_with(self, probability):
        self.p = probability
        self.send("hello", probability)
        self.sense(25, self.sensed)

    def on_receive(self, sender, message):
        self.heard += 1
        self.watch("heard", self.heard)

    def sensed(self, reading):
        self.rounds += 1
        for name in ("slots", "busy", "mean", "peak"):
            self.watch(name, getattr(reading, name))
        if self.rounds == 20:
            self.stop_sending()
            self.enter("done")
        else:
            self.send_with(self.p / 2 if reading.busy > 6 else min(2 * self.p, 0.25))


def network(gain="walls", model="plain"):
    nodes, values = list(surface.network().nodes), dict(surface_e5cccea.MODELS[model])
    nodes[2] = replace(nodes[2], data={"divisor": 2})
    if "shadowing" in gain:
        values |= {"shadowing_db": 4, "shadowing_seed": 9}
    if "moving" in gain:
        nodes[3] = replace(nodes[3], changes=(Change(150, 60, 45), Change(400, 100, 20)))
        nodes[8] = replace(nodes[8], changes=(Change(151, x=20, power=0.02), Change(9000, y=75)))
    gains = None
    if gain == "measured":
        draw = Random(7).random
        pairs = permutations([node.id for node in nodes], 2)
        gains = [(v, w, round(-55 - 40 * draw(), 1)) for v, w in pairs if draw() < 0.7]
    return Network(nodes, RadioModel(**values), walls=WALLS * ("walls" in gain), gains=gains)


def run_digest(case):
    algorithm, gain, model = case.split("/")
    protocol = {"tossing": Tossing, "sensing": Sensing}.get(algorithm, algorithm)
    return surface.digest(sinrviz.simulate(network(gain, model), protocol, seed=11))


def sweep(name, seeds):
    """One of the sweeps that the release left half done. It writes into the current folder."""
    if name == "generator":
        settings = Settings("mis", overrides={"n": 6, "model.shadowing_db": 3})
        return Sweep("uniform", settings, seeds, {"degree": [2, 3]})
    Path("mine.py").write_text(PROTOCOL_FILE)
    return Sweep(network(), Settings(), seeds, {"algorithm": ["coloring", "mine.py"]}, stats=True)


def half_done(name):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sinrviz.run_sweep(sweep(name, seeds=1), "rows.csv", workers=1)
        return Path("rows.csv").read_text("utf-8")


def results():
    answer = sinrviz.slot(sinrviz.load_network("nested-links"), links=[("a", "d"), ("b", "c")])
    small = sinrviz.shrink(sinrviz.simulate(surface.network(), "uniform-coloring"))
    return [
        (network(), "walls gains unplaced chosen_slot"),
        (network().walls[0], "points loss_db"),
        (network().nodes[0], "data"),
        (network().model, "shadowing_db shadowing_seed"),
        (answer, "summary receivers fits links spectral_radius least_powers clash"),
        (answer.receivers[0], "node sender sinr decodes"),
        (answer.links[0], "sender receiver sinr decodes"),
        (small.shrunk, "slot removed complete"),
        (sinrviz.merit(small), "transmissions_to_nobody"),
    ]


if __name__ == "__main__":
    frozen = surface.freeze(METHODS, COMMANDS, CALLS)
    assert all(hasattr(value, name) for value, names in results() for name in names.split())
    frozen["runs"] = {case: run_digest(case) for case in RUNS}
    frozen["sweeps"] = {name: half_done(name) for name in ("generator", "network")}
    Path(sys.argv[1]).write_text(json.dumps(frozen) + "\n")
