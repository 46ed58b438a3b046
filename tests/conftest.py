import os

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep preferences and autosaves out of the user's own folders."""
    monkeypatch.setenv("SINRVIZ_HOME", str(tmp_path_factory.mktemp("home")))


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time of their making, and the test processes must agree on every name."""
    return argname if isinstance(val, bytes) else None
