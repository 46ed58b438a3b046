"""The preferences that are kept from one start to the next."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_RECENT_FILES = 10


def home() -> Path:
    """Return the folder of preferences and autosaves. SINRVIZ_HOME overrides it."""
    return Path(os.environ.get("SINRVIZ_HOME") or platformdirs.user_state_path("sinrviz"))


class Preferences(QSettings):
    def __init__(self) -> None:
        super().__init__(str(home() / "preferences.ini"), QSettings.Format.IniFormat)

    def texts(self, key: str) -> list[str]:
        """Read a list of strings. An INI file gives a list of one back as a plain string."""
        value = self.value(key)
        return [value] if isinstance(value, str) else [str(item) for item in value or ()]

    def remember_file(self, path: Path) -> None:
        recent = dict.fromkeys([str(path.resolve()), *self.texts("recent")])
        self.setValue("recent", list(recent)[:_RECENT_FILES])
        self.setValue("folder", str(path.resolve().parent))
