"""Constants that are set as a multiple of another."""

import json
from dataclasses import replace

import pytest

import sinrviz
from sinrviz import InputError, generate, simulate
from sinrviz.cli import main
from sinrviz.protocols import suggested_settings

NETWORK = generate(n=5, degree=2)


def constants(**overrides):
    return simulate(NETWORK, overrides={"max_slots": 1, **overrides}).constants


def test_a_multiple_gives_the_run_of_its_value_on_each_network():
    windows = set()
    for network in (NETWORK, generate(n=12, degree=8)):
        run = simulate(network, overrides={"learn_time": " 2.0 * slow_window"})
        window = run.constants["slow_window"]
        same = simulate(network, overrides={"learn_time": 2 * window})
        assert (run.constants, run.slots, run.colors) == (same.constants, same.slots, same.colors)
        assert run.settings.overrides == {"learn_time": "2*slow_window"}
        windows.add(window)
    assert len(windows) == 2


def test_slots_are_rounded_up_and_the_other_may_come_later_or_be_set_too():
    found = constants(slow_window=101, learn_time="0.5*settle_time", settle_time="1.5*slow_window")
    assert (found["settle_time"], found["learn_time"]) == (152, 76)
    assert constants(leader_probability="0.25*gamma")["leader_probability"] == 0.125


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"learn_time": "2*window"}, "it can be a multiple of n, max_degree, .*slow_window"),
        ({"learn_time": "2*learn_time"}, "it can be a multiple of"),
        ({"learn_time": "2*keep_alive"}, "it can be a multiple of"),
        ({"learn_time": "slow_window*2"}, r"such as 2\*slow_window"),
        ({"learn_time": "slow_window/2"}, r"such as 2\*slow_window"),
        ({"learn_time": "nan*n"}, "must be a number"),
        ({"learn_time": "0*n"}, "at least 1"),
        ({"learn_time": "1e308*slow_window"}, "finite"),
        ({"slow_probability": "9*gamma"}, "at most 1"),
        ({"slow_window": "2*learn_time"}, "learn_time, which follows from slow_window"),
        ({"settle_time": "2*learn_time", "learn_time": "2*settle_time"}, "which follows from"),
    ],
)
def test_a_bad_multiple_is_explained(overrides, message):
    with pytest.raises(InputError, match=message):
        constants(**overrides)


def test_a_saved_network_and_a_saved_run_keep_the_multiple(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    overrides = {"learn_time": "2*slow_window"}
    sinrviz.save_network(replace(NETWORK, suggested_run={"overrides": overrides}), "net.json")
    assert suggested_settings(sinrviz.load_network("net.json")).overrides == overrides
    assert main(["run", "net.json", "-o", "a.sinrun"]) == 0
    capsys.readouterr()
    assert main(["run", "a.sinrun", "--set", "slow_window=700", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["constant_values"]["learn_time"] == 1400
