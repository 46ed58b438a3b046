"""A randomised coloring: claim a random color, and try another if a neighbour has it too."""

from dataclasses import dataclass

from sinrviz import Protocol


@dataclass(frozen=True)
class Claim:
    color: int


class RandomColoring(Protocol):
    title = "Random coloring"
    goal = "coloring"

    def on_wake(self) -> None:
        self.heard: dict[str, int] = {}
        self.timer = None
        self.try_a_color("woke up")

    def on_receive(self, sender: str, message: Claim) -> None:
        self.heard[sender] = message.color
        self.watch("heard", self.heard)
        if message.color == self.color:
            self.note("clash", f"heard its color {self.color} from node {sender}")
            self.try_a_color(f"node {sender} has color {self.color} too")

    def try_a_color(self, why: str) -> None:
        taken = set(self.heard.values())
        self.color = self.random.choice([c for c in range(2 * len(taken) + 2) if c not in taken])
        self.enter("trying", why)
        probability = self.known.gamma / self.known.max_degree
        self.send(Claim(self.color), probability)
        if self.timer:
            self.timer.cancel()
        self.timer = self.after(self.known.window(probability), self.keep_it)

    def keep_it(self) -> None:
        self.enter("colored", f"nobody else claimed {self.color} for a whole window")
