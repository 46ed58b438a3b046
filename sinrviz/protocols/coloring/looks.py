"""How the coloring's states, notes and values are shown."""

from sinrviz.engine.authoring.looks import Look, NoteLook, StateLook, ValueLook

#: Any protocol that uses one of these names gets its look, unless it declares another.
LOOKS: tuple[Look, ...] = (
    StateLook("learn", "#8fc3e8", "Le", 0.62, "starts to learn its neighbours"),
    StateLook("listen", "#8b95a5", "Li", 0.2, "listens"),
    StateLook("wait", "#e69f00", "W", 0.42, "waits"),
    StateLook("compete0", "#cf5a2e", "C₀", 0.92, "competes to lead"),
    StateLook(
        "request",
        "#2f6fd0",
        "R",
        0.32,
        "requests a color",
        waits="awaits a color from",
        awaited="serves its queue, one request at a time, once its quiet period is over",
    ),
    StateLook("compete", "#cc79a7", "C", 0.74, "competes for a color"),
    StateLook("announce", "#e8d765", "A", 0.84, "announces its color"),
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
