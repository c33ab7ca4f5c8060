"""A study's inputs as tables."""

from collections.abc import Sequence
from datetime import date

from floodcore.base.messages import Message, Notice
from floodcore.base.units import label
from floodcore.hydrology.quality import step_text as step_text
from floodcore.hydrology.quality import summarise_series
from floodcore.hydrology.series import Ensemble, Record
from floodcore.presentation.display import Display
from floodcore.presentation.table import Cell, Column, Table
from floodcore.river.fields import FIELD, FIELDS
from floodcore.river.system import GroupLimit
from floodcore.study.matching import sum_text
from floodcore.study.sources import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    ENCODINGS,
    LAYOUTS,
    SEPARATORS,
    Reading,
)
from floodcore.study.study import Study
from floodcore.version import __version__

METHODS = {"exact": Message("Exact optimum"), "greedy": Message("The paper's elimination")}
FORECASTS = {
    "perfect": Message("Perfect: the ideal design"),
    "typical": Message("Typical"),
    "none": Message("None"),
}

_KINDS: dict[str | None, str] = {
    "reservoir": Message("Reservoir"),
    "section": Message("Section"),
    "local": Message("Local"),
    "total": Message("Total"),
}
_LAYOUTS = {
    **LAYOUTS,
    "seasons": Message("Ready seasons"),
    "a row per month": Message("A row per month"),
    "a column per month": Message("A column per month"),
    "a column per hour": LAYOUTS["hours"],
}


def reservoir_table(study: Study) -> Table:
    """Without the fields that are empty everywhere. As a sheet, it opens as a system file."""
    places = study.reservoirs
    limited = any(place.critical_flow_m3s for place in places)
    end = Message("The outlet") if limited else Message("The critical section")
    columns = [
        Column(Message("Reservoir"), study.names),
        Column(Message("Flows into"), [place.downstream or end for place in places]),
    ]
    if any(place.kind != "reservoir" for place in places):
        columns.append(
            Column(Message("Kind"), [_KINDS.get(place.kind, place.kind) for place in places])
        )
    for field in FIELDS:
        values = [getattr(reservoir, field.key) for reservoir in study.reservoirs]
        if any(value is not None for value in values):
            size = field.size(study.units)
            cells = [None if value is None else value / size for value in values]
            columns.append(Column(field.heading(study.units), cells))
    if any(place.code is not None for place in places):
        columns.append(
            Column(Message("Code"), [None if p.code is None else str(p.code) for p in places])
        )
    if any(place.inflow for place in places):
        columns.append(Column(Message("Inflow"), [place.inflow for place in places]))
    if any(place.inflow_kind for place in places):
        columns.append(
            Column(Message("Inflow kind"), [_KINDS.get(place.inflow_kind) for place in places])
        )
    sums = {name: sum_text(own, study.weights.get(name)) for name, own in study.matched.items()}
    columns.append(Column(Message("Inflow series"), [sums.get(name, "") for name in study.names]))
    return Table(Message("Reservoirs"), columns)


def level_table(study: Study) -> Table | None:
    """As a sheet, it opens as a level file."""
    rows = [(place.name, *row) for place in study.reservoirs for row in place.levels]
    if not rows:
        return None
    names, levels, storages = zip(*rows, strict=True)
    show = Display.of(study)
    columns = [
        Column(Message("Reservoir"), names),
        Column.of(Message("Level"), show.length, levels, digits=5),
        Column.of(Message("Useful storage"), show.volume, storages, digits=5),
    ]
    if any(place.outlet_rating for place in study.reservoirs):
        ratings = {place.name: dict(place.outlet_rating) for place in study.reservoirs}
        flows = [ratings[name].get(level) for name, level, _ in rows]
        columns.append(Column.of(FIELD["max_release_m3s"].title, show.flow, flows, digits=5))
    return Table(Message("Levels"), columns)


def limit_text(limit: GroupLimit) -> Message:
    least, most = limit.at_least_km3, limit.at_most_km3
    bounds = [] if least is None else [Message("at least {least:volume.6}", least=least)]
    bounds += [] if most is None else [Message("at most {most:volume.6}", most=most)]
    return Message("{formula}: {bounds:list}", formula=limit.formula, bounds=bounds)


