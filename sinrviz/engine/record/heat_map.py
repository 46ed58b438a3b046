"""The SINR at every point of a grid, for a set of senders."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.network.radio import Floats, Ints


def sinr_field(
    network: Network, senders: Ints, powers: Floats, xs: Floats, ys: Floats
) -> NDArray[np.float32]:
    """Return the strongest sender's SINR at each grid point, indexed as [y index, x index].

    Only the strongest sender matters, because decoding needs an SINR of at least 1.

    The result is meant for pictures, and is accurate to about five digits. It includes the loss
    from walls, but not random shadowing. If the network has walls, `xs` must be in ascending order.
    """
    from sinrviz.engine.kernel.heat_map import Shadows, fill_field

    if not network.gain.has_geometry:
        kind = network.gain.departures[0]
        raise InputError(f"with {kind}, nothing is known of the places between the nodes")
    if network.model.rule.is_graph:
        raise InputError("a map of the SINR says nothing of who decodes in a graph model")
    sinr = np.zeros((len(ys), len(xs)), np.float32)
    if not len(senders) or not sinr.size:
        return sinr
    # Lengths are in units of the grid or of the longest range, whichever is less, which keeps
    # their powers within single precision.
    alpha, noise = network.model.alpha.actual, network.model.noise.actual
    longest = (powers.max() / noise) ** (1 / alpha)
    unit = min(longest, float(np.ptp(xs) + np.ptp(ys)) or longest)
    least = max(network.min_distance / unit, 1e-30 ** (1 / alpha), 1e-15)

    def scaled(values: Floats, origin: float) -> NDArray[np.float32]:
        return np.clip((values - origin) / unit, -1e9, 1e9).astype(np.float32)

    walls, x, y = network.gain.segments, network.x[senders, None], network.y[senders, None]
    corner = [[xs[0]], [ys[0]]] * 2
    fill_field(
        scaled(network.x[senders], xs[0]),
        scaled(network.y[senders], ys[0]),
        (powers / powers.max()).astype(np.float32),
        scaled(xs, xs[0]),
        scaled(ys, ys[0]),
        alpha,
        np.float32(max((unit / longest) ** alpha, 1e-37)),
        np.float32(least**2),
        sinr,
        np.zeros((3, len(xs)), np.float32),
        Shadows(
            np.c_[(x - xs[0]) / unit, (y - ys[0]) / unit],
            np.ascontiguousarray(((walls.ends - corner) / unit).T),
            walls.loss_db,
            walls.side_of(x, y),
            np.zeros(len(xs) + 1),
        ),
    )
    return sinr
