"""From flows as measured to local inflows, and what the planner is told of that."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from floodcore.base.messages import Message, Notice, note, sentences, warning
from floodcore.base.units import DAY
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble, Record

Series = TypeVar("Series", Record, Ensemble)

SUSPECT_SHARE = 0.05


def local_inflows(routing: Routing, given: Series) -> tuple[Series, tuple[Notice, ...]]:
    """On their own clocks, with negatives set to zero. `given` has a column for each place."""
    local = routing.local(given)
    notices = list(_delay_notices(routing, given))
    for j in np.flatnonzero((local < 0).any(axis=0)).tolist():
        column = local[:, j]
        added, volume = -column[column < 0].sum(), column[column > 0].sum()
        text = Message(
            "{place}: the local inflow was negative on {days:# day|# days} and is set to zero "
            "there, which adds {added:volume.3}.",
            "negative-inflow",
            place=given.names[j],
            days=round(int((column < 0).sum()) * given.step_seconds / DAY, 2),
            added=added * given.step_km3,
        )
        doubt = Message(
            "That is more than {share:percent} of its water. The tree, the travel times or the "
            "choice of total or local flows may be wrong.",
            share=SUSPECT_SHARE,
        )
        suspect = bool(added > SUSPECT_SHARE * volume)
        notices.append(Notice(sentences(text, doubt) if suspect else text, warning=suspect))
    return replace(given, flows=np.maximum(local, 0), totals=()), tuple(notices)


def _delay_notices(routing: Routing, given: Record | Ensemble) -> Iterator[Notice]:
    outlet = routing.tree.outlet
    if routing.aligned and any(routing.lags):
        yield note(
            "ready-seasons-aligned",
            "Ready seasons are taken as already on the clock of the river's end, so travel times "
            "do not shift them.",
        )
    elif (routing.lags[outlet] - routing.gauges[outlet]) % 1 and outlet in routing.sections:
        yield warning(
            "last-reach-flattens",
            "{place}: its travel time delays all the inflows alike, by part of a step. That "
            "flattens their peaks, and so can lower the flood space. Set it to 0 to keep the "
            "peaks as measured.",
            place=given.names[outlet],
        )
