"""The Qt code: the main window, and the drawing of exported figures."""
