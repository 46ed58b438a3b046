"""Network and run files, importers, exporters and logs."""
