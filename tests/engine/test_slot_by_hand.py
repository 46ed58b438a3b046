from dataclasses import astuple

import numpy as np
import pytest

from sinrviz import Protocol, generate, simulate
from sinrviz.engine.record.size import bytes_of
from sinrviz.engine.record.slot import Slot, SlotByHand
from tests.engine.test_models import with_gains


class Chatter(Protocol):
    def on_wake(self):
        self.send("x", 0.08)
        self.after(40, self.stop_sending)


@pytest.mark.parametrize("models", ["", "walls shadowing", "measured"])
def test_senders_chosen_by_hand_give_what_they_give_in_a_run(models):
    network = with_gains(generate(n=30, degree=5, range_ratio=2), models, np.random.default_rng(0))
    run, far, sizes = simulate(network, Chatter), 0, set()
    for number in range(40):
        slot = Slot(run, number)
        by_hand = SlotByHand(network, slot.sent.node[::-1])
        for name in ("node", "sender", "sinr", "outcome", "interferer"):
            found, expected = (getattr(each.receptions, name) for each in (by_hand, slot))
            np.testing.assert_allclose(found, expected, rtol=1e-12)
        assert by_hand.out_of_range == slot.out_of_range
        far, sizes = far + len(slot.out_of_range), sizes | {len(slot.sent)}
        for pair in zip(
            slot.receptions.sender.tolist(), slot.receptions.node.tolist(), strict=True
        ):
            found, expected = (astuple(each.budget(*pair)) for each in (by_hand, slot))
            assert dict(found[2]) == pytest.approx(dict(expected[2]), rel=1e-12, abs=0)
            assert found[:2] + found[3:] == pytest.approx(
                expected[:2] + expected[3:], abs=0, rel=1e-12
            )
    assert far and sizes >= {0, 1, 2}


def test_a_run_is_sized_by_its_arrays():
    run = simulate(generate(n=30, degree=5))
    tables = run.spans, run.changes, run.notes, run.values
    least = sum(8 * len(table) * len(table.dtypes()) for table in tables)
    assert least < (before := bytes_of(run)) < 3 * least
    run.values.rows_of(0)
    assert bytes_of(run) == before + 16 * len(run.values)
