"""`InputError`, the exception that sinrviz raises for every kind of bad input."""


class InputError(ValueError):
    """Raised for a file, value or setting that cannot be used, with a message for the user."""
