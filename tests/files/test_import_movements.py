from pathlib import Path

import pytest

from sinrviz import ImportOptions, InputError, load_network
from sinrviz.cli import main
from sinrviz.files.importers import import_bytes

START = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 7\n$node_(1) set Y_ 7\n"


def read(text, name="walk.tcl", slot=0.1, step=1, **options):
    chosen = ImportOptions(seconds_per_slot=slot, sampling_step=step, **options)
    return import_bytes(text.encode(), name, chosen)


def script(*commands):
    return START + "".join(f'$ns_ at {time} "$node_(0) {what}"\n' for time, what in commands)


def moves(imported, index=0):
    return [(c.slot, round(c.x, 9), round(c.y, 9)) for c in imported.network.nodes[index].changes]


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ([(1, "setdest 6 8 4")], [(20, 2.4, 3.2), (30, 4.8, 6.4), (40, 6, 8)]),
        # The second sets out from (3, 0), where the first has got to; lines may be in any order.
        ([(1.5, "setdest 3 4 4"), (0, "setdest 100 0 2")], [(10, 2, 0), (20, 3, 2), (30, 3, 4)]),
        ([(0, "setdest 100 0 2"), (1.5, "setdest 50 50 0")], [(10, 2, 0), (20, 3, 0)]),
        ([(0, "setdest 100 0 2"), (2, "set Y_ 9")], [(10, 2, 0), (20, 4, 9)]),
        ([(0, "setdest 9 9 1"), (0, "setdest 0 1 1")], [(10, 0, 1)]),
        ([(0, "setdest 1 0 1"), (1e9, "setdest 2 0 1")], [(10, 1, 0), (10**10 + 10, 2, 0)]),
        ([(3, "set X_ 5"), (3, "set Y_ 6")], [(30, 5, 6)]),
        ([(1, "setdest 0 0 5"), (2.2, "set X_ 5"), (2.4, "set X_ 0")], []),
    ],
)
def test_ns2_movements_by_hand(commands, expected):
    imported = read(script(*commands))
    assert (moves(imported), moves(imported, 1)) == (expected, [])


def test_bonnmotion_waits_glides_and_pauses():
    imported = read("1 0 0 3 4 2 5 4 2 6 4 0\n0 9 9 8 9 9\n", "a.movements")
    assert (moves(imported), moves(imported, 1)) == ([(20, 2, 1), (30, 4, 2), (60, 4, 0)], [])
    assert moves(read("#3D\n0 0 0 5 2 4 2 9\n", "a.movements")) == [(10, 2, 1), (20, 4, 2)]


def test_cooja_jumps_show_at_the_next_sample():
    text = "#node time x y\n0 0 1 1\n1 0 5 5\n0 2.1 2 2\n1 2.1 5 5\n0 2.2 3 3\n0 2.3 4 4\n"
    imported = read(text, "positions.dat", slot=0.7, step=0.7)
    assert (moves(imported), moves(imported, 1)) == ([(3, 2, 2), (4, 4, 4)], [])


def test_the_step_is_rounded_to_slots_and_the_choices_are_kept():
    text = script((0, "setdest 2 0 1"))
    imported = read(text, slot=0.3, coordinates="km")
    assert moves(imported) == [(3, 900, 0), (6, 1800, 0), (9, 2000, 0)]
    assert imported.network.x[1] == 7000
    note = "Sampled the movements every 3 slots (0.9 s): 3 changes of 1 node, the last in slot 9."
    assert note in imported.notes
    assert import_bytes(text.encode(), "walk.tcl", imported.used).network == imported.network
    assert [slot for slot, *_ in moves(read(text, slot=1, step=0.01))] == [1, 2]


def test_without_the_choice_the_nodes_stay_and_a_note_names_the_flags():
    imported = read(script((1, "setdest $x 8 4")), slot=None, step=None)
    assert not imported.network.has_changes
    assert any("--seconds-per-slot and --sampling-step" in note for note in imported.notes)
    assert any("no movements" in note for note in read("x,y\n1,2\n3,4\n", "a.csv").notes)


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("setdest 6 8 4", {"step": None}, "give both --seconds-per-slot and --sampling-step"),
        ("setdest 6 8 4", {"slot": -1}, "--seconds-per-slot must be above 0"),
        ("setdest 6 8 4", {"coordinates": "degrees"}, "in a unit of length"),
        ("setdest $x 8 4", {}, "node '0': each movement needs plain"),
        ("setdest 6 8 -1", {}, "node '0'.*speed of 0 or more"),
        ("setdest 1e12 0 1", {}, "2,000,000 changes; choose a longer sampling step"),
        ("setdest 1 0 1e-320", {}, "node '0': it moves past the last slot"),
        ("setdest 1e99 0 1e99", {}, "node '0': a coordinate"),
    ],
)
def test_movements_that_cannot_be_followed_are_refused(command, options, words):
    with pytest.raises(InputError, match=words):
        read(script((0, command)), **options)


def test_the_command_follows_a_file(tmp_path):
    walk, out = Path(__file__).parent / "fixtures/walk.ns_movements", tmp_path / "walk.json"
    flags = ["--seconds-per-slot", "0.001", "--sampling-step", "2"]
    assert main(["convert", str(walk), "-o", str(out), *flags]) == 0
    first, second = load_network(out).nodes[0].changes
    assert (first.slot, second.slot, second.x) == (2000, 4000, 200)
    assert abs(complex(first.x - 15.5, first.y - 80.25)) == pytest.approx(10)
