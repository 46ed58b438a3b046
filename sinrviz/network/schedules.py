"""Choosing random times at which nodes wake and sleep."""

from __future__ import annotations

from dataclasses import replace

from sinrviz.errors import InputError
from sinrviz.network.network import Network
from sinrviz.network.powers import random_source
from sinrviz.validation import finite, slot_count


def random_schedule(
    network: Network,
    horizon: int,
    *,
    late: float = 0.5,
    sleep: float = 0.2,
    rewake: float = 0.5,
    seed: int = 0,
) -> Network:
    """Return the network with random times at which its nodes wake and sleep.

    Args:
        network: The network, whose own schedules are replaced.
        horizon: All the random times are earlier than this slot.
        late: The chance that a node wakes after slot 0.
        sleep: The chance that a node falls asleep.
        rewake: The chance that a sleeper wakes again.
        seed: The same seed gives the same schedules.
    """
    horizon = slot_count(horizon, "the horizon", least=4)
    for name, chance in (("late", late), ("sleep", sleep), ("rewake", rewake)):
        if not 0 <= finite(chance, name) <= 1:
            raise InputError(f"{name} is a probability and must be from 0 to 1, not {chance:g}")
    rng = random_source(seed)
    nodes = []
    for node in network.nodes:
        first, second, third = sorted((rng.choice(horizon - 1, 3, replace=False) + 1).tolist())
        is_late, sleeps, wakes_again = rng.random(3) < (late, sleep, rewake)
        awake = [(first if is_late else 0, second if sleeps else None)]
        if sleeps and wakes_again:
            awake.append((third, None))
        nodes.append(replace(node, awake=tuple(awake)))
    return network.with_nodes(nodes)
