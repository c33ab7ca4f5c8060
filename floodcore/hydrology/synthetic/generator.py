"""The fitted generator: spliced seasons, scaled, rounded and handed out in chunks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from numbers import Integral

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Message, Notice, fault, refusal
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.synthetic.history import complete_years
from floodcore.hydrology.synthetic.measures import at_sites
from floodcore.hydrology.synthetic.scaling import Scaler, fit_scaler, gain
from floodcore.hydrology.synthetic.splicing import Splicer, fit_splicer, ramp

MAX_YEARS = 200_000
BLOCK_YEARS = 500
CHUNK_VALUES = 750_000
KEPT_CHUNKS = 16
DIGITS = 4

# Keys that keep the random numbers of each job apart.
_ROUTES, _FACTORS, _RESAMPLE = range(3)

# Spliced flows (step × year × site), their factors (year × site) and gains (step × year).
_Part = tuple[Floats, Floats, Floats]


@dataclass(frozen=True, eq=False)
class Generator:
    """Makes years like those of `history`.

    `season` holds the dates that a year runs between, or None for ready seasons. `sites` are
    the columns that have any inflow: the splicer and the scaler know of no others.
    """

    history: Ensemble
    season: Season | None
    notices: tuple[Notice, ...]
    splicer: Splicer
    scaler: Scaler
    sites: Ints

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
        _check_years(years, Message("The number of synthetic years"))
        _check_seeds(seed, stream)
        return self._years(0, years, seed, stream)

    def year(self, number: int, seed: int, stream: int = 0) -> Ensemble:
        """The year that `chunks` labels with this number."""
        _check_years(number, Message("The synthetic year's number"))
        _check_seeds(seed, stream)
        return next(self._years(number - 1, number, seed, stream))

    def resampled(self, seed: int) -> "Generator":
        """Refitted on as many years drawn from the record's, with replacement."""
        _check_seeds(seed)
        drawn = _random(seed, _RESAMPLE).integers(self.record_years, size=self.record_years)
        history = self.history.take(np.sort(drawn))
        flowing = at_sites(history, self.sites)
        splicer = fit_splicer(flowing, self.splicer.steps, self.continuous)
        return replace(self, history=history, splicer=splicer, scaler=fit_scaler(flowing))

    def at_face_value(self) -> "Generator":
        """The same years, sized with no allowance for the shortness of the record."""
        return replace(self, scaler=fit_scaler(at_sites(self.history, self.sites), face_value=True))

    def _years(self, first: int, end: int, seed: int, stream: int) -> Iterator[Ensemble]:
        """Whole blocks are always worked out, so that no year depends on how many are wanted."""
        history = self.history
        means = history.flows.mean(axis=0)[self.sites]
        per_unit = 10 ** np.maximum(0, DIGITS - 1 - np.floor(np.log10(np.maximum(means, 1e-9))))
        # A continuous year begins at the factors of the year before, so that one is made too.
        first_block = max(0, first - self.continuous) // BLOCK_YEARS
        done = first_block * BLOCK_YEARS
        before = np.ones(len(means))
        for flows, factors, gains in self._parts(first_block, seed, stream):
            if self.continuous:
                ends = np.vstack([before, factors * gains[-1, :, None]])
                _ease_in(flows, ends[:-1] / (factors * gains[0, :, None]))
                before = ends[-1]
            count = len(factors)
            if done + count > first:
                flows *= factors * per_unit
                flows *= gains[..., None]
                np.rint(flows, out=flows)
                flows /= np.tile(per_unit, (count, 1))
                wanted = flows[:, max(0, first - done) : end - done].transpose(1, 0, 2)
                number = max(first, done) + 1
                yield Ensemble.from_array(
                    history.names, self._widened(wanted), history.step_seconds, number
                )
            done += count
            if done >= end:
                return

    def _widened(self, flows: Floats) -> Floats:
        """With a column of zeros for each place that has no inflow."""
        places, sites = len(self.history.names), self.sites
        if len(sites) == places:
            return flows
        wide = np.zeros((*flows.shape[:2], places))
        # Slices of neighbouring columns are copied several times faster than a list of columns.
        for run in np.split(np.arange(len(sites)), np.flatnonzero(np.diff(sites) > 1) + 1):
            wide[..., sites[run[0]] : sites[run[-1]] + 1] = flows[..., run[0] : run[-1] + 1]
        return wide

    def _parts(self, first_block: int, seed: int, stream: int) -> Iterator[_Part]:
        """Endless, from the start of this block."""
        routes = enumerate(self.splicer.routes(BLOCK_YEARS, _random(seed, _ROUTES, stream)))
        for block, route in islice(routes, first_block, None):
            yield from self._block(route, _random(seed, _FACTORS, stream, block))

    def _block(self, route: Ints, random: np.random.Generator) -> Iterator[_Part]:
        """A block is gone through three times: to size the sites, the basin, and to hand it out.

        One that is too large to keep is spliced anew each time.
        """
        scaler = self.scaler
        size = max(1, CHUNK_VALUES // (self.splicer.steps * len(self.history.names)))
        starts = range(0, BLOCK_YEARS, size)

        @lru_cache(maxsize=KEPT_CHUNKS if len(starts) <= KEPT_CHUNKS else 1)
        def spliced(start: int) -> Floats:
            return self.splicer.flows(route[:, start : start + size])

        def total(start: int) -> Floats:
            return np.einsum("tys,ys->ty", spliced(start), factors[start : start + size])

        floods = np.hstack([scaler.site_maxima(spliced(start)) for start in starts])
        factors = scaler.factors(floods, random)
        floods = np.hstack([scaler.basin_maxima(total(start)) for start in starts])
        levels, tilts = scaler.gains(floods, random)
        for start in starts:
            part = slice(start, start + size)
            gains = gain(total(start), floods[0, part], levels[part], tilts[part])
            yield spliced(start), factors[part], gains


def fit(local: Record | Ensemble, season: Season | None) -> Generator:
    """Learn from local inflows, each on its own clock.

    A record gives flood seasons or, with no season, continuous years. Ready seasons are taken
    as they are.
    """
    continuous = season is None and isinstance(local, Record)
    history, season, notices = complete_years(local, season)
    sites = np.flatnonzero(history.flows.any(axis=0))
    flowing = at_sites(history, sites)
    splicer = fit_splicer(flowing, int(history.lengths.min()), continuous)
    return Generator(history, season, notices, splicer, fit_scaler(flowing), sites)


def _ease_in(flows: Floats, ratios: Floats) -> None:
    """Start each year at `ratios` times its flows, and be back at them within a fortnight."""
    steps = len(flows) // 26
    flows[:steps] *= ratios ** ramp(steps)[::-1, None, None]


def _random(seed: int, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(int(seed), spawn_key=key))


def whole_number_faults(value: int, what: str, least: int, most: int) -> Iterator[str]:
    if not (isinstance(value, Integral) and least <= value <= most):
        yield fault(
            "whole-number-range",
            "{what} is {value}. Give a whole number from {least} to {most}.",
            what=what,
            value=value,
            least=least,
            most=most,
        )


def _check_years(years: int, what: str) -> None:
    for text in whole_number_faults(years, what, 1, MAX_YEARS):
        raise FloodcoreError(text)


def _check_seeds(*seeds: int) -> None:
    for seed in seeds:
        if not (isinstance(seed, Integral) and seed >= 0):
            raise refusal(
                "seed-range", "The seed is {seed}. Give a whole number, zero or more.", seed=seed
            )
