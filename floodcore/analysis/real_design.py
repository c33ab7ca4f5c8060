"""The design for a real operator: volumes, margins and reserves that hold without foresight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from floodcore.analysis.operator import DESIGN_STREAM, Operation
from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import Message, fault, sentences
from floodcore.base.progress import Progress
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.operation.rule import Rule
from floodcore.operation.search import RuleSearch, Tried
from floodcore.operation.simulator import flooded, simulate
from floodcore.sizing.allocation import OutOfReach, allowed_floods

# Each skill's design starts from that of the one before, so better forecasts never cost more.
SKILLS_DESIGNED = (0.0, 0.25, 0.5, 0.75, 1.0)
# With so many floods at each section, chance moves its risk by about a twentieth.
_FLOODS_WANTED, _FEWEST_FLOODS, _AMPLE_YEARS = 300, 100, 20_000
_ROUNDS, _LATER_ROUNDS, _LATER_STEP = 14, 4, 0.1
# The seasons that flood with this share of the first volumes are those that the search is run on.
_LEAN = 0.9
# A return period on offer is this share of the best that was found, so that it can be had again.
_OFFER = 0.85


def operator_years(periods: Floats, asked: int | None) -> int:
    """How many synthetic years a real operator's design is made on."""
    longest = float(periods.max())
    enough = max(_FEWEST_FLOODS * longest, min(_FLOODS_WANTED * longest, _AMPLE_YEARS), 2_000)
    return min(MAX_YEARS, max(math.ceil(enough), asked or 0))


@dataclass(frozen=True, eq=False)
class Found:
    """A rule with its floods in all the design's years: their `labels`, and event × section."""

    rule: Rule
    labels: tuple[str, ...]
    floods: Mask
    natural: Ints
    natural_anywhere: int


