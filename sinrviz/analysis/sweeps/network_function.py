"""Calling a user's own function to build the network for each run of an experiment."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from sinrviz.analysis.sweeps.portable import PortableCode
from sinrviz.engine.authoring.failure import BadResult, ProtocolError
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.protocols.loading import file_and_class, load_module

_UNNAMED = (
    inspect.Parameter.POSITIONAL_ONLY,
    inspect.Parameter.VAR_POSITIONAL,
    inspect.Parameter.VAR_KEYWORD,
)


def is_function(source: object) -> bool:
    """Return whether `source` is a function, or the name of one, such as `file.py:make`."""
    return callable(source) or (isinstance(source, str) and bool(file_and_class(source)[0]))


class NetworkFunction(PortableCode):
    """A user's function that builds a network, packaged to be sent to a worker process.

    The function takes a seed, and any other parameters by name.
    """

    @classmethod
    def of(cls, source: str | Callable[..., Network]) -> NetworkFunction:
        if isinstance(source, str):
            return cls._from_file(source)
        made = cls._from_object(getattr(source, "__name__", "function"), source)
        if source.__module__ == "__main__":
            # The rest of a script may well change, as when it asks for more seeds.
            with suppress(OSError, TypeError):
                return replace(made, sources={"": inspect.getsource(source).encode()})
        return made

    @property
    def full_name(self) -> str:
        return f"{self.file}:{self.name}" if self.file else self.name

    @cached_property
    def keys(self) -> list[str]:
        """The parameter names of the user's network-building function, except for the seed.

        A parameter sweep can vary these.
        """
        with self._loaded() as function:
            others = self._parameters(function)[1:]
        return [each.name for each in others if each.kind not in _UNNAMED]

    def make(self, seed: int, values: Mapping[str, Any]) -> Network:
        """Return the network that the user's function builds from `seed` and the keyword `values`.

        If the function fails or returns no network, the error names the line in the user's code.
        """
        with self._loaded() as function:
            first = self._parameters(function)[0]
            by_name = {} if first.kind in _UNNAMED else {first.name: seed}
            arguments, keywords = () if by_name else (seed,), {**by_name, **values}
            try:
                inspect.signature(function).bind(*arguments, **keywords)
            except TypeError as error:
                raise InputError(f"{self.full_name}: {error}; set it or vary it") from None
            try:
                if not isinstance(network := function(*arguments, **keywords), Network):
                    raise BadResult(function, "a sinrviz.Network", network)
            except (Exception, SystemExit) as error:
                raise ProtocolError.of(error) from error
        return network

    def _parameters(self, function: Callable[..., Any]) -> list[inspect.Parameter]:
        """Return the function's parameters, starting with the one that receives the seed.

        That is the parameter called `seed`, or the first parameter if none has that name.
        """
        with suppress(ValueError):
            if parameters := inspect.signature(function).parameters.values():
                return sorted(parameters, key=lambda each: each.name != "seed")
        raise InputError(f"{self.full_name} must take the seed, as in def make(seed, ratio=2)")

    @contextmanager
    def _loaded(self) -> Iterator[Callable[..., Any]]:
        if not self.file:
            yield self.given
            return
        with self._folder() as folder:
            module = load_module(folder / self.file)
            try:
                if not callable(function := getattr(module, self.name, None)):
                    own = [name for name, v in vars(module).items() if inspect.isfunction(v)]
                    lack = f"has no function {self.name!r}" if self.name else "needs a function"
                    raise InputError(
                        f"{self.file} {lack}; it has "
                        f"{', '.join(own) or 'none'}. Name one as {self.file}:FUNCTION"
                    )
                yield function
            finally:
                sys.modules.pop(module.__name__, None)
