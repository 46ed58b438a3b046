"""The example protocols that ship with the package, for a user to start from."""

from sinrviz.files.bundled import resource_path

_FILES = {
    "Slotted ALOHA": "aloha.py",
    "Power control": "power_control.py",
    "Broadcast with carrier sensing": "carrier_sense.py",
    "Greedy geographic routing": "greedy_routing.py",
    "A variant of the coloring": "coloring_variant.py",
}


def examples() -> dict[str, str]:
    """Return the source code of each example protocol, by its title."""
    folder = resource_path("examples")
    return {title: (folder / name).read_text("utf-8") for title, name in _FILES.items()}
