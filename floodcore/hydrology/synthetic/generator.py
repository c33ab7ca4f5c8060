"""The fitted generator: spliced seasons, scaled, rounded and handed out in chunks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral

import numpy as np

from floodcore.arrays import Floats
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.synthetic.history import usable_years
from floodcore.hydrology.synthetic.scaling import Scaler, fit_scaler
from floodcore.hydrology.synthetic.splicing import Splicer, fit_splicer, ramp
from floodcore.messages import FloodcoreError, Notice

MAX_YEARS = 200_000
CHUNK_VALUES = 750_000
PILOT_YEARS = 3_000
PILOT_VALUES = 15_000_000
FEWEST_PILOT_YEARS = 200
DIGITS = 4

# Keys that keep the random numbers of each job apart.
_ROUTES, _FACTORS, _RESAMPLE, _PILOT = range(4)


@dataclass(frozen=True, eq=False)
class Generator:
    """Makes years like those of `history`.

    `season` holds the dates that a year runs between, or None for ready seasons.
    """

    history: Ensemble
    season: Season | None
    notices: tuple[Notice, ...]
    splicer: Splicer
    scaler: Scaler

    @property
    def record_years(self) -> int:
        return len(self.history)

    @property
    def continuous(self) -> bool:
        """Whether the years, laid end to end, form one record."""
        return self.splicer.continuous

    def chunks(self, years: int, seed: int, stream: int = 0) -> Iterator[Ensemble]:
        """Years 1 to `years`, a few megabytes at a time.

        A year depends only on its number, the seed and the stream. Streams are independent.
        """
        _check_years(years, "The number of synthetic years")
        _check_seeds(seed, stream)
        return self._years(0, years, seed, stream)

    def year(self, number: int, seed: int, stream: int = 0) -> Ensemble:
        """The year that `chunks` labels with this number."""
        _check_years(number, "The synthetic year's number")
        _check_seeds(seed, stream)
        return next(self._years(number - 1, number, seed, stream))

    def resampled(self, seed: int) -> "Generator":
        """Refitted on as many years drawn from the record's, with replacement."""
        _check_seeds(seed)
        drawn = _random(seed, _RESAMPLE).integers(self.record_years, size=self.record_years)
        history = self.history.take(np.sort(drawn))
        splicer, scaler = _learn(history, self.splicer.steps, self.continuous)
        return replace(self, history=history, splicer=splicer, scaler=scaler)

    def _years(self, first: int, end: int, seed: int, stream: int) -> Iterator[Ensemble]:
        """Whole chunks are always worked out, so that no year depends on how many are wanted."""
        size = _chunk_years(self.splicer)
        routes = enumerate(self.splicer.routes(size, _random(seed, _ROUTES, stream)))
        means = np.maximum(self.history.flows.mean(axis=0), 1e-9)
        per_unit = 10 ** np.maximum(0, DIGITS - 1 - np.floor(np.log10(means)))
        before = np.ones((1, len(means)))
        # A continuous year begins at the factors of the year before, so start a chunk early.
        for chunk, route in islice(routes, max(0, first // size - 1), -(-end // size)):
            flows = self.splicer.flows(route)
            factors = self.scaler.factors(flows, _random(seed, _FACTORS, stream, chunk))
            if self.continuous:
                _ease_in(flows, np.concatenate([before, factors[:-1]]) / factors)
                before = factors[-1:]
            flows *= factors * per_unit
            np.rint(flows, out=flows)
            flows /= np.tile(per_unit, (size, 1))
            done = chunk * size
            if done + size > first:
                wanted = flows[:, max(0, first - done) : end - done].transpose(1, 0, 2)
                yield Ensemble.from_array(
                    self.history.names, wanted, self.history.step_seconds, max(first, done) + 1
                )


def fit(local: Record | Ensemble, season: Season | None) -> Generator:
    """Learn from local inflows on the critical section's clock.

    A record gives flood seasons or, with no season, continuous years. Ready seasons are taken
    as they are.
    """
    continuous = season is None and isinstance(local, Record)
    history, season, notices = usable_years(local, season)
    splicer, scaler = _learn(history, int(history.lengths.min()), continuous)
    return Generator(history, season, notices, splicer, scaler)


def _learn(history: Ensemble, steps: int, continuous: bool) -> tuple[Splicer, Scaler]:
    """The scaler is set by a pilot run of the splicer, the same whatever the planner's seed."""
    splicer = fit_splicer(history, steps, continuous)
    size = _chunk_years(splicer)
    years = max(FEWEST_PILOT_YEARS, min(PILOT_YEARS, size * PILOT_VALUES // CHUNK_VALUES))
    random = _random(0, _PILOT)
    routes = list(islice(splicer.routes(size, random), -(-years // size)))
    return splicer, fit_scaler(history, lambda: map(splicer.flows, routes), random)


def _ease_in(flows: Floats, ratios: Floats) -> None:
    """Start each year at `ratios` times its flows, and be back at them within a fortnight."""
    steps = len(flows) // 26
    flows[:steps] *= ratios ** ramp(steps)[::-1, None, None]


def _chunk_years(splicer: Splicer) -> int:
    return min(1_000, max(1, CHUNK_VALUES // (splicer.steps * splicer.source.shape[1])))


def _random(seed: int, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(int(seed), spawn_key=key))


def _check_years(years: int, what: str) -> None:
    if not (isinstance(years, Integral) and 1 <= years <= MAX_YEARS):
        raise FloodcoreError(f"{what} is {years}. Give a whole number from 1 to {MAX_YEARS:,}.")


def _check_seeds(*seeds: int) -> None:
    for seed in seeds:
        if not (isinstance(seed, Integral) and seed >= 0):
            raise FloodcoreError(f"The seed is {seed}. Give a whole number, zero or more.")
