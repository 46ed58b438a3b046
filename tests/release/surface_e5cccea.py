"""What version 0.2.0 promises beyond `surface`: its models, what-ifs, rivals, goals and figures.

`python -m tests.release.surface_e5cccea OUT.json` freezes the sinrviz that it imports.
"""

import json
import sys
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import sinrviz
from sinrviz import Change, Drop, WhatIf
from tests.release import surface

MODELS = {
    "plain": {},
    "unaligned": {"clocks": "unaligned"},
    "fading": {"fading": "rayleigh"},
    "both": {"alpha": 3.7, "clocks": "unaligned", "fading": "rayleigh"},
}
RIVALS = ("uniform-coloring", "random-coloring", "decay")
EVENTS = ("changes", "drops", "what-if-change", "what-if-sleep", "what-if-all")
RUNS = [
    f"{algorithm}/{constants}/{model}/{events}"
    for algorithm, constants, model, events in (
        *product((*surface.ALGORITHMS, *RIVALS), ["practical"], MODELS, ["still"]),
        *product(["coloring"], ["practical"], MODELS, EVENTS),
        *product(["coloring"], ["paper"], ["both"], ["still", "what-if-change"]),
        *product(["broadcast", "random-coloring", "own"], ["practical"], ["plain", "both"], EVENTS),
    )
]
COMMANDS = [*surface.COMMANDS, "compare"]
METHODS = {
    "RadioModel": surface.METHODS["RadioModel"],
    "Network": "with_nodes at with_what_if",
    "Run": "state",
    "Sweep": "job",
    "Protocol": surface.METHODS["Protocol"]
    + " on_power_change on_schedule_begins is_sending hear_afresh",
    "Goal": "judge figure reached_at deliveries done_at source out_of_reach",
}
CALLS = {
    **surface.CALLS,
    "decay": "run net.json --algorithm decay --model fading=rayleigh --stats --json --out d.sinrun",
    "compare": "compare coloring.sinrun d.sinrun --json",
    "about": "log coloring.sinrun --about",
}


class OneLeader(sinrviz.Goal):
    name = "leader election"

    def judge(self, run):
        leaders = [id_ for id_, color in run.colors.items() if color == 0]
        return [] if len(leaders) == 1 else [sinrviz.Problem("no one leader", tuple(leaders))]


class Election(sinrviz.Protocol):
    """A user's protocol, with the coins, timers, lanes and powers that the manual offers."""

    goal = OneLeader()
    final_states = ("leader", "follower")
    lanes = 2

    def on_wake(self):
        self.back(self.random.random(), "leader")
        self.after(self.random.randrange(1, 300), self.whisper)

    def whisper(self):
        self.send(0.0, 0.02, lane=1, power=self.power / 3)

    def on_receive(self, sender, ticket):
        if ticket > self.best:
            self.note("outbid", f"by node {sender}")
            self.back(ticket, "follower")

    def on_power_change(self):
        self.note("power", f"{self.power:.6g}")

    def back(self, ticket, state):
        self.best, self.color = ticket, int(state != "leader")
        self.watch("best", ticket)
        self.enter(state, "the best ticket so far")
        self.send(ticket, self.known.gamma / self.known.max_degree)

    @classmethod
    def settles_after(cls, known):
        return known.window(known.gamma / known.max_degree)


def simulate(network, algorithm, constants):
    protocol = Election if algorithm == "own" else algorithm
    return sinrviz.simulate(network, protocol, constants=constants, seed=11)


@cache
def parent(algorithm, constants, model):
    network = sinrviz.Network(surface.network().nodes, sinrviz.RadioModel(**MODELS[model]))
    return simulate(network, algorithm, constants)


def with_events(run, events):
    """The run's network, with something that happens to it well within the run."""
    network, slot = run.network, max(run.slots // 3, 2)
    nodes, ids = list(network.nodes), network.ids
    if events == "changes":
        nodes[3] = replace(nodes[3], changes=(Change(slot, 60, 40), Change(2 * slot, power=2e-3)))
        nodes[8] = replace(nodes[8], changes=(Change(slot + 1, x=20, power=0.02),))
        return network.with_nodes(nodes)
    heard = [row for row, _ in zip(sinrviz.Log(run, ["rx"]), range(12), strict=False)]
    if events == "drops":
        drops = [Drop(row["slot"], row["sender"], row["node"]) for row in heard]
        return sinrviz.Network(nodes, network.model, drops=drops)
    what_ifs = [
        WhatIf(slot, ids[4], "change", x=70, y=30, power=3e-3),
        WhatIf(slot, ids[6], "sleep"),
        WhatIf(2 * slot, ids[6], "wake"),
        WhatIf(heard[-1]["slot"], heard[-1]["node"], "drop", sender=heard[-1]["sender"]),
    ]
    chosen = {"what-if-change": what_ifs[:1], "what-if-sleep": what_ifs[1:2]}
    return network.with_what_if(*chosen.get(events, what_ifs))


def run_digest(case):
    algorithm, constants, model, events = case.split("/")
    run = parent(algorithm, constants, model)
    if events != "still":
        run = simulate(with_events(run, events), algorithm, constants)
    return surface.digest(run)


def results():
    run = parent("coloring", "practical", "plain")
    merit = "transmissions receptions energy delivery_ratio losses colors_used nodes_not_done"
    return [
        (sinrviz.merit(run), f"{merit} mean_time_to_done max_time_to_done reached_at nodes"),
        (run.network, "drops what_if"),
        (run.network.nodes[0], "phase changes"),
        (run.network.model, "clocks fading"),
    ]


if __name__ == "__main__":
    frozen = surface.freeze(METHODS, COMMANDS, CALLS)
    assert all(hasattr(value, name) for value, names in results() for name in names.split())
    frozen["runs"] = {case: run_digest(case) for case in RUNS}
    Path(sys.argv[1]).write_text(json.dumps(frozen) + "\n")
