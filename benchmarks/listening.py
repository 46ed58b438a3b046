"""Protocols that act in each slot and that sense, on the busy channel.

`python listening.py NAME` times one of them. For that it needs only sinrviz, of any release.
"""

from __future__ import annotations

import sys
import time

import sinrviz

PROBABILITY = 0.005


class Timed(sinrviz.Protocol):
    """A coin in every slot, as it had to be tossed before there was `on_slot`."""

    def on_wake(self) -> None:
        self.heard, self.sending = 0, False
        self.toss()

    def toss(self) -> None:
        if self.random.random() < PROBABILITY:
            self.sending = True
            self.send("hello", 1)
        elif self.sending:
            self.sending = False
            self.stop_sending()
        self.after(1, self.toss)

    def on_receive(self, sender: str, message: str) -> None:
        self.heard += 1


class EachSlot(Timed):
    acts_each_slot = True

    def on_wake(self) -> None:
        self.heard = 0

    def on_slot(self) -> None:
        if self.random.random() < PROBABILITY:
            self.transmit("hello")


class Repeats(Timed):
    hears_repeats = True

    def on_wake(self) -> None:
        self.heard = 0
        self.send("hello", PROBABILITY)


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


SLOTS = {Timed: 1000, EachSlot: 5000, Repeats: 20_000, Sensing: 20_000, Both: 20_000}


def run(protocol: type[sinrviz.Protocol], network: sinrviz.Network, slots: int) -> sinrviz.Run:
    return sinrviz.simulate(network, protocol, overrides={"max_slots": slots, "patience": slots})


def slots_a_second(name: str) -> float:
    protocol, network = globals()[name], sinrviz.generate(n=1000, degree=30)
    run(protocol, network, 1)
    started = time.process_time()
    return run(protocol, network, SLOTS[protocol]).end / (time.process_time() - started)


if __name__ == "__main__":
    print(slots_a_second(sys.argv[1]))
