"""Tuning an algorithm's parameters so that it takes fewer slots but still usually succeeds."""
