"""What a release promises, as plain data: its API, its flags, its output keys and its runs.

`python -m tests.release.surface OUT.json` freezes the sinrviz that it imports. A frozen file is
made by running the release's own commit, and is never edited by hand.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import sys
import tempfile
from dataclasses import replace
from hashlib import sha256
from itertools import product
from pathlib import Path
from random import Random

import sinrviz
from sinrviz.cli import main

ALGORITHMS = ("coloring", "mis", "broadcast", "slow-start", "variable-power")
RUNS = [
    "/".join(case)
    for case in product(ALGORITHMS, ("practical", "paper"), ("awake", "schedule"), ("4", "3.7"))
]
COMMANDS = ["info", "run", "log", "render", "check", "tdma", "sweep", "tighten", "generate"]
COMMANDS += ["convert", "samples"]
METHODS = {
    "RadioModel": "broadcast_range transmission_range power_for_range",
    "Network": "with_nodes",
    "Run": "state",
    "Sweep": "job",
    "Protocol": "on_wake on_receive on_silence silence_after settles_after shortest_run send "
    "stop_sending after enter note watch",
}
CALLS = {
    "info": "info net.json --json",
    "coloring": "run net.json --stats --json --out coloring.sinrun",
    "variable-power": "run net.json --algorithm variable-power --stats --json --out levels.sinrun",
    "check": "check coloring.sinrun --json",
    "tdma": "tdma coloring.sinrun --json",
    "log": "log coloring.sinrun --events state,note,value,tx,rx,lost",
    "sweep": "sweep net.json --seeds 1 --vary gamma=0.5 --workers 1 -o rows.csv --json",
    "tighten": "tighten pair.json --algorithm broadcast --rate 0.5 --seeds 6 --workers 1 --json",
}


def network(alpha=4.0, horizon=0):
    """Made without numpy, whose last bits differ between processors."""
    draw = Random(5).random
    nodes = []
    for i in range(14):
        power = 1e-3 * (1 + round(15 * draw(), 2))
        node = sinrviz.Node(str(i + 1), round(130 * draw(), 1), round(90 * draw(), 1), power)
        wake, sleep, again = sorted(int(horizon * draw()) + k for k in range(3))
        if horizon and i % 2:
            awake = ((wake, None),), ((0, sleep), (again, None)), ((wake, sleep),)
            node = replace(node, awake=awake[i % 3])
        nodes.append(node)
    nodes[0] = replace(nodes[0], pattern=((1e-3, 2), (0, 1), (nodes[0].power, 3)))
    nodes[1] = replace(nodes[1], levels=(0, 1e-3, nodes[1].power))
    return sinrviz.Network(nodes, sinrviz.RadioModel(alpha))


def run_digest(case):
    algorithm, constants, schedule, alpha = case.split("/")
    settings = {"constants": constants, "seed": 11}
    run = sinrviz.simulate(network(float(alpha)), algorithm, **settings)
    if schedule == "schedule":
        run = sinrviz.simulate(network(float(alpha), run.slots), algorithm, **settings)
    return digest(run)


def digest(run):
    """The whole record of a run, and the channel's first slots, with numbers to nine digits.

    Sentences may improve, so they are left out. Of a message, only its equals are noted.
    """
    fields = "slot event node state why kind name key value power message sender sinr"
    recorded = [{**row, "why": None} for row in sinrviz.Log(run, ["state", "note", "value"])]
    channel, messages = list(sinrviz.Log(run, ["tx", "rx", "lost"], stop=run.end // 20)), {}
    for row in channel:
        if "message" in row:
            row["message"] = messages.setdefault(row["message"], len(messages))
    rows = [
        [f"{v:.9g}" if type(v) is float else v for v in map(row.get, fields.split())]
        for row in (*recorded, *channel)
    ]
    return {
        "summary": [run.status, run.slots, run.end, sinrviz.verdict(run).valid],
        "counts": list(run.replay.count()),
        "sha256": sha256(json.dumps(rows).encode()).hexdigest(),
    }


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures(names):
    """The parameters of each name, such as `simulate` or `Run.state`."""
    found = {}
    for name in names:
        owner, _, method = name.partition(".")
        value = getattr(sinrviz, owner)
        found[name] = parameters(getattr(value, method) if method else value)
    return found


def results():
    """What the API returns, each with its documented attributes."""
    run = sinrviz.simulate(network())
    cut = sinrviz.simulate(network(), overrides={"max_slots": 9})
    levels = sinrviz.broadcasts(sinrviz.simulate(network(), "variable-power"))[0]
    sweep = sinrviz.Sweep(network(), sinrviz.Settings("mis"), seeds=1, vary={"gamma": [0.5]})
    series = sinrviz.summarise(sinrviz.run_sweep(sweep, workers=1), "gamma", "slots")[0]
    return [
        (run.network, "nodes ids n max_degree range_ratio longest_chain gamma model name"),
        (run.network, "description links one_way two_way"),
        (run.network.links, "sender receiver distance"),
        (run.network.nodes[0], "id x y power awake pattern levels"),
        (run.network.model, "alpha beta noise delta"),
        (run, "network settings constants status reason slots end colors"),
        (run.settings, "algorithm constants seed overrides"),
        (sinrviz.verdict(run), "valid summary problems"),
        (sinrviz.verdict(cut).problems[0], "text nodes"),
        (levels, "node start end complete all_at_once each_once missed guaranteed_range"),
        (levels, "reached_range levels"),
        (levels.levels[0], "power range slots"),
        (sinrviz.check(run)[0], "name title claim measured relation bound unit holds slack"),
        (sinrviz.check(run)[0], "ratio node slot premise"),
        (sinrviz.tdma(run), "coloring repaired greedy greedy_repaired"),
        (sinrviz.tdma(run).coloring, "length links classes failures"),
        (series, "points growth"),
        (series.points[0], "x y low high paper"),
    ]


def printed(line):
    text = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        main(line.split())
    text.seek(0)
    return text.read()


def flags(command):
    """Each flag of a command, and each of its choices as `--flag=choice`."""
    text = printed(f"{command} --help").partition("examples:")[0]
    found = set(re.findall(r"(?:^  |, )(--?[a-z][a-z-]*)", text, re.MULTILINE))
    for flag, choices in re.findall(r"(--[a-z-]+) \{(.*?)\}", text):
        found |= {f"{flag}={choice}" for choice in choices.split(",")}
    return sorted(found)


def paths(value, path=""):
    """Each key of a JSON value, with the keys above it."""
    if isinstance(value, list):
        return {found for item in value for found in paths(item, path)}
    if not isinstance(value, dict):
        return {path}
    return {path}.union(*(paths(item, f"{path}/{key}") for key, item in value.items()))


def output_keys(calls=CALLS):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sinrviz.save_network(network(), "net.json")
        pair = sinrviz.Network([sinrviz.Node("a", 0, 0), sinrviz.Node("b", 9, 0)])
        sinrviz.save_network(pair, "pair.json")
        keys = {
            name: sorted(paths([json.loads(row) for row in printed(line).splitlines()]))
            for name, line in calls.items()
        }
        keys["sweep.csv"] = next(csv.reader(Path("rows.csv").read_text("utf-8").splitlines()))
        keys["log.csv"] = printed(CALLS["log"] + " --format csv").split()[0].split(",")
    return keys


def freeze(methods=METHODS, commands=COMMANDS, calls=CALLS):
    # A Run and a Protocol are made by sinrviz, so their constructors are not promised.
    made = {"__version__", "InputError", "Run", "Protocol"}
    names = [name for name in sinrviz.__all__ if name not in made]
    names += [f"{owner}.{name}" for owner, own in methods.items() for name in own.split()]
    assert all(hasattr(value, name) for value, names in results() for name in names.split())
    return {
        "names": sinrviz.__all__,
        "samples": sinrviz.sample_names(),
        "signatures": signatures(names),
        "flags": {command: flags(command) for command in commands},
        "keys": output_keys(calls),
    }


if __name__ == "__main__":
    frozen = {**freeze(), "runs": {case: run_digest(case) for case in RUNS}}
    Path(sys.argv[1]).write_text(json.dumps(frozen) + "\n")
