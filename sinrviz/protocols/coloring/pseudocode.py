"""The coloring protocol's pseudocode, as it is shown to the user.

It is split into sections, so that the maximal independent set protocol can share some of them.
"""

from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Notes, Watches

LEARN = (
    Heading("Learn"),
    Line(
        "on waking, queue a hello; whatever is queued is sent in turn, with p_s for κ_s slots",
        Enters("learn"),
        departs="Handshakes always have every second slot to themselves, so each κ doubles.",
    ),
    Line(
        "for (2Δ + 1) κ_s slots, shake hands as under “At any time”",
        at=("learn",),
        shows=("learn_time", "In", "Out"),
    ),
    Line("then go to Listen", Enters("listen")),
)
LISTEN = (
    Heading("Listen"),
    Line("note the colors heard for t₁ slots", at=("listen",), shows=("known colors",)),
    Line("then go to Wait", Enters("wait", reason="listened")),
)
DOMINATED = (
    Heading("Wait"),
    Line(
        "wait while some dominator (a node in In, but not in Out) is uncolored",
        at=("wait",),
        shows=("waiting for", "In", "Out"),
        departs="The paper's main loop has one set for both colored nodes and leaders.",
    ),
)
CHOOSE = (
    Line("if a leader is in Out, go to Request", Enters("request", left="wait")),
    Line("else Compete for color 0, to lead", Enters("compete0", left="wait")),
)
REQUEST = (
    Heading("Request"),
    Line(
        "ask the leader with p_s for κ_s slots, and await a color",
        at=("request",),
        shows=("waiting for",),
    ),
    Line("on getting color i, Compete for i", Enters("compete", left="request")),
    Line("if the leader is gone, go to Wait", Enters("wait", reason="leader gone")),
    Line(
        "on a time-out, forget the leader, and go to Wait",
        Enters("wait", reason="timed out"),
        Notes("time-out"),
        shows=("request_timeout",),
        departs="The paper's time-out of κ_s ends before a new leader serves anybody.",
    ),
)
_COMPETING = ("compete0", "compete")
COUNT = (
    Line("note the rivals' counters for κ_s slots", at=_COMPETING, shows=("competing for",)),
    Line(
        "set the counter to the highest value ≤ 0 that is over ζ from every rival's",
        Watches("counter zero", "sets its counter, to be zero in slot {value:,}"),
    ),
    Line(
        "in each slot, add 1 to the counter, and send it with p_s",
        at=_COMPETING,
        needs_value="counter zero",
        shows=("counter zero", "competing for"),
        departs="A counter is sent as the slot in which it is zero, which tells the same.",
    ),
    Line("  if a rival's is within ζ, set it anew", Notes("reset")),
)
COMPETE = (
    Heading("Compete for color i (ζ is κ_l if i = 0, else κ_s)"),
    *COUNT,
    Line(
        "if i = 0 and a leader is in Out, go to Request",
        Enters("request", left="compete0"),
        departs="Only a leader that hears the node ends this contest.",
    ),
    Line(
        "if i > 0 and i is taken, Compete for the next free color",
        Enters("compete", left="compete"),
        departs="Colors that are known to be taken are passed over at once.",
    ),
    Line("once the counter passes κ_s, Announce i", Enters("announce", left="compete")),
    Line(
        "  but if i = 0, lead, and Announce the least color not heard",
        Enters("announce", left="compete0"),
    ),
)
FAST_LEADERS = "p_l is at least p_s. As printed, leaders can be slower than the rest."
HOLD = (
    Heading("Announce"),
    Line(
        "send the color with p_s for κ_s slots (a leader: p_l, κ_l), then with p_s for κ_s more",
        at=("announce",),
        shows=("color",),
        departs=FAST_LEADERS,
    ),
    Line("then go to Colored", Enters("colored", left="announce")),
    Heading("Colored"),
    Line("send the color with p_s for ever", at=("colored",), shows=("color",)),
    Line(
        "a leader also serves its queue of requests, after t₁ slots",
        Watches("request queue", "queues the request of node {key}"),
        at=("colored",),
        needs_value="leader",
        shows=("color", "request queue"),
    ),
    Line(
        "  give the k-th requester the color k ⌈38Γ²⌉, with p_l for κ_l slots",
        Notes("assign"),
        shows=("color_spacing",),
        departs="The paper's count also grows while the leader is idle.",
    ),
)
HANDSHAKE = (
    Heading("At any time"),
    Line(
        "put each node that is heard into In",
        Watches("In", "puts node {key} into In"),
        shows=("In",),
        departs="Any message counts, and not only a hello, which may be missed.",
    ),
    Line(
        "queue a reply to a hello, or to a node not in Out",
        Watches("handshake queue", "queues a {key}", key="reply"),
    ),
    Line("queue an ack to a reply", Watches("handshake queue", "queues an {key}", key="ack")),
    Line(
        "put a node that replies or acks into Out: it hears this one",
        Watches("Out", "puts node {key} into Out"),
        shows=("Out",),
    ),
    Line(
        "on finding an uncolored dominator in Compete or Request, go to Wait",
        Enters("wait", reason="dominated"),
        departs="The paper's pseudocode looks for dominators only in Wait.",
    ),
)
UPKEEP = (
    Line("on hearing its own color, note a clash", Notes("clash"), shows=("color",)),
    Line(
        "  if the other is not in Out, or has the smaller id, resign and go to Wait",
        Notes("resign"),
        Enters("wait", reason="resigned"),
        departs="The paper leaves open who resigns if the two hear each other.",
    ),
    Line(
        "if nodes wake and sleep, send keep-alives when idle, and drop a node unheard for 2 κ_s",
        Notes("drop"),
        departs="Without keep-alives, a dominator that fell asleep would block others for ever.",
    ),
)
PSEUDOCODE = (*LEARN, *LISTEN, *DOMINATED, *CHOOSE, *REQUEST, *COMPETE, *HOLD, *HANDSHAKE, *UPKEEP)


_NO_HANDSHAKE: dict[Line, tuple[Line, ...]] = {
    LEARN[0]: (
        Heading("Start"),
        Line(
            "on waking, go to Listen, with no handshake",
            Enters("listen"),
            departs="This is a reconstruction: Fuchs and Wagner's algorithm without its handshake.",
        ),
    ),
    DOMINATED[0]: (Heading("Wait"), Line("do not wait, as nobody seems to dominate", at=("wait",))),
    HANDSHAKE[0]: (
        Heading("At any time"),
        Line(
            "put each node that is heard into Out, trusting that it hears this one",
            Watches("Out", "puts node {key} into Out"),
        ),
    ),
}


def without_handshake(lines: tuple[Line, ...]) -> tuple[Line, ...]:
    """Return the pseudocode `lines`, adapted for nodes that assume all links are two-way.

    The sections that rely on the handshake, in which nodes check their links, are replaced.
    """
    replaced = {*LEARN, *DOMINATED, *HANDSHAKE}
    parts = (_NO_HANDSHAKE.get(line, ()) if line in replaced else (line,) for line in lines)
    return tuple(line for part in parts for line in part)
