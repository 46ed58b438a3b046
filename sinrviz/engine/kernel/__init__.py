"""The compiled kernels. Importing one loads numba, so the rest of the engine does it late."""
