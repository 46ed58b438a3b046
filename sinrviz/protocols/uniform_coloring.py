"""The coloring for equal powers that the paper sets out to mend, as a reconstruction.

It is the paper's coloring without the handshake. See docs/models.md.
"""

from sinrviz.protocols.coloring import Coloring


class UniformColoring(Coloring):
    """Color the nodes, taking every link for a two-way link."""

    title = "Uniform-power coloring"
    handshake = False
