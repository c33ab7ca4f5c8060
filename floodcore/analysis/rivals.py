"""Floodcore's rules for the risk of today's rule, and for its cost."""

import numpy as np

from floodcore.analysis.guide import EXTRA_FLOODS, weekly_volumes
from floodcore.analysis.operator import DESIGN_STREAM, Operation
from floodcore.base.messages import Message
from floodcore.base.progress import Progress
from floodcore.operation.rule import Rule
from floodcore.operation.search import RuleSearch
from floodcore.river.energy import Costs

# Enough that a rule's risk is much the same in other years, within a limit on the flows in them.
_FEWEST_YEARS, _MOST_YEARS, _MOST_FLOWS = 2_000, 10_000, 24_000_000
_ROUNDS = 14


def mean_cost(costs: Costs, rule: Rule, season_days: float) -> float:
    spans = np.diff(rule.days, append=max(season_days, rule.days[-1] + 1))
    return float(np.average(list(map(costs.loss, rule.volumes)), weights=spans))


def rivals(
    operation: Operation, today: Rule, season_days: float, single_drawdown: bool, progress: Progress
) -> tuple[Rule, Rule]:
    """Of today's kind: the cheapest with its floods at each section, and that one at its cost.

    The basin's limits must permit the most that today's rule keeps at each reservoir.
    """
    basin, river, weekly = operation.basin, operation.river, len(today.days) > 1
    flows = basin.generator.splicer.steps * len(river.order)
    years = int(np.clip(_MOST_FLOWS // flows, _FEWEST_YEARS, _MOST_YEARS))
    deepest = today.keeping(today.volumes.max(axis=0))
    lean = today.keeping(0.3 * today.volumes, today.days)
    part = progress.part(0, 0.6, Message("Designing for today's risk"))
    sample = operation.sample(
        operation.screened([lean], years, part.part(0, 0.2)), today.skill, DESIGN_STREAM
    )
    theirs, at_best = (sample.flooded(river, [rule])[0].sum(axis=0) for rule in (today, deepest))
    # Weekly volumes may add to the floods of their fixed design, so it is given fewer.
    allowed = np.maximum(at_best, theirs // (1 + EXTRA_FLOODS * weekly))
    fixed = (
        RuleSearch(river, sample, allowed, basin.system, part.part(0.2, 1))
        .run([deepest], _ROUNDS)
        .rule
    )
    del sample
    same_risk = fixed
    if weekly:
        same_risk = fixed.keeping(
            weekly_volumes(operation, fixed, single_drawdown, progress.part(0.6, 0.9))[0]
        )
    same_cost = _costing(
        operation, same_risk, mean_cost(basin.costs, today, season_days), season_days
    )
    plain = Rule.plain(same_cost.volumes[0], basin.flow_limits, today.skill)
    same_cost = plain.keeping(same_cost.volumes, same_cost.days)
    return same_risk, operation.with_best_margins(same_cost, progress.part(0.9, 1))


def _costing(operation: Operation, rule: Rule, budget: float, season_days: float) -> Rule:
    """Scaled to this cost, as far as the limits permit. Past twice its volumes, idle space
    joins."""
    # Importing it takes a tenth of a second, which start-up is spared.
    from scipy.optimize import brentq

    system, costs = operation.basin.system, operation.basin.costs

    def scaled(factor: float) -> Rule:
        table = factor * rule.volumes + max(factor - 2, 0) * system.max_volume
        return rule.keeping(table.clip(system.min_volume, system.max_volume), rule.days)

    def over(factor: float) -> float:
        return mean_cost(costs, scaled(factor), season_days) - budget

    factor = 0 if over(0) >= 0 else 3 if over(3) <= 0 else brentq(over, 0, 3)
    tries = (scaled(1 + share * (factor - 1)) for share in np.linspace(1, 0, 21))
    return next((one for one in tries if all(map(system.permits, one.volumes))), rule)
