"""Local broadcast with carrier sensing.

The paper's nodes all send with a probability that suits the
most crowded spot of the network. These do not know of that
spot. Each listens, and sends more often if the channel is
quiet around it, and less often if it is busy. So nodes
away from a crowd are through sooner, and those in it later.
Compare a run of this with one of `broadcast`.
"""

import sinrviz
from sinrviz import Constant


class CarrierSense(sinrviz.Protocol):
    title = "Broadcast with carrier sensing"
    goal = "broadcast"
    knows_max_degree = False
    constants = (
        Constant("listening", "", "the slots between two adjustments", "slots", 30),
        Constant("load", "", "the share of busy slots to aim for", "probability", 0.3),
    )

    def on_wake(self) -> None:
        self.enter("sending", "it woke up")
        self.expected = 0.0
        self.send_with(1 / (4 * self.known.n))

    def send_with(self, probability: float) -> None:
        self.p = probability
        self.watch("probability", probability)
        self.send("broadcast", probability)
        # By default, a slot is busy if as much arrives as of a decodable packet.
        self.sense(self.known.listening, self.sensed)

    def sensed(self, reading: sinrviz.Reading) -> None:
        self.expected += self.p * self.known.listening
        if self.expected >= self.known.window_factor:
            self.stop_sending()
            self.enter("done", "it has sent as often as the paper's nodes do")
        elif reading.busy > self.known.load * reading.slots:
            self.send_with(max(self.p / 2, 1 / (4 * self.known.n)))
        else:
            self.send_with(min(self.p * 1.5, 0.2))
