"""The conditions of a river with several sections, for all storms at once."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, batches, offsets_of, ranges
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits
from floodcore.sizing.flood_steps import check_size
from floodcore.sizing.network import Cuts, Reaches
from floodcore.sizing.partial_systems import large_storm
from floodcore.sizing.solver import failed_recheck
from floodcore.sizing.trial_run import trial_run

_TOLERANCE = 1e-8
_FLOW_NODES = 30_000
_TRIAL_NODES = 2_000_000
# So few storms go to the maximum flow at once, since a trial run takes as long for few as for many.
_FEW_STORMS = 40


class RiverConditions:
    """The storms in which any section floods with no storage, from the first such step to the last.

    `flows` is step × place, the natural flow in km³, and `excess` step × section, N − Q.
    `natural` says which sections flood, and `section_needs` how much each must
    hold in all: both are storm × section. Nothing changes, so threads may share one of these.
    """

    def __init__(self, limits: FlowLimits, chunks: Iterable[Ensemble], early: bool = False) -> None:
        """With `early`, every storm keeps its steps from the very first."""
        self.limits = limits
        self.years, self.step_km3, size = 0.0, 0.0, 0
        parts = []
        for chunk in chunks:
            parts.append(_flood_steps(limits, chunk, early))
            self.years, self.step_km3 = self.years + chunk.years, chunk.step_km3
            check_size(size := size + parts[-1][1].nbytes)
        labels, *arrays = zip(*parts, strict=True)
        self.labels: tuple[str, ...] = tuple(chain.from_iterable(labels))
        self.flows, self.lengths, self.strained = map(np.concatenate, arrays)
        self.offsets = offsets_of(self.lengths)
        self.room = np.array(limits.critical)[list(limits.sections)] * self.step_km3
        self.excess = self.flows[:, list(limits.sections)] - self.room
        self.high = self.excess > 0
        self.section_needs = self._largest_runs()
        self.natural = self.section_needs > 0
        self.whole = self.section_needs.max(axis=1)
        self.scale = large_storm(self.whole, self.room)
        self.tolerance = _TOLERANCE * self.scale

    def __len__(self) -> int:
        return len(self.labels)

    def by_storm(self, rows: Mask) -> Mask:
        """Whether any of each storm's rows is true."""
        return np.logical_or.reduceat(rows, self.offsets[:-1]) if len(self) else rows

    def _largest_runs(self) -> Floats:
        """The largest sum of N − Q over any run of steps."""
        need, best = np.zeros((2, len(self), len(self.room)))
        for step in range(self.lengths.max(initial=0)):
            running = np.flatnonzero(self.lengths > step)
            need[running] = np.maximum(need[running] + self.excess[self.offsets[running] + step], 0)
            best[running] = np.maximum(best[running], need[running])
        return best

    def flooded(self, volumes: Floats, progress: Progress = SILENT) -> Mask:
        """Storm × section: those that cannot be held along with the ones before them in order."""
        return Network(self, volumes > 0).flooded(volumes, progress)


