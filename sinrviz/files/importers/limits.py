"""The limits on the size of an imported file, and the checks that enforce them."""

import numpy as np

from sinrviz import limits
from sinrviz.errors import InputError
from sinrviz.network import Network

MEBIBYTE = 2**20
MAX_FILE_BYTES = 256 * MEBIBYTE
MAX_UNPACKED_BYTES = 256 * MEBIBYTE
MAX_NESTING = 100
MAX_VALUES = 20_000_000
MAX_ROW_ELEMENTS = 500_000
MAX_COLUMNS = 2_000
MAX_LINE_LENGTH = 1_000_000
MAX_LINES = 5_000_000
MAX_LINK_ROWS = 1_000_000
# Room for titles, headers and rows without coordinates.
_SPARE_ROWS = 1_000


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is past the size limit of {MAX_FILE_BYTES / MEBIBYTE:g} MiB")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the file unpacks to more than the limit of {MAX_UNPACKED_BYTES / MEBIBYTE:g} MiB"
        )


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"the file is nested deeper than the limit of {MAX_NESTING} levels")


def check_values(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"the file holds more than the limit of {MAX_VALUES:,} values")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"the file has more than the limit of {MAX_COLUMNS:,} columns")


def check_lines(count: int) -> None:
    if count > MAX_LINES:
        raise InputError(f"the file has more than the limit of {MAX_LINES:,} lines")


def check_rows(count: int) -> None:
    if count > limits.MAX_NODES + _SPARE_ROWS:
        raise InputError(
            f"the file holds more than the limit of {limits.MAX_NODES:,} nodes or links"
        )


def check_link_rows(count: int) -> None:
    if count > MAX_LINK_ROWS:
        raise InputError(f"{count:,} rows of links are past the limit of {MAX_LINK_ROWS:,}")


def count_links(network: Network) -> int:
    """Count a network's links, and refuse a network that has more than sinrviz can hold."""
    if (
        network.n
        and network.gain.is_open_plane
        and _least_pairs_in_range(network) > limits.MAX_PAIRS
    ):
        raise InputError(
            f"more than {limits.MAX_PAIRS:,} pairs of nodes are within transmission range, which "
            "is the limit on links: lower the powers, or check --power-unit and --coordinates"
        )
    return len(network.links)


def _least_pairs_in_range(network: Network) -> int:
    """Return a quick lower bound on the number of pairs of nodes in range of each other."""
    reach = np.median(network.peak_range)
    side = reach / 1.5
    squares = np.floor(network.x / side) + 1j * np.floor(network.y / side)
    _, square, counts = np.unique(squares, return_inverse=True, return_counts=True)
    return int((counts[square] - 1)[network.peak_range >= reach].sum())
