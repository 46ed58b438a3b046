"""Decode a file's bytes as text, and parse JSON, XML, Tcl and .ini files within size limits."""
