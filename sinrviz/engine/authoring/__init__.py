"""What the author of a protocol sees: the classes to extend, and the checks on their code."""
