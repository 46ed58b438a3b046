"""The running simulation, from the order of a slot down to the commands for the kernel."""
