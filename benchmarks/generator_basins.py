"""The real rivers on which the generator is scored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from floodcore.base.units import DAY, FLOW
from floodcore.formats.system_file import read_system
from floodcore.hydrology.local import local_inflows
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.synthetic import Generator, Verdict, fit
from floodcore.hydrology.synthetic.summary import summarise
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
        return local_inflows(self.system, record, self.totals)[0]

    def fit(self) -> Generator:
        return fit(self.local(self.table), self.season)

    def verdicts(
        self, history: Ensemble, years: Iterable[Ensemble], seed: int
    ) -> tuple[Verdict, ...]:
        """The app's checks, on years from any generator."""
        record, synthetic = (
            summarise(chunks, self.system, self.critical_flow, continuous=self.season is None)
            for chunks in ([history], years)
        )
        return judge(record, synthetic, seed)


def parana(folder: Path) -> Basin:
    table = _dated(folder / "parana" / "reconstructed_1931_2016.csv")
    return Basin("Paraná", _system(folder / "parana"), table, False, WET_SEASON, 12_000)


def delaware(folder: Path) -> Basin:
    table = _dated(folder / "delaware" / "total_flows_1945_2025.csv")
    return Basin("Delaware", _system(folder / "delaware"), table, True, WATER_YEAR, 1_500)


def other_rivers(folder: Path) -> Iterator[Basin]:
    """Other climates, and short records. Q is the total flow passed in seven years of ten."""
    folder /= "formats"
    usgs = pd.read_csv(folder / "usgs_rdb_waterloo.txt", sep="\t", comment="#", dtype=str)[1:]
    waterloo = _series(usgs["datetime"], usgs.iloc[:, 3]) * FLOW["cfs"]
    bpa = pd.read_excel(folder / "bpa_detroit.xls", engine="calamine")
    detroit = _series(bpa.iloc[:, 0], bpa.iloc[:, 1]) * FLOW["cfs"]
    santiam = pd.concat({"Waterloo": waterloo, "Detroit": detroit}, axis=1, sort=True)
    yield _river("Waterloo and Detroit", santiam, Season.parse("10-01:05-31"))
    yield _river("Waterloo", santiam[["Waterloo"]], WATER_YEAR)
    yield _river("Detroit", santiam[["Detroit"]], WET_SEASON)
    hydat = pd.read_csv(folder / "hydat_04JD005.csv")
    snowmelt = _series(hydat["Date"], hydat["Flow"]).to_frame("04JD005")
    yield _river("HYDAT 04JD005", snowmelt, Season.parse("03-01:08-31"))
    yield _river("Furnas", _dated(folder / "ons_furnas.csv", dayfirst=True), WET_SEASON)
    ons = _dated(folder / "ons_subbasins.csv", sep=";", dayfirst=True).rename(columns=str.strip)
    iguacu = ons[["SCaxias", "JordSeg", "FOA", "UVitoria", "StaClara"]]
    yield _river("Iguaçu", iguacu, None)
    yield _river("60 ONS sub-basins", ons.iloc[:, 25:85], WET_SEASON)


def _river(title: str, table: pd.DataFrame, season: Season | None) -> Basin:
    """Every other site drains to the first."""
    first, *others = table.columns
    rows = [(first, None), *((name, first) for name in others)]
    system = System(tuple(Reservoir(name, below, 1.0, cost=1.0) for name, below in rows))
    total = table.dropna().sum(axis=1)
    critical_flow = float(f"{total.groupby(total.index.year).max().quantile(0.3):.2g}")
    return Basin(title, system, table, False, season, critical_flow)


def _system(folder: Path) -> System:
    path = folder / "system.csv"
    return System(read_system(Upload(path.name, path.read_bytes())).reservoirs)


def _dated(path: Path, sep: str = ",", dayfirst: bool = False) -> pd.DataFrame:
    return pd.read_csv(path, sep=sep, index_col=0, parse_dates=True, dayfirst=dayfirst)


def _series(dates: pd.Series, flows: pd.Series) -> pd.Series:
    values = pd.to_numeric(flows, errors="coerce").to_numpy()
    series = pd.Series(values, pd.to_datetime(dates, errors="coerce"))
    return series[series.index.notna()]
