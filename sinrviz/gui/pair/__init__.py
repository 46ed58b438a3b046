"""Runs side by side. Nothing here is loaded until the user compares some."""
