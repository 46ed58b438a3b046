"""The picture of the network: layers that serve screen and figures alike, and the widget."""
