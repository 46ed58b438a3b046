"""The pins of other machines. `scripts/dev.py wheels` asks the package index about them."""

import tomllib
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts.check_wheels import MACHINES, PINS, PYTHONS, pins_for


def pinned(machine, python="3.11"):
    pairs = [pin.split("==") for pin in pins_for(machine, python)]
    assert len(dict(pairs)) == len(pairs)
    return {canonicalize_name(name): version for name, version in pairs}


def test_only_intel_macs_are_held_back_to_their_last_numba():
    intel, others = pinned("intel-mac"), pinned("windows")
    assert pinned("apple-silicon") == others
    held = {name: version for name, version in intel.items() if others[name] != version}
    assert held == {"numba": "0.62.1", "llvmlite": "0.45.1", "numpy": "2.3.5"}


@pytest.mark.parametrize(("machine", "python"), list(product(MACHINES, PYTHONS)))
def test_each_dependency_has_one_pin_that_it_allows(machine, python):
    project = tomllib.loads((PINS.parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    platform, processor, _ = MACHINES[machine]
    there, pins = {"sys_platform": platform, "platform_machine": processor}, pinned(machine, python)
    for need in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        if need.marker is None or need.marker.evaluate(there):
            assert pins[canonicalize_name(need.name)] in need.specifier
