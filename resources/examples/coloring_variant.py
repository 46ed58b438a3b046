"""A variant of the paper's coloring. Change a rule, and save
this file, and sinrviz runs it again.

As it stands, a leader leaves no gaps between the colors that
it offers. The other rules are the paper's: edit or delete
them. The paper's proofs cover no variant.
"""

from itertools import count

import sinrviz


class Variant(sinrviz.Coloring):
    title = "My variant"
    # With False, whoever is heard is taken for a two-way neighbour.
    handshake = True

    def waits_for(self, dominators: list[str]) -> list[str]:
        """Whom to wait for, of the uncolored nodes that reach this one but cannot hear it."""
        return dominators

    def leader_color(self, taken: set[int]) -> int:
        """The color that a new leader takes."""
        return next(color for color in count() if color not in taken)

    def offer(self, requester: str, rank: int) -> int:
        """The color that a leader offers to the rank-th node that asks it."""
        # The paper has: rank * self.known.color_spacing
        return rank

    def next_color(self, lost: int, taken: set[int]) -> int:
        """The color to try once a neighbour has taken `lost`."""
        return next(color for color in count(lost + 1) if color not in taken)
