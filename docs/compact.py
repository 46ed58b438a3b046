"""The paper's coloring, with no gaps between the colors that a leader offers."""

import sinrviz


class Compact(sinrviz.Coloring):
    def offer(self, requester: str, rank: int) -> int:
        return rank
