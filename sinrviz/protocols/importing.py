"""Loading a user's Python file afresh, along with the modules it imports from its folder.

The folder is never added to `sys.path`, which would affect every thread and every other protocol.
Instead, each load gets a private package, and the file's `import` statements look in that package
first.
"""

from __future__ import annotations

import ast
import builtins
import linecache
import sys
import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import FileFinder, ModuleSpec, SourceFileLoader
from importlib.util import decode_source, find_spec, module_from_spec
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

from sinrviz.engine.running.user_source import SOURCE_NAME, logged_print
from sinrviz.parsing import parse

_PREFIX = "sinrviz_user_folder_"
_loads = count(1)


def run_file(path: Path, source: bytes) -> ModuleType:
    """Execute `source`, the text of a user's Python file, as a new module, and return the module.

    Helper modules imported from the file's folder are unloaded when the new module is freed.
    """
    number = next(_loads)
    package = _package(f"{_PREFIX}{number}", path.parent)
    module = ModuleType(f"sinrviz_user_protocol_{number}")
    module.__file__, module.__package__ = str(path), package.__name__
    weakref.finalize(module, _forget, package.__name__)
    # Dataclasses look their module up by name.
    sys.modules[module.__name__] = module
    try:
        _execute(source, module, package)
    except BaseException:
        del sys.modules[module.__name__]
        raise
    return module


def sources_of(path: Path) -> dict[Path, bytes]:
    """Return {path: contents} for a Python file and the modules it imports from its folder.

    The files are only parsed, never executed.
    """
    path = path.resolve()
    found: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        if (file := waiting.pop()) not in found:
            with suppress(OSError, SyntaxError, ValueError, IndexError):
                found[file] = file.read_bytes()
                waiting += _candidates(parse(found[file]), file, path.parent)
    return found


def _candidates(tree: ast.AST, file: Path, folder: Path) -> Iterator[Path]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, start = getattr(node, "level", 0), getattr(node, "module", None) or ""
            for alias in node.names:
                parts = f"{start}.{alias.name}".strip(".").split(".")
                if level or _is_beside(folder, parts[0]):
                    place = file.parents[level - 1] if level else folder
                    for part in parts:
                        yield place / f"{part}.py"
                        place /= part
                        yield place / "__init__.py"


def _is_beside(folder: Path, name: str) -> bool:
    """Return whether `import name` should load a module from `folder`, not an installed one."""
    if name == "sinrviz" or name in sys.stdlib_module_names:
        return False
    if (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file():
        return True
    if not (folder / name).is_dir():
        return False
    installed = find_spec(name)
    return installed is None or installed.origin is None


def _package(name: str, folder: Path) -> ModuleType:
    package = module_from_spec(ModuleSpec(name, None, is_package=True))
    package.__path__.append(str(folder))

    @cache
    def is_private(top: str) -> bool:
        # A program that has itself imported the module may have set it up for the protocol.
        shared = Path(getattr(sys.modules.get(top), "__file__", None) or "").resolve()
        own_files = folder / f"{top}.py", folder / top / "__init__.py"
        return shared not in own_files and _is_beside(folder, top)

    def import_(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or not is_private(top):
            return builtins.__import__(name, globals, locals, fromlist, level)
        sys.modules.setdefault(package.__name__, package)
        module = builtins.__import__(f"{package.__name__}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{package.__name__}.{top}"]

    vars(package)["__builtins__"] = {**vars(builtins), "__import__": import_, "print": logged_print}
    sys.modules[name] = package
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    return package


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or not path:
            return None
        return FileFinder(next(iter(path)), (_Loader, [".py"])).find_spec(name)


class _Loader(SourceFileLoader):
    """A loader that ignores cached bytecode, which can miss an edit made within the same second."""

    def exec_module(self, module: ModuleType) -> None:
        _execute(self.get_data(self.path), module, sys.modules[self.name.partition(".")[0]])


def _execute(source: bytes, module: ModuleType, package: ModuleType) -> None:
    file = str(module.__file__)
    linecache.cache.pop(file, None)
    vars(module)["__builtins__"] = vars(package)["__builtins__"]
    code = compile(source, file, "exec", dont_inherit=True)
    # Python lets a comment hold bytes that are no text.
    with suppress(UnicodeError, SyntaxError):
        vars(module)[SOURCE_NAME] = file, decode_source(source)
    exec(code, vars(module))


def _forget(package: str) -> None:
    for name in list(sys.modules):
        if name.partition(".")[0] == package:
            sys.modules.pop(name, None)
