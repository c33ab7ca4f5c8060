"""Small whole studies for tests."""

from dataclasses import replace
from functools import cache

import numpy as np

from floodcore import Checks, Season, Settings, Study, solve
from floodcore.analysis.assessment import Assessment, assess
from floodcore.examples import PARANA, VALLEY
from floodcore.formats.inflow_file import write_inflows
from floodcore.formats.system_file import write_system
from floodcore.reading.inflows import read_inflows
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import Upload
from tests.cases import daily

HOSTILE = ("=1+1", "<b>x</b>", "![a](b)", "www.example.org :smile: $a$")
WINTER = Season((1, 1), (3, 31))
# Volumes in these comments are in days of 1,000 m³/s above the critical flow.
UNIT_KM3 = 0.0864


def by_hand(names=("Low", "High"), **settings):
    """Ten years of two reservoirs in a row, with Q = 1,000 and three floods.

    2003 needs 3, all of it in Low. 2005 needs 4 and 2007 needs 2, which High can hold.
    Low costs 3 for each km³ and High 1, and every reservoir after those is idle and dear.
    """
    flows = np.full((3653, len(names)), 0.0)
    flows[:, :2] = 100
    days = np.datetime64("2000-01-01") + np.arange(len(flows))
    for start, length, flood in (
        ("2003-02-01", 3, (2000, 0)),
        ("2005-02-01", 4, (100, 1900)),
        ("2007-03-01", 2, (100, 1900)),
    ):
        first = int(np.searchsorted(days, np.datetime64(start)))
        flows[first : first + length, :2] = flood
    reservoirs = tuple(
        Reservoir(
            name, names[0] if j else None, max_flood_volume_km3=1.0, cost=(3.0, 1.0, 9.0)[min(j, 2)]
        )
        for j, name in enumerate(names)
    )
    inflows = read_inflows([Upload("flows.csv", write_inflows(daily(names, flows)))])
    given = {"critical_flow": 1000, "return_period": 10, "season": WINTER, **settings}
    return Study(reservoirs, inflows, Settings(**given))


def files_of(study, folder):
    """The paths of its system file and its inflow file."""
    system, inflows = folder / "system.csv", folder / "flows.csv"
    system.write_bytes(write_system(study.reservoirs))
    inflows.write_bytes(study.inflows.uploads[0].content)
    return system, inflows


@cache
def parana():
    return solve(PARANA.study())


@cache
def valley():
    return solve(VALLEY.study())


def two_towns(names=("Low", "High")):
    """`by_hand` with a level table at High, and a town of its own that asks for 20 years.

    High keeps 6 empty, which is a level of 114.816 m. Low gives up 2003.
    """
    study = by_hand(names)
    low, high, *others = study.reservoirs
    high = replace(
        high,
        critical_flow_m3s=400,
        return_period_years=20,
        capacity_km3=2.0,
        levels=((100.0, 0.0), (120.0, 2.0)),
    )
    return replace(study, reservoirs=(low, high, *others), checks=Checks(fresh_years=100))


@cache
def towns_assessed():
    study = replace(two_towns(), title='R&D "1" </style>')
    return assess(study, solve(study))


@cache
def sixty_assessed():
    """A branching river whose 60 reservoirs all keep space empty, with 12 sections. No checks."""
    study = by_hand([f"Reservoir number {j}" for j in range(60)])
    places = tuple(
        replace(
            place,
            downstream=study.names[max(0, j - 1 - j % 4)] if j else None,
            min_flood_volume_km3=0.01,
            critical_flow_m3s=5000 if j % 5 == 4 and j < 55 else None,
        )
        for j, place in enumerate(study.reservoirs)
    )
    study = replace(study, reservoirs=places)
    return Assessment(study, solve(study))
