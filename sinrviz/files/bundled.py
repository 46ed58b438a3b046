"""The samples, resources and manual that ship with the package."""

from __future__ import annotations

import json
from pathlib import Path

from sinrviz.errors import InputError
from sinrviz.files.network_file import network_from_dict
from sinrviz.network import Network

FIRST_SAMPLE = "mixed-powers"
#: The samples that are tours for a newcomer, in the order to take them, each with its title.
TOURS = {
    "tour-one-way-links": "One-way links",
    "tour-handshake": "Who waits for whom",
    "tour-leaders": "Leaders and colors",
}

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries these files inside the package; a checkout has them beside it.
_DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


def resource_path(name: str) -> Path:
    return _DATA / "resources" / name


def manual_path(name: str) -> Path:
    """Return the path of `README.md`, of the folder `docs`, or of a file in that folder."""
    return _DATA / name


def sample_paths() -> dict[str, Path]:
    """Return a dict from each sample network's name to its file, with the default first."""
    paths = sorted((_DATA / "sample_networks").glob("*.json"))
    return {path.stem: path for path in sorted(paths, key=lambda path: path.stem != FIRST_SAMPLE)}


def sample_names() -> list[str]:
    """Return the names of the sample networks. Any of them can be passed to `load_network`."""
    return list(sample_paths())


def load_sample(name: str) -> Network:
    paths = sample_paths()
    if name not in paths:
        raise InputError(f"no sample is named {name!r}; choose from {', '.join(paths)}")
    return network_from_dict(json.loads(paths[name].read_bytes()))
