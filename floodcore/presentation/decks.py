"""What an import from Brazil's decks gave, in words."""

from collections.abc import Sequence

from floodcore.base.messages import counted
from floodcore.base.units import figure
from floodcore.river.reservoir import Reservoir


def cascade_sentence(reservoirs: Sequence[Reservoir]) -> str:
    """The lowest plant comes first."""
    capacities = [r.capacity_km3 for r in reservoirs if r.capacity_km3]
    return (
        f"{counted(len(reservoirs), 'plant')} down to {reservoirs[0].name}: "
        f"{counted(len(capacities), 'reservoir')} with {figure(sum(capacities))} km³ of useful "
        f"volume, and {len(reservoirs) - len(capacities)} run-of-river."
    )
