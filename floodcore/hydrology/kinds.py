"""Whether series that are called local or total flows look like it."""

from collections.abc import Iterator, Sequence

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import Notice, fault
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.system import System


def kind_notices(
    system: System, data: Record | Ensemble, gauged: Sequence[int]
) -> Iterator[Notice]:
    """A warning where total flows seem to be called local, or the reverse.

    A total flow holds all that passes the places above. So it is seldom below their sum, and it
    rises and falls with it.
    """
    natural, short, covering, following = np.zeros(data.flows.shape[::-1]), [], [], []
    compared = 0
    for j in system.tree.downward:
        own, arriving = data.flows[:, j], natural[list(system.tree.above[j])].sum(axis=0)
        total, both = bool(data.totals) and data.totals[j], ~np.isnan(own + arriving)
        if j in gauged and (above := arriving[both].sum()) > 0:
            compared += 1
            if total and own[both].sum() < 0.9 * above:
                short.append(j)
            elif not total and own[both].sum() > above:
                total = bool((own[both] >= 0.95 * arriving[both]).mean() >= 0.9)
                covering += [j] if total else []
                following += [j] if total and _follows(own[both], arriving[both]) else []
        natural[j] = own if total else own + arriving
    if short:
        text = fault(
            "totals-seem-local",
            "The flows at {places:list} are called total, but are on average less than the flows "
            "just upstream. If they are local inflows, set their kind to local.",
            places=[system.names[j] for j in sorted(short)],
        )
        yield Notice(text.with_cure("flows", "local") if 2 * len(short) > compared else text, True)
    if found := covering if len(covering) == compared else following:
        text = fault(
            "locals-seem-total",
            "The flows at {places:list} are called local, but seem to contain the flows from "
            "upstream. If they do, set their kind to total: otherwise the same water is counted "
            "twice.",
            places=[system.names[j] for j in sorted(found)],
        )
        yield Notice(text.with_cure("flows", "total") if len(found) == compared else text, True)


def _follows(own: Floats, arriving: Floats) -> bool:
    """A large local inflow below a small reservoir also covers what arrives. A total flow is mostly
    made of that, or never fails to cover it and keeps in close proportion to it in high water.

    The bounds part the local from the total flows of the Paraná and the Willamette.
    """
    share, high = (
        arriving.sum() / own.sum(),
        (arriving >= np.median(arriving)) & (own * arriving > 0),
    )
    close = high.any() and np.log(own[high] / arriving[high]).std() < 0.165
    return bool(
        share > 0.65 or ((own >= 0.95 * arriving).mean() >= 0.995 and (share > 0.5 or close))
    )
