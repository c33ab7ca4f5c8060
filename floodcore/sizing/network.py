"""The exact test of a storm where sections share reservoirs: a flow through its network."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, batches, offsets_of
from floodcore.base.progress import SILENT, Progress
from floodcore.sizing.cuts import Cuts, NodeTree
from floodcore.sizing.network_flows import NetworkFlows
from floodcore.sizing.solver import failed_recheck

_BATCH_VERTICES = 200_000


class Network:
    """Storms' networks. Masks of `lost` floods are storm × section."""

    def __init__(self, flows: NetworkFlows, tolerance: float) -> None:
        self.flows = flows
        self.nodes = NodeTree(flows.limits, flows.stores)
        self._tolerance = tolerance

    @cached_property
    def _survey(self) -> tuple[Floats, Mask]:
        flows, tree = self.flows, self.flows.limits.tree
        uncaught, strained = np.zeros(flows.last.shape), np.zeros(len(flows), bool)
        # Without least releases, a section's own partial systems tell all that this would.
        storms = np.flatnonzero(flows.floods.any(axis=1) * flows.owed.any())
        first, last = flows.first[storms].min(axis=1), flows.last[storms].max(axis=1)
        for batch in batches((last + 1 - first) * len(flows.owed), _BATCH_VERTICES):
            natural, excess, lengths = flows.spans(storms[batch], first[batch], last[batch])
            over = excess - self.nodes.holdable(natural, flows.owed)[:, self.nodes.of_section]
            starts = offsets_of(lengths)[:-1]
            uncaught[storms[batch]] = np.add.reduceat(
                over * (over > 1e-12 * flows.capacity), starts
            )
            held = np.zeros(natural.shape)
            for j in tree.downward:
                if j in flows.limits.sections:
                    held[:, j] = np.maximum(held[:, j], excess[:, flows.limits.sections.index(j)])
                if tree.below[j] >= 0:
                    held[:, tree.below[j]] += held[:, j]
            short = natural - held < np.minimum(natural, flows.owed) * (1 - 1e-12)
            strained[storms[batch]] = np.logical_or.reduceat(short.any(axis=1), starts)
        return uncaught, strained & flows.limits.may_strain

    @property
    def uncaught(self) -> Floats:
        """Storm × section: the km³ of excess that least releases keep reservoirs from taking in."""
        return self._survey[0]

    @property
    def strained(self) -> Mask:
        """The storms whose floods, if held, would leave too little for a least release further
        down. Water stored beforehand may then help, so they are tried from their first step."""
        return self._survey[1]

    def cuts(
        self,
        volumes: Floats,
        lost: Mask,
        storms: Ints,
        progress: Progress = SILENT,
        used: Floats | None = None,
    ) -> Cuts:
        """The cuts that are short in these storms; none if all can be passed.

        `lost` includes every flood that no space can catch. The volumes that each storm used are
        written into `used`, storm × place.
        """
        flows, nodes = self.flows, self.nodes
        found = [Cuts.none(len(volumes), lost.shape[1])]
        held = flows.floods[storms] & ~lost[storms]
        storms, held = storms[held.any(axis=1)], held[held.any(axis=1)]
        last = flows.last[storms].max(axis=1, where=held, initial=0)
        first = flows.first[storms].min(axis=1, where=held, initial=last.max(initial=0))
        first[self.strained[storms]] = 0
        for batch in batches((last + 1 - first) * len(flows.owed), _BATCH_VERTICES):
            progress.check()
            natural, excess, lengths = flows.spans(storms[batch], first[batch], last[batch])
            given_up = np.repeat(lost[storms[batch]], lengths, axis=0)
            high, dust = nodes.holdable(natural, flows.owed)[:, :-1], 1e-5 * self._tolerance
            cuts, own = nodes.cuts(excess, high, given_up, lengths, volumes, dust)
            cuts = replace(cuts, storm=storms[batch][cuts.storm])
            found.append(cuts.take(cuts.shortfalls(volumes, lost) > self._tolerance))
            if used is not None:
                used[storms[batch]] = own
        return Cuts.joined(found)

    def flooded(self, volumes: Floats, sure: Mask, may_lose: Mask, progress: Progress) -> Mask:
        """Hold each section in turn if the cuts known allow it, until no new cut is short.

        The floods in `sure` cannot be held. Those outside `may_lose` are held together.
        """
        lost = sure.copy()
        known = self.cuts(volumes, lost, np.arange(len(lost)), progress)
        while len(known):
            storms = np.unique(known.storm)
            before = lost[storms]
            lost[storms] = may_lose[storms] | sure[storms]
            short = known.shortfalls(volumes, lost)
            for c in range(lost.shape[1]):
                relief = known.relief[:, c] * lost[known.storm, c]
                lost[storms, c] = sure[storms, c]
                lost[known.storm[(relief > 0) & (short + relief > self._tolerance)], c] = True
                short += relief * ~lost[known.storm, c]
            if (lost[storms] == before).all(axis=1).any():
                raise failed_recheck()
            new = self.cuts(volumes, lost, storms, progress)
            known = Cuts.joined([known.take(np.isin(known.storm, new.storm)), new])
        return lost
