"""The GUI's state and logic, which the widgets observe. Nothing here is a widget."""
