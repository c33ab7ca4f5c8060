from dataclasses import replace

import numpy as np
import pytest

from floodcore.analysis.replay import replay_flood
from floodcore.base.units import Units
from floodcore.charts.replay import flow_chart
from floodcore.formats.inflow_file import write_inflows
from floodcore.presentation import replay as words
from floodcore.presentation.display import Display
from floodcore.reading.inflows import read_inflows
from floodcore.study.checks import Flood
from floodcore.study.design import Design, SectionFloods
from floodcore.study.sources import Upload
from tests.cases import daily
from tests.studies import UNIT_KM3, by_hand


def with_high(**fields):
    study = by_hand()
    low, high = study.reservoirs
    return replace(study, reservoirs=(low, replace(high, **fields)))


def cells(table):
    return {column.heading: list(column.cells) for column in table.columns}


def test_each_section_is_told_apart():
    # In 2005 High's town needs 4 × 0.9 and the lower town 4. High's least release is kept.
    study = with_high(critical_flow_m3s=1000, min_release_m3s=950)
    replay, show = replay_flood(study, {"High": 3.6 * UNIT_KM3}, Flood("2005")), Display.of(study)
    rule, best = words.replay_sentences(replay)
    assert "would flood 2 of 2 sections" in rule
    assert "cannot hold it at Low (up to 100 m³/s too much, for 4 days)." in best
    assert (
        "Low (up to 250 m³/s too much, for 4 days) and High (up to 150 m³/s too much, for 1 day)"
        in rule
    )
    table = cells(words.section_table(replay, show))
    assert table["Section"] == ["Low", "High"]
    assert table["Peak, perfect forecasts (m³/s)"] == pytest.approx([1100, 1000], abs=0.01)
    steps = cells(words.replay_table(replay, show, real=False))
    assert max(steps["High, natural flow (m³/s)"]) == 1900
    assert max(steps["High, above the critical flow (m³/s)"]) == 0
    assert max(flow_chart(replay, show, 1).data[0].y) == 1900


def test_the_sections_that_the_design_gave_up_come_last(monkeypatch):
    # High's space can serve its own town on the first day or the lower town on the second.
    flows = np.zeros((366, 2))
    flows[40:42] = (0, 1000), (2000, 500)
    inflows = read_inflows([Upload("flows.csv", write_inflows(daily(("Low", "High"), flows)))])
    study = replace(with_high(critical_flow_m3s=500), inflows=inflows)
    study = replace(study, settings=replace(study.settings, critical_flow=2000))
    volumes, sections = {"High": 0.5 * UNIT_KM3}, {"Low": SectionFloods(2000, 1, ("2000",))}
    for design, flooded in ((None, 1), (Design(1, 1, volumes, 0, ("2000",), 0, sections), 0)):
        monkeypatch.setattr("floodcore.analysis.replay.given_up", lambda *_, design=design: design)
        replay = replay_flood(study, volumes, Flood("2000"))
        assert np.flatnonzero(replay.best.overflows.any(axis=0)).tolist() == [flooded]


def test_the_highest_level_is_given_in_the_planners_unit():
    # Full is 1 km³ at 120 m. With 0.5 km³ empty it starts at 115 m, and rises 1 m for 0.1 km³.
    study = with_high(capacity_km3=1.0, levels=((100, 0), (115, 0.5), (120, 1)))
    replay = replay_flood(study, {"High": 0.5}, Flood("2005"))
    highest = 115 + 4 * UNIT_KM3 * 10
    feet = Display.of(study, Units(length="ft"))
    levels = [column[0] for column in cells(words.level_table(replay, feet)).values()][1:]
    assert levels == pytest.approx(np.array([115, highest, highest, 120]) / 0.3048)
    steps = cells(words.replay_table(replay, feet, real=True))
    assert max(steps["High, level (ft)"]) == pytest.approx(highest / 0.3048)
    assert words.section_table(replay, feet) is None


def test_a_reservoir_a_part_of_a_step_away_fills_on_its_own_clock():
    study = with_high(travel_time_h=30)
    replay = replay_flood(study, {"High": 1}, Flood("2005"))
    steps = cells(words.replay_table(replay, Display.of(study), real=False))
    stored = np.array(steps["High, stored (km³)"], dtype=float)
    # The flood comes a quarter of a day late, so 0.75, 1, 1, 1 and 0.25 of 1,800 m³/s arrive.
    # It holds 3.55 at most, between the ends of two of its own days.
    assert replay.best.stored.max() == pytest.approx(3.4625 * UNIT_KM3)
    first = int(np.argmax(stored > 1e-9))
    assert str(steps["Date"][first].date()) == "2005-01-31"
    assert stored[first : first + 2] / UNIT_KM3 == pytest.approx([0.1375, 0.8], abs=1e-6)
