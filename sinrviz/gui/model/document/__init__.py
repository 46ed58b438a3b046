"""The network being edited: its edits, its undo history, its autosave and its protocol files."""
