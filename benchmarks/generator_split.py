"""The split-sample test: fit on some years of a real river, and count floods in the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from floodcore.base.arrays import Floats, Ints
from floodcore.base.units import DAY
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.synthetic import fit
from floodcore.hydrology.synthetic.summary import yearly_storage

PERIODS = np.array([10, 25, 50, 100])
FITTED_YEARS = 30
SYNTHETIC_YEARS = 1_000
# Q is the daily flow that is passed in these shares of the fitted years.
FLOODED_SHARES = np.array([0.8, 0.5, 0.3])


@dataclass(frozen=True, eq=False)
class GaugedRiver:
    name: str
    flashy: bool
    years: Ensemble


@dataclass(frozen=True, eq=False)
class SplitResult:
    """At PERIODS: the shares of unseen years that need more than each estimate of the storage.

    `price` is what the allowance for a short record adds to the storage, as a share of it.
    """

    record: Floats
    face_value: Floats
    synthetic: Floats
    price: Floats


def gauged_rivers(folder: Path) -> list[GaugedRiver]:
    """The complete years of each river in `rivers.csv`, from `daily_flows.parquet`."""
    flows = pd.read_parquet(folder / "rivers" / "daily_flows.parquet").asfreq("D")
    start = np.datetime64(flows.index[0], "D")
    rivers = []
    for row in pd.read_csv(folder / "rivers" / "rivers.csv").to_dict("records"):
        first = pd.Timestamp(f"2000-{row['year_starts']}")
        last = first - pd.Timedelta(days=1)
        season = Season((first.month, first.day), (last.month, last.day))
        record = Record((row["name"],), flows[[row["name"]]].to_numpy(float), DAY, start)
        years = cut_seasons(record, season)[0]
        rivers.append(GaugedRiver(row["name"], row["class"] == "flashy", years))
    return rivers


def splits(count: int, fitted: int, draws: int, seed: int) -> Iterator[Ints]:
    """The first years, the last, and then years drawn at random."""
    yield np.arange(fitted)
    yield np.arange(count - fitted, count)
    random = np.random.default_rng(seed)
    for _ in range(draws):
        yield np.sort(random.permutation(count)[:fitted])


def split_sample(years: Ensemble, fitted: Ints, seed: int) -> SplitResult:
    seen = years.take(fitted)
    generator = fit(seen, None)
    made, bare = (g.chunks(SYNTHETIC_YEARS, seed) for g in (generator, generator.at_face_value()))
    (record, _), (face_value, without), (synthetic, storage) = (
        passed(years, fitted, list(sample)) for sample in ([seen], bare, made)
    )
    return SplitResult(record, face_value, synthetic, (storage / without - 1).mean(axis=0))


def passed(years: Ensemble, fitted: Ints, sample: list[Ensemble]) -> tuple[Floats, Floats]:
    """The shares of the other years that need more than the sample's storage at PERIODS, and that
    storage, as critical flow × period."""
    unseen = years.take(np.setdiff1d(np.arange(len(years)), fitted))
    peaks = np.maximum.reduceat(years.flows[:, 0], years.offsets[:-1])[fitted]
    shares, storages = [], []
    for flow in np.quantile(peaks, 1 - FLOODED_SHARES):
        needs = np.hstack([yearly_storage(part, flow)[0] for part in sample])
        storages.append(np.quantile(needs, 1 - 1 / PERIODS))
        shares.append((yearly_storage(unseen, flow)[0][:, None] > storages[-1]).mean(axis=0))
    return np.mean(shares, axis=0), np.array(storages)
