"""Each caption of the three tours, held against the run that it describes."""

import math
import re
from functools import cache

import pytest

from sinrviz import load_network, simulate, verdict
from sinrviz.files.bundled import TOURS
from sinrviz.gui.model.bookmarks import notes_on
from sinrviz.gui.model.runs.story import Story


@cache
def run_of(name):
    network = load_network(name)
    return simulate(network, **network.suggested_run)


class Stop:
    """The facts at one bookmark. Links are worked out from the positions and powers alone."""

    def __init__(self, run, bookmark):
        self.run, self.bookmark, self.slot = run, bookmark, bookmark.slot
        self.ids = run.network.ids
        self.nodes = {node.id: node for node in run.network.nodes}

    def range(self, v):
        model = self.run.network.model
        least = model.delta * model.beta.actual * model.noise.actual
        return (self.nodes[v].power / least) ** (1 / model.alpha.actual)

    @property
    def links(self):
        places = {v: (node.x, node.y) for v, node in self.nodes.items()}
        pairs = ((v, w) for v in places for w in places if v != w)
        return {v + w for v, w in pairs if math.dist(places[v], places[w]) <= self.range(v)}

    def are(self, state, nodes, ago=0):
        return all(self.run.state(v, self.slot - ago) == state for v in nodes)

    def become(self, state, nodes):
        return self.are(state, nodes) and not any(self.are(state, v, ago=1) for v in nodes)

    def value(self, v, name):
        return self.run.values_at(v, self.slot).get(name)

    @property
    def colors(self):
        colors = zip(self.ids, self.run.colors_at(self.slot).tolist(), strict=True)
        return {v: color for v, color in colors if color >= 0}

    def sent(self, start, stop):
        """List the sender, the words and the set of receivers of each transmission, in order."""
        run = self.run
        sent = run.replay.transmissions(start, stop)
        heard = run.replay.receptions(sent)
        heard = heard.take(heard.decoded)
        return [
            (
                self.ids[v],
                run.spans.message[span],
                {self.ids[w] for w in heard.node[(heard.slot == slot) & (heard.sender == v)]},
            )
            for slot, v, span in sorted(zip(sent.slot, sent.node, sent.span, strict=True))
        ]

    @property
    def now(self):
        return self.sent(self.slot, self.slot + 1)

    @property
    def so_far(self):
        return self.sent(0, self.slot + 1)

    def got(self, w, words, v):
        return any(m[:2] == (v, words) and w in m[2] for m in self.so_far)

    def said(self, v, words):
        return any(m[:2] == (v, words) for m in self.so_far)

    def never_hears(self, w, v):
        return not any(m[0] == v and w in m[2] for m in self.sent(0, self.run.end))

    def notes(self, v, kind):
        notes = self.run.notes
        own = (notes.node == self.ids.index(v)) & (notes.kind == kind) & (notes.slot <= self.slot)
        return notes.slot[own].tolist()

    def counts(self):
        return [m for m in self.so_far if m[1].startswith("I want to lead")]

    def requests(self):
        asking = (m[0] for m in self.so_far if m[1].endswith("give me a color") and "X" in m[2])
        return list(dict.fromkeys(asking))


