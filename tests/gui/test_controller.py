"""The run controller's transitions, with no window."""

import time
from dataclasses import replace

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject

import sinrviz
from sinrviz import Settings
from sinrviz.errors import InputError
from sinrviz.files.bundled import load_sample
from sinrviz.gui.background.jobs import end_jobs
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.runs.controller import Inputs, RunController, State
from sinrviz.gui.model.runs.shown import RunView
from sinrviz.network.changes import WhatIf
from sinrviz.protocols import ALGORITHMS
from tests.gui.driver import PATIENCE_SECONDS

NETWORK = load_sample("deaf-leader")
START = Inputs(NETWORK, Settings())
MOVED = START._replace(network=edits.moved(NETWORK, [0], 1, 0))
FORK = START._replace(network=NETWORK.with_what_if(WhatIf(500, "A", "change", x=1.0, y=1.0)))


class Rig:
    def __init__(self):
        self.owner = QObject()
        self.shown = RunView(self.owner)
        self.runs = RunController(self.shown, self.load)
        self.ended, self.stories = [], []
        self.runs.ended.connect(lambda story, _, by_live: self.ended.append(by_live))
        self.shown.story_changed.connect(self.note)
        self.runs.set_inputs(START)

    def load(self, name):
        if name not in ALGORITHMS:
            raise InputError("not loaded")
        return ALGORITHMS[name]

    def note(self):
        if story := self.shown.story:
            self.stories.append((story, dict(vars(story))))

    def settle(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.runs.computing:
            assert time.monotonic() < deadline
            QCoreApplication.processEvents()
            time.sleep(0.002)
        return self.runs.state

    def finish(self):
        self.runs.run()
        assert self.settle() is State.SHOWN
        return self.shown.story


@pytest.fixture
def rig(qapp):
    # The kernels are compiled here, where no deadline runs.
    sinrviz.simulate(NETWORK)
    rig = Rig()
    yield rig
    end_jobs(rig.owner)
    # Left to the garbage collector, its timers could be destroyed in a job's thread.
    rig.owner.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def test_a_run_goes_out_of_date_and_comes_back_with_its_inputs(rig):
    assert rig.runs.state is State.NONE
    rig.runs.run()
    assert rig.runs.state is State.RUNNING
    assert rig.settle() is State.SHOWN and rig.ended == [False]
    story = rig.shown.story
    assert rig.shown.slot == story.run.slots < story.run.last_slot
    for inputs in (MOVED, START._replace(settings=Settings(seed=1))):
        rig.runs.set_inputs(inputs)
        assert (rig.runs.state, rig.shown.story) == (State.OUT_OF_DATE, None)
        rig.runs.set_inputs(START)
        assert (rig.runs.state, rig.shown.story) == (State.SHOWN, story)
    rig.runs.forget()
    assert (rig.runs.state, rig.runs.last_story) == (State.NONE, None)


def test_an_edit_or_a_refusal_ends_a_run_that_has_shown_nothing(rig):
    rig.runs.run()
    rig.runs.set_inputs(MOVED)
    assert (rig.runs.state, rig.runs.computing) == (State.NONE, False)
    rig.runs.set_inputs(START._replace(settings=Settings("gone.py:Mine")))
    rig.runs.run()
    assert rig.settle() is State.NONE and not rig.ended


def test_the_views_hear_of_an_overtaken_run_only_once_they_have_the_new_network(rig):
    rig.runs.run()
    seen = []
    rig.runs.runner.changed.connect(lambda: seen.append((rig.shown.network, rig.runs.state)))
    rig.runs.set_inputs(MOVED)
    assert seen == [(MOVED.network, State.NONE)]


def test_live_waits_and_makes_one_run_of_a_burst_of_edits(rig):
    rig.runs.set_live(True)
    rig.runs.set_inputs(MOVED)
    assert rig.runs.state is State.WAITING
    assert rig.settle() is State.SHOWN and rig.ended == [True]
    assert rig.shown.story.run.network is MOVED.network
    rig.runs.set_inputs(START)
    rig.runs.set_live(False)
    assert (rig.runs.state, rig.runs.computing) == (State.OUT_OF_DATE, False)


def test_a_fork_waits_for_the_end_of_a_drag_and_keeps_its_parent_on_show(rig):
    parent = rig.finish()
    rig.shown.playback.seek(500)
    rig.runs.set_inputs(FORK, dragging=True)
    assert (rig.runs.state, rig.shown.story, rig.runs.computing) == (State.FORKING, parent, False)
    rig.runs.set_inputs(FORK)
    assert (rig.runs.state, rig.shown.story, rig.runs.computing) == (State.FORKING, parent, True)
    assert rig.settle() is State.SHOWN
    assert (rig.shown.story.run.network, rig.shown.slot) == (FORK.network, 500)


def test_a_fork_that_is_overtaken_goes_on_but_one_that_is_given_up_hides_its_parent(rig):
    parent = rig.finish()
    rig.runs.set_inputs(FORK)
    rig.runs.rerun()
    rig.runs.set_inputs(FORK._replace(network=FORK.network.with_what_if(WhatIf(900, "B", "sleep"))))
    assert (rig.runs.state, rig.shown.story) == (State.FORKING, parent)
    rig.runs.rerun()
    rig.runs.runner.cancel()
    assert (rig.runs.state, rig.shown.story) == (State.OUT_OF_DATE, None)


def test_a_saved_run_is_judged_and_a_kept_one_is_shown_at_once(rig):
    rig.runs.present(sinrviz.simulate(NETWORK))
    assert rig.settle() is State.SHOWN and rig.shown.story.verdict.valid
    story = rig.shown.story
    rig.runs.forget()
    rig.runs.restore(story)
    assert (rig.runs.state, rig.shown.story, rig.runs.computing) == (State.SHOWN, story, False)


def test_the_runner_changes_no_story_that_it_has_handed_over(rig, monkeypatch):
    def slow_verdict(run, progress):
        while not any(story.run is run for story, _ in rig.stories):
            time.sleep(0.002)
        return sinrviz.verdict(run)

    monkeypatch.setattr("sinrviz.gui.model.runs.runner.verdict", slow_verdict)
    judged = rig.finish()
    (unjudged, as_handed_over), _ = rig.stories[-2:]
    assert unjudged.run is judged.run and judged.verdict and not unjudged.verdict
    assert all(vars(unjudged)[name] is value for name, value in as_handed_over.items())


def test_what_changes_no_result_keeps_the_run(rig):
    measured = load_sample("synthetic-testbed")
    rig.runs.set_inputs(Inputs(measured, Settings("mis")))
    story = rig.finish()
    chosen = replace(measured, chosen_slot=sinrviz.network.ChosenSlot(measured.ids[:1], ()))
    for network in (edits.moved(measured, [0], 5, 5), chosen):
        rig.runs.set_inputs(Inputs(network, Settings("mis")))
        assert (rig.shown.story, rig.shown.network) == (story, network)
    rig.runs.set_inputs(Inputs(edits.scaled(measured, [0], 2), Settings("mis")))
    assert rig.runs.state is State.OUT_OF_DATE
