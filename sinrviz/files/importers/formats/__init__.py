"""The readers, one module for each file format.

Each has two functions: `fits(source)` says whether a file is in its format, and `read(source)`
turns the file into a `Table`.
"""

# The name of each format, and its reader. A file goes to the first reader that it fits.
READERS = {
    "xlsx": "workbook",
    "npy": "arrays",
    "k7": "k7",
    "sinrviz": "own",
    "geojson": "geojson",
    "json": "json_nodes",
    "kml": "kml",
    "graphml": "graphml",
    "cooja": "cooja",
    "gml": "gml",
    "sinalgo": "sinalgo",
    "tsplib": "tsplib",
    "ns2": "ns2",
    "omnet": "omnet",
    "castalia": "castalia",
    "tossim": "tossim",
    "cooja-positions": "cooja_positions",
    "bonnmotion": "bonnmotion",
    "table": "delimited",
}
#: These formats say what a table lists, be it text, a workbook, an array or JSON.
TABLE_KINDS = ("table", "links", "matrix", "log")
