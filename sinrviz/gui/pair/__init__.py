"""Showing runs side by side. This package is imported only when the user compares runs."""
