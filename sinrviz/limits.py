"""The limits on the size of a run and of a network."""

MAX_SLOT = 2**62
MAX_NODES = 1_000_000
MAX_PAIRS = 20_000_000
MAX_COORDINATE = 1e15
#: Changes of position or power, over all nodes.
MAX_CHANGES = 2_000_000
#: With walls, shadowing or measured gains, a run needs a table of n × n gains.
MAX_TABLE_NODES = 5_000
MAX_WALL_SEGMENTS = 5_000
#: A node's own data: the bytes of its JSON text, and how deeply lists and objects are nested.
MAX_DATA_BYTES = 4_096
MAX_DATA_DEPTH = 16
#: The links that one slot, tried by hand, is asked to fit.
MAX_ASKED_LINKS = 500
MAX_ANNOTATIONS = 200
MAX_BOOKMARKS = 200
#: The most characters in an annotation or in a bookmark's caption.
MAX_TEXT_LENGTH = 2_000
