"""Analysing runs: success checks, theoretical bounds, TDMA schedules and parameter sweeps."""
