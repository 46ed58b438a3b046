"""Fuchs and Wagner's distributed node coloring, written as a state machine for each node.

The states are Learn → Listen → Wait → Compete₀ (to become a leader) or Request (a color from a
leader) → Compete (for that color) → Announce.
"""

from sinrviz.protocols.coloring.protocol import Coloring

__all__ = ["Coloring"]
