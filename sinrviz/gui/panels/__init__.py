"""The inspector and the side panels."""
