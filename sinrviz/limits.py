"""The largest run and network that sinrviz takes."""

MAX_SLOT = 2**62
MAX_NODES = 1_000_000
MAX_PAIRS = 20_000_000
MAX_COORDINATE = 1e15
#: Changes of position or power, over all nodes.
MAX_CHANGES = 2_000_000
