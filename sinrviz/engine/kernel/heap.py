"""A binary min-heap of lanes by their next slot, from which any lane can be removed.

`heap[0]` holds the size, and `heap[1:]` rows of (slot, lane). `place` is each lane's row.
"""

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.medium import NEVER
from sinrviz.network.radio import Ints


@inner
def first_slot(heap: Ints) -> int:
    return int(heap[1, 0]) if heap[0, 0] else NEVER


@inner
def settle(heap: Ints, place: Ints, row: int, slot: int, lane: int) -> None:
    """Put an entry into the gap at `row`, and move it up or down to where it belongs."""
    size = heap[0, 0]
    while row > 1 and heap[row >> 1, 0] > slot:
        _move(heap, place, row >> 1, row)
        row >>= 1
    while 2 * row <= size:
        child = 2 * row
        child += (child < size) & (heap[child + 1, 0] < heap[child, 0])
        if heap[child, 0] >= slot:
            break
        _move(heap, place, child, row)
        row = child
    heap[row, 0], heap[row, 1], place[lane] = slot, lane, row


@inner
def push(heap: Ints, place: Ints, slot: int, lane: int) -> None:
    heap[0, 0] += 1
    settle(heap, place, heap[0, 0], slot, lane)


@inner
def remove(heap: Ints, place: Ints, lane: int) -> None:
    last = heap[0, 0]
    heap[0, 0] -= 1
    if place[lane] != last:
        settle(heap, place, place[lane], heap[last, 0], heap[last, 1])


@inner
def _move(heap: Ints, place: Ints, source: int, target: int) -> None:
    heap[target, 0], heap[target, 1] = heap[source, 0], heap[source, 1]
    place[heap[target, 1]] = target
