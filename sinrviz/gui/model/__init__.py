"""The models that the views observe. Nothing here is a widget."""
