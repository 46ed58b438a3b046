"""Protocols that act in each slot and that sense, on the busy channel.

`python listening.py NAME` times one of them. For that it needs only sinrviz, of any release.
"""

from __future__ import annotations

import sys
import time

import sinrviz

PROBABILITY = 0.005


class EachSlot(sinrviz.Protocol):
    """A coin in every slot, which is how most people write a protocol."""

    acts_each_slot = True

    def on_wake(self) -> None:
        self.heard = 0

    def on_slot(self) -> None:
        if self.random.random() < PROBABILITY:
            self.transmit("hello")

    def on_receive(self, sender: str, message: str) -> None:
        self.heard += 1


class Repeats(sinrviz.Protocol):
    hears_repeats = True

    def on_wake(self) -> None:
        self.heard = 0
        self.send("hello", PROBABILITY)

    def on_receive(self, sender: str, message: str) -> None:
        self.heard += 1


class Sensing(Repeats):
    hears_repeats = False

    def on_wake(self) -> None:
        super().on_wake()
        self.sense(100, self.sensed)

    def sensed(self, reading: sinrviz.Reading) -> None:
        self.sense(100, self.sensed)


class Both(Sensing):
    hears_repeats = True


class Watchful(sinrviz.Protocol):
    """However many nodes there are, five of them transmit in an average slot."""

    acts_each_slot = True

    def on_slot(self) -> None:
        self.sense(1, bool)
        if self.random.random() < 5 / self.known.n:
            self.transmit("hello")


SLOTS = {EachSlot: 5000, Repeats: 20_000, Sensing: 20_000, Both: 20_000}


def run(protocol: type[sinrviz.Protocol], network: sinrviz.Network, slots: int) -> sinrviz.Run:
    return sinrviz.simulate(network, protocol, overrides={"max_slots": slots, "patience": slots})


def slots_a_second(name: str) -> float:
    protocol, network = globals()[name], sinrviz.generate(n=1000, degree=30)
    run(protocol, network, 1)
    started = time.process_time()
    return run(protocol, network, SLOTS[protocol]).end / (time.process_time() - started)


if __name__ == "__main__":
    print(slots_a_second(sys.argv[1]))
