"""A leader election: every node passes on the highest ticket that it has heard of."""

from typing import Any

import sinrviz


class OneLeader(sinrviz.Goal):
    name = "leader election"

    def judge(self, run: sinrviz.Run) -> list[sinrviz.Problem]:
        leaders = [id_ for id_, color in run.colors.items() if color == 0]
        if len(leaders) == 1:
            return []
        return [sinrviz.Problem(f"{len(leaders)} leaders", tuple(leaders))]


class Election(sinrviz.Protocol):
    goal = OneLeader()
    final_states = ("leader", "follower")
    looks = (
        sinrviz.StateLook("leader", "#e69f00", "L", verb="takes the lead"),
        sinrviz.StateLook("follower", "#8fc3e8", "F", verb="follows"),
        sinrviz.NoteLook("outbid", "higher ticket", key="B", mark="triangle"),
        sinrviz.ValueLook("best", "Best ticket"),
    )

    def on_wake(self) -> None:
        self.back(self.random.random(), "leader", "it knows of no ticket but its own")

    def on_receive(self, sender: str, ticket: float) -> None:
        if ticket > self.best:
            self.note("outbid", f"hears of the ticket {ticket:.3f} from node {sender}")
            self.back(ticket, "follower", f"node {sender} knows of a higher ticket")

    def back(self, ticket: float, state: str, why: str) -> None:
        self.best = ticket
        self.watch("best", ticket)
        self.color = 0 if state == "leader" else 1
        self.enter(state, why)
        self.send(ticket, self.known.gamma / self.known.max_degree)

    @classmethod
    def settles_after(cls, known: Any) -> int:
        return known.window(known.gamma / known.max_degree)
