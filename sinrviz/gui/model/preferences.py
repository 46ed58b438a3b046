"""The user's preferences, which are saved between launches of the app."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_RECENT_FILES = 10


def home() -> Path:
    """Return the folder for preferences and autosaves, which is $SINRVIZ_HOME if that is set."""
    return Path(os.environ.get("SINRVIZ_HOME") or platformdirs.user_state_path("sinrviz"))


class Preferences(QSettings):
    def __init__(self) -> None:
        super().__init__(str(home() / "preferences.ini"), QSettings.Format.IniFormat)

    def texts(self, key: str) -> list[str]:
        """Return the setting `key` as a list of strings, even if Qt reads it as a single string."""
        value = self.value(key)
        return [value] if isinstance(value, str) else [str(item) for item in value or ()]

    def remember_file(self, path: Path) -> None:
        recent = dict.fromkeys([str(path.resolve()), *self.texts("recent")])
        self.setValue("recent", list(recent)[:_RECENT_FILES])
        self.setValue("folder", str(path.resolve().parent))
