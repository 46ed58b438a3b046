"""The one error that bad input raises."""


class InputError(ValueError):
    """A file, value or setting cannot be used. The message is fit to show to the user."""
