"""How the coloring protocol's states and variables are displayed: colors, labels and wording."""

from typing import NamedTuple

from sinrviz.engine.authoring.looks import Look, NoteLook, StateLook, ValueLook

#: Any protocol that uses one of these names gets its look, unless it declares another.
LOOKS: tuple[Look, ...] = (
    StateLook("learn", "#8fc3e8", "Gr", 0.62, "starts to greet its neighbours", title="greeting"),
    StateLook("listen", "#8b95a5", "Li", 0.2, "starts to listen", title="listening"),
    StateLook("wait", "#e69f00", "W", 0.42, "waits for its turn", title="waiting"),
    StateLook("compete0", "#cf5a2e", "C₀", 0.92, "competes to lead", title="competing to lead"),
    StateLook(
        "request",
        "#2f6fd0",
        "R",
        0.32,
        "requests a color",
        waits="awaits a color from",
        awaited="serves its queue, one request at a time, once its quiet period is over",
        title="asking for a color",
    ),
    StateLook(
        "compete", "#cc79a7", "C", 0.74, "competes for a color", title="competing for a color"
    ),
    StateLook("announce", "#e8d765", "A", 0.84, "announces its color", title="announcing"),
    StateLook("colored", "#49a892", "✓", 0.54, "is colored"),
    NoteLook("reset", "counter reset", "R", "triangle"),
    NoteLook("clash", "clash", "C", "diamond"),
    NoteLook("resign", "resignation", "X", "diamond"),
    NoteLook("drop"),
    NoteLook("time-out"),
    ValueLook(
        "counter zero",
        "Counters",
        "counter",
        "competing counters: a node wins at the dashed line, and a dotted fall is a reset",
        limit="slow_window",
    ),
)

BELIEFS: tuple[Look, ...] = (
    ValueLook("In", kind="in-neighbours"),
    ValueLook("Out", kind="two-way neighbours"),
    ValueLook("known colors", kind="colors"),
)


class ValueWords(NamedTuple):
    """The words that tell the user about one of a node's variables and how it changes.

    `label` names the variable. `when_set` is shown when the variable is set, and `when_removed`
    when it is cleared. If the variable is a dict, these two texts can include the changed key, as
    in "now hears node {key}".
    """

    label: str
    when_set: str
    when_removed: str


#: Plain words for the values that the built-in algorithms watch, by their names in files.
VALUE_WORDS = {
    "In": ValueWords("it hears (In)", "now hears node {key}", "no longer hears node {key}"),
    "Out": ValueWords("known to hear it (Out)", "now counts node {key} as hearing it too", ""),
    "known colors": ValueWords(
        "colors that it heard",
        "learns that node {key} has color {value}",
        "forgets the color of node {key}",
    ),
    "handshake queue": ValueWords(
        "greetings to send", "plans to send “{key}”", "has finished sending “{key}”"
    ),
    "request queue": ValueWords(
        "nodes asking it", "is asked for a color by node {key}", "turns to the next request"
    ),
    "competing for": ValueWords("it competes", "begins to compete {value}", "stops competing"),
    "counter zero": ValueWords("its counter", "counts up from 0 in slot {value}", "stops counting"),
    "waiting for": ValueWords("it waits for", "waits for {value}", "stops waiting"),
    "color": ValueWords("its color", "takes color {value}", "gives up its color"),
    "leader": ValueWords("it leads", "becomes a leader", "no longer leads"),
}
