"""A priority queue of upcoming transmissions.

Nodes send the same message many times. For each such message, the array `slots` holds the slot in
which it is next sent. The array `soonest` holds the minimum of each block of 32 entries in `slots`.
Searching these two arrays is far faster than using a heap.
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
    """Write each index i with slots[i] ≤ `slot` into `found`, and return how many there are."""
    count = 0
    for i in range(len(slots)):
        found[count] = i
        count += slots[i] <= slot
    return count
