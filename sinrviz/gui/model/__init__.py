"""What the views follow. Nothing here is a widget."""
