"""From a version 1 study to version 2.

Every field that version 2 adds has a default that means what version 1 did, so the inputs stay as
they are. What the migration adds is a notice for each correction that touches the study's result.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.hydrology.series import Record
from floodcore.reading.inflows import read_inflows
from floodcore.river.reservoir import Reservoir
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows
from floodcore.study.study import Study

_OLD = "Floodcore 1.0"


def from_version_1(study: Study) -> Study:
    return replace(study, notices=(*study.notices, *_notices(study)))


def _notices(study: Study) -> Iterator[Notice]:
    record = study.inflows and study.inflows.data
    step = record.step_seconds if isinstance(record, Record) else None
    if reasons := _corrections(study.reservoirs, study.settings, step):
        text = f"This study was saved by {_OLD}, and its design is not the one that you saw then."
        yield Notice(" ".join([text, *reasons]), warning=True)
    if _was_settled(study.reservoirs, study.settings):
        yield Notice(
            f"{_OLD} stopped at volumes that suited their own energy coefficients, which can lose "
            "more than the optimum. The design now has the least true loss, so it may cost less."
        )
    if study.checks.weekly and not study.settings.storms:
        yield Notice(
            f"The weekly volumes of {_OLD} flooded more often than the design. They now keep its "
            "risk, so they are larger than those that you saw then. Replace any that are in use.",
            warning=True,
        )
    if stale := [
        scenario.name
        for scenario in study.scenarios
        if _corrections(scenario.reservoirs, scenario.settings, step)
        or _was_settled(scenario.reservoirs, scenario.settings)
    ]:
        yield Notice(
            f"These scenarios keep the results of {_OLD}, which has been corrected since: "
            f"{listing(stale)}. Go back to each and keep it anew before you compare it."
        )
    if study.inflows and (misread := _read_otherwise(study.inflows, study.fill_gaps)):
        yield Notice(
            f"The study keeps its inflows as {_OLD} read them, and {misread}. If a unit or a code "
            "for missing values was misread then, the design is wrong: upload the files again.",
            warning=True,
        )


def _corrections(places: tuple[Reservoir, ...], settings: Settings, step: int | None) -> list[str]:
    found = []
    if settings.storms:
        found.append(
            "A storm now ends when its own water has drained: before, separate floods could merge "
            "and count as one."
        )
    if step and any(round((place.travel_time_h or 0) * 3600 / step, 9) % 1 for place in places):
        found.append("Travel times are no longer rounded to whole steps.")
    if settings.synthetic_years:
        found.append(
            "Synthetic years now allow for the shortness of the record: before, they were too mild."
        )
    return found


def _was_settled(places: tuple[Reservoir, ...], settings: Settings) -> bool:
    priced = any(place.cost is not None for place in places)
    return len(places) > 1 and not priced and settings.method == "exact"


def _read_otherwise(saved: Inflows, fill_gaps: int) -> str | None:
    if not saved.uploads:
        return None
    files = listing([upload.name for upload in saved.uploads], 4)
    try:
        old, new = saved.data, read_inflows(saved.uploads, fill_gaps).data
    except FloodcoreError:
        return f"{files} would not be read so today without a question"
    same = (
        old.flows.shape == new.flows.shape
        and getattr(old, "start", None) == getattr(new, "start", None)
        and np.allclose(old.flows, new.flows, rtol=1e-9, atol=0, equal_nan=True)
    )
    return None if same else f"today other flows or dates would be read from {files}"
