"""Figures for papers and slides. They need no display."""
