"""A coloring algorithm that assumes equal powers, after Moscibroda and Wattenhofer.

It is sinrviz's main coloring protocol without the first phase, in which nodes learn which of their
links are two-way. With unequal powers, a node may then wait for ever for a reply.
"""

from sinrviz.protocols.coloring import Coloring


class UniformColoring(Coloring):
    """A coloring protocol that assumes that every link works in both directions."""

    title = "Uniform-power coloring"
    handshake = False
