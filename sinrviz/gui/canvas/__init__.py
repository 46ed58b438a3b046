"""The picture of the network: its widget, and the drawing code that exports use too."""
