"""Verdicts, the paper's bounds against a run, TDMA schedules, and sweeps."""
