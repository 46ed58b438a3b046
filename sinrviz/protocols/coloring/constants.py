"""The parameters of the coloring and maximal independent set (MIS) protocols.

They include sending probabilities, timeouts, and how many slots a message is repeated for. The
repeat times are doubled, because a node uses every other slot for finding its neighbours.
"""

from sinrviz.engine import Constant, Known
from sinrviz.engine.authoring.constants import PositiveConstant, patience, round_up, window_factor
from sinrviz.limits import MAX_SLOT


def _leader_probability(k: Known) -> float:
    printed = k.gamma / (18 * k.range_ratio**2)
    return float(printed if k.slow_leaders else max(printed, k.slow_probability))


def _patience(k: Known) -> float:
    """Return how many slots may pass with no node finishing before the run counts as stalled."""
    window, values = max(k.slow_window, k.leader_window), vars(k)
    # Without the handshake there is no time to learn, and the MIS has no requests.
    waits = values.get("learn_time", 0) + 2 * k.quiet_period + values.get("request_timeout", 0)
    # Allow 4 times a generous estimate of how long a healthy run can go with no node finishing.
    return 4 * float(waits + (4 * k.max_degree + 12) * window)


def without_handshake(constants: tuple[Constant, ...]) -> tuple[Constant, ...]:
    return tuple(constant for constant in constants if constant.name != "learn_time")


SHARED = (
    window_factor(lambda k: 8 * k.c * k.log_n if k.paper else max(8, 2 * k.log_n)),
    PositiveConstant(
        "slow_leaders",
        "",
        "as printed: p_l = γ/(18Γ²) even where that is below p_s",
        "switch",
        lambda k: False,
    ),
    PositiveConstant(
        "slow_probability",
        "p_s",
        "the usual chance of sending in a slot of a lane: γ/(2Δ)",
        "probability",
        lambda k: k.gamma / (2 * k.max_degree),
    ),
    PositiveConstant(
        "leader_probability",
        "p_l",
        "the chance with which a leader announces and assigns: max(γ/(18Γ²), p_s)",
        "probability",
        _leader_probability,
    ),
    PositiveConstant(
        "slow_window",
        "κ_s",
        "the slots for which a message is sent with p_s, doubled for the two lanes",
        "slots",
        lambda k: 2 * k.window(k.slow_probability),
    ),
    PositiveConstant(
        "leader_window",
        "κ_l",
        "the slots for which a message is sent with p_l, doubled for the two lanes",
        "slots",
        lambda k: 2 * k.window(k.leader_probability),
    ),
    PositiveConstant(
        "learn_time",
        "",
        "the length of the handshake phase: (2Δ + 1) κ_s",
        "slots",
        lambda k: (2 * k.max_degree + 1) * k.slow_window,
    ),
    PositiveConstant(
        "quiet_period",
        "t₁",
        "how long a node listens, and a new leader waits to serve; the paper has (38Γ² + 3) κ_s",
        "slots",
        lambda k: round_up((38 * k.range_ratio**2 + 3 if k.paper else 1) * k.slow_window),
    ),
    PositiveConstant(
        "keep_alive",
        "",
        "idle nodes send keep-alives; on if any node wakes late or sleeps",
        "switch",
        lambda k: k.has_schedule,
    ),
    Constant(
        "keep_alive_from",
        "",
        "if nobody wakes late or sleeps, keep-alives begin in this slot, or with a what-if's sleep",
        "slots",
        lambda k: MAX_SLOT,
    ),
    PositiveConstant(
        "silence_timeout",
        "",
        "with keep-alives, a neighbour unheard for this long is dropped: 2κ_s",
        "slots",
        lambda k: 2 * k.slow_window,
    ),
    PositiveConstant(
        "settle_time",
        "",
        "the run is finished once all are colored and nothing has changed for this long: 6κ_s",
        "slots",
        lambda k: 6 * k.slow_window,
    ),
    patience(_patience),
)

COLORING = (
    *SHARED,
    PositiveConstant(
        "color_spacing",
        "",
        "a leader's k-th requester starts from k times this color: ⌈38Γ²⌉",
        "count",
        lambda k: round_up(38 * k.range_ratio**2),
    ),
    PositiveConstant(
        "request_timeout",
        "",
        "how long a request may go unanswered: t₁ + 3κ_s + (Δ + 1) κ_l",
        "slots",
        lambda k: k.quiet_period + 3 * k.slow_window + (k.max_degree + 1) * k.leader_window,
    ),
)
