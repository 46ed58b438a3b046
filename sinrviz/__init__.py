"""Draw a wireless network, run SINR algorithms on it, and step through every slot.

The public API consists of the names listed in `__init__.pyi`. It works without Qt, except when
drawing a figure. Everything in the subpackages may change.
"""

import re
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, cast

from sinrviz.notebook import Pictured

_STUB = Path(__file__).with_suffix(".pyi").read_text("utf-8")
#: The module of each public name. It is loaded on first use, so that the window starts sooner.
_MODULES = {name: module for module, name in re.findall(r"from (\S+) import \(?\s*(\w+)", _STUB)}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sinrviz' has no attribute {name!r}")
    value = getattr(import_module(_MODULES[name]), name)
    if isinstance(value, FunctionType):
        value = import_module("sinrviz.calls").checked(value)
        # pickle finds a function again by its module and its name.
        value.__module__ = __name__
    return globals().setdefault(name, value)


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
