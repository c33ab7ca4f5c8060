"""What tells whether volumes hold a storm: one section's conditions, or a whole river's."""

from collections.abc import Iterable

from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits
from floodcore.sizing.flood_steps import reduce_storms
from floodcore.sizing.partial_systems import Conditions
from floodcore.sizing.sections.conditions import RiverConditions

Judge = Conditions | RiverConditions
"""Each has the `labels` of the storms that flood with no storage, the `years` that they came from,
the space that each needs as a `whole`, and `natural` and `flooded(volumes)`, storm × section."""


def judge_for(limits: FlowLimits, storms: Iterable[Ensemble]) -> Judge:
    if limits.simple:
        return Conditions(limits.tree, reduce_storms(storms, limits.critical[limits.tree.outlet]))
    return RiverConditions(limits, storms)
