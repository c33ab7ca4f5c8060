"""Random rivers whose towns lie some hours below their dams, as whole studies."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from floodcore import Checks, Reservoir, Season, Settings, Study
from floodcore.study.sources import Inflows
from tests import oracles
from tests.cases import daily, random_tree

SEASON = Season((1, 1), (1, 31))


def flashy_flows(rng, days, sites):
    rain = rng.gamma(0.25, 4, (days, 1)) * rng.gamma(3, 1 / 3, (days, sites))
    return 10 + 60 * lfilter([0.6], [1, -0.4], rain, axis=0)


def random_river(seed, years=12, period=4, whole_days=False, **settings):
    """Dams at the heads of the branches and on some stems, and towns elsewhere. The critical flows
    are passed in most seasons, but never by the water that enters below the dams."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 7))
    below = random_tree(rng, size)
    hours = rng.integers(0, 3, size) * 24.0 if whole_days else rng.uniform(0, 40, size).round(1)
    hours[below.index(-1)] = 0
    dams = [j not in below or (below[j] >= 0 and rng.random() < 0.3) for j in range(size)]
    flows = flashy_flows(rng, 366 * years + 40, size) * np.where(dams, 1, 0.15)
    critical = np.quantile(oracles.routed(below, hours / 24, flows), 0.95, axis=0)
    places = tuple(
        Reservoir(
            f"P{j}",
            f"P{k}" if k >= 0 else None,
            1.0,
            cost=rng.uniform(1, 3),
            travel_time_h=hours[j],
        )
        if dams[j]
        else Reservoir(
            f"P{j}",
            f"P{k}" if k >= 0 else None,
            kind="section",
            critical_flow_m3s=critical[j],
            travel_time_h=hours[j],
        )
        for j, k in enumerate(below)
    )
    record = daily([place.name for place in places], flows[: 365 * years + 10], "1999-12-10")
    return Study(
        places,
        Inflows(record),
        Settings(None, period, SEASON, **settings),
        checks=Checks(fresh_years=200),
    )


def changed(study, name, **fields):
    places = (replace(p, **fields) if p.name == name else p for p in study.reservoirs)
    return replace(study, reservoirs=tuple(places))


def reaches(study):
    """The tree, and each place's days to the next."""
    return study.system.tree.below, [(p.travel_time_h or 0) / 24 for p in study.reservoirs]


def season_rows(study):
    """By label, the record's rows of each January."""
    days = study.inflows.data.times.astype("M8[D]")
    months = days.astype("M8[M]")
    januaries = np.unique(months[months.astype(int) % 12 == 0])
    return {str(month)[:4]: np.flatnonzero(months == month) for month in januaries}
