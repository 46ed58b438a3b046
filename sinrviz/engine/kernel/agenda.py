"""The next slot of each lane, kept so that the soonest, and all that are due, are found quickly.

`slots` has an entry for each lane, and `soonest` the least of each group of them. Scanning these
in order suits the processor far better than a heap does.
"""

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.medium import NEVER
from sinrviz.network.radio import Ints

GROUP = 32


@inner
def least(slots: Ints) -> int:
    found = NEVER
    for i in range(len(slots)):
        found = min(found, slots[i])
    return found


@inner
def regroup(slots: Ints, soonest: Ints, group: int) -> None:
    soonest[group] = least(slots[group * GROUP : (group + 1) * GROUP])


@inner
def put(slots: Ints, soonest: Ints, lane: int, slot: int) -> None:
    if slots[lane] != slot:
        slots[lane] = slot
        regroup(slots, soonest, lane // GROUP)


@inner
def list_due(slots: Ints, slot: int, found: Ints) -> int:
    """Write the indices of the entries that are at most `slot` into `found`, and return their
    count.
    """
    count = 0
    for i in range(len(slots)):
        found[count] = i
        count += slots[i] <= slot
    return count
