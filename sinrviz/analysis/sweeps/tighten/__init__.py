"""Finding how far an algorithm's constants can be pushed for speed before runs fail."""
