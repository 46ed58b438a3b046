"""The checks of whether a run of a built-in algorithm succeeded, such as a valid coloring.

They use the network's true links, never the links that the nodes believe they have.
"""
