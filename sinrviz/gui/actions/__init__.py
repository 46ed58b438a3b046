"""Menu and shortcut actions that the main and comparison windows share, and their registry."""
