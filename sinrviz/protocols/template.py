"""The starter code that the "New protocol" command writes into a user's new file."""

TEMPLATE = '''\
"""My protocol. Save this file, and sinrviz runs it again.

As it stands, each node says hello for a while, and counts
the nodes that it hears. The manual's page "Your own
protocol" lists all that a node knows and can do, and
shows when a standing broadcast is faster than on_slot.
"""

from sinrviz import Protocol


class MyProtocol(Protocol):
    """What one node does. Each has its own instance."""

    title = "My protocol"
    # What makes a run valid: "broadcast", "coloring", "mis",
    # a sinrviz.Goal of your own, or None for just finishing.
    goal = None
    # The run is over when every node is in one of these.
    final_states = ("done",)
    # With this, on_slot is called in every slot.
    acts_each_slot = True

    def on_wake(self):
        self.heard = []
        self.enter("sending", "it woke up")
        # `known` holds bounds, such as the largest degree.
        self.p = 0.5 / self.known.max_degree
        # Within a window, all neighbours are likely to hear.
        self.after(self.known.window(self.p), self.finish)

    def on_slot(self):
        # Toss coins with self.random, so that runs repeat.
        if self.state == "sending" and self.random.random() < self.p:
            self.transmit("hello")

    def on_receive(self, sender, message):
        if sender not in self.heard:
            self.heard.append(sender)
            # The inspector shows watched values.
            self.watch("heard", self.heard)
            self.note("met", f"heard node {sender}")

    def finish(self):
        # What you print appears in the Log.
        print("I heard", len(self.heard), "nodes")
        self.enter("done", "its window is over")
'''
