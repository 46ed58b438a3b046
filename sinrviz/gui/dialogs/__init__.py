"""The app's dialogs. They never block the caller, and deliver results through callbacks."""
