import gc
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog

from sinrviz import Network
from sinrviz.files.loading import Opened, open_source
from sinrviz.gui.shell.application import open_window
from tests.gui.driver import Driver


@pytest.fixture
def launch(qtbot):
    """Open the window on a sample, a file or a network. qtbot fails a test on any slot's error."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QApplication.setStyle("Fusion")
    drivers = []

    def start(source="mixed-powers"):
        opened = Opened(source, None) if isinstance(source, Network) else open_source(source)
        window = open_window(opened)
        window.showNormal()
        window.resize(1366, 740)
        drivers.append(Driver(window))
        drivers[-1].idle()
        return drivers[-1]

    yield start
    for driver in drivers:
        for dialog in driver.dialogs(QDialog):
            dialog.reject()
        driver.window.close_without_prompt()
        driver.window.deleteLater()
        driver.idle()
    drivers.clear()
    gc.collect()


@pytest.fixture
def app(launch):
    return launch()


@pytest.fixture
def hold_runs(monkeypatch):
    """Once this is called, a new run stays busy until it is cancelled."""

    def until_cancelled(task):
        while True:
            task.progress(0)
            time.sleep(0.005)

    return lambda: monkeypatch.setattr(
        "sinrviz.gui.model.runs.runner.await_kernels", until_cancelled
    )
