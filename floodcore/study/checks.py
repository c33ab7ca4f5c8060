"""The checks that the planner asks to have made on a design."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from floodcore.base.messages import Message, fault
from floodcore.hydrology.synthetic.generator import MAX_YEARS, whole_number_faults
from floodcore.study.todays_rule import TodaysRule

MOST_RESAMPLES = 200


@dataclass(frozen=True)
class Flood:
    """A season or storm by its name, in the inflows as given or among the synthetic years."""

    name: str
    synthetic: bool = False


@dataclass(frozen=True)
class Checks:
    """What is worked out after a design. None of it changes the design.

    `own_volumes_km3` are volumes to test beside it, and `todays_rule` is compared with it.
    `resamples` is how often the record's years are redrawn for the band. `replay` defaults to the
    record's largest flood, and `levee_section`, whose critical flow is varied, to the lowest.
    """

    fresh_years: int = 10_000
    own_volumes_km3: Mapping[str, float] | None = None
    resamples: int = 0
    weekly: bool = False
    single_drawdown: bool = False
    replay: Flood | None = None
    levee_section: str | None = None
    todays_rule: TodaysRule | None = None

    def faults(self) -> Iterator[str]:
        yield from whole_number_faults(
            self.fresh_years, Message("The number of fresh years"), 100, MAX_YEARS
        )
        if self.resamples:
            yield from whole_number_faults(
                self.resamples, Message("The number of resamples"), 10, MOST_RESAMPLES
            )
        for name, volume in (self.own_volumes_km3 or {}).items():
            if not 0 <= volume < 1e15:
                yield fault(
                    "own-volume-range",
                    "{place}: your own volume is {volume:volume.6}. Give zero or more.",
                    place=name,
                    volume=volume,
                )
        if self.todays_rule:
            yield from self.todays_rule.faults()
