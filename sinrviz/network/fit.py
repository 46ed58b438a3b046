"""Fitting a path-loss law to measured gains, and making the network that this law predicts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.gain_kinds import MeasuredGain
from sinrviz.network.network import Network
from sinrviz.network.radio import Bounds, Floats
from sinrviz.phrases import counted

UNHEARD_PAIRS = "Pairs that were not heard are missing from the fit, which makes its α too small."


@dataclass(frozen=True, eq=False)
class Fit:
    """A path-loss law fitted by least squares: gain_db = intercept_db − 10 α log₁₀(metres)."""

    alpha: float
    #: The standard deviation of the gains around the line.
    sigma_db: float
    intercept_db: float
    #: The points that were fitted.
    distance: Floats
    gain_db: Floats


def fit_of(network: Network) -> Fit | None:
    """Fit a path-loss law to the measured gains of those pairs whose positions are known.

    Returns None unless there are gains for at least two different distances.
    """
    if not isinstance(network.gain, MeasuredGain):
        return None
    sender, receiver, gain_db = network.gain.pairs
    placed = np.ones(network.n, bool)
    placed[[network.index[id_] for id_ in network.unplaced]] = False
    x, y = network.x, network.y
    distance = np.hypot(x[sender] - x[receiver], y[sender] - y[receiver])
    known = placed[sender] & placed[receiver] & (distance > 0)
    distance, gain_db = distance[known], gain_db[known]
    level = 10 * np.log10(distance)
    if not len(level) or np.ptp(level) < 1e-6:
        return None
    slope, intercept = np.polyfit(level, gain_db, 1).tolist()
    sigma = float(np.std(gain_db - slope * level))
    return Fit(-slope, sigma, intercept, distance, gain_db)


def disc_network(network: Network) -> Network:
    """Return the network with its measured gains replaced by the best-fitting path-loss law.

    In the result, gain depends only on distance, so each node reaches a disc around itself. Nodes
    with unknown positions are left out.

    The fitted law has an exponent and a constant factor. The exponent becomes the radio model's α.
    The noise is divided by the factor. That gives the same SINRs as multiplying every power by it.
    """
    fit = fit_of(network)
    if fit is None:
        raise InputError("a fit needs measured gains between nodes with real positions")
    if fit.alpha < 0.1:
        raise InputError(
            f"the fit gives α = {fit.alpha:.2f}: these gains hardly fall with distance, so no "
            "discs stand for them; check that the positions belong to these nodes"
        )
    scale, noise, unplaced = 10 ** (-fit.intercept_db / 10), network.model.noise, network.unplaced
    noise = Bounds(noise.min * scale, noise.actual * scale, noise.max * scale)
    left_out = f" It leaves out {counted(len(unplaced), 'node')} without a position."
    placed = network.with_nodes(node for node in network.nodes if node.id not in unplaced)
    return replace(
        placed,
        model=network.model.overridden({"alpha": fit.alpha, "noise": noise}),
        gains=None,
        name=f"{network.name}-discs".lstrip("-"),
        description=f"The discs that fit the measured gains best, with α = {fit.alpha:.2f}. The "
        f"noise takes in the fit's gain of {fit.intercept_db:.1f} dB at 1 m."
        + (left_out if unplaced else ""),
    )
