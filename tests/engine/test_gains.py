"""Walls, shadowing and measured gains in the compiled engine, against the reference."""

from collections import Counter

import numpy as np
import pytest
from numba import njit

from sinrviz import Log, merit
from sinrviz.engine.kernel.walls import wall_loss
from sinrviz.engine.record.slot import Slot, SlotByHand
from sinrviz.network import Wall
from sinrviz.network.walls import Segments
from tests.engine.test_against_reference import assert_same_as_reference
from tests.engine.test_models import Watchful, varied
from tests.reference import walls_db

OTHERS = "unaligned fading changes drops schedule"
GAINS = ("walls", "shadowing", "measured", "walls changes", "shadowing changes")
TOGETHER = (f"walls shadowing {OTHERS}", f"measured {OTHERS}")


@pytest.mark.parametrize("models", [*GAINS, *TOGETHER])
@pytest.mark.parametrize("algorithm", ["coloring", "variable-power"])
def test_each_gain_alone_and_with_the_other_models_matches_the_reference(algorithm, models):
    network = varied(
        models, algorithm, seed := len(models), 5000 if algorithm == "coloring" else 300
    )
    run, _ = assert_same_as_reference(network, algorithm, seed=seed, overrides={"max_slots": 9000})
    counts, rows = merit(run), Counter(row["event"] for row in Log(run, ["tx", "rx", "lost"]))
    assert rows == {
        "tx": counts.transmissions,
        "rx": counts.receptions,
        "lost": sum(counts.losses.values()),
    }
    assert not network.gain.is_open_plane and not run.proven


@pytest.mark.parametrize("models", ["walls shadowing unaligned", "measured schedule"])
def test_silences_match_the_reference(models):
    network, overrides = (
        varied(models, Watchful, 1, 3000, n=5),
        {"max_slots": 4000, "patience": 10**6},
    )
    assert (
        "silent" in assert_same_as_reference(network, Watchful, overrides=overrides)[0].notes.kind
    )


@pytest.mark.parametrize("models", ["walls shadowing changes", "measured"])
def test_the_inspector_and_a_slot_by_hand_give_the_references_sinr(models):
    overrides = {"probability": 0.3, "duration": 40}
    network = varied(models, "broadcast", 2, 40)
    run, reference = assert_same_as_reference(network, "broadcast", overrides=overrides)
    assert len(reference.receptions) > 50
    for number, sender, receiver, _, sinr in reference.receptions:
        slot = Slot(run, number)
        by_hand = SlotByHand(slot.network, slot.sent.node)
        assert slot.out_of_range == by_hand.out_of_range
        for each in (slot, by_hand):
            assert each.budget(sender, receiver).sinr == pytest.approx(sinr, rel=1e-9, abs=0)


def test_the_kernels_walls_are_the_networks_even_through_corners():
    @njit
    def loss(walls, slack, ax, ay, bx, by):
        return wall_loss(walls, slack, ax, ay, bx, by)

    rng = np.random.default_rng(0)
    walls = tuple(Wall(rng.permuted([range(6)] * 2, axis=1).T[:4].tolist(), 2**k) for k in range(4))
    # A tenth has no exact float, so on this grid corners are only nearly met.
    segments = Segments(
        [Wall((0.1 * np.array(wall.points)).tolist(), wall.loss_db) for wall in walls]
    )
    rows = np.vstack([segments.ends, segments.loss_db])
    for a, b in rng.integers(6, size=(300, 2, 2)):
        exact = walls_db(walls, tuple(a.tolist()), tuple(b.tolist()))
        assert loss(rows, segments.slack, *(0.1 * a), *(0.1 * b)) == exact
        assert segments.loss_db[segments.crossed(*(0.1 * a), *(0.1 * b))].sum() == exact