class Network:
    """The storms' flow networks, where only the places in `stores` hold water.

    With `weeks`, the week of each step of a season, volumes are week × place. Each run of a
    reservoir in a cut then counts the space that is empty when the run begins, which is the same
    network with time turned round. The conditions must have been made `early`.
    """

    def __init__(
        self, conditions: RiverConditions, stores: Mask, weeks: Ints | None = None
    ) -> None:
        self.conditions = conditions
        self.reaches = Reaches(conditions.limits, stores)
        self.holdable = self.reaches.holdable(conditions.flows, conditions.step_km3)
        self._weeks = weeks

    @cached_property
    def beyond_reach(self) -> Mask:
        """Storm × section: on some step more must be held than the reservoirs above may take in."""
        conditions = self.conditions
        return np.column_stack(
            [
                conditions.by_storm(
                    conditions.excess[:, c] > self.holdable[:, g] + 1e-12 * conditions.room[c]
                )
                for c, g in enumerate(self.reaches.of_section)
            ]
        )

    def cuts(self, volumes: Floats, lost: Mask, storms: Ints, progress: Progress = SILENT) -> Cuts:
        """The cuts that are short in these storms; none if all can be passed.

        `lost` is storm × section, and includes all that is `beyond_reach`.
        """
        conditions, reaches, table = self.conditions, self.reaches, np.atleast_2d(volumes)
        found = [Cuts.none(volumes.size, lost.shape[1])]
        storms = storms[(conditions.natural[storms] & ~lost[storms]).any(axis=1)]
        if len(storms) > _FEW_STORMS:
            passed = []
            for batch in batches(conditions.lengths[storms] * len(reaches), _TRIAL_NODES):
                progress.check()
                excess, high, given_up, lengths, week = self._steps(storms[batch], lost)
                low, space = reaches.asked(excess, given_up)[0], reaches.space(table)[week]
                passed.append(trial_run(reaches.tree, low, high, space, lengths))
            storms = storms[~np.concatenate(passed)]
        for batch in batches(conditions.lengths[storms] * len(reaches), _FLOW_NODES):
            progress.check()
            excess, high, given_up, lengths, week = self._steps(storms[batch], lost)
            cuts = reaches.cuts(excess, high, given_up, lengths, table, week)
            cuts = replace(cuts, storm=storms[batch][cuts.storm])
            found.append(cuts.take(cuts.shortfalls(volumes, lost) > conditions.tolerance))
        return Cuts.joined(found)

    def _steps(self, storms: Ints, lost: Mask) -> tuple[Floats, Floats, Mask, Ints, Ints]:
        """The steps that matter, from the first excess that is to be held to the last: their
        excess, what may be taken in, the sections given up, their number by storm, their week."""
        conditions = self.conditions
        origins, lengths = conditions.offsets[storms], conditions.lengths[storms]
        rows = ranges(origins, lengths)
        held = (conditions.high[rows] & ~np.repeat(lost[storms], lengths, axis=0)).any(axis=1)
        bounds, rows = np.searchsorted(np.flatnonzero(held), offsets_of(lengths)), rows[held]
        whole = conditions.strained[storms] | (self._weeks is not None)
        first, last = np.where(whole, origins, rows[bounds[:-1]]), rows[bounds[1:] - 1]
        lengths = last + 1 - first
        rows = ranges(first, lengths)
        week = np.zeros_like(rows)
        if self._weeks is not None:
            rows = np.repeat(first + last, lengths) - rows
            week = self._weeks[rows - np.repeat(origins, lengths)]
        given_up = np.repeat(lost[storms], lengths, axis=0)
        return conditions.excess[rows], self.holdable[rows, :-1], given_up, lengths, week

    def flooded(
        self, volumes: Floats, progress: Progress = SILENT, may_lose: Mask | None = None
    ) -> Mask:
        """Hold each section in turn if the cuts known allow it, until no new cut is short.

        Sections outside `may_lose` are known to be held together, and stay held.
        """
        conditions = self.conditions
        may_lose = conditions.natural if may_lose is None else may_lose & conditions.natural
        above = np.atleast_2d(volumes).max(axis=0) @ conditions.limits.tree.passes
        too_large = conditions.section_needs > above[self.reaches.sections] + conditions.tolerance
        lost = (sure := self.beyond_reach | too_large).copy()
        known = self.cuts(volumes, lost, np.arange(len(conditions)), progress)
        while len(known):
            storms = np.unique(known.storm)
            before = lost[storms]
            lost[storms] = may_lose[storms] | sure[storms]
            short = known.shortfalls(volumes, lost)
            for c in range(lost.shape[1]):
                relief = known.relief[:, c] * lost[known.storm, c]
                lost[storms, c] = sure[storms, c]
                lost[known.storm[(relief > 0) & (short + relief > conditions.tolerance)], c] = True
                short += relief * ~lost[known.storm, c]
            if (lost[storms] == before).all(axis=1).any():
                raise failed_recheck()
            new = self.cuts(volumes, lost, storms, progress)
            known = Cuts.joined([known.take(np.isin(known.storm, new.storm)), new])
        return lost


def _flood_steps(
    limits: FlowLimits, chunk: Ensemble, early: bool
) -> tuple[list[str], Floats, Ints, Mask]:
    """A storm is *strained* if holding its floods would leave too little for a least release
    further down. Water stored beforehand may then help, so it keeps its first steps."""
    natural = limits.natural(chunk.flows)
    highs = np.flatnonzero((natural > limits.critical).any(axis=1))
    passing = chunk.flows[highs]
    for j in limits.tree.downward:
        np.minimum(passing[:, j], limits.critical[j], out=passing[:, j])
        if (below := limits.tree.below[j]) >= 0:
            passing[:, below] += passing[:, j]
    short = (passing < limits.least_releases(natural[highs]) * (1 - 1e-12)).any(axis=1)
    bounds = np.searchsorted(highs, chunk.offsets)
    storms = np.flatnonzero(np.diff(bounds))
    strained = np.diff(np.searchsorted(np.flatnonzero(short), bounds))[storms] > 0
    begin = np.where(strained | early, chunk.offsets[storms], highs[bounds[storms]])
    lengths = highs[bounds[storms + 1] - 1] + 1 - begin
    flows = natural[ranges(begin, lengths)] * chunk.step_km3
    labels = [chunk.labels[s] for s in storms]
    return labels, flows, lengths, strained
