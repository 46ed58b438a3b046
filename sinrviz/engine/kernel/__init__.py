"""The simulator's inner loops, compiled with numba.

Loading numba is slow, so the rest of the engine imports these modules only when it needs them.
"""
