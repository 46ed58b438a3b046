"""Import networks from files in many formats, each detected from the file's content.

Each reader turns its format into a `Table`. The same code then chooses the columns, reads the units
and builds the network, so every format takes the same options and gives the user the same warnings.
"""

from sinrviz.files.importers.options import AmbiguousImport, ImportOptions
from sinrviz.files.importers.reading import Imported, import_bytes, import_file

__all__ = ["AmbiguousImport", "ImportOptions", "Imported", "import_bytes", "import_file"]
