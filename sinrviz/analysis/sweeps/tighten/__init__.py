"""The search for the largest γ and the shortest window that a network bears."""
