"""The paper's coloring: Learn → Listen → Wait → Compete₀ or Request → Compete → Announce."""

from sinrviz.protocols.coloring.node import Coloring

__all__ = ["Coloring"]
