"""A program written against a release keeps working, and a seed keeps giving the same run."""

import json
from pathlib import Path

import pytest

import sinrviz
from tests.release import surface

RELEASE = json.loads((Path(__file__).parent / "3cb61ee.json").read_text())


def test_every_name_and_sample_is_still_there():
    assert set(RELEASE["names"]) <= set(sinrviz.__all__)
    assert set(RELEASE["samples"]) <= set(sinrviz.sample_names())


@pytest.mark.parametrize("name", RELEASE["signatures"])
def test_every_call_still_fits(name):
    old, new = RELEASE["signatures"][name], surface.signatures([name])[name]
    positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [added for added in new if added not in old and added[2] is None] == []


def test_results_keep_their_attributes():
    wanted = [(value, name) for value, names in surface.results() for name in names.split()]
    assert [name for value, name in wanted if not hasattr(value, name)] == []


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_every_flag_and_choice_is_still_there(command):
    assert set(RELEASE["flags"][command]) <= set(surface.flags(command))


def test_every_output_key_is_still_there():
    now = surface.output_keys()
    missing = {name: set(keys) - set(now[name]) for name, keys in RELEASE["keys"].items()}
    assert {name: keys for name, keys in missing.items() if keys} == {}


@pytest.mark.parametrize("case", RELEASE["runs"])
def test_a_seed_gives_the_same_run(case):
    assert surface.run_digest(case) == RELEASE["runs"][case]
