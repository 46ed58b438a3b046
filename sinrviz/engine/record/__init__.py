"""The record of a run, and the queries that rebuild its transmissions and receptions."""
