"""The paper's coloring: Learn → Listen → Wait → Compete₀ or Request → Compete → Announce."""

from sinrviz.protocols.coloring.protocol import Coloring

__all__ = ["Coloring"]
