"""Simulated daily inflows for the examples. `python -m sample_data.simulate` remakes them.

Three parts are added, each correlated between sites: rain through a quick store, seepage through
a slow one, and a wetness that lasts for years. The sum is bent to each month's mean and spread.
No observed flood is used, so this river can serve as a known truth for the flow generator.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import norm

from floodcore.base.arrays import Floats
from floodcore.base.units import DAY
from floodcore.hydrology.series import Record

Table = tuple[tuple[float, ...], ...]

# Chosen for a record whose 25-year design is near the paper's, with no flood beyond the reservoirs.
PARANA_SEED = 120
VALLEY_SEED = HILLS_SEED = 1
_WARM_UP_DAYS = 3650
_WETNESS_DAYS = 700.0


@dataclass(frozen=True)
class River:
    """Local inflows. `means` (m³/s) and `spreads` (standard deviation ÷ mean) are site × month.

    Water passes a store of `rise_days`, then one of `quick_days` (rain) or `slow_days` (seepage).
    `shares` splits the variance between the quick store, the slow store and the wetness.
    """

    names: tuple[str, ...]
    means: Table
    spreads: Table
    correlations: Table
    rainy_share: float
    rise_days: float
    quick_days: float
    slow_days: float
    shares: tuple[float, float, float]


# Means, spreads and flood-season correlations are those of ONS's natural flows, 1931-2016.
PARANA = River(
    names=(
        "Ilha Solteira",
        "São Simão",
        "Itumbiara",
        "Emborcação",
        "Água Vermelha",
        "Marimbondo",
        "M. Moraes",
        "Furnas",
    ),
    means=(
        (1160, 1292, 1312, 1033, 745, 647, 552, 497, 494, 544, 626, 843),
        (1352, 1430, 1472, 1168, 778, 621, 509, 425, 396, 451, 627, 1003),
        (1808, 1898, 1878, 1423, 925, 715, 567, 454, 404, 491, 775, 1300),
        (888, 882, 847, 619, 393, 302, 242, 194, 171, 202, 348, 649),
        (380, 443, 419, 321, 222, 192, 159, 137, 129, 148, 168, 235),
        (1313, 1504, 1367, 1044, 736, 623, 504, 423, 398, 440, 551, 860),
        (201, 203, 184, 128, 91, 72, 58, 47, 46, 54, 73, 125),
        (1748, 1618, 1446, 992, 725, 609, 498, 409, 427, 501, 714, 1225),
    ),
    spreads=(
        (0.46, 0.38, 0.38, 0.35, 0.27, 0.29, 0.22, 0.21, 0.25, 0.30, 0.29, 0.40),
        (0.48, 0.48, 0.43, 0.45, 0.38, 0.39, 0.37, 0.42, 0.49, 0.49, 0.49, 0.53),
        (0.44, 0.48, 0.44, 0.41, 0.32, 0.30, 0.28, 0.29, 0.32, 0.41, 0.43, 0.48),
        (0.49, 0.56, 0.48, 0.44, 0.35, 0.32, 0.32, 0.32, 0.35, 0.45, 0.54, 0.55),
        (0.56, 0.49, 0.45, 0.41, 0.35, 0.38, 0.33, 0.31, 0.39, 0.94, 0.52, 0.55),
        (0.50, 0.48, 0.39, 0.42, 0.36, 0.40, 0.34, 0.34, 0.44, 0.53, 0.47, 0.49),
        (0.57, 0.55, 0.52, 0.48, 0.42, 0.42, 0.43, 0.47, 0.52, 0.60, 0.62, 0.58),
        (0.55, 0.48, 0.48, 0.42, 0.36, 0.42, 0.33, 0.32, 0.59, 0.53, 0.56, 0.56),
    ),
    correlations=(
        (1.00, 0.71, 0.57, 0.53, 0.48, 0.65, 0.38, 0.52),
        (0.71, 1.00, 0.68, 0.67, 0.38, 0.65, 0.34, 0.52),
        (0.57, 0.68, 1.00, 0.92, 0.47, 0.64, 0.61, 0.67),
        (0.53, 0.67, 0.92, 1.00, 0.45, 0.59, 0.55, 0.64),
        (0.48, 0.38, 0.47, 0.45, 1.00, 0.59, 0.55, 0.47),
        (0.65, 0.65, 0.64, 0.59, 0.59, 1.00, 0.65, 0.80),
        (0.38, 0.34, 0.61, 0.55, 0.55, 0.65, 1.00, 0.78),
        (0.52, 0.52, 0.67, 0.64, 0.47, 0.80, 0.78, 1.00),
    ),
    rainy_share=0.75,
    rise_days=3.0,
    quick_days=5.0,
    slow_days=60.0,
    shares=(0.8, 0.12, 0.08),
)

# Made up: a small, flashy river that can flood in any month.
_VALLEY_YEAR = (1.15, 1.15, 1.1, 1.0, 0.95, 0.85, 0.8, 0.8, 0.9, 1.0, 1.1, 1.2)
VALLEY = River(
    names=("Town Lake", "East Fork", "Mill Dam", "High Tarn"),
    means=tuple(tuple(mean * month for month in _VALLEY_YEAR) for mean in (45, 80, 50, 75)),
    spreads=tuple((spread,) * 12 for spread in (0.55, 0.7, 0.6, 0.7)),
    correlations=(
        (1.0, 0.7, 0.8, 0.6),
        (0.7, 1.0, 0.6, 0.5),
        (0.8, 0.6, 1.0, 0.8),
        (0.6, 0.5, 0.8, 1.0),
    ),
    rainy_share=0.25,
    rise_days=0.8,
    quick_days=3.0,
    slow_days=30.0,
    shares=(0.8, 0.15, 0.05),
)

# Made up: two flashy branches with a wet winter. Much of the water enters below the dams.
_HILLS_YEAR = (1.5, 1.4, 0.7, 0.3, 0.25, 0.2, 0.15, 0.15, 0.2, 0.25, 0.7, 1.4)
HILLS = River(
    names=("Riverport", "Ashford", "Ash Dam", "Birchley", "Birch Dam"),
    means=tuple(tuple(mean * month for month in _HILLS_YEAR) for mean in (30, 25, 80, 20, 60)),
    spreads=((0.8,) * 12,) * 5,
    correlations=(
        (1.0, 0.8, 0.7, 0.8, 0.7),
        (0.8, 1.0, 0.85, 0.7, 0.6),
        (0.7, 0.85, 1.0, 0.6, 0.7),
        (0.8, 0.7, 0.6, 1.0, 0.85),
        (0.7, 0.6, 0.7, 0.85, 1.0),
    ),
    rainy_share=0.25,
    rise_days=0.6,
    quick_days=2.5,
    slow_days=30.0,
    shares=(0.85, 0.12, 0.03),
)


def simulate(river: River, years: int, seed: int, first_year: int = 1961) -> Record:
    """Daily local inflows from 1 October of `first_year`, for so many years."""
    start = np.datetime64(f"{first_year}-10-01")
    days = np.arange(start, np.datetime64(f"{first_year + years}-10-01"))
    anomaly = _anomaly(river, len(days), np.random.default_rng(seed))
    months = (days - days.astype("datetime64[Y]")).astype(float) * 12 / 365.25 - 0.5
    means, spreads = (
        np.column_stack([np.interp(months, np.arange(12), row, period=12) for row in table])
        for table in (river.means, river.spreads)
    )
    # Wilson and Hilferty: the cube of a normal variable is close to a gamma variable.
    cube_root = 1 - (spreads / 3) ** 2 + spreads / 3 * anomaly
    return Record(river.names, means * np.maximum(cube_root, 0) ** 3, DAY, start)


def _anomaly(river: River, days: int, random: np.random.Generator) -> Floats:
    """Day × site, with mean 0 and variance 1."""
    mixing = np.linalg.cholesky(river.correlations).T
    shape = (3, _WARM_UP_DAYS + days, len(river.names))
    weather, seepage, climate = random.standard_normal(shape) @ mixing
    # The mean and variance of a standard normal variable's excess over `dry`.
    dry = norm.isf(river.rainy_share)
    mean = norm.pdf(dry) - dry * river.rainy_share
    variance = river.rainy_share - dry * mean - mean**2
    rain = (np.maximum(weather - dry, 0) - mean) / np.sqrt(variance)
    quick = _routed(rain, river.rise_days, river.quick_days)
    slow = _routed(seepage, river.rise_days, river.slow_days)
    wetness = _routed(climate, river.slow_days, _WETNESS_DAYS)
    parts = np.stack([quick, slow, wetness], axis=-1)
    return parts[_WARM_UP_DAYS:] @ np.sqrt(river.shares)


def _routed(noise: Floats, first_days: float, second_days: float) -> Floats:
    """White noise after two linear stores in a row, with its variance kept."""
    a, b = np.exp(-1 / first_days), np.exp(-1 / second_days)
    gain = np.sqrt((1 - a * a) * (1 - b * b) * (1 - a * b) / (1 + a * b))
    return lfilter([gain], [1, -(a + b), a * b], noise, axis=0)


def parana_table() -> pd.DataFrame:
    """Sixty years of local inflows, in whole m³/s."""
    return _table(simulate(PARANA, 60, PARANA_SEED)).round().astype(int)


def valley_table() -> pd.DataFrame:
    """Forty years of total flows, with the travel times of valley_system.csv: a day a reach."""
    local = _table(simulate(VALLEY, 41, VALLEY_SEED, first_year=1980)).round(1)
    # The simulated weather is on the town's clock, so each site saw its water earlier.
    total = pd.DataFrame(
        {
            "Town Lake": local.sum(axis=1),
            "East Fork": local["East Fork"].shift(-1),
            "Mill Dam": (local["Mill Dam"] + local["High Tarn"]).shift(-1),
            "High Tarn": local["High Tarn"].shift(-2),
        }
    )
    return total.loc["1980-12-30":"2020-12-31"].round(1)


def hills_table() -> pd.DataFrame:
    """Forty years of local inflows, in whole m³/s."""
    return _table(simulate(HILLS, 40, HILLS_SEED, first_year=1980)).round().astype(int)


def as_csv(table: pd.DataFrame) -> str:
    return table.add_suffix(" (m3/s)").to_csv(lineterminator="\n")


def _table(record: Record) -> pd.DataFrame:
    return pd.DataFrame(record.flows, pd.Index(record.times, name="date"), list(record.names))


if __name__ == "__main__":
    tables = {"parana": parana_table(), "valley": valley_table(), "hills": hills_table()}
    for name, table in tables.items():
        path = Path(__file__).with_name(f"{name}_simulated_inflows.csv")
        path.write_bytes(as_csv(table).encode())
