"""Finding how far to raise sending probabilities, or cut repetitions, before runs fail."""
