"""New seasons spliced from stretches of observed ones, for the whole basin at once.

A *strand* is an observed year, moved up to two weeks early or late. A new season follows one
strand, and in any week may fade over to a strand of another year that is in a like state. Two
strands are neighbours only if each is among the other's nearest, so a move is as likely as its
reverse and every strand is used equally: no flood of the record is favoured or lost.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble

WEEK_DAYS = 7
FEWEST_WEEKS = 12
SHIFT_WEEKS = 2
# A record this long has neighbours enough without shifts, which cost 25 times the search.
UNSHIFTED_YEARS = 200
NEIGHBOURS = 12
MOVE_CHANCE = 0.4
MEMORY_WEEKS = 5.0
POWER = 0.25


@dataclass(frozen=True, eq=False)
class Splicer:
    """Week k covers steps edges[k] to edges[k + 1], and fades from knot k to knot k + 1.

    Near knot k, step t of a strand is source[origins[k, strand] + t]. `moves` is week × strand ×
    choice: the strands that may follow. Strands are numbered year by year, `shifts` to a year.
    """

    source: Floats
    edges: Ints
    origins: Ints
    moves: Ints
    shifts: int
    continuous: bool

    @property
    def steps(self) -> int:
        return int(self.edges[-1])

    def routes(self, years: int, random: np.random.Generator) -> Iterator[Ints]:
        """Endless blocks of knot × year: the strand that each new year is on at each knot."""
        weeks, strands, choices = self.moves.shape
        move = self.moves.item
        strand = int(random.integers(strands))
        while True:
            starts = random.integers(strands, size=years).tolist()
            draws = (random.random((years, weeks)) * (choices / MOVE_CHANCE)).astype(int).tolist()
            route = []
            for start, row in zip(starts, draws, strict=True):
                strand = (strand + self.shifts) % strands if self.continuous else start
                route.append(strand)
                for week, choice in enumerate(row):
                    if choice < choices:
                        strand = move(week, strand, choice)
                    route.append(strand)
            yield np.array(route).reshape(years, weeks + 1).T

    def flows(self, route: Ints) -> Floats:
        """Step × year × site."""
        origins = np.take_along_axis(self.origins, route, axis=1)
        flows = np.empty((self.steps, route.shape[1], self.source.shape[1]))
        for week, (first, end) in enumerate(zip(self.edges[:-1], self.edges[1:], strict=True)):
            steps = np.arange(first, end)[:, None]
            part = flows[first:end]
            self.source.take(origins[week] + steps, axis=0, out=part, mode="clip")
            moved = np.flatnonzero(origins[week] != origins[week + 1])
            weight = ramp(end - first)[:, None, None]
            coming = self.source.take(origins[week + 1, moved] + steps, axis=0)
            part[:, moved] = (1 - weight) * part[:, moved] + weight * coming
        return flows


def ramp(steps: int) -> Floats:
    """Even steps from 0 to 1, with both ends left out."""
    return np.arange(1, steps + 1) / (steps + 1)


def fit_splicer(history: Ensemble, steps: int, continuous: bool) -> Splicer:
    """For new years of `steps` steps. Years with the same label are never neighbours."""
    week = max(1, min(round(WEEK_DAYS * DAY / history.step_seconds), steps // FEWEST_WEEKS))
    edges = np.linspace(0, steps, round(steps / week) + 1).round().astype(np.int64)
    reach = SHIFT_WEEKS if len(history) < UNSHIFTED_YEARS else 0
    shifts = np.tile(np.arange(-reach, reach + 1) * week, (len(edges), 1))
    starts = np.tile(history.offsets[:-1], (len(edges), 1))
    if continuous:
        margin = reach * week
        source = np.pad(_ring(history, week), ((margin, margin), (0, 0)), mode="wrap")
        # The last week takes up a leap day, so that a strand runs on into its next year.
        starts[-1] = history.offsets[1:] - steps
        starts += margin
    else:
        source = history.flows
        first, end = np.r_[0, edges[:-1]][:, None], np.r_[edges[1:], steps][:, None]
        shifts[(first + shifts < 0) | (end + shifts > steps)] = 0
    origins = (starts[:, :, None] + shifts[:, None, :]).reshape(len(edges), -1)
    years = np.repeat(np.unique(history.labels, return_inverse=True)[1], shifts.shape[1])
    same_year = np.nonzero(years[:, None] == years)
    moves = np.array([_neighbours(state, same_year) for state in _states(source, edges, origins)])
    return Splicer(source, edges, origins, moves, shifts.shape[1], continuous)


def _ring(history: Ensemble, week: int) -> Floats:
    """The years end to end, smoothed where one did not follow the other, and last to first."""
    assert history.starts is not None
    ends = history.starts + history.lengths * np.timedelta64(history.step_seconds, "s")
    seams = history.offsets[:-1][history.starts != np.roll(ends, 1), None]
    reach = np.arange((week + 1) // 2)
    after, before = seams + reach, seams - 1 - reach
    flows = history.flows.copy()
    closing = (flows[after] - flows[before]) * ramp(2 * len(reach))[reach[::-1], None]
    flows[after] -= closing
    flows[before] += closing
    return flows


def _states(source: Floats, edges: Ints, origins: Ints) -> Floats:
    """Week × strand × feature: the flows of the week, and how wet it is before and after."""
    sums = np.concatenate([np.zeros((1, source.shape[1])), source.cumsum(axis=0)])
    first, end = edges[:-1, None], edges[1:, None]
    weekly = (sums[origins[:-1] + end] - sums[origins[:-1] + first]) / (end - first)[..., None]
    total = weekly.sum(axis=2, keepdims=True)
    weeks = np.arange(len(weekly))
    memory = np.tril(np.exp(-np.abs(weeks[:, None] - weeks) / MEMORY_WEEKS))
    shares = source.mean(axis=0) / max(source.mean(axis=0).sum(), np.finfo(float).tiny)
    sites = np.sqrt((shares + 1 / len(shares)) / 2)
    before, after = (np.einsum("kw,wsf->ksf", weights, total) for weights in (memory, memory.T))
    whole_year = np.broadcast_to(_standard(weekly.mean(axis=0, keepdims=True)), weekly.shape)
    features = [
        _standard(total),
        _standard(weekly) * sites,
        0.7 * _standard(before),
        0.5 * _standard(after),
        0.5 * whole_year * sites,
    ]
    return np.concatenate(features, axis=2)


def _standard(flows: Floats) -> Floats:
    """Less skewed, with mean 0 and spread 1 over each week's strands."""
    values = flows**POWER
    spread = values.std(axis=1, keepdims=True)
    return (values - values.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)


def _neighbours(states: Floats, same_year: tuple[Ints, ...]) -> Ints:
    """Strand × choice: each strand's mutual nearest neighbours, filled up with itself."""
    own = np.arange(len(states))[:, None]
    # The squared distance, less a term that is the same along each row.
    distances = states @ (-2 * states.T)
    # Ties are broken and the choices sorted, or the processor would decide what a seed gives.
    distances += np.square(states).sum(axis=1) + 1e-9 * own.T
    distances[same_year] = np.inf
    count = min(NEIGHBOURS, len(states) - 1)
    nearest = np.sort(np.argpartition(distances, count, axis=1)[:, :count])
    chosen = np.zeros(distances.shape, dtype=bool)
    chosen[own, nearest] = np.isfinite(distances[own, nearest])
    return np.where(chosen[nearest, own] & chosen[own, nearest], nearest, own)
