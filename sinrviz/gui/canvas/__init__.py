"""The picture of the network: its widget, and the drawing code, which exported figures share."""
