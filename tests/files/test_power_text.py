"""What the window prints as a power, the window and the importers both read back."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sinrviz.errors import InputError
from sinrviz.files.importers import import_bytes
from sinrviz.files.power_text import read_power, watts


def imported(text, header="power"):
    return import_bytes(f"x,y,{header}\n0,0,{text}".encode(), "input").network.power[0]


@given(st.floats(-18, 12))
def test_a_printed_power_reads_back(exponent):
    text = watts(10**exponent)
    assert read_power(text) == imported(text) == pytest.approx(10**exponent, rel=0.005, abs=0)
    assert watts(read_power(text)) == text


@pytest.mark.parametrize(
    ("unit", "power"),
    [
        *[("MW", 2e6), ("mW", 2e-3), ("mw", 2e-3), ("pW", 2e-12), ("µW", 2e-6), ("μW", 2e-6)],
        *[("KW", 2e3), ("watts", 2), ("dBW", 10**0.2), ("DBM", 10**0.2 / 1000)],
    ],
)
def test_a_unit_means_the_same_everywhere(unit, power):
    found = [
        read_power(f"2 {unit}"),
        imported(f"2{unit}"),
        imported("2", f"power ({unit})"),
        imported(f"2,{unit}", "power,unit"),
    ]
    assert found == pytest.approx([power] * 4, rel=1e-12, abs=0)


@pytest.mark.parametrize("text", ["", "mW", "2 m", "nan", "1e999 W", "1e308 MW", "2 mW each"])
def test_what_is_no_power_is_refused(text):
    with pytest.raises(InputError, match="power"):
        read_power(text)
