"""Fuchs and Wagner's distributed node coloring, as a state machine for each node.

A node starts with the states Learn, Listen and Wait. It then competes to become a leader, or
requests a color from a leader and competes for that. Finally it announces its color.
"""

from sinrviz.protocols.coloring.protocol import Coloring

__all__ = ["Coloring"]
