"""The real rivers on which the generator is scored."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from floodcore.base.units import DAY
from floodcore.formats.system_file import read_system
from floodcore.hydrology.local import local_inflows
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.synthetic import Generator, Verdict, fit
from floodcore.hydrology.synthetic.summary import Checkpoints, summarise
from floodcore.hydrology.synthetic.verdicts import judge
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import System
from floodcore.study.sources import Upload

WET_SEASON = Season.parse("11-01:04-30")
WATER_YEAR = Season.parse("10-01:09-30")


@dataclass(frozen=True, eq=False)
class Basin:
    """`table` has a daily column for each reservoir. With no `season`, years are continuous."""

    title: str
    system: System
    table: pd.DataFrame
    totals: bool
    season: Season | None
    critical_flow: float

    def local(self, table: pd.DataFrame) -> Record:
        flows = table[list(self.system.names)].asfreq("D").to_numpy(float)
        record = Record(self.system.names, flows, DAY, np.datetime64(table.index[0], "D"))
        given = replace(record, totals=(self.totals,) * len(record.names))
        return local_inflows(Routing.of(self.system, DAY), given)[0]

    def fit(self) -> Generator:
        return fit(self.local(self.table), self.season)

    def verdicts(
        self, history: Ensemble, years: Iterable[Ensemble], seed: int
    ) -> tuple[Verdict, ...]:
        """The app's checks, on years from any generator."""
        sites = np.flatnonzero(history.flows.any(axis=0))
        points = Checkpoints.of(self.system, sites, self.critical_flow)
        record, synthetic = (
            summarise(chunks, points, continuous=self.season is None)
            for chunks in ([history], years)
        )
        return judge(record, synthetic, seed)


def parana(folder: Path) -> Basin:
    table = _dated(folder / "parana" / "reconstructed_1931_2016.csv")
    return Basin("Paraná", _system(folder / "parana"), table, False, WET_SEASON, 12_000)


def delaware(folder: Path) -> Basin:
    table = _dated(folder / "delaware" / "total_flows_1945_2025.csv")
    return Basin("Delaware", _system(folder / "delaware"), table, True, WATER_YEAR, 1_500)


def parana_today(folder: Path) -> Basin:
    """Thirty-three places, three of them with no local inflow. Q is Jupiá's."""
    system = _system(folder / "parana_today")
    table = _dated(folder / "parana_today" / "local_inflows_1933_2016.csv")
    table = table.reindex(columns=list(system.names), fill_value=0)
    return Basin("Paraná today", system, table, False, WET_SEASON, 16_000)


def _system(folder: Path) -> System:
    path = folder / "system.csv"
    places = read_system(Upload(path.name, path.read_bytes())).reservoirs
    return System(
        tuple(
            Reservoir(p.name, p.downstream, 1.0, cost=1.0, travel_time_h=p.travel_time_h)
            for p in places
        )
    )


def _dated(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True)
