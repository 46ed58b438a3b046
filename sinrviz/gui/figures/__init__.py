"""Exporting figures for papers and slides. This works without a screen."""
