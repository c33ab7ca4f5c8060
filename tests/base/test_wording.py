import numpy as np
import pytest

from floodcore import Units
from floodcore.base.units import FLOW, LENGTH, VOLUME
from floodcore.base.wording import reworded

US = Units("cfs", "af", "ft")
COMMA = Units(numbers="comma")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("1982 needs 1.2335 km³ at 2,832 m³/s.", "1982 needs 1,000,000 acre-ft at 100,000 cfs."),
        ("from -3.048 to 30.48 m, or 0 m", "from -10 to 100 ft, or 0 ft"),
        ("between 3.048 and 6.096 m", "between 10 and 20 ft"),
        ("in 1982 and 6.096 m", "in 1982 and 20 ft"),
        ("1.23348e-06 km³", "1 acre-ft"),
        ("247.105 m per km³", "0.001 ft per acre-ft"),
        ("0.8107 kWh/m³ over 259 km²", "1,000 kWh per acre-ft over 100 sq mi"),
        ("3 months, 5 m/s, 2 m³ and “12 m”", "3 months, 5 m/s, 2 m³ and “12 m”"),
    ],
)
def test_quantities_are_replaced_by_the_planners(ours, theirs):
    assert reworded(ours, Units()) == ours
    assert reworded(ours, US) == theirs


def test_a_refusal_quotes_the_value_that_was_typed():
    for typed in np.random.default_rng(1).integers(1, 99_999, 300):
        sizes = VOLUME["af"], FLOW["cfs"], LENGTH["ft"]
        ours = "{:g} km³, {:g} m³/s, {:g} m".format(*(typed * size for size in sizes))
        assert reworded(ours, US) == f"{typed:,} acre-ft, {typed:,} cfs, {typed:,} ft"


def test_numbers_take_the_format_and_nothing_else_does():
    ours = "Keep 1,234.5 km³ (0.5%), 1,000 or 2.5e-05, in 1982."
    assert reworded(ours, COMMA) == "Keep 1.234,5 km³ (0,5%), 1.000 or 2,5e-05, in 1982."
    assert reworded("1,234.5", Units(numbers="space")) == "1\xa0234,5"
    others = "On 01.11.2020 or 2020-11-01, version 1.1.0 read “5.146” of R1.5 in run 2.5.csv: 1,2,3"
    assert reworded(others, COMMA) == others


def test_names_stay_as_they_are():
    names = ("Mile 12.5", "Weir 3 m", "7.5")
    ours = "Mile 12.5 and Weir 3 m hold 12.5 km³; 7.5 holds 7.5 km³, or 17.5 at 3.048 m."
    assert reworded(ours, Units(length="ft", numbers="comma"), names) == (
        "Mile 12.5 and Weir 3 m hold 12,5 km³; 7.5 holds 7,5 km³, or 17,5 at 10 ft."
    )
