"""The actions that the main window and a pair share, and what turns them into Qt's."""
