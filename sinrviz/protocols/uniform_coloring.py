"""A coloring algorithm that assumes equal powers, after Moscibroda and Wattenhofer.

It differs from sinrviz's main coloring protocol by skipping the first phase. In that phase, nodes
would learn which of their links are two-way. If the powers are in fact unequal, a node may wait for
ever for a reply over a one-way link.
"""

from sinrviz.protocols.coloring import Coloring


class UniformColoring(Coloring):
    """A coloring protocol that assumes that every link works in both directions."""

    title = "Uniform-power coloring"
    handshake = False