class RealDesign:
    """The search, run on the seasons that are near to flooding and then checked on all of them."""

    def __init__(self, operation: Operation, years: int, allowed: Floats | None = None) -> None:
        """By default each section is `allowed` the floods of its return period."""
        limits = operation.basin.flow_limits
        self.operation, self.years, self.system = operation, years, operation.basin.system
        asked = [allowed_floods(years, limits.periods[j]) for j in limits.sections]
        self.allowed = np.array(asked, float) if allowed is None else allowed

    def designs(
        self, start: Rule, skill: float, progress: Progress, rounds: int = _ROUNDS
    ) -> Iterator[Found]:
        """One for each of the designed skills from that of `start` up to this one. Where none
        holds, it is the nearest."""
        operation, system = self.operation, self.system
        skills = [s for s in SKILLS_DESIGNED if start.skill <= s <= skill]
        skills = skills if operation.river.horizon else skills[:1]
        shares = np.cumsum([0, 3, *[1] * (len(skills) - 1)]) / (len(skills) + 2)
        lean = [start.keeping(_LEAN * start.volumes)]
        seasons = operation.screened(lean, self.years, progress.part(0, 0.1 * shares[1]))
        best: Found | None = None
        for k, own_skill in enumerate(skills):
            part = progress.part(max(shares[k], 0.1 * shares[1]), shares[k + 1])
            rule = replace(best.rule if best else start, skill=own_skill)
            for attempt in range(4):
                sample = operation.sample(seasons, own_skill)
                # Floods outside the sample were missed once, and may be again.
                search = RuleSearch(
                    operation.river, sample, self.allowed - attempt, system, part.part(0, 0.9)
                )
                if best or attempt:
                    tried = search.run([rule], _LATER_ROUNDS, _LATER_STEP / (1 + attempt))
                else:
                    tried = search.run(self._starts(search, rule), rounds)
                del search, sample
                if best and self.holds(best) and not (tried.holds and tried.cost < self.cost(best)):
                    break
                found = self._checked(tried, part.part(0.9, 1))
                if self.holds(found) or not tried.holds:
                    best = found
                    break
                rule = tried.rule
                lean.append(rule.keeping(0.97 * rule.volumes))
                seasons = operation.screened(
                    [replace(r, skill=own_skill) for r in lean], self.years, part.part(0, 0.1)
                )
            best = best or found
            yield best

    def holds(self, found: Found) -> bool:
        return bool((found.floods.sum(axis=0) <= self.allowed).all())

    def cost(self, found: Found) -> float:
        return self.operation.basin.costs.loss(found.rule.volumes[0])

    def _starts(self, search: RuleSearch, rule: Rule) -> list[Rule]:
        most = self.system.max_volume
        volumes = [np.minimum(rule.volumes[0] * more, most) for more in (1, 1.2, 1.5)]
        volumes = [k for k in (*volumes, (volumes[-1] + most) / 2, most) if self.system.permits(k)]
        volumes = volumes or [rule.volumes[0]]
        margins = search.with_first_margins(rule.keeping(volumes[min(1, len(volumes) - 1)]))
        return [rule, *map(margins.keeping, volumes)]

    def _checked(self, tried: Tried, progress: Progress) -> Found:
        operation, river = self.operation, self.operation.river
        labels, floods, natural = [], [], []
        for storms in operation.storms(DESIGN_STREAM, self.years, progress):
            weather = operation.weather(storms, tried.rule.skill, DESIGN_STREAM)
            own = flooded(river, simulate(river, [tried.rule], weather)[0])
            labels += [storms.labels[k] for k in np.flatnonzero(own.any(axis=1))]
            floods.append(own[own.any(axis=1)])
            natural.append(flooded(river, weather.natural_peaks(river)))
        unheld = np.vstack(natural)
        return Found(
            tried.rule,
            tuple(labels),
            np.vstack(floods),
            unheld.sum(axis=0),
            int(unheld.any(axis=1).sum()),
        )

    def out_of_reach(self, found: Found, progress: Progress) -> OutOfReach:
        """What each section that floods too often can have, and why it can have no more."""
        operation, basin, rule = self.operation, self.operation.basin, found.rule
        limits, most = basin.flow_limits, self.system.max_volume
        years = min(self.years, 2_000)
        # The floods that are left with endless space, and then with foresight too.
        endless = rule.keeping((most > 0) * 1e3 * max(most.sum(), 1e-9))
        surprises, certain = np.zeros((2, len(limits.sections)))
        for storms in operation.storms(DESIGN_STREAM, years, progress):
            floods = operation.flooded([endless], storms, DESIGN_STREAM)[0]
            surprises += floods.sum(axis=0)
            conditions = basin.conditions_of([storms.take(np.flatnonzero(floods.any(axis=1)))])
            certain += conditions.flooded_alone(endless.volumes[0]).sum(axis=0)
        faults, periods = [], {}
        for c, count in enumerate(found.floods.sum(axis=0).tolist()):
            if count <= self.allowed[c]:
                continue
            j = limits.sections[c]
            name, period = self.system.names[j], limits.periods[j]
            periods[name] = math.floor(10 * _OFFER * self.years / count) / 10
            refused = fault(
                "out-of-reach",
                "{place}: for this operator a return period of {period:# year|# years} is out of "
                "reach. The best rule that was found floods it in {risk:percent} of years.",
                place=name,
                period=period,
                risk=count / self.years,
            )
            if certain[c] * period > years:
                why = Message(
                    "No space can help: in {risk:percent} of years the water that enters below the "
                    "reservoirs floods it by itself.",
                    risk=certain[c] / years,
                )
            elif surprises[c] * period > years:
                why = Message(
                    "More space would not help: water is already on its way when the flood is "
                    "seen. Better forecasts might."
                )
            else:
                why = Message("The reservoirs above it fill up. More flood space there would help.")
            offer = Message("It can have {period:# year|# years}.", period=periods[name])
            faults.append(sentences(refused, why, offer if periods[name] >= 1 else None))
        return OutOfReach(*faults, periods=periods if min(periods.values()) >= 1 else None)
