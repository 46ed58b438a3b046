"""Finding transmit powers that let several links share a slot, in a graph-based radio model.

In such a model, reception depends only on which nodes are in range of which. SINR plays no part.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sinrviz.analysis.power_control import Clash, PowerControl
from sinrviz.network import Network
from sinrviz.network.decoding import disturbs
from sinrviz.network.radio import Ints, with_tolerance


def power_control(
    network: Network, links: Sequence[tuple[int, int]], senders: Sequence[int] | Ints = ()
) -> PowerControl:
    """Return a solver that finds powers at which all `links` decode in the same slot.

    `senders` may list other nodes that transmit too. They keep their powers, and only interfere.
    """
    return (GraphPowerControl if network.model.rule.is_graph else PowerControl)(
        network, links, senders
    )


class GraphPowerControl(PowerControl):
    """Finds powers that let links share a slot, if reception depends on distance alone.

    Each sender gets just enough power to reach its farthest receiver. More power would only disturb
    more receivers, so if these powers fail, all powers do.
    """

    spectral_radius = None
    # A margin would widen a range, and could disturb a receiver just beyond it.
    margin = 1.0

    def __init__(
        self, network: Network, links: Sequence[tuple[int, int]], senders: Sequence[int] | Ints = ()
    ) -> None:
        super().__init__(network, links, senders)
        self._sender, self._receiver = np.array(links, np.int64).reshape(-1, 2).T
        lengths = network.gain.distances(self._sender, self._receiver).clip(network.min_distance)
        self._power_alone, self._cross = (
            np.array(network.model.powers_for(lengths)),
            0 * self._cross,
        )

    @cached_property
    def least_powers(self) -> dict[int, float] | None:
        if self.clash:
            return None
        least = np.zeros(len(self._senders))
        np.maximum.at(least, self._own, self._power_alone)
        return self._by_sender(least)

    @cached_property
    def clash(self) -> Clash | None:
        network, model = self.network, self.network.model
        senders = np.append(self._sender, self._others)
        reach = with_tolerance(
            model.broadcast_range(np.append(self._power_alone, network.power[self._others]))
        )
        # A row for each link's receiver, and a column for each link's sender and each other one.
        spoils = disturbs(model.rule, network.gain.squares(senders, self._receiver[:, None]), reach)
        is_own = senders == self._receiver[:, None]
        rows, columns = np.nonzero((spoils & (senders != self._sender[:, None])) | is_own)
        if not len(rows):
            return None
        # A sender without a link spoils one link alone, which is the smallest clash of all.
        row, column = int(rows[columns.argmax()]), int(columns.max())
        shared = int(self._receiver[row]) if is_own[row, column] else None
        return Clash(sorted({row, column} - {*range(len(self.links), len(senders))}), True, shared)
