"""Reducing a run's network to a small one that still shows the same failure.

The user can also ask for a small network that still meets some condition, such as "clashes>0".
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sinrviz.analysis.conditions import Condition
from sinrviz.analysis.failures import Failure
from sinrviz.analysis.verdicts import verdict
from sinrviz.calls import warn
from sinrviz.engine import Protocol, Run, Settings, Simulation
from sinrviz.engine.authoring.constants import merged
from sinrviz.engine.authoring.failure import Interrupted
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.shrunk import Shrunk
from sinrviz.engine.running.simulation import constants_for
from sinrviz.engine.settings import name_of
from sinrviz.errors import InputError
from sinrviz.network import Network, Node
from sinrviz.protocols import find_protocol, protocol_behind

_NOT_ENDED = ("running", "cancelled")


def can_shrink(run: Run) -> bool:
    ended = run.status not in _NOT_ENDED
    return ended and run.network.n > 0 and not run.replay_mismatch and not verdict(run).valid


def shrink(
    run: Run,
    algorithm: str | type[Protocol] | None = None,
    *,
    keep: str | Callable[[Run], object] | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Run:
    """Cut a failing run's network down, and return a small run that fails in the same way.

    The small run has the same seed and algorithm parameters. Its attribute `shrunk` tells what was
    removed, and in which slot the failure appears.

    Args:
        run: A run that failed. If `keep` is given, it may be any run.
        algorithm: The user's protocol. It is needed if `run` was loaded from a file.
        keep: What the small run must still show, if that is something other than a failure. Give a
            function from a run to a bool, or a test of a statistic, such as "clashes>0".
        progress: Called now and then with the fraction of the work that is done.
        cancelled: Once this returns true, or on Ctrl-C, the smallest run so far is returned.
    """
    if not run.network.n:
        raise InputError("there is nothing to shrink, as the network has no nodes")
    if keep is not None and (run.replay_mismatch or run.status in _NOT_ENDED):
        raise InputError(f"this run cannot be repeated: {verdict(run).summary}")
    if keep is None and not can_shrink(run):
        why = "is valid" if verdict(run).valid else f"did not fail: {verdict(run).summary}"
        raise InputError(
            f"there is no failure to shrink, as the run {why}; name a condition to keep"
        )
    protocol = find_protocol(name_of(algorithm)) if algorithm else protocol_behind(run)
    search = _Search(
        run, protocol, keep, progress or (lambda _: None), cancelled or (lambda: False)
    )
    try:
        # A user's code may have changed since the run, or may draw coins of its own.
        if algorithm or run.trace:
            search.repeat()
        while any([search.remove(part) for part in _PARTS]):  # noqa: C419
            pass
    except KeyboardInterrupt:
        warn("shrinking was interrupted, so this is only the smallest network so far")
        return search.result(complete=False)
    except Interrupted:
        return search.result(complete=False)
    return search.result(complete=True)


class _Part(NamedTuple):
    """One kind of item that can be removed from a network, such as nodes or walls.

    `of` lists a network's items, and `keep` returns the network with only the given items.
    """

    noun: str
    of: Callable[[Network], Sequence[Any]]
    keep: Callable[[Network, list[Any]], Network]


def _with_only_nodes(network: Network, ids: list[str]) -> Network:
    kept = set(ids)
    return network.with_nodes(node for node in network.nodes if node.id in kept)


def _network_part(noun: str, field: str) -> _Part:
    def keep(network: Network, kept: Any) -> Network:
        return replace(network, **{field: kept})

    return _Part(noun, lambda network: getattr(network, field), keep)


def _node_part(
    noun: str, of: Callable[[Node], Sequence[Any]], keep: Callable[[Node, list[Any]], Node]
) -> _Part:
    def keep_all(network: Network, kept: list[Any]) -> Network:
        own = defaultdict(list)
        for id_, item in kept:
            own[id_].append(item)
        return network.with_nodes(keep(node, own[node.id]) for node in network.nodes)

    return _Part(noun, lambda net: [(v.id, item) for v in net.nodes for item in of(v)], keep_all)


def _complement(stretches: Sequence[Any]) -> Any:
    """Return the (start, stop) slot intervals that the given intervals do not cover.

    Slots begin at 0, and a stop of None means no end.
    """
    edges = [0, *(edge for stretch in stretches for edge in stretch), None]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    return [(start, stop) for start, stop in pairs if start is not None and stop != 0]


_NODES = _Part("node", lambda network: network.ids, _with_only_nodes)
_PARTS = (
    _NODES,
    _network_part("wall", "walls"),
    _node_part("change", lambda v: v.changes, lambda v, kept: replace(v, changes=tuple(kept))),
    _network_part("drop", "drops"),
    _node_part(
        "sleep", lambda v: _complement(v.awake), lambda v, kept: replace(v, awake=_complement(kept))
    ),
    _network_part("what-if", "what_if"),
)


class _Search:
    def __init__(
        self,
        run: Run,
        protocol: type[Protocol],
        keep: Any,
        progress: Progress,
        cancelled: Callable[[], bool],
    ) -> None:
        self._first = self._smallest = run
        self._protocol, self._progress, self._cancelled = protocol, progress, cancelled
        self._condition = None if keep is None else Condition(keep, run)
        #: What every smaller run must still show.
        self._wanted, self._done = self._condition or Failure(run), 0.0
        kinds = {constant.name: constant.kind for constant in merged(protocol.constants)}
        held = {name: value for name, value in run.constants.items() if name in kinds}
        self._named_nodes = {value for name, value in held.items() if kinds[name] == "node"}
        # A constant that changes when a what-if puts a node to sleep must not be held fixed.
        usual = constants_for(run.network, protocol, run.settings)
        later = constants_for(run.network, protocol, run.settings, scheduled=True)
        self._held_constants = {
            name: value for name, value in held.items() if usual[name] == later[name]
        }

    def repeat(self) -> None:
        first, again = self._first, self._simulate(self._first.network)
        is_lost = not self._condition.shown_by(again) if self._condition else verdict(again).valid
        if is_lost or (again.status, again.end) != (first.status, first.end):
            raise InputError(
                f"the protocol does not repeat this run: it now gives “{verdict(again).summary}”; "
                "if it has changed, run it again and shrink that run"
            )
        self._smallest, self._wanted = again, self._condition or Failure(again)

    def remove(self, part: _Part) -> bool:
        """Shrink the network by removing items of one kind (`part`), such as walls or nodes.

        A removal is kept only if the run on the smaller network still fails. The search first tries
        removing all the items, then each half, each quarter and so on. Return whether any item was
        removed.
        """
        before, items = self._smallest, list(part.of(self._smallest.network))
        fixed = list(self._named_nodes) if part is _NODES else []
        items = self._farthest_first() if part is _NODES else items
        size = len(items)
        while size:
            start = 0
            while start < len(items):
                rest = items[:start] + items[start + size :]
                if (rest or fixed or part is not _NODES) and self._still_shows(part, rest + fixed):
                    items = rest
                else:
                    start += size
            size = (min(size, len(items)) + 1) // 2 if size > 1 else 0
        return self._smallest is not before

    def _farthest_first(self) -> list[str]:
        """Return the ids of the removable nodes, with those farthest from the failure first.

        Distant nodes are the least likely to be needed to reproduce the failure.
        """
        problem, still = self._wanted.shown_by(self._smallest), self._smallest.last_still
        assert problem
        near = [still.index[id_] for id_ in problem.nodes if id_ in still.index] or [0]
        distance = np.hypot(still.x - still.x[near[:1]], still.y - still.y[near[:1]])
        distance[near] = -1
        ids = (still.ids[v] for v in np.argsort(-distance, kind="stable"))
        return [id_ for id_ in ids if id_ not in self._named_nodes]

    def _still_shows(self, part: _Part, kept: list[Any]) -> bool:
        try:
            run = self._simulate(part.keep(self._smallest.network, kept))
        except InputError:
            return False
        if not self._wanted.shown_by(run):
            return False
        # Each halving counts as an equal step.
        self._done = 1 - math.log1p(_size(run)) / math.log1p(_size(self._first))
        self._smallest = run
        return True

    def _simulate(self, network: Network) -> Run:
        settings = replace(
            self._first.settings,
            overrides={**self._first.settings.overrides, **self._held_constants},
        )
        simulation = Simulation(network, self._protocol, settings)
        while not self._cancelled():
            self._progress(self._done)
            if not simulation.advance(seconds=0.1):
                return simulation.snapshot()
        raise Interrupted

    def result(self, complete: bool) -> Run:
        run, large = self._smallest, self._first.network
        # The changes and sleeps of a removed node are not counted as removed themselves.
        peers = _with_only_nodes(large, list(run.network.ids))
        removed = {
            part.noun: len(part.of(large if part is _NODES else peers)) - len(part.of(run.network))
            for part in _PARTS
        }
        counts, kept = {k: n for k, n in removed.items() if n}, self._condition
        shrunk = Shrunk(self._wanted.slot_in(run), counts, complete, kept.text if kept else "")
        name = f"{large.name.removesuffix(', shrunk') or 'network'}, shrunk"
        # The description and the suggested settings were those of the whole network.
        network = replace(run.network, name=name, description="", suggested_run={})
        return replace(run, network=network, settings=self._fewest_overrides(run), shrunk=shrunk)

    def _fewest_overrides(self, run: Run) -> Settings:
        """Return the settings that a user needs to repeat `run` on its own.

        `run` is on a small part of a larger network, but uses the larger network's parameter
        values. Wherever the small network's default would differ, the settings give the value
        explicitly.
        """
        settings = self._first.settings
        for name, value in self._held_constants.items():
            try:
                same = constants_for(run.network, self._protocol, settings)[name] == value
            except InputError:
                same = False
            if not same:
                settings = replace(settings, overrides={**settings.overrides, name: value})
        return settings


def _size(run: Run) -> int:
    return sum(len(part.of(run.network)) for part in _PARTS)
