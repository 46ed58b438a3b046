"""Checks of a run against the proven bounds of the coloring and independent-set algorithms.

The bounds limit how many leaders (nodes that hand out colors) are near a node, how many nodes
compete for one color, how low their backoff counters fall, and how many colors are used.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from sinrviz.analysis.bounds.history import (
    Period,
    counted_periods,
    during,
    periods_of,
    shared_periods,
    streaks,
)
from sinrviz.analysis.bounds.premises import (
    geometry_caveat,
    is_paper_coloring,
    known_degree,
    last_wake_or_sleep,
    settings_caveat,
)
from sinrviz.analysis.bounds.result import Check, Claim, Worst
from sinrviz.analysis.bounds.sending import regions, transmission_region
from sinrviz.analysis.bounds.steps import higher
from sinrviz.analysis.bounds.stills import with_progress
from sinrviz.engine import Run
from sinrviz.engine.authoring.constants import round_up
from sinrviz.engine.record.replay import Progress
from sinrviz.network.radio import with_tolerance
from sinrviz.protocols.goals.colors import MEMBER

SAME_COLOR = Claim(
    "same_color",
    "Linked nodes with one color",
    "No two linked nodes announce or hold the same color together (Theorem 6).",
    "pairs",
    by_still=True,
)
LEADERS_IN_RANGE = Claim(
    "leaders_in_range",
    "Leaders within one range",
    "At most 9Γ² other leaders are within a leader's transmission range (Lemma 6).",
    "leaders",
    by_still=True,
)
LEADERS_IN_TWO_RANGES = Claim(
    "leaders_in_two_ranges",
    "Leaders within two ranges",
    "At most 19Γ² leaders are within 2R̄ of any node (Lemma 17).",
    "leaders",
    by_still=True,
)
LEADER_COUNTER_FLOOR = Claim(
    "leader_counter_floor",
    "Counter floor in Compete₀",
    "A counter in Compete₀ never falls below −Δκ_l (Lemma 15).",
    relation="≥",
)
COLOR_COUNTER_FLOOR = Claim(
    "color_counter_floor",
    "Counter floor in Competeᵢ",
    "A counter in Competeᵢ, for i > 0, never falls below −38Γ²κ_s (Lemma 15).",
    relation="≥",
)
RIVALS = Claim(
    "rivals",
    "Rivals for one color",
    "At most 38Γ² nodes linked to a node compete for its non-leader color with it (Lemma 18).",
    "nodes",
    by_still=True,
)
CONSECUTIVE_COMPETES = Claim(
    "consecutive_competes",
    "Consecutive compete states",
    "A node goes through at most 38Γ² compete states, one for each color, in a row (Lemma 13).",
    "states",
)
LARGEST_LEADER_COLOR = Claim(
    "largest_leader_color",
    "Largest leader color",
    "The colors 0 to 9Γ² are enough for the leaders (proof of Theorem 6).",
)
LARGEST_COLOR = Claim(
    "largest_color",
    "Largest color",
    "No color is above 38Γ² (Δ + 1) (proof of Theorem 6).",
)


def contention_checks(run: Run, progress: Progress) -> list[Check]:
    goal = run.algorithm.goal
    if goal not in ("coloring", "mis"):
        return []
    colors = periods_of(run, "color")
    checks = [_same_color(run, [p for p in colors if goal == "coloring" or p.value == MEMBER])]
    if not is_paper_coloring(run):
        return checks
    network, premise = run.network, settings_caveat(run)
    square, degree = network.range_ratio**2, known_degree(run)
    leaders = periods_of(run, "leader")
    near = wide = Worst()
    of_discs = (LEADERS_IN_RANGE, LEADERS_IN_TWO_RANGES) if geometry_caveat(run) else ()
    for still, share in [] if of_discs else with_progress(run, progress):
        found = _leader_counts(still.run, during(still, leaders), share)
        near, wide = higher(near, found[0]), higher(wide, found[1])
    # The lemma counts the other leaders.
    near = near._replace(value=max(near.value - 1, 0))
    for_leader, for_color = _lowest_counters(run)
    rows = [
        (LEADERS_IN_RANGE, 9 * square, near),
        (LEADERS_IN_TWO_RANGES, 19 * square, wide),
        (LEADER_COUNTER_FLOOR, -degree * run.constants["leader_window"], for_leader),
    ]
    if goal == "coloring":
        tries = [period for period in periods_of(run, "competing for") if period.value > 0]
        led = {(period.node, period.start) for period in leaders}
        leader_colors = [period for period in colors if (period.node, period.start) in led]
        rows += [
            (COLOR_COUNTER_FLOOR, -38 * square * run.constants["slow_window"], for_color),
            (RIVALS, 38 * square, _most_rivals(run, tries)),
            (CONSECUTIVE_COMPETES, 38 * square, _longest_streak(run, tries)),
            (LARGEST_LEADER_COLOR, round_up(9 * square), _largest(leader_colors)),
            (LARGEST_COLOR, round_up(38 * square) * (degree + 1), _largest(colors)),
        ]
    return checks + [
        claim.left_out(run) if claim in of_discs else claim.judged(run, bound, worst, premise)
        for claim, bound, worst in rows
    ]


def _largest(periods: Iterable[Period]) -> Worst:
    found = max(periods, key=lambda period: (period.value, -period.start), default=None)
    return Worst(found.value, found.node, found.start) if found else Worst()


def _same_color(run: Run, colors: list[Period]) -> Check:
    clashes = list(shared_periods(run, colors))
    worst, premise = Worst(), settings_caveat(run)
    if clashes:
        first = min((period for _, period in clashes), key=lambda period: period.start)
        pairs = {frozenset((other, period.node)) for other, period in clashes}
        worst = Worst(len(pairs), first.node, first.start)
    if not premise and last_wake_or_sleep(run):
        premise = "Nodes wake late or sleep, and then a clash may stand until one node resigns."
    return SAME_COLOR.judged(run, 0, worst, premise)


def _leader_counts(run: Run, leaders: list[Period], progress: Progress) -> tuple[Worst, Worst]:
    network, steps = run.network, counted_periods(run, leaders)
    near = steps.highest_sum(
        lambda node: transmission_region(run, node),
        lambda done: progress(done / 2),
        own_weight=True,
    )
    radius = with_tolerance(2 * network.max_range)
    wide = steps.highest_sum(
        regions(network, radius, lambda distance: distance <= radius),
        lambda done: progress((1 + done) / 2),
    )
    return near, wide


def _lowest_counters(run: Run) -> tuple[Worst, Worst]:
    """Return the lowest values that the nodes' counters reached in a run of the coloring.

    Neighbours compete by racing to count up to a threshold, and a counter can be set back below 0.
    The first result covers the races to become a leader. The second covers the races to win a
    color.
    """
    table, values = run.values, run.values.name
    table = table.take((values == "competing for") | (values == "counter zero"))
    lowest = {True: Worst(), False: Worst()}
    for_leader: dict[int, bool] = {}
    counting: set[int] = set()
    for node, slot, name, value in zip(
        table.node.tolist(), table.slot.tolist(), table.name, table.value, strict=True
    ):
        if name == "competing for":
            # Competing for color 0 means competing to become a leader.
            for_leader[node] = value == 0
            counting.discard(node)
        elif type(value) is int and node in for_leader:
            # A reset follows a reception, so the new counter holds from the next slot on.
            first = slot + (node in counting)
            counting.add(node)
            if first - value < lowest[for_leader[node]].value:
                lowest[for_leader[node]] = Worst(first - value, node, first)
    return lowest[True], lowest[False]


def _most_rivals(run: Run, tries: list[Period]) -> Worst:
    met = []
    for other, period in shared_periods(run, tries):
        met += [period, period._replace(node=other)]
    steps = counted_periods(run, met)
    peaks = (steps.peak(v, *steps.sums(np.array([v]))) for v in sorted({p.node for p in met}))
    return max(peaks, key=lambda worst: worst.value, default=Worst())


def _longest_streak(run: Run, tries: list[Period]) -> Worst:
    """Find the node that competed for the most colors, one after another.

    A node that loses color 4, loses 5 and wins 6 has competed for three. Each of `tries` is one
    attempt at one color. Return the count, the node, and the slot in which its last attempt began.
    """
    tried: dict[int, deque[int]] = defaultdict(deque)
    for period in tries:
        tried[period.node].append(period.value)
    lengths = []
    for streak in streaks(run, "compete"):
        queue = tried[streak[0].node]
        colors = [queue.popleft() for _ in streak if queue] or [0]
        # Trying 4 and then 7 counts as four colors, as the proof assumes that none is skipped.
        lengths.append(streak[-1]._replace(value=max(colors[-1] - colors[0] + 1, len(streak))))
    return _largest(lengths)
