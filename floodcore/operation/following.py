"""Which seasons flood when an operator follows a table of weekly volumes, ours or any other.

The operator keeps the week's space empty, fills it only to hold a flood, and empties it again as
fast as the critical flow allows. A season is held if, on each of its days, the space of that day's
week is enough for all that is still to come:

    Σ_{j∈u} K_j(week of t) ≥ R_u(t)    for every partial system u and step t

A drawdown that the river has no room for is thus no excuse: the flood is then judged from the last
day on which the space was empty, with that week's smaller volumes. No credit is taken for a
reservoir that is slow to refill.

With several sections, the season's flow network must have a schedule that never keeps more empty
than the week asks.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, batches, offsets_of, ranges
from floodcore.base.progress import SILENT
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits
from floodcore.river.system import Tree
from floodcore.sizing.flood_steps import FloodSteps
from floodcore.sizing.runs import worst_runs
from floodcore.sizing.sections.conditions import Network, RiverConditions

WEEK = 7 * DAY

_TOLERANCE = 1e-7
_BATCH_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class Weeks:
    """The `first` and `last` step of each week. A step longer than a day may be in several."""

    first: Ints
    last: Ints

    @classmethod
    def of(cls, count: int, step_seconds: int, steps: int) -> "Weeks":
        """The last week runs to the end of a season of so many `steps`."""
        return cls.from_days(np.arange(count) * 7, step_seconds, steps)

    @classmethod
    def from_days(cls, days: Ints, step_seconds: int, steps: int) -> "Weeks":
        """For a table that changes on these days of the season, the first of them 0."""
        starts = days * DAY
        ends = np.append(starts[1:], starts[-1] + WEEK)
        last = -((min(step_seconds, DAY) - ends) // step_seconds)
        last[-1] = max(last[-1], steps - 1)
        return cls(starts // step_seconds, last)

    def of_steps(self, steps: int) -> Ints:
        """The week in which each step begins."""
        return np.searchsorted(self.last[:-1], np.arange(steps))


def weeks_in(season_days: float) -> int:
    return math.ceil(season_days / 7)


def flooded_following(
    limits: FlowLimits, seasons: Ensemble, table: Floats, days: Ints | None = None
) -> Mask:
    """Season × section. `table` is week × place, in km³; one row stands for fixed volumes.

    `days` are those of the season on which the rows begin, if not every seventh.
    """
    steps = int(seasons.lengths.max())
    days = np.arange(len(table)) * 7 if days is None else days
    weeks = Weeks.from_days(days, seasons.step_seconds, steps)
    if limits.simple:
        return _at_outlet(limits.tree, min(limits.critical), seasons, weeks, table)[:, None]
    numbered = replace(seasons, labels=tuple(map(str, range(len(seasons)))))
    conditions = RiverConditions(limits, [numbered], early=len(table) > 1)
    flooded = np.zeros((len(seasons), len(limits.sections)), dtype=bool)
    flooded[list(map(int, conditions.labels))] = (
        Network(conditions, table.max(axis=0) > 0, weeks.of_steps(steps)).flooded(table)
        if len(table) > 1
        else conditions.flooded(table[0])
    )
    return flooded


def _at_outlet(
    tree: Tree, critical_flow: float, seasons: Ensemble, weeks: Weeks, table: Floats
) -> Mask:
    """The whole system's needs settle most weeks, a quick test most others, and runs the rest."""
    room = critical_flow * seasons.step_km3
    inflow = _padded(seasons) * seasons.step_km3
    excess = inflow @ np.ones(len(tree.below)) - room
    summed = np.cumsum(excess, axis=1)
    # R(t) of the whole system, which no partial system's exceeds.
    ahead = np.maximum.accumulate(summed[:, ::-1], axis=1)[:, ::-1] - summed + excess
    spans = zip(weeks.first, weeks.last + 1, strict=True)
    needs = np.column_stack([ahead[:, a:b].max(axis=1, initial=0) for a, b in spans])
    tolerance = _TOLERANCE * max(float(table.sum(axis=1).max()), 1e-3 * room)
    flooded = (needs > table.sum(axis=1) + tolerance).any(axis=1)
    season, week = np.nonzero((needs > table[:, tree.outlet] + tolerance) & ~flooded[:, None])
    if len(season):
        need = needs[season, week]
        reach = _least_ratios(tree, inflow, excess)[season] * need[:, None]
        doubtful = _surely_held(tree, reach, table[week]) < need - tolerance
        season, week = season[doubtful], week[doubtful]
    for batch in batches(excess.shape[1] - weeks.first[week], _BATCH_VALUES // len(tree.below)):
        these, when = season[batch], week[batch]
        runs = _runs_from(inflow, excess, room, these, weeks.first[when], weeks.last[when])
        volumes, each = table[when].T, np.arange(len(these))
        short, _ = worst_runs(tree, runs, each, volumes, volumes[tree.outlet], SILENT)
        flooded[these[short > tolerance]] = True
    return flooded


def _padded(seasons: Ensemble) -> Floats:
    """Season × step × place. Short seasons end in zero inflow, which cannot cause a flood."""
    lengths = seasons.lengths
    step = np.arange(lengths.max())
    if lengths.min() == len(step):
        return seasons.flows.reshape(len(seasons), len(step), -1)
    flows = seasons.flows.take(seasons.offsets[:-1, None] + step, axis=0, mode="clip")
    return flows * (step < lengths[:, None])[..., None]


def _least_ratios(tree: Tree, inflow: Floats, excess: Floats) -> Floats:
    """ρ, season × place: the least ratio of the flow through a place to the excess over Q."""
    high = excess > 0
    counts = high.sum(axis=1)
    ratios = np.zeros((len(inflow), len(tree.below)))
    each_step = inflow[high] @ tree.passes / excess[high][:, None]
    ratios[counts > 0] = np.minimum.reduceat(each_step, offsets_of(counts[counts > 0])[:-1])
    return ratios


def _surely_held(tree: Tree, reach: Floats, volumes: Floats) -> Floats:
    """What can be held of a run that brings at least `reach` to each place, as in `Search`."""
    space = volumes.copy()
    for j in tree.downward[:-1]:
        space[:, tree.below[j]] += np.minimum(reach[:, j], space[:, j])
    return space[:, tree.outlet]


def _runs_from(
    inflow: Floats, excess: Floats, room: float, season: Ints, first: Ints, last: Ints
) -> FloodSteps:
    """Each season from step `first` to its last flood, with runs that start up to step `last`."""
    high = excess > 0
    end = high.shape[1] - high[:, ::-1].argmax(axis=1)
    lengths = end[season] - first
    owner, step, closing = season.repeat(lengths), ranges(first, lengths), last.repeat(lengths)
    return FloodSteps(
        volumes=inflow[owner, step],
        room=np.full(len(step), room),
        steps=step,
        opens=(step == closing) | ((step < closing) & high[owner, step]),
        offsets=offsets_of(lengths),
        labels=("",) * len(season),
        years=0,
    )
