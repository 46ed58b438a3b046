"""Finding how often and how briefly nodes can send a message before runs start to fail."""
