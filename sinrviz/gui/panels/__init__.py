"""The window's side panels, including the inspector that describes the selection."""
