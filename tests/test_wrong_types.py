"""Every public name refuses an argument of the wrong type with an InputError that names it."""

import inspect
import pickle
import warnings

import numpy as np
import pandas
import pytest

import sinrviz
from sinrviz import InputError, Log, Network, Node, Settings, Sweep

NETWORK = Network([Node("1", 0, 0), Node("2", 9, 0)])
PUBLIC = {name: getattr(sinrviz, name) for name in sinrviz.__all__}
#: Made by sinrviz, or plain records that are checked by whatever is given them.
UNCHECKED = {"__version__", "InputError", "Run", "Reading", "Bounds", "Problem"}
UNCHECKED |= {"Change", "Drop", "WhatIf", "ChosenSlot", "StateLook", "NoteLook", "ValueLook"}
PARAMETERS = [
    (name, parameter)
    for name, value in PUBLIC.items()
    if name not in UNCHECKED
    for parameter, about in inspect.signature(value).parameters.items()
    # A flag takes anything, by its truth value.
    if not parameter.startswith("_") and not str(about.annotation).startswith("bool")
]


class Stranger:
    """Nothing wants one."""


@pytest.fixture(scope="module")
def right():
    """A good value for each parameter that has no default, by its name."""
    run = sinrviz.simulate(NETWORK)
    return {
        **{"network": NETWORK, "source": NETWORK, "run": run, "runs": [run], "log": Log(run)},
        **{"settings": Settings(), "sweep": Sweep(NETWORK, seeds=1), "rows": [], "path": "o.json"},
        **{"id": "a", "x": 0, "y": 0, "horizon": 9, "duration": 9, "range_ratio": 2, "loss_db": 3},
        **{"name": "p", "symbol": "", "meaning": "", "kind": "number", "default": 1},
        **{"points": [(0, 0), (1, 1)], "summarise.x": "n", "render_sweep.x": "n"},
        **{"load_network.source": "two-cells", "node": "1", "text": "a"},
    }


def call(name, right, /, **given):
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    needed = [p.name for p in parameters if p.default is p.empty]
    return PUBLIC[name](**{key: right.get(f"{name}.{key}", right[key]) for key in needed} | given)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "parameter"), sorted(set(PARAMETERS) - {("Constant", "default")}))
def test_a_value_of_the_wrong_type_is_refused_by_name(name, parameter, right):
    with pytest.raises(InputError, match=parameter):
        call(name, right, **{parameter: Stranger()})


@pytest.mark.parametrize(
    ("name", "parameter"),
    # A bookmark's `run` is text: the digest of one.
    [p for p in PARAMETERS if p[1] in ("run", "network", "model") and p != ("Bookmark", "run")],
)
def test_the_usual_mix_ups_are_told_what_is_wanted(name, parameter, right):
    wrong, wanted = {
        "run": (NETWORK, "must be a sinrviz.Run, not a Network; simulate"),
        "network": (right["run"], "must be a sinrviz.Network, not a Run; .* a run's .network"),
        "model": ({"alpha": 3}, "must be a sinrviz.RadioModel, not {'alpha': 3}"),
    }[parameter]
    with pytest.raises(InputError, match=wanted):
        call(name, right, **{parameter: wrong})


def test_the_items_of_a_list_are_checked_too(right):
    with pytest.raises(InputError, match=r"runs must be a list in which each is a sinrviz\.Run"):
        sinrviz.compare([right["run"], NETWORK])
    with pytest.raises(InputError, match=r"each is a sinrviz\.Node"):
        Network([("a", 0, 0)])
    with pytest.raises(InputError, match=r"n must be a whole number, not 2\.5"):
        sinrviz.generate(n=2.5)
    with pytest.raises(InputError, match="path must be text or a path, not 3"):
        sinrviz.save_network(NETWORK, 3)


def test_numpy_stands_for_python(right):
    assert sinrviz.generate(n=np.int64(5), seed=np.uint8(3)) == sinrviz.generate(n=5, seed=3)
    assert Node("a", 0, 0, levels=np.array([0, 1e-3])).levels == (0, 1e-3)
    run = right["run"]
    for ids in (np.array(["2"]), np.array([2]), iter([np.int64(2)])):
        assert list(Log(run, nodes=ids)) == list(Log(run, nodes=["2"])) != list(Log(run))
    settings = Settings("decay", seed=np.int64(4), overrides={"source": np.int64(2)})
    assert type(settings.seed) is type(settings.overrides["source"]) is int


def test_odd_calls_that_always_worked_still_do(right):
    run = right["run"]
    assert sinrviz.simulate(NETWORK, overrides=[], progress=False).slots == run.slots
    assert run.state("1", run.slots / 3) == run.state("1", run.slots // 3)
    odd = Network(
        {v.id: v for v in NETWORK.nodes}.values(), None, None, suggested_run=[("seed", 1)]
    )
    assert (odd.nodes, odd.name, odd.suggested_run) == (NETWORK.nodes, "", {"seed": 1})
    assert Sweep(NETWORK, seeds=2.0, vary=pandas.DataFrame({"c": [2, 3]}), stats=None).size == 4
    assert [Sweep(NETWORK, stats=flag).stats for flag in ("yes", [])] == [True, False]
    # Elsewhere that asks for a random seed, so it must not pass for seed 0.
    with pytest.raises(InputError, match="seed must be a whole number, not None"):
        sinrviz.generate(seed=None)


def test_a_checked_function_can_still_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(sinrviz.simulate)) is sinrviz.simulate


@pytest.mark.parametrize(
    ("path", "format"), [("o.csv", "JSON"), ("o.graphml", "JSON"), ("o.sinrun", "JSON")]
)
def test_a_network_under_another_formats_suffix_is_warned_of(path, format):
    with pytest.warns(UserWarning, match=f"{path} is written as {format}") as caught:
        sinrviz.save_network(NETWORK, path)
    assert caught[0].filename == __file__
    assert sinrviz.load_network(path) == NETWORK


def test_a_log_under_another_formats_suffix_is_warned_of(right):
    for path, format in (("o.xlsx", None), ("o.json", None), ("o.csv", "jsonl")):
        with pytest.warns(UserWarning, match=f"{path} is written as JSONL"):
            sinrviz.save_log(right["log"], path, format)
    with warnings.catch_warnings(action="error"):
        for path in ("o.csv", "o.jsonl", "o.log", "run-0.5"):
            sinrviz.save_log(right["log"], path)
