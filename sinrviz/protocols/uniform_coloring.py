"""A reconstruction of the earlier coloring algorithm, which assumes equal powers.

It is the `Coloring` protocol without the opening exchange of greetings, by which nodes learn which
of their links are two-way. See docs/models.md.
"""

from sinrviz.protocols.coloring import Coloring


class UniformColoring(Coloring):
    """A coloring protocol that assumes that every link works in both directions."""

    title = "Uniform-power coloring"
    handshake = False