def settings_table(study: Study, show: Display) -> Table:
    settings, own = study.settings, Message("Each section's own")
    cut = settings.season.words if settings.season else Message("Ready seasons")
    flow = settings.critical_flow and settings.critical_flow / show.flow.size
    skill = Message("A skill of {skill}", skill=settings.skill)
    counted = (
        [(Message("Incomplete seasons"), Message("Counted"))] if settings.count_incomplete else []
    )
    rows: list[tuple[str, Cell]] = [
        (show.flow.heading(Message("Critical flow, Q")), flow or own),
        (Message("Return period, T (years)"), settings.return_period or own),
        (Message("Forecasts"), FORECASTS.get(str(settings.forecasts), skill)),
        (Message("Inflow files"), Message("{files:list.100}", files=study.inflow_files)),
        (Message("Kind of flows"), _KINDS[settings.flows]),
        (Message("Flood season"), Message("None: storm separation") if settings.storms else cut),
        *counted,
        (
            Message("Synthetic years"),
            settings.synthetic_years or Message("None: the inflows as given"),
        ),
        (Message("Seed"), str(settings.seed)),
        (Message("Factor on inflows"), settings.inflow_factor),
        (Message("Method"), METHODS[settings.method]),
        (Message("Time limit (seconds)"), settings.time_limit_s),
        *((Message("Group limit"), limit_text(limit)) for limit in study.limits),
        (Message("Floodcore version"), __version__),
    ]
    names, values = zip(*rows, strict=True)
    return Table(
        Message("Settings"), [Column(Message("Setting"), names), Column(Message("Value"), values)]
    )


def series_table(data: Record | Ensemble, show: Display) -> Table:
    summaries = summarise_series(data)
    found = summaries.values()
    ends = {Message("First"): [s.first for s in found], Message("Last"): [s.last for s in found]}
    dates = [
        Column(end, [day and date.fromisoformat(day) for day in days]) for end, days in ends.items()
    ]
    return Table(
        Message("Inflow series"),
        [
            Column(Message("Series"), list(summaries)),
            *(dates if isinstance(data, Record) else []),
            Column(Message("Days with a value"), [s.days for s in found], 0),
            Column.of(Message("Largest flow"), show.flow, [s.max_m3s for s in found], digits=5),
        ],
    )


def reading_facts(reading: Reading) -> list[tuple[str, str]]:
    """What the reader understood of one table, as (what, value)."""
    unit, line = label(reading.flow_unit), reading.header_row
    facts = {
        Message("Layout"): _LAYOUTS.get(reading.layout, reading.layout),
        Message("Sheet"): reading.sheet,
        Message("Period"): reading.first
        and Message("{first} to {last}", first=reading.first, last=reading.last),
        Message("Unit"): unit
        if reading.unit_stated
        else Message("{unit} (not stated in the file)", unit=unit),
        Message("Dates"): DATE_ORDERS.get(reading.date_order or ""),
        Message("Decimal mark"): DECIMAL_MARKS.get(reading.decimal or ""),
        Message("Separator"): SEPARATORS.get(reading.separator or "", reading.separator),
        Message("Encoding"): ENCODINGS.get(reading.encoding or "", reading.encoding),
        Message("Header"): Message("line {line:plain}", line=line) if line else Message("none"),
        Message("Series"): Message("{names:list.8}", names=reading.series),
    }
    return [(what, value) for what, value in facts.items() if value]


def natural_floods_sentence(floods: int, years: float, flow: float, storms: bool) -> Message:
    if storms:
        return Message(
            "With no storage, the river passes {flow:flow} in {floods:# storm|# storms} in "
            "{years:number.4} years.",
            flow=flow,
            floods=floods,
            years=years,
        )
    return Message(
        "With no storage, the river passes {flow:flow} in {floods} of {years:# season|# seasons} "
        "({share:percent}).",
        flow=flow,
        floods=floods,
        years=years,
        share=floods / years,
    )


def notice_table(notices: Sequence[Notice]) -> Table:
    kinds = [Message("Warning") if notice.warning else Message("Note") for notice in notices]
    texts = [notice.text for notice in notices]
    return Table(
        Message("Notices"), [Column(Message("Kind"), kinds), Column(Message("Text"), texts)]
    )