#: For each stop, the words of its caption that make a claim, with the test of that claim.
CLAIMS = {
    "tour-one-way-links": [
        {
            "16 times the power": lambda s: (
                s.nodes["X"].power == s.nodes["Y"].power == 16 * s.nodes["Z"].power
            ),
            "twice as wide": lambda s: s.range("X") == pytest.approx(2 * s.range("Z")),
        },
        {"X and Y each lie in the other's disc": lambda s: {"XY", "YX"} <= s.links},
        {
            "Z lies in Y's disc, but Y lies outside": lambda s: s.links & {"YZ", "ZY"} == {"YZ"},
            "Y never hears Z": lambda s: s.never_hears("Y", "Z"),
        },
        {"assumes that every link": lambda s: s.run.settings.algorithm == "uniform-coloring"},
        {
            "Y has won": lambda s: s.value("Y", "leader"),
            "X and Z hear that": lambda s: s.now == [("Y", "I lead, with color 0", {"X", "Z"})],
            "take Y for their leader": lambda s: (
                s.value("X", "waiting for") == s.value("Z", "waiting for") == ["Y"]
            ),
        },
        {"nobody receives it": lambda s: s.now == [("Z", "leader Y, give me a color", set())]},
        {
            "Y did hear X": lambda s: s.got("Y", "leader Y, give me a color", "X"),
            "now offers X the color 152": lambda s: (
                s.now[0][:2] == ("Y", "I offer color 152 to node X")
            ),
            "Z's request never arrived": lambda s: s.bookmark.messages and s.never_hears("Y", "Z"),
        },
        {
            "X and Y have their colors": lambda s: s.are("colored", "XY"),
            "gives up": lambda s: s.notes("Z", "time-out") == [s.slot],
            "ask it again": lambda s: (
                ("Z", "leader Y, give me a color", set()) in s.sent(s.slot, s.run.end)
            ),
        },
        {
            "given up 18 times": lambda s: len(s.notes("Z", "time-out")) == 18,
            "still has no color": lambda s: "Z" not in s.colors and s.run.status == "stalled",
        },
    ],
    "tour-handshake": [
        {"X reaches Y, and Y reaches Z": lambda s: s.links == {"XU", "UX", "XY", "YZ"}},
        {
            "Every node sends": lambda s: (
                {m[0] for m in s.sent(0, 192) if m[1] == "hello"} == set(s.ids)
            ),
            "Y and U hear X's hello": lambda s: s.now == [("X", "hello", {"Y", "U"})],
            "not whether X hears it": lambda s: not (s.value("Y", "Out") or s.value("U", "Out")),
        },
        {
            "exchanged all three": lambda s: all(
                s.got(w, words, v)
                for v, w in ("XU", "UX")
                for words in ("hello", f"reply to {w}", f"ack to {w}")
            ),
            "both know": lambda s: "U" in s.value("X", "Out") and "X" in s.value("U", "Out"),
        },
        {
            "Y replied to X too": lambda s: s.said("Y", "reply to X"),
            "no ack came": lambda s: s.never_hears("X", "Y") and not s.said("X", "ack to Y"),
            "now over": lambda s: s.become("listen", s.ids),
            "X dominates Y": lambda s: set(s.value("Y", "In")) == {"X"} and not s.value("Y", "Out"),
            "Y dominates Z": lambda s: set(s.value("Z", "In")) == {"Y"} and not s.value("Z", "Out"),
        },
        {
            "Y waits for X": lambda s: s.are("wait", "Y") and s.value("Y", "waiting for") == ["X"],
            "Z waits for Y": lambda s: s.are("wait", "Z") and s.value("Z", "waiting for") == ["Y"],
            "X and U go ahead": lambda s: s.become("compete0", "XU"),
        },
        {
            "X has taken color 0": lambda s: s.now == [("X", "I lead, with color 0", {"Y", "U"})],
            "its wait is over": lambda s: s.are("wait", "Y", ago=1) and not s.are("wait", "Y"),
            "Z still waits": lambda s: s.are("wait", "Z"),
        },
        {
            "Y has taken color 1": lambda s: ("Y", "I lead, with color 1", {"Z"}) in s.now,
            "ends the wait of Z": lambda s: s.are("wait", "Z", ago=1) and not s.are("wait", "Z"),
            "X sends too": lambda s: [(m[0], m[2]) for m in s.now if m[0] != "Y"] == [("X", {"U"})],
            "from the strong nodes": lambda s: s.range("X") > s.range("Y") > s.range("Z"),
        },
        {
            "All are colored": lambda s: s.are("colored", s.ids),
            "no link joins": lambda s: all(s.colors[v] != s.colors[w] for v, w in s.links),
            "Z could take 0 again": lambda s: s.colors["Z"] == s.colors["X"] == 0,
        },
    ],
    "tour-leaders": [
        {
            "all hear each other": lambda s: len(s.links) == 6,
            "all three compete to lead": lambda s: s.become("compete0", "XYZ"),
        },
        {
            "to pass 192": lambda s: s.run.constants["slow_window"] == 192,
            "X happens to be the first": lambda s: s.counts() == s.now and s.now[0][0] == "X",
        },
        {
            "began to count together": lambda s: (
                len({s.run.values_at(v, 1740)["counter zero"] for v in s.ids}) == 1
            ),
            "Y and Z did that on hearing X": lambda s: s.notes("Y", "reset") == [1745],
            "now Z does it again on hearing Y": lambda s: (
                s.notes("Z", "reset") == [1745, s.slot] and [m[0] for m in s.now] == ["Y"]
            ),
        },
        {
            "never had to set its counter back": lambda s: not s.notes("X", "reset"),
            "becomes the leader": lambda s: s.become("announce", "X") and s.value("X", "leader"),
            "takes color 0": lambda s: s.colors == {"X": 0},
        },
        {
            "Y and Z hear that": lambda s: s.now == [("X", "I lead, with color 0", {"Y", "Z"})],
            "They stop competing": lambda s: s.become("request", "YZ"),
        },
        {
            "Y asked first": lambda s: s.requests() == ["Y", "Z"],
            "offered color 38": lambda s: s.now[0][:2] == ("X", "I offer color 38 to node Y"),
        },
        {
            "Z is offered 76": lambda s: s.now[0][:2] == ("X", "I offer color 76 to node Z"),
            "38 apart": lambda s: s.run.constants["color_spacing"] == 38,
            "counts for its color too": lambda s: s.are("compete", "YZ"),
        },
        {
            "colors 0, 38 and 76": lambda s: sorted(s.colors.values()) == [0, 38, 76],
            "is done": lambda s: s.are("colored", s.ids) and verdict(s.run).valid,
        },
    ],
}


@pytest.mark.parametrize("name", TOURS)
def test_each_caption_is_true_of_the_run(name):
    run = run_of(name)
    for bookmark, claims in zip(run.network.bookmarks, CLAIMS[name], strict=True):
        stop = Stop(run, bookmark)
        for words, holds in claims.items():
            assert words in bookmark.caption and holds(stop), words
        if quoted := re.findall("sends “(.*?)”", bookmark.caption):
            assert [message[1] for message in stop.now] == quoted


@pytest.mark.parametrize("name", TOURS)
def test_each_stop_is_shown_as_it_was_set(name, qapp):
    network, story = run_of(name).network, Story(run_of(name))
    assert [note for b in network.bookmarks for note in notes_on(b, network, story)] == []
    assert all(bookmark.run for bookmark in network.bookmarks if bookmark.slot is not None)
