"""The variants of the coloring that findings.md compares, and the networks to try them on."""

import sinrviz


class Compact(sinrviz.Coloring):
    def offer(self, requester: str, rank: int) -> int:
        return rank


class NoHandshake(sinrviz.Coloring):
    title = "No handshake"
    handshake = False


class NoWait(sinrviz.Coloring):
    title = "No wait"
    constants = (sinrviz.Constant("learn_time", "", "the wait for the handshake", "slots", 1),)


def network(seed: int, range_ratio: float = 2, late: bool = False) -> sinrviz.Network:
    made = sinrviz.generate(n=30, range_ratio=range_ratio, seed=seed)
    return sinrviz.random_schedule(made, 50_000, sleep=0, seed=seed) if late else made
