"""The modules beside a user's protocol, its coins, and its place in a saved network."""

import gc
import importlib
import json
import os
import random
import shutil
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sinrviz
from sinrviz import InputError, Protocol, Settings, Sweep, load_network, save_network, simulate
from sinrviz.cli import main
from sinrviz.protocols import find_protocol, suggested_settings
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import unload
from sinrviz.protocols.suggested import saved_settings, with_suggested_settings

NETWORK = load_network("one-way-link")


def protocol_file(folder, top="", color="1", inside="pass", **beside):
    folder.mkdir(exist_ok=True)
    for name, source in beside.items():
        (folder / f"{name}.py").write_text(source)
    (folder / "mine.py").write_text(
        f"{top}\nimport sinrviz\nclass Mine(sinrviz.Protocol):\n    def on_wake(self):\n"
        f"        {inside}\n        self.color = {color}\n"
    )
    return f"{folder.resolve() / 'mine.py'}:Mine"


def color_of(algorithm):
    run = simulate(NETWORK, algorithm)
    assert run.status == "finished", run.reason
    (color,) = set(run.colors.values())
    return color


@pytest.mark.parametrize(
    ("top", "inside"),
    [
        ("from helper import K", "pass"),
        ("from helper import *", "pass"),
        ("from .helper import K", "pass"),
        ("", "from helper import K"),
        ("import between\nK = between.helper.K", "pass"),
        ("import kit.part\nK = kit.part.K", "pass"),
        ("import kit.part as part\nK = part.K", "pass"),
    ],
)
def test_a_module_beside_the_file_is_imported_and_never_stale(tmp_path, top, inside):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit" / "part.py").write_text("from helper import K")
    name = protocol_file(tmp_path, top, "K", inside, helper="K = 3", between="import helper")
    helper, path = (tmp_path / "helper.py").resolve(), list(sys.path)
    assert color_of(name) == 3
    # The same size and time, which is all that cached bytecode is checked by.
    stamp = helper.stat()
    helper.write_text("K = 4")
    os.utime(helper, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert color_of(name) == 4
    assert sources_of(tmp_path / "mine.py")[helper] == b"K = 4"
    assert (sys.path, "helper" in sys.modules) == (path, False)


def test_folders_do_not_see_each_others_modules_even_at_the_same_time(tmp_path):
    names = [
        protocol_file(tmp_path / str(k), "", "helper.K", "import helper", helper=f"K = {k}")
        for k in range(4)
    ]
    assert color_of(names[0]) == 0
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(color_of, names * 2)) == [0, 1, 2, 3] * 2
    with pytest.raises(InputError, match=r"line 1.*No module named 'helper'"):
        find_protocol(protocol_file(tmp_path / "alone", "import helper"))


def test_a_fault_beside_the_file_names_its_own_line(tmp_path):
    with pytest.raises(InputError, match=r"helper.py, line 2.*ZeroDivision.*\n    1 / 0"):
        find_protocol(protocol_file(tmp_path, "import helper", helper="\n1 / 0"))


def test_what_lies_beside_hides_neither_python_nor_a_package_behind_a_plain_folder(tmp_path):
    (tmp_path / "numpy").mkdir()
    top, color = "import math, numpy", "int(math.sqrt(numpy.int64(49)))"
    assert color_of(protocol_file(tmp_path, top, color, math="1 / 0", sinrviz="1 / 0")) == 7


def test_a_module_that_the_program_has_set_up_is_shared(tmp_path, monkeypatch):
    name = protocol_file(tmp_path, "import my_setup", "my_setup.K", my_setup="K = 1")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("my_setup").K = 9
    assert color_of(name) == 9
    del sys.modules["my_setup"]


def test_unloading_leaves_no_module_behind(tmp_path):
    name = protocol_file(tmp_path, "import helper", helper="")
    before = set(sys.modules)
    unload(find_protocol(name))
    gc.collect()
    assert not {name for name in set(sys.modules) - before if "sinrviz_user" in name}


