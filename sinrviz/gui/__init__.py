"""The window and the figures."""
