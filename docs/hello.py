"""A local broadcast: toss a coin in each slot, and say hello if it comes up."""

from sinrviz import Protocol


class Hello(Protocol):
    goal = "broadcast"
    acts_each_slot = True

    def on_wake(self) -> None:
        self.p = self.known.gamma / self.known.max_degree
        self.enter("sending", "it woke up")
        self.after(self.known.window(self.p), self.finish)

    def on_slot(self) -> None:
        if self.state == "sending" and self.random.random() < self.p:
            self.transmit("hello")

    def on_receive(self, sender: str, message: str) -> None:
        self.watch("signal from", self.reception.signal, key=sender)

    def finish(self) -> None:
        self.enter("done", "its window is over")
