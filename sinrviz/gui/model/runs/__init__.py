"""The GUI's handling of runs: starting them, storing them, and playing them back."""
