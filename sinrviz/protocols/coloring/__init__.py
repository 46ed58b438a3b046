"""Fuchs and Wagner's distributed node coloring, as a state machine for each node.

A node discovers its neighbours, listens, and waits for its turn. It then competes to become a
leader, or asks a leader for a color and competes for that color. Finally it announces its color.
"""

from sinrviz.protocols.coloring.protocol import Coloring

__all__ = ["Coloring"]
