"""Running a simulation: calling each node's protocol and driving the compiled radio code."""
