"""The subcommands of `sinrviz`. Each is a module with `EXAMPLES`, `add_arguments` and `execute`."""
