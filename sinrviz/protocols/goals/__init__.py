"""Checking whether a run of a built-in algorithm succeeded, such as whether its coloring is valid.

The checks use the network's true links, never the links that the nodes believe they have.
"""
