"""Formatting values, counts and lists of ids for messages to the user."""

import re
from collections.abc import Sequence

#: What a terminal would act on: control characters, line breaks and changes of direction.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Return the text on one line, with each control character spelled out, as in `\\x1b`."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def shown(value: object) -> str:
    """Return the `repr` of a value for an error message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as "1 node" or "1,200 nodes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def join_ids(ids: Sequence[str]) -> str:
    """Return words such as "node 3", "nodes 3 and 7" or "nodes 1, 2, 3 and 9 more"."""
    if len(ids) == 1:
        return f"node {ids[0]}"
    if len(ids) > 4:
        return f"nodes {', '.join(ids[:3])} and {len(ids) - 3} more"
    return f"nodes {', '.join(ids[:-1])} and {ids[-1]}"