@pytest.mark.parametrize(
    ("top", "inside", "told"),
    [
        ("import random", "random.random()", "mine.py, line 5, uses random.random"),
        ("from random import choice as pick", "pick([1])", "uses random.choice"),
        ("from random import *", "pass", "line 1, uses random"),
        ("import random; K = random.randrange(9)", "pass", "line 1, uses random.randrange"),
        ("", "import random as r; r.Random()", "uses random.Random()"),
        ("import numpy as np", "np.random.rand()", "uses numpy.random.rand"),
        ("from numpy import random", "random.default_rng().random()", "default_rng()"),
        ("", "import helper", "helper.py, line 2, uses random.random"),
    ],
)
def test_coins_that_ignore_the_seed_are_warned_of(tmp_path, top, inside, told):
    name = protocol_file(tmp_path, top, "1", inside, helper="import random\nrandom.random()")
    for use in (lambda: simulate(NETWORK, name), lambda: Sweep(NETWORK, Settings(name), 2)):
        with pytest.warns(UserWarning, match="self.random") as caught:
            use()
        assert told in str(caught[0].message)


@pytest.mark.parametrize(
    ("top", "inside"),
    [
        ("import random", "self.random.random()"),
        ("import random", "coins: random.Random = random.Random(self.id)"),
        ("import numpy as np", "np.random.default_rng(self.random.getrandbits(64)).random()"),
        ("import random\nif __name__ == '__main__':\n    random.random()", "pass"),
    ],
)
def test_seeded_coins_are_not_warned_of(tmp_path, top, inside):
    with warnings.catch_warnings(action="error"):
        assert color_of(protocol_file(tmp_path, top, "1", inside)) == 1


def toss():
    return random.random()


def test_a_class_is_warned_of_and_the_programs_own_seed_still_holds():
    class Indirect(Protocol):
        def on_wake(self):
            self.watch("coin", toss())

    class Fresh(Protocol):
        def on_wake(self):
            np.random.default_rng()

    class Good(Protocol):
        def on_wake(self):
            self.color = 0 * self.random.randrange(5)

    random.seed(5)
    with pytest.warns(UserWarning, match="self.random"):
        assert simulate(NETWORK, Indirect).values_at(0, 0)["coin"] == random.Random(5).random()
    with pytest.warns(UserWarning, match="default_rng.*self.random"):
        simulate(NETWORK, Fresh)
    with warnings.catch_warnings(action="error"):
        assert color_of(Good) == 0


def test_a_saved_protocol_is_found_after_a_move_of_its_folder_or_of_the_network(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    settings = Settings(protocol_file(old), seed=7)
    save_network(with_suggested_settings(NETWORK, settings, old / "net.json"), old / "net.json")
    network = load_network(old / "net.json")
    shutil.copytree(old, new)
    assert saved_settings(network, old / "net.json") == settings
    assert saved_settings(network, tmp_path / "net.json") == settings
    assert saved_settings(network, new / "net.json").algorithm == f"{new.resolve()}/mine.py:Mine"


def test_a_saved_protocol_runs_only_when_it_is_named(tmp_path, capsys):
    witness, path = tmp_path / "it-ran", tmp_path / "net.json"
    name = protocol_file(tmp_path, f"open({str(witness)!r}, 'w').close()")
    save_network(with_suggested_settings(NETWORK, Settings(name, seed=7), path), path)
    with pytest.raises(InputError, match="never starts"):
        suggested_settings(load_network(path))
    for command in ("run", "sweep", "tighten"):
        assert main([command, str(path), *(["--out", f"{path}.csv"] * (command == "sweep"))]) == 2
        assert f"was saved with {name}" in capsys.readouterr().err
    assert not witness.exists()
    assert main(["run", str(path), "--algorithm", name, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["seed"] == 7


@pytest.mark.parametrize("protocol", ["x.py:X", {}, {"class": 1}, {"class": "X", "path": "\0"}])
def test_a_malformed_protocol_field_is_refused(protocol):
    network = sinrviz.Network(NETWORK.nodes, suggested_run={"protocol": protocol})
    with pytest.raises(InputError, match="protocol takes"):
        saved_settings(network, None)


@pytest.mark.parametrize(
    ("switch", "hook", "wanted"),
    [
        ("acts_each_slot", "on_slot(self, slot)", r"on_slot, on line 5, must take \(self\)"),
        ("gets_feedback", "on_sent(self)", r"on_sent, on line 5, must take \(self, decoded_by\)"),
    ],
)
def test_a_hook_with_other_parameters_is_refused_once_it_is_on(tmp_path, switch, hook, wanted):
    def load(on):
        head = f"import sinrviz\nclass Mine(sinrviz.Protocol):\n  {switch} = {on}\n"
        (tmp_path / "p.py").write_text(f"{head}  def on_wake(self): pass\n  def {hook}: pass\n")
        return find_protocol(str(tmp_path / "p.py"))

    assert load(False).__name__ == "Mine"
    with pytest.raises(InputError, match=wanted):
        load(True)
