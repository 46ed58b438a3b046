"""One module for each command, with `EXAMPLES`, `add_arguments` and `execute`."""
