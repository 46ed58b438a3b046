"""Our parses survive those of other threads, which take no lock of ours."""

import ast
import gc
import threading
from pathlib import Path

import pytest

from sinrviz import Protocol
from sinrviz.analysis.sweeps.fingerprints import code_digest
from sinrviz.engine.authoring.failure import whole_traceback
from sinrviz.engine.running.user_source import Sources
from sinrviz.parsing import parse
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.randomness import unseeded_in_class, unseeded_in_file

FILE = Path(__file__)


class Mine(Protocol):
    def on_wake(self):
        self.enter("done")


def failure():
    try:
        return [[1, 2, 3, 4, 5, 6, 7, 8, 9], [[[[[[[[[0]]]]]]]]]][0][10]
    except IndexError as error:
        return whole_traceback(error)


@pytest.fixture
def disturbed():
    """Whenever the collector runs, another thread parses: the worst luck that there is."""

    def let_another_parse(phase, info):
        if phase == "start" and threading.current_thread() is threading.main_thread():
            other = threading.Thread(target=ast.parse, args=("0",))
            other.start()
            other.join()

    def call(function):
        thresholds = gc.get_threshold()
        gc.callbacks.append(let_another_parse)
        gc.set_threshold(20, 10**6, 10**6)
        try:
            return function()
        finally:
            gc.set_threshold(*thresholds)
            gc.callbacks.remove(let_another_parse)

    return call


PARSES = {
    "a digest": lambda: code_digest([FILE.read_bytes()]),
    "the modules beside a file": lambda: sources_of(FILE),
    "the coins of a file": lambda: unseeded_in_file(FILE),
    "the coins of a class": lambda: unseeded_in_class(Mine),
    "the source of a class": lambda: Sources(Mine).found,
    "a traceback": failure,
}


@pytest.mark.parametrize("name", PARSES)
def test_a_parse_in_another_thread_does_no_harm(name, disturbed):
    expected = PARSES[name]()
    assert disturbed(PARSES[name]) == expected


@pytest.mark.parametrize("switch", [gc.disable, gc.enable])
def test_the_collector_is_left_as_it_was(switch):
    switch()
    with pytest.raises(SyntaxError):
        parse("(")
    after = gc.isenabled()
    gc.enable()
    assert after == (switch is gc.enable)
