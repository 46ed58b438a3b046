"""The picture of the network: painters that serve screen and figures alike, and the widget."""
