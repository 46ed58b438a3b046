"""The runs of the window: making them, keeping them, and moving the playhead through one."""
