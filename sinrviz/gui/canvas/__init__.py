"""The network canvas: its widget, and the layers that the screen and figures share."""
