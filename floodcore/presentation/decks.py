"""What an import from Brazil's decks gave, in words."""

from collections.abc import Sequence

from floodcore.base.messages import Message
from floodcore.river.reservoir import Reservoir


def cascade_sentence(reservoirs: Sequence[Reservoir]) -> str:
    """The lowest plant comes first."""
    capacities = [r.capacity_km3 for r in reservoirs if r.capacity_km3]
    return Message(
        "{plants:# plant|# plants} down to {lowest}: {stores:# reservoir|# reservoirs} with "
        "{volume:volume} of useful volume, and {others} run-of-river.",
        plants=len(reservoirs),
        lowest=reservoirs[0].name,
        stores=len(capacities),
        volume=sum(capacities),
        others=len(reservoirs) - len(capacities),
    )
