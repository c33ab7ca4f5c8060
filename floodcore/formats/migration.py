"""From the study files of earlier releases to version 3.

Every field added since has a default that means what those releases did, so the inputs stay as they
are. What the migration adds is a notice for each correction that touches the study's result.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from floodcore.base.messages import FloodcoreError, Message, Notice, fault, note, sentences, warning
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Record
from floodcore.reading.inflows import read_inflows
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows
from floodcore.study.study import Study


def migrate_json(index: bytes) -> str:
    """Earlier releases saved a decimal mark as the library was given it, perhaps as a word."""

    def mended(entry: dict[str, Any]) -> dict[str, Any]:
        if "flow_unit" in entry and entry.get("decimal") in ("point", "comma"):
            entry["decimal"] = "." if entry["decimal"] == "point" else ","
        return entry

    return json.dumps(json.loads(index, object_hook=mended))


def with_changes_noted(study: Study, version: int) -> Study:
    """`version` is that of the format in which the study was saved."""
    if version > 2:
        return study
    return replace(study, notices=(*study.notices, *_notices(study, version)))


def _notices(study: Study, version: int) -> Iterator[Notice]:
    record = study.inflows and study.inflows.data
    step = record.step_seconds if isinstance(record, Record) else None
    if reasons := list(_corrections(study.reservoirs, study.settings, step, version)):
        text = fault(
            "design-changed",
            "This study was saved by an earlier Floodcore, and its design may differ from the one "
            "that you saw then.",
        )
        yield Notice(sentences(text, *reasons), warning=True)
    if version == 1 and _was_settled(study.reservoirs, study.settings):
        yield note(
            "true-loss",
            "Floodcore 1.0 stopped at volumes that suited their own energy coefficients, which "
            "can lose more than the optimum. The design now has the least true loss, so it may "
            "cost less.",
        )
    if version == 1 and study.checks.weekly and not study.settings.storms:
        yield warning(
            "weekly-changed",
            "The weekly volumes of Floodcore 1.0 flooded more often than the design. They now "
            "keep its risk, so they are larger than those that you saw then. Replace any that are "
            "in use.",
        )
    if stale := [
        scenario.name
        for scenario in study.scenarios
        if any(_corrections(scenario.reservoirs, scenario.settings, step, version))
        or (version == 1 and _was_settled(scenario.reservoirs, scenario.settings))
    ]:
        yield note(
            "scenarios-stale",
            "These scenarios keep the results of an earlier Floodcore, which has been corrected "
            "since: {names:list}. Go back to each and keep it anew before you compare it.",
            names=stale,
        )
    if study.inflows and _read_otherwise(study.inflows, study.fill_gaps):
        yield warning(
            "read-otherwise",
            "The study keeps its inflows as an earlier Floodcore read them. Today it would read "
            "other flows or dates from {files:list.4}, or ask a question first. If they were "
            "misread then, the design is wrong: upload the files again.",
            files=study.inflow_files,
        )


def _corrections(
    places: tuple[Reservoir, ...], settings: Settings, step: int | None, version: int
) -> Iterator[Message]:
    """`step` is that of a dated record. Ready seasons are not shifted by travel times."""
    hours = [place.travel_time_h or 0 for place in places]
    if version == 1 and settings.storms:
        yield fault(
            "storms-drain",
            "A storm now ends when its own water has drained: before, separate floods could merge "
            "and count as one.",
        )
    if version == 1 and step and any(round(h * 3600 / step, 9) % 1 for h in hours):
        yield fault("travel-unrounded", "Travel times are no longer rounded to whole steps.")
    if version == 1 and settings.synthetic_years:
        yield fault(
            "short-record-allowed",
            "Synthetic years now allow for the shortness of the record: before, they were too "
            "mild.",
        )
    if step and _off_the_outlets_clock(places, settings, step):
        yield fault(
            "own-gauges",
            "Each section is now judged at its own gauge. Before, the river below a town flattened "
            "the town's floods, so the design could be too small.",
        )
    if step and any(hours) and (settings.synthetic_years or settings.storms):
        yield fault(
            "own-clocks",
            "Synthetic years and storms are now made from each series as it was measured, and "
            "travel times are applied afterwards. Before, the series were shifted first.",
        )


def _off_the_outlets_clock(places: tuple[Reservoir, ...], settings: Settings, step: int) -> bool:
    """Whether some section lies a part of a step above the river's end."""
    try:
        system = System(places)
    except FloodcoreError:
        return False
    sections = FlowLimits.of(system, settings.critical_flow, settings.return_period).sections
    return any(Routing.of(system, step).gauges[section] % 1 for section in sections)


def _was_settled(places: tuple[Reservoir, ...], settings: Settings) -> bool:
    priced = any(place.cost is not None for place in places)
    return len(places) > 1 and not priced and settings.method == "exact"


def _read_otherwise(saved: Inflows, fill_gaps: int) -> bool:
    if not saved.uploads:
        return False
    try:
        old, new = saved.data, read_inflows(saved.uploads, fill_gaps).data
    except FloodcoreError:
        return True
    return not (
        old.flows.shape == new.flows.shape
        and getattr(old, "start", None) == getattr(new, "start", None)
        and np.allclose(old.flows, new.flows, rtol=1e-9, atol=0, equal_nan=True)
    )
