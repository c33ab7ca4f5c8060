"""The two examples are what their script makes, and behave as their README says."""

from dataclasses import replace
from pathlib import Path

import pytest

from floodcore.formats.system_file import read_system
from floodcore.hydrology.local import local_inflows
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.storms import Separation, cut_storms, stream_storms
from floodcore.hydrology.synthetic import diagnose, fit
from floodcore.reading.inflows import read_inflows
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.allocation import allowed_floods
from floodcore.study.sources import Upload
from sample_data.simulate import as_csv, parana_table, valley_table
from tests.cases import TABLE_1, conditions_for, curve_to

FOLDER = Path(__file__).parents[1] / "sample_data"
WET = Season.parse("11-01:04-30")


def example(name, totals):
    system, inflows = (
        Upload(file, (FOLDER / file).read_bytes())
        for file in (f"{name}_system.csv", f"{name}_simulated_inflows.csv")
    )
    system, given = System(read_system(system).reservoirs), read_inflows([inflows]).data
    assert given.names == system.names
    return system, *local_inflows(
        Routing.of(system, 86_400), replace(given, totals=(totals,) * len(given.names))
    )


def solved(system, storms, critical_flow, period):
    conditions = conditions_for(FlowLimits.at_outlet(system.tree, critical_flow), storms)
    return curve_to(system, conditions, allowed_floods(conditions.years, period))


@pytest.fixture(scope="module")
def parana():
    return example("parana", totals=False)[:2]


@pytest.mark.parametrize(("name", "table"), [("parana", parana_table), ("valley", valley_table)])
def test_the_script_makes_the_committed_files(name, table):
    committed = (FOLDER / f"{name}_simulated_inflows.csv").read_text(encoding="utf-8")
    same = as_csv(table()) == committed
    assert same, "Run: python -m sample_data.simulate"


def test_the_parana_system_is_the_papers_table_1(parana):
    for field, values in TABLE_1.items():
        assert tuple(parana[0].column(field)) == values


def test_the_parana_floods_in_most_seasons_and_needs_about_the_papers_space(parana):
    system, local = parana
    seasons = cut_seasons(local, WET)[0]
    assert len(seasons) == 60
    assert (
        0.7 <= len(conditions_for(FlowLimits.at_outlet(system.tree, 12_000), [seasons])) / 60 <= 0.9
    )
    assert 9 <= solved(system, [seasons], 12_000, 25).points[-1].volumes.sum() <= 13


def test_the_papers_study_has_a_curve_up_to_forty_floods(parana):
    system, local = parana
    generator = fit(local, WET)
    curve = solved(system, generator.chunks(1_000, seed=1), 12_000, 25)
    allowed = [point.allowed for point in curve.points]
    # The rarest years of a thousand need more than the reservoirs have.
    assert allowed[0] <= 5 and allowed == list(range(allowed[0], 41))
    assert 9 <= curve.points[-1].volumes.sum() <= 13
    assert diagnose(generator, system, 12_000, seed=1).notices == ()


def test_the_valley_solves_on_its_record_and_on_synthetic_years():
    system, local, notices = example("valley", totals=True)
    assert not any("negative" in notice.text for notice in notices)
    space, generator = system.max_volume.sum(), fit(local, None)
    separation = Separation(
        Routing.instant(system.tree),
        FlowLimits.at_outlet(system.tree, 900),
        system.max_volume @ system.tree.passes,
    )
    for storms, allowed in (
        ([replace(cut_storms(local, separation), years=40)], 4),
        (stream_storms(generator.chunks(300, seed=1), separation), 30),
    ):
        design = solved(system, storms, 900, 10).points[-1]
        assert design.allowed == allowed
        assert 0 < design.volumes.sum() < space
    assert diagnose(generator, system, 900, seed=1).notices == ()
