"""Draw a wireless network, run SINR algorithms on it, and step through every slot.

The names here are the public API, which needs Qt only to draw a figure. Everything in the
subpackages may change.
"""

from importlib import import_module
from types import FunctionType
from typing import TYPE_CHECKING, Any, cast

from sinrviz.notebook import Pictured

if TYPE_CHECKING:
    from sinrviz.analysis.bounds import check
    from sinrviz.analysis.by_hand import slot
    from sinrviz.analysis.comparing import compare
    from sinrviz.analysis.merit import merit
    from sinrviz.analysis.shrinking import shrink
    from sinrviz.analysis.sweeps import Sweep, summarise
    from sinrviz.analysis.sweeps.tighten.search import tighten
    from sinrviz.analysis.tdma import tdma
    from sinrviz.analysis.verdicts import verdict
    from sinrviz.engine import (
        Constant,
        Goal,
        NoteLook,
        Problem,
        Protocol,
        Reading,
        Run,
        Settings,
        StateLook,
        ValueLook,
    )
    from sinrviz.errors import InputError
    from sinrviz.files.bundled import sample_names
    from sinrviz.files.exporters import export_network
    from sinrviz.files.importers import ImportOptions, import_file
    from sinrviz.files.loading import load_network, load_run
    from sinrviz.files.log_file import save_log
    from sinrviz.files.log_rows import Log
    from sinrviz.files.network_file import save_network
    from sinrviz.files.run_file import save_run
    from sinrviz.files.sweep_file import run_sweep
    from sinrviz.network import (
        Bounds,
        Change,
        ChosenSlot,
        Drop,
        Network,
        Node,
        RadioModel,
        Wall,
        WhatIf,
        generate,
        random_schedule,
        random_waypoints,
        spread_powers,
    )
    from sinrviz.protocols import simulate
    from sinrviz.protocols.goals.deliveries import broadcasts
    from sinrviz.rendering import render, render_sweep
    from sinrviz.version import __version__

__all__ = [
    "Bounds",
    "Change",
    "ChosenSlot",
    "Constant",
    "Drop",
    "Goal",
    "ImportOptions",
    "InputError",
    "Log",
    "Network",
    "Node",
    "NoteLook",
    "Problem",
    "Protocol",
    "RadioModel",
    "Reading",
    "Run",
    "Settings",
    "StateLook",
    "Sweep",
    "ValueLook",
    "Wall",
    "WhatIf",
    "__version__",
    "broadcasts",
    "check",
    "compare",
    "export_network",
    "generate",
    "import_file",
    "load_network",
    "load_run",
    "merit",
    "random_schedule",
    "random_waypoints",
    "render",
    "render_sweep",
    "run_sweep",
    "sample_names",
    "save_log",
    "save_network",
    "save_run",
    "shrink",
    "simulate",
    "slot",
    "spread_powers",
    "summarise",
    "tdma",
    "tighten",
    "verdict",
]

# Each name is loaded when it is first used, so that the window does not wait for them all.
_HOMES = {
    "analysis.bounds": "check",
    "analysis.by_hand": "slot",
    "protocols.goals.deliveries": "broadcasts",
    "analysis.comparing": "compare",
    "analysis.merit": "merit",
    "analysis.shrinking": "shrink",
    "analysis.sweeps": "summarise tighten",
    "analysis.tdma": "tdma",
    "analysis.verdicts": "verdict",
    "engine": "Constant Goal NoteLook Problem Protocol Reading Run Settings StateLook ValueLook",
    "errors": "InputError",
    "files.bundled": "sample_names",
    "files.exporters": "export_network",
    "files.importers": "ImportOptions import_file",
    "files.loading": "load_network load_run",
    "files.log_file": "save_log",
    "files.log_rows": "Log",
    "files.network_file": "save_network",
    "files.run_file": "save_run",
    # It tells a Sweep where the samples are.
    "files.sweep_file": "Sweep run_sweep",
    "network": "Bounds Change ChosenSlot Drop Network Node RadioModel Wall WhatIf generate "
    "random_schedule random_waypoints spread_powers",
    "protocols": "simulate",
    "rendering": "render render_sweep",
    "version": "__version__",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            value = getattr(import_module(f"sinrviz.{module}"), name)
            if isinstance(value, FunctionType):
                value = import_module("sinrviz.calls").checked(value)
                # pickle finds a function again by its module and its name.
                value.__module__ = __name__
            return globals().setdefault(name, value)
    raise AttributeError(f"module 'sinrviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _notebook_png(source: Any) -> bytes | None:
    from sinrviz.errors import InputError

    try:
        return cast(bytes | None, import_module("sinrviz.rendering").notebook_png(source))
    except InputError:
        # Where Qt cannot start, a notebook shows the text.
        return None


Pictured.painter = _notebook_png
