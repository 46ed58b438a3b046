"""Hashes that identify a parameter sweep by its network, settings and user-written code."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from functools import cached_property
from hashlib import blake2b
from typing import Any

from sinrviz.analysis.sweeps.keys import Target
from sinrviz.analysis.sweeps.portable import PortableCode
from sinrviz.engine import Protocol, Settings
from sinrviz.network import Network, Node, RadioModel
from sinrviz.network.network import RUN_FIELDS
from sinrviz.parsing import gc_paused, parse

# The fields that version 0.1.0 had. Any other counts only when it is set, so that adding an
# optional field leaves every fingerprint as it is.
_NODE = ("id", "x", "y", "power", "awake", "pattern", "levels")
_MODEL = ("alpha", "beta", "noise", "delta")
_SETTINGS = ("algorithm", "constants", "seed", "overrides")
#: These releases mixed a hash of their own source into a fingerprint, and this is what it was.
RELEASED_PACKAGES = {"0.2.0": "43eda6ca696c", "0.3.0": "ef7eea9228dc"}


@dataclass(frozen=True)
class Fingerprints:
    """Computes the hashes that tell which parameter sweep a saved result came from."""

    #: The networks, or the name of the generator or function that makes them.
    sources: Sequence[Network | str]
    settings: Settings
    #: The overrides that are the same in every run.
    fixed: Mapping[Target, Any]
    vary: Mapping[str, Sequence[Any]]
    #: `vary`, and the networks' names if the sweep has a list of networks.
    grid: Mapping[str, Sequence[Any]]
    protocols: Mapping[str, type[Protocol]]
    protocol_code: Mapping[str, PortableCode]
    network_code: PortableCode | None

    @cached_property
    def current(self) -> str:
        # However a user's file was named, it is the same file.
        names = [
            f"{code.file}:{self.protocols[name].__name__}" if code.file else name
            for name, code in self.protocol_code.items()
        ]
        vary = {key: tuple(names) if key == "algorithm" else v for key, v in self.grid.items()}
        return f"{self._settings_hash('', names, vary)}-{self._code_hash}"

    @cached_property
    def earlier(self) -> tuple[str, ...]:
        """The hashes by which older sinrviz releases identified this sweep in saved results."""
        protocols = self.protocol_code
        files = [(name, each.sources.get(each.file, b"")) for name, each in protocols.items()]
        settings = self._settings_hash("", list(protocols), self.vary, with_plan=True)
        code = {v: digest(package + self._code_hash) for v, package in RELEASED_PACKAGES.items()}
        return (
            self._settings_hash("0.1.0", files, self.vary),
            f"{settings}-{code['0.2.0']}",
            f"{self.current.partition('-')[0]}-{code['0.3.0']}",
        )

    @cached_property
    def _code_hash(self) -> str:
        parts = filter(None, [*self.protocol_code.values(), self.network_code])
        return code_digest(source for each in parts for source in each.sources.values())

    def _settings_hash(
        self, version: str, algorithms: list[Any], vary: Mapping[str, Any], with_plan: bool = False
    ) -> str:
        rest = (
            algorithms,
            None if "constants" in vary else self.settings.constants,
            sorted((astuple(target), value) for target, value in self.fixed.items()),
            list(vary.items()),
        )
        texts = (canonical_repr(source, self.settings, with_plan) for source in self.sources)
        parts = [ascii(version), *texts, *map(ascii, rest)]
        # The letter keeps a digest such as 12e4 from being read as a number.
        return "s" + digest(f"({', '.join(parts)})")


def digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=6).hexdigest()


def differ_in_code(fingerprints: Iterable[Any]) -> bool:
    """Return whether any two sweeps had equal settings but different user-written code.

    Each of `fingerprints` identifies one sweep, in the form "<settings hash>-<code hash>".
    """
    pairs = {each.partition("-")[::2] for each in fingerprints if isinstance(each, str)}
    for settings, code in list(pairs):
        pairs -= {(settings, digest(package + code)) for package in RELEASED_PACKAGES.values()}
    return len(dict(pairs)) < len(pairs)


@gc_paused()
def code_digest(sources: Iterable[bytes]) -> str:
    """Return a hash of some Python files that ignores comments, docstrings and layout."""
    return digest(" ".join(word for source in sources for word in _tokens(_syntax_tree(source))))


def _syntax_tree(source: bytes) -> ast.AST:
    """Return the AST of Python source, or an `ast.Constant` of its bytes if it does not parse."""
    try:
        return parse(source)
    except (SyntaxError, ValueError):
        return ast.Constant(source)


def _tokens(tree: ast.AST) -> Iterator[str]:
    """Yield strings that describe an AST and, unlike `ast.dump`, do not vary by Python version."""
    waiting: list[Any] = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, ast.Constant):
            yield ascii(item.value)
        elif isinstance(item, ast.AST):
            filled = [pair for pair in ast.iter_fields(item) if pair[1] not in (None, [])]
            if parts := {
                name: kept for name, value in filled if (kept := _without_docstrings(value)) != []
            }:
                waiting += parts.values()
            yield f"{type(item).__name__}({','.join(parts)})"
        elif isinstance(item, list):
            waiting += item
            yield f"[{len(item)}]"
        else:
            yield ascii(item)


def _without_docstrings(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [v for v in value if not (isinstance(v, ast.Expr) and isinstance(v.value, ast.Constant))]


def canonical_repr(source: Network | str, settings: Settings, with_plan: bool = False) -> str:
    """Describe a network and its run settings as text, for hashing.

    `source` is the network, or the name of a random network generator.

    The text must stay the same across releases, so that saved hashes stay valid. Settings added
    after version 0.1.0 therefore appear only if they differ from their defaults. Version 0.2.0 also
    hashed the network's floor plan. Pass `with_plan=True` to reproduce that version's hashes.
    """
    optional = _changed_fields(settings, Settings(), _SETTINGS)
    if not isinstance(source, Network):
        return ", ".join([ascii(source), *optional])
    # Version 0.2.0 counted the floor plan, although it changes no run.
    counted = set(RUN_FIELDS) - {"nodes", "model"} | ({"floor_plan"} if with_plan else set())
    skipped = tuple(field.name for field in fields(Network) if field.name not in counted)
    optional += _changed_fields(source, Network(), skipped)
    plain = Node("plain", 0, 0)
    nodes = ", ".join(_dataclass_repr(node, plain, _NODE) for node in source.nodes)
    model = _dataclass_repr(source.model, RadioModel(), _MODEL)
    return ", ".join([f"(({nodes}{',' if source.n == 1 else ''}), {model})", *optional])


def _dataclass_repr(value: Any, plain: Any, always: tuple[str, ...]) -> str:
    parts = [f"{name}={getattr(value, name)!a}" for name in always]
    return f"{type(plain).__name__}({', '.join(parts + _changed_fields(value, plain, always))})"


def _changed_fields(value: Any, plain: Any, others: tuple[str, ...]) -> list[str]:
    names = (field.name for field in fields(plain) if field.name not in others)
    return [f"{n}={getattr(value, n)!a}" for n in names if getattr(value, n) != getattr(plain, n)]
