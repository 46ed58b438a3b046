"""A reader for each format. `catalogue` lists them."""
