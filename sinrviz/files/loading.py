"""Opening a file, or a sample by its name."""

from __future__ import annotations

import json
from pathlib import Path

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.bundled import sample_paths
from sinrviz.files.network_file import network_from_dict
from sinrviz.network import Network


def load_network(source: StrPath) -> Network:
    path = Path(source)
    if not path.exists():
        path = sample_paths().get(str(source), path)
    try:
        return network_from_dict(json.loads(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: {error}") from error
