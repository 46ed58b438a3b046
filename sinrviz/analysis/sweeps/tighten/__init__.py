"""Tuning an algorithm's parameters so that it finishes sooner but still usually succeeds."""
