"""Finding transmit powers that let several links succeed in the same slot.

Let p be the vector of the senders' powers. The power that link i needs is the sum of two terms:

- u[i] overcomes the noise, and the interference from senders whose powers are fixed.
- (F p)[i] overcomes the interference from the other links' senders.

The matrix F is defined for each link i and interfering sender s:

    F[i, s] = SINR threshold × (gain from s to the receiver of i) / (gain of link i)
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_ASKED_LINKS
from sinrviz.network import Network
from sinrviz.network.decoding import least_signal
from sinrviz.network.radio import Floats, Ints
from sinrviz.phrases import shown

#: Powers in proportion to a link's gain to this exponent.
POWER_RULES = {"uniform": 0.0, "square-root": -0.5, "linear": -1.0}
#: The search for the smallest clash tries at most this many sets of one size.
_MOST_SETS = 50_000


class Clash(NamedTuple):
    """A set of links that cannot all deliver a packet in the same slot, at any powers.

    The set is minimal: if any one link is removed, the others can all deliver.
    """

    links: list[int]
    #: False if there were too many sets to be sure that no smaller one clashes.
    is_smallest: bool
    #: The node that would have to do two things at once, if that is the reason.
    shared: int | None = None


class PowerControl:
    """Finds the power in watts that each sender needs for several links to succeed in one slot.

    Create it as `PowerControl(network, links, senders)`. Each link is a (sender, receiver) pair of
    node indices. The optional `senders` are other nodes that interfere, at their current powers.
    """

    #: Powers that are applied lie this factor above the least, so that no SINR hangs on rounding.
    margin = 1.05

    def __init__(
        self, network: Network, links: Sequence[tuple[int, int]], senders: Sequence[int] | Ints = ()
    ) -> None:
        if len(links) > MAX_ASKED_LINKS:
            raise InputError(f"{len(links):,} links are past the limit of {MAX_ASKED_LINKS:,}")
        self.network, self.links = network, list(links)
        sender, receiver = np.array(links, np.int64).reshape(-1, 2).T
        self._senders, self._own = np.unique(sender, return_inverse=True)
        gains, rows = network.arriving(self._senders, 1.0, receiver[:, None]), np.arange(len(links))
        self._gain = gains[rows, self._own]
        for row in np.flatnonzero(self._gain < 1e-200)[:1]:
            v, w = (shown(network.ids[end]) for end in links[row])
            raise InputError(f"link {v} → {w}: it has no gain, so no power of {v} reaches {w}")
        gains[rows, self._own] = 0
        rule = network.model.rule
        self._others = others = np.setdiff1d(np.array(senders, np.int64), sender)
        interference = network.arriving(others, network.power[others], receiver[:, None]).sum(
            axis=1
        )
        self._power_alone = least_signal(rule, interference) / self._gain
        with np.errstate(over="ignore"):
            self._cross = (rule.beta * gains / self._gain[:, None]).clip(max=1e200)

    @cached_property
    def spectral_radius(self) -> float | None:
        """A measure of how much the links interfere with each other when they share a slot.

        Below 1, the right transmit powers let every receiver decode. At 1 or more, no powers do.
        It is None if a node would have to decode two packets at once, or decode while it sends.
        """
        if self._shared_node_clash:
            return None
        chosen, least, radius = self._one_per_sender(np.arange(len(self.links))), None, 0.0
        while least is None and len(chosen):
            # One transmission serves all of a sender's links, so only its hardest link counts.
            found = float(np.abs(np.linalg.eigvals(self._cross_matrix(chosen))).max())
            if found <= radius and radius:
                break
            radius = max(found, 1e-300)
            chosen, least = self._solve_least(np.arange(len(self.links)), radius * (1 + 1e-9))
        return radius if radius > 1e-300 else 0.0

    @cached_property
    def least_powers(self) -> dict[int, float] | None:
        """The lowest powers with which all the links work at once, as {sender: power}.

        It is None if the links cannot all work at once, whatever the powers.
        """
        least = (
            None if self._shared_node_clash else self._solve_least(np.arange(len(self.links)))[1]
        )
        return None if least is None else self._by_sender(least * (1 + 1e-12))

    def powers(self, rule: str) -> dict[int, float] | None:
        """Return {sender: power} for sending on all of `self.links` at once.

        `rule` says how the powers are chosen:

        - "least": the lowest powers at which every link works, plus a margin.
        - "uniform": equal powers.
        - "linear": powers proportional to the links' path losses.
        - "square-root": powers proportional to the square roots of the path losses.

        "least" returns None if the links cannot all work at once. The other rules always return
        powers, even if some links then fail.
        """
        if rule == "least":
            least = self.least_powers
            return least and {node: power * self.margin for node, power in least.items()}
        if not self.links:
            return {}
        shape = np.zeros(len(self._senders))
        np.maximum.at(shape, self._own, self._gain ** POWER_RULES[rule])
        spare = shape[self._own] - self._cross @ shape
        needed = self._power_alone / (spare if (spare > 0).all() else shape[self._own])
        kept = np.exp(np.log(self.network.power[self._senders] / shape).mean())
        return self._by_sender(shape * max(kept, self.margin * needed.max()))

    @cached_property
    def clash(self) -> Clash | None:
        """A minimal set of the chosen links that cannot share a slot, whatever the powers.

        Without any one of its links, the rest of the set could share a slot. The result is None if
        all of the chosen links can share a slot.
        """
        if self._shared_node_clash or self.least_powers is not None:
            return self._shared_node_clash
        rows, cross = np.arange(len(self.links)), self._cross[:, self._own]
        # Two links clash if the product of their two terms is 1 or more.
        with np.errstate(over="ignore"):
            if (pairs := cross * cross.T).max() >= 1:
                return Clash(sorted(map(int, divmod(pairs.argmax(), len(rows)))), True)
            found = self._solve_least(rows)[0]
            for row in found[np.argsort(pairs.sum(axis=1)[found])]:
                if self._solve_least(found[found != row])[1] is None:
                    found = found[found != row]
        for size in range(3, len(found)):
            if comb(len(rows), size) > _MOST_SETS:
                return Clash(sorted(found.tolist()), False)
            sets = np.array(list(combinations(rows, size)))
            sets = sets[np.diff(np.sort(self._own[sets])).all(axis=1)]
            radii = np.abs(np.linalg.eigvals(self._cross_matrix(sets))).max(axis=1)
            if radii.max() >= 1:
                return Clash(sets[radii.argmax()].tolist(), True)
        return Clash(sorted(found.tolist()), True)

    @cached_property
    def _shared_node_clash(self) -> Clash | None:
        """Links that cannot be used in the same slot because they share a node, or None.

        That node would have to decode two packets at once, or send and decode at once.
        """
        receiving: dict[int, int] = {}
        for row, (_, receiver) in enumerate(self.links):
            if receiver in self._others:
                return Clash([row], True, receiver)
            if receiving.setdefault(receiver, row) != row:
                return Clash([receiving[receiver], row], True, receiver)
        for row, (sender, _) in enumerate(self.links):
            if sender in receiving:
                return Clash(sorted([receiving[sender], row]), True, sender)
        return None

    def _solve_least(self, rows: Ints, divisor: float = 1.0) -> tuple[Ints, Floats | None]:
        """Find the lowest powers at which the links with the indices `rows` all work in one slot.

        If a sender has several links, only the link that needs the most power matters. Return (the
        indices of the links that matter, the senders' powers). The powers are None if no powers
        would work.

        To ask whether the links would work with half the interference, pass a `divisor` of 2.
        """
        chosen = self._one_per_sender(rows)
        while True:
            # In units of each link's own need, the numbers are of one size.
            alone = self._power_alone[chosen]
            with np.errstate(all="ignore"):
                cross = self._cross_matrix(chosen) / divisor * alone / alone[:, None]
                try:
                    factor = np.linalg.solve(np.eye(len(alone)) - cross, np.ones(len(alone)))
                except np.linalg.LinAlgError:
                    return chosen, None
            if not ((factor > 0) & np.isfinite(factor)).all():
                return chosen, None
            power = np.zeros(len(self._senders))
            power[self._own[chosen]] = factor * alone
            need = self._cross @ power / divisor + self._power_alone
            neediest = self._one_per_sender(rows[np.argsort(-need[rows], kind="stable")])
            if (need[neediest] <= need[chosen] * (1 + 1e-13)).all():
                return chosen, power
            chosen = neediest

    def _one_per_sender(self, rows: Ints) -> Ints:
        """Return the link indices `rows`, keeping only the first for each sender."""
        return rows[np.unique(self._own[rows], return_index=True)[1]]

    def _cross_matrix(self, rows: Ints) -> Floats:
        """Return a matrix M that says how strongly some links interfere with each other.

        For each watt sent on link j, link i needs M[i, j] more watts to overcome the interference.

        `rows` lists the indices of the links to include. Pass a 2D array of several such lists to
        get one matrix per list.
        """
        return self._cross[rows[..., None], self._own[rows][..., None, :]]

    def _by_sender(self, power: Floats) -> dict[int, float]:
        return dict(zip(self._senders.tolist(), power.tolist(), strict=True))
