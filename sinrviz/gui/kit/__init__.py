"""The theme, small widgets, wording and drawing helpers that all views share."""
