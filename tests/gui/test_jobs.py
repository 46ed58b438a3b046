"""How often a job's partial results reach the window, by a clock that the test moves."""

import threading
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer

from sinrviz.gui.background import jobs


class Rig:
    """A job that works until the test is over."""

    def __init__(self):
        self.now, self.shown = 100.0, []
        self.owner, self.over = QObject(), threading.Event()
        self.job = jobs.Job(self.owner)

    def start(self):
        self.job.start(lambda task: self.over.wait(), on_update=self.shown.append)

    def tick(self, seconds=0.0):
        self.now += seconds
        self.job.findChild(QTimer).timeout.emit()

    def offer(self, update):
        self.job.task.latest = update

    def draw(self, update, cost):
        self.offer(update)
        self.tick()
        self.tick(cost)


@pytest.fixture
def rig(qapp, monkeypatch):
    rig = Rig()
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: rig.now))
    rig.start()
    yield rig
    rig.over.set()
    jobs.end_jobs(rig.owner)
    rig.owner.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.mark.parametrize(("cost", "rest"), [(0.02, 0.06), (0.3, 0.9), (5, 2)])
def test_a_job_is_left_alone_for_longer_the_longer_its_update_took_to_draw(rig, cost, rest):
    rig.draw("first", cost)
    rig.offer("overtaken")
    rig.tick(rest - 0.01)
    assert rig.shown == ["first"]
    rig.offer("newest")
    rig.tick(0.02)
    assert rig.shown == ["first", "newest"]


def test_stop_hands_over_the_update_that_was_held_back(rig):
    rig.draw("first", 0.3)
    rig.offer("held")
    rig.job.stop()
    assert rig.shown == ["first", "held"] and not rig.job.busy


def test_new_work_does_not_wait_for_the_rest_of_the_old(rig):
    rig.draw("old", 0.3)
    rig.start()
    rig.offer("new")
    rig.tick()
    assert rig.shown == ["old", "new"]
