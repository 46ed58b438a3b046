"""Searching for the highest sending rate (γ) and the shortest window at which runs stay valid."""
