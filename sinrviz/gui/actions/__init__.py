"""The actions that the main and comparison windows share, and their Qt registry."""
