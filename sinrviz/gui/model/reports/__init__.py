"""The texts that the inspector shows about a node, a link or a packet."""
