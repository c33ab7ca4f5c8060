"""The search for a rule: the cheapest that keeps each section's risk, or the safest for given
volumes.

More space or margin can flood more, so nothing is bisected. Each volume, margin and reserve is
tried a step up and a step down, and a linear programme on the logarithms of the flood rates picks
among those moves. The step shrinks when a round gains little. Nothing depends on the clock.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import Message
from floodcore.base.progress import Progress
from floodcore.operation.rule import River, Rule
from floodcore.operation.simulator import Weather, flooded, simulate
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.solver import INFINITY, add_rows, new_model, solved

LARGEST_MARGIN = 0.6
_FIRST_MARGINS = (0, 0.04, 0.1, 0.18, 0.3)
_FIRST_STEP, _LAST_STEP = 0.24, 0.02
# A step of 1 moves a margin and a reserve by so much, and a volume by about its own size.
_MARGIN_UNIT, _RESERVE_UNIT = 0.3, 1.0
# Flooding a section 1% too often is at first as bad as this many per cent of the cost. Where safety
# is dearer than that, the search stalls more than slightly short of it, and the penalty is raised.
_FIRST_PENALTY, _LAST_PENALTY, _SLIGHTLY = 3.0, 200.0, 0.03
# A move must gain this share of the cost, so that chance alone moves nothing.
_INERTIA = 4e-4
# The moves' effects are measured on the years that hold about so many of a section's floods.
_FLOODS_TO_MEASURE = 100


@dataclass(frozen=True, eq=False)
class Sample:
    """The seasons that may flood, out of so many `years`. Any other is taken to be held.

    `ages` says for each event how many of the years had gone by.
    """

    parts: Sequence[Weather]
    ages: Floats
    years: float

    def flooded(self, river: River, rules: Sequence[Rule], wanted: Mask | None = None) -> Mask:
        """Rule × event × section."""
        found, first = [np.zeros((len(rules), 0, len(river.sections)), bool)], 0
        for part in self.parts:
            own = None if wanted is None else wanted[:, first : first + len(part)]
            found.append(flooded(river, simulate(river, rules, part, own)))
            first += len(part)
        return np.concatenate(found, axis=1)


@dataclass(frozen=True, eq=False)
class Tried:
    """A rule with its floods, event × section, and a `score` of which less is better."""

    rule: Rule
    floods: Mask
    cost: float
    score: float
    holds: bool


class RuleSearch:
    """`allowed` are the floods of each section in the sample's years. With no `system`, the volumes
    stay as they are, and the sum of the squares of each risk over that allowed is made least."""

    def __init__(
        self,
        river: River,
        sample: Sample,
        allowed: Floats,
        system: System | None,
        progress: Progress,
    ) -> None:
        self.river, self.sample, self.allowed = river, sample, allowed
        self.system, self.progress = system, progress
        self._costs = Costs.of(system) if system else None
        self._unit_cost, self._penalty = 1.0, _FIRST_PENALTY
        self.cheapest: Tried | None = None

    def run(self, starts: Sequence[Rule], rounds: int, step: float = _FIRST_STEP) -> Tried:
        """From the best of these. It gives the cheapest that holds or, if none does, the
        nearest."""
        if self._costs:
            costs = [self._costs.loss(rule.volumes[0]) for rule in starts]
            self._unit_cost = min(filter(None, costs), default=0) or 1.0
        best = min(self._tried(starts), key=lambda tried: tried.score)
        for done in range(rounds):
            self.progress(done / rounds, Message("Searching for the operator's rule"))
            better = self._round(best, step)
            stalled, best = better.score >= (1 - 0.08 * step) * best.score, better
            short = self._excess(best.floods.sum(axis=0)).max() > _SLIGHTLY
            if stalled and short and self.system and self._penalty < _LAST_PENALTY:
                self._penalty *= 3
                (best,) = self._tried([best.rule])
            elif stalled and (step := step * 0.55) < _LAST_STEP:
                break
        if self.system and not best.holds:
            # A last few floods too many are mended by a little more space everywhere, or by going
            # part of the way to a rule that holds.
            volumes, most = best.rule.volumes, self.system.max_volume
            wider = [np.minimum(volumes * (1 + more), most) for more in 0.004 * 2.0 ** np.arange(7)]
            if self.cheapest and self.cheapest.cost > 1.1 * best.cost:
                way = self.cheapest.rule.volumes - volumes
                wider += [volumes + share * way for share in 0.5 ** np.arange(0.5, 7, 0.5)]
            self._tried([best.rule.keeping(k) for k in wider if self.system.permits(k[0])])
        return self.cheapest or best

    def with_first_margins(self, rule: Rule) -> Rule:
        """Each section takes the margin that serves it best when all have the same."""
        if not self.river.with_margin.any():
            return rule
        rules = [
            replace(rule, margins=np.where(self.river.with_margin, m, 0.0)) for m in _FIRST_MARGINS
        ]
        counts = self.sample.flooded(self.river, rules).sum(axis=1)
        # The least margin that is nearly the best: it leaves more space to the others.
        good = counts <= 1.03 * counts.min(axis=0)
        return replace(
            rule, margins=np.take(_FIRST_MARGINS, good.argmax(axis=0)) * self.river.with_margin
        )

    def _excess(self, counts: Floats | Ints) -> Floats:
        """The logarithm of each risk over that allowed."""
        return np.log((counts + 1) / (self.allowed + 1))

    def _tried(self, rules: Sequence[Rule]) -> list[Tried]:
        self.progress.check()
        found = []
        for rule, floods in zip(rules, self.sample.flooded(self.river, rules), strict=True):
            excess = self._excess(floods.sum(axis=0))
            cost, score = 0.0, float(np.exp(2 * excess).sum())
            if self._costs:
                cost = self._costs.loss(rule.volumes[0])
                score = cost / self._unit_cost + self._penalty * excess.clip(0).sum()
            found.append(tried := Tried(rule, floods, cost, score, bool(excess.max() <= 0)))
            if self._costs and tried.holds and not (self.cheapest and self.cheapest.cost <= cost):
                self.cheapest = tried
        return found

    def _moves(self, rule: Rule, step: float) -> Floats:
        """Move × variable: each volume, margin and reserve up and down, within its bounds."""
        river, now = self.river, _variables(rule)
        volumes = rule.volumes[0]
        least, most = (
            (self.system.min_volume, self.system.max_volume) if self.system else (volumes,) * 2
        )
        usual = max(volumes.sum(), 0.1 * most.sum()) / max(np.count_nonzero(most), 1)
        margin, reserve = (
            np.full(len(river.sections), max(0.01, round(step * unit, 2)))
            for unit in (_MARGIN_UNIT, _RESERVE_UNIT)
        )
        size = np.concatenate(
            [step * np.maximum(volumes, 0.5 * np.minimum(usual, most)), margin, reserve]
        )
        low = np.concatenate([least, 0 * margin, 0 * reserve])
        high = np.concatenate([most, LARGEST_MARGIN * river.with_margin, river.with_reserve])
        moves = np.vstack(
            [np.diag(np.clip(now + sign * size, low, high) - now) for sign in (1, -1)]
        )
        return moves[np.abs(moves).sum(axis=1) > 1e-9 * size.min()]

    def _effects(self, best: Tried, moves: Floats) -> Floats:
        """Move × section: the change in the floods. A move is tried only on the seasons that are
        changed by making all the moves of its kind and direction together."""
        sample, places = self.sample, best.rule.volumes.shape[1]
        years = np.minimum(sample.years, _FLOODS_TO_MEASURE * sample.years / (self.allowed + 1))
        counted = sample.ages[:, None] < years
        variable = np.abs(moves).argmax(axis=1)
        kind = np.searchsorted([places, places + len(years)], variable, "right") * 2 + (
            moves.sum(1) > 0
        )
        kinds, kind = np.unique(kind, return_inverse=True)
        probes = [_moved(best.rule, moves[kind == k].sum(axis=0)) for k in range(len(kinds))]
        early = np.tile(counted.any(axis=1), (len(probes), 1))
        changed = ((sample.flooded(self.river, probes, early) != best.floods) & counted).any(axis=2)
        self.progress.check()
        floods = sample.flooded(
            self.river, [_moved(best.rule, move) for move in moves], changed[kind]
        )
        change = (floods.astype(np.int8) - best.floods) * (changed[kind, :, None] & counted)
        return change.sum(axis=1) * sample.years / years

    def _round(self, best: Tried, step: float) -> Tried:
        if not len(moves := self._moves(best.rule, step)):
            return best
        counts = best.floods.sum(axis=0)
        excess = self._excess(counts)
        effects = self._excess(np.maximum(counts + self._effects(best, moves), 0)) - excess
        found, error = [best], np.zeros(len(excess))
        for reach in (1, 1, 0.5) if self.system else (1, 0.5):
            shares = self._best_shares(best, moves, effects, excess + error, reach)
            found += self._tried([_moved(best.rule, shares @ moves)])
            # The moves do not quite add up, so the next try allows for what this one missed by.
            error = self._excess(found[-1].floods.sum(axis=0)) - excess - shares @ effects
            error *= 1 if len(found) == 2 else 0.5
        return min(found, key=lambda tried: tried.score)

    def _best_shares(
        self, best: Tried, moves: Floats, effects: Floats, excess: Floats, reach: float
    ) -> Floats:
        """How much of each move to make: the linear programme."""
        if not (self.system and self._costs):
            gains = -effects @ (2 * np.exp(2 * excess))
            rivals = (moves != 0) @ (moves != 0).T
            return reach * ((gains > 0.002 * best.score) & (gains >= (rivals * gains).max(axis=1)))
        volumes, (count, sections) = best.rule.volumes[0], effects.shape
        changes = moves[:, : len(volumes)]
        prices = [self._costs.loss(volumes + change) - best.cost for change in changes]
        objective = np.append(
            np.divide(prices, self._unit_cost) + _INERTIA, [self._penalty] * sections
        )
        highs = new_model()
        highs.addVars(
            len(objective), 0 * objective, np.append([reach] * count, [INFINITY] * sections)
        )
        highs.changeColsCost(len(objective), np.arange(len(objective), dtype=np.int32), objective)

        def rows(lower: Floats | float, matrix: Floats, upper: Floats | float) -> None:
            matrix = np.pad(matrix, ((0, 0), (0, len(objective) - matrix.shape[1])))
            add_rows(highs, lower + np.zeros(len(matrix)), matrix, upper + np.zeros(len(matrix)))

        inside = 0.5 / (self.allowed + 1) + 0.004
        rows(-INFINITY, np.hstack([effects.T, -np.eye(sections)]), -excess - inside)
        rows(0, 1.0 * (moves != 0).T, reach)
        lower, weights, upper = self.system.limit_rows
        unit = max(float(np.abs(changes).max()), 1e-12) * 1e-3
        room = [np.minimum(lower - weights @ volumes, 0), np.maximum(upper - weights @ volumes, 0)]
        rows(room[0] / unit, weights @ changes.T / unit, room[1] / unit)
        return np.array(highs.getSolution().col_value[:count]) if solved(highs) else np.zeros(count)


def _variables(rule: Rule) -> Floats:
    return np.concatenate([rule.volumes[0], rule.margins, rule.reserves])


def _moved(rule: Rule, move: Floats) -> Rule:
    """Margins and reserves are whole percentages, so that the rule that is printed is the rule."""
    places = rule.volumes.shape[1]
    margins, reserves = np.round(_variables(rule) + move, 2)[places:].reshape(2, -1).clip(0)
    volumes = rule.volumes + move[:places]
    volumes[volumes < 1e-9 * volumes.max()] = 0
    return replace(rule, volumes=volumes, margins=margins, reserves=reserves)
