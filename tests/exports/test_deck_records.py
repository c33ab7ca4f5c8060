"""VE and VMAXT records, read back by idecomp and inewave."""

from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest
from idecomp.decomp import Dadger
from inewave.newave import Modif

from floodcore import FloodcoreError, Reservoir, Season, Settings, Study
from floodcore.exports.deck_records import record_notices, ve_records, vmaxt_records

UPPER = Reservoir("São\tJosé 水", "Lower", 10, cost=1, capacity_km3=10, code=117)
LOWER = Reservoir("Lower", None, 3, cost=1, capacity_km3=3, code=6)
STUDY = Study((UPPER, LOWER), settings=Settings(100, 10, Season.parse("11-01:04-30")))
# The upper one may hold 99% in the first week, 1% less in each of the next 15, and then 1% more.
RAMP = np.r_[1:17, 15:5:-1] / 10
GUIDE = SimpleNamespace(starts=[""] * 26, volumes_km3=np.column_stack([RAMP, np.ones(26)]))


def ve(day, study=STUDY, guide=GUIDE):
    records = Dadger.read(ve_records(guide, study, day).decode()).ve()
    return {r.codigo_usina: [v for v in r.volume if v is not None] for r in records}


def test_a_stage_ends_with_what_the_next_day_needs_rounded_down():
    # Each stage ends on a Friday with what Saturday needs, which is the next week's limit.
    assert ve(date(2025, 11, 1)) == {117: [98, 97, 96, 95, 94, 91], 6: [66.66] * 6}


def test_a_stage_takes_the_lowest_week_that_it_touches():
    # The season starts on a Sunday, so each stage has six days of one week and one of the last.
    assert ve(date(2026, 10, 31))[117] == [99, 98, 97, 96, 95, 91]
    assert ve(date(2027, 3, 27))[117] == [89, 90, 91, 92, 93, 100]
    assert ve(date(2026, 10, 17))[117] == [100, 100, 99, 95]


def test_a_reservoir_needs_its_space_earlier_by_its_travel_time():
    study = replace(STUDY, reservoirs=(replace(UPPER, travel_time_h=5), LOWER))
    assert ve(date(2025, 11, 1), study)[117][:3] == [98, 97, 96]


def test_after_a_leap_day_the_counted_week_and_the_printed_one_both_hold():
    # The nineteenth week starts on Friday 6 March 2020 by count, and on 7 March in the tables.
    rising = SimpleNamespace(starts=[""] * 26, volumes_km3=np.tile(np.r_[1:27] / 10, (2, 1)).T)
    assert ve(date(2020, 2, 29), guide=rising)[117][0] == 81
    assert ve(date(2020, 3, 7))[117][0] == 87


def test_empty_and_nearly_full_reservoirs_fit_their_five_columns():
    guide = SimpleNamespace(starts=[""] * 26, volumes_km3=np.tile([1e-5, 3], (26, 1)))
    assert ve(date(2026, 1, 24), guide=guide) == {117: [99.99] * 3, 6: [0] * 3}


def test_newave_gets_every_month_and_the_space_for_the_first_day_of_the_next():
    deck = Modif.read(vmaxt_records(GUIDE, STUDY, 2025).decode())
    assert [plant.codigo for plant in deck.usina()] == [6, 117]
    upper, lower = (deck.modificacoes_usina(code) for code in (117, 6))
    assert [r.volume for r in upper[:12]] == [86, 84, 86, 90, *[100] * 5, 99, 95, 91]
    assert lower[0].volume == 66.666 and {r.unidade.strip("'") for r in upper} == {"%"}
    assert [r.data_inicio.date() for r in upper[::59]] == [date(2025, 1, 1), date(2029, 12, 1)]


def test_a_reservoir_without_a_code_is_warned_of():
    study = replace(STUDY, reservoirs=(UPPER, replace(LOWER, code=None)))
    (notice,) = record_notices(study)
    assert notice.warning and "for Lower" in notice.text and record_notices(STUDY) == ()


@pytest.mark.parametrize(
    ("changes", "day", "reason"),
    [
        ({}, date(2025, 11, 3), "not a Saturday.*2025-11-01"),
        ({}, date(25, 11, 1), "four digits"),
        ({"settings": Settings(100, 10)}, date(2025, 11, 1), "give a flood season"),
        ({"reservoirs": (replace(LOWER, code=None),)}, date(2025, 11, 1), "No reservoir has"),
        ({"reservoirs": (UPPER, replace(LOWER, code=117))}, date(2025, 11, 1), "of its own"),
        ({"reservoirs": (UPPER, replace(LOWER, code=1000))}, date(2025, 11, 1), "Lower: the code"),
    ],
)
def test_what_cannot_be_written_is_refused(changes, day, reason):
    with pytest.raises(FloodcoreError, match=reason):
        ve_records(GUIDE, replace(STUDY, **changes), day)
