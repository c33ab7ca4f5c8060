"""A study's inputs as tables."""

from collections.abc import Sequence
from datetime import date

from floodcore.base.messages import Notice, counted, listing
from floodcore.base.units import Units, figure, label
from floodcore.hydrology.quality import step_text as step_text
from floodcore.hydrology.quality import summarise_series
from floodcore.hydrology.series import Ensemble, Record
from floodcore.presentation.display import Display, in_units, percent
from floodcore.presentation.table import Cell, Column, Table
from floodcore.river.fields import FIELDS
from floodcore.river.system import GroupLimit
from floodcore.study.matching import sum_text
from floodcore.study.settings import Settings
from floodcore.study.sources import ENCODINGS, SEPARATORS, Reading
from floodcore.study.study import Study
from floodcore.version import __version__

METHODS = {"exact": "Exact optimum", "greedy": "The paper's elimination"}


def reservoir_table(study: Study) -> Table:
    """Without the fields that are empty everywhere. As a sheet, it opens as a system file."""
    places = study.reservoirs
    limited = any(place.critical_flow_m3s for place in places)
    end = "The outlet" if limited else "The critical section"
    columns = [
        Column("Reservoir", study.names),
        Column("Flows into", [place.downstream or end for place in places]),
    ]
    if any(place.kind != "reservoir" for place in places):
        columns.append(Column("Kind", [place.kind.capitalize() for place in places]))
    for field in FIELDS:
        values = [getattr(reservoir, field.key) for reservoir in study.reservoirs]
        if any(value is not None for value in values):
            size = field.size(study.units)
            cells = [None if value is None else value / size for value in values]
            columns.append(Column(field.heading(study.units), cells))
    if any(place.code is not None for place in places):
        columns.append(Column("Code", [None if p.code is None else str(p.code) for p in places]))
    if any(place.inflow for place in places):
        columns.append(Column("Inflow", [place.inflow for place in places]))
    sums = {name: sum_text(own, study.weights.get(name)) for name, own in study.matched.items()}
    columns.append(Column("Inflow series", [sums.get(name, "") for name in study.names]))
    return Table("Reservoirs", columns)


def level_table(study: Study) -> Table | None:
    """As a sheet, it opens as a level file."""
    rows = [(place.name, *row) for place in study.reservoirs for row in place.levels]
    if not rows:
        return None
    names, levels, storages = zip(*rows, strict=True)
    show = Display.of(study)
    columns = [
        Column("Reservoir", names),
        Column.of("Level", show.length, levels, digits=5),
        Column.of("Useful storage", show.volume, storages, digits=5),
    ]
    return Table("Levels", columns)


def limit_text(limit: GroupLimit, show: Display) -> str:
    bounds = (("at least", limit.at_least_km3), ("at most", limit.at_most_km3))
    words = [f"{side} {show.volume.text(bound, 6)}" for side, bound in bounds if bound is not None]
    return f"{limit.formula}: {' and '.join(words)}"


def settings_table(study: Study, show: Display) -> Table:
    settings = study.settings
    cut = settings.season.words if settings.season else "Ready seasons"
    flow = settings.critical_flow and settings.critical_flow / show.flow.size
    rows: list[tuple[str, Cell]] = [
        (show.flow.heading("Critical flow, Q"), flow or "Each section's own"),
        ("Return period, T (years)", settings.return_period or "Each section's own"),
        ("Inflow files", listing(study.inflow_files, 100)),
        ("Kind of flows", settings.flows.capitalize()),
        ("Flood season", "None: storm separation" if settings.storms else cut),
        *[("Incomplete seasons", "Counted")] * settings.count_incomplete,
        ("Synthetic years", settings.synthetic_years or "None: the inflows as given"),
        ("Seed", str(settings.seed)),
        ("Factor on inflows", settings.inflow_factor),
        ("Method", METHODS[settings.method]),
        ("Time limit (seconds)", settings.time_limit_s),
        *(("Group limit", limit_text(limit, show)) for limit in study.limits),
        ("Floodcore version", __version__),
    ]
    names, values = zip(*rows, strict=True)
    return Table("Settings", [Column("Setting", names), Column("Value", values)])


def series_table(data: Record | Ensemble, show: Display) -> Table:
    summaries = summarise_series(data)
    found = summaries.values()
    ends = {"First": [s.first for s in found], "Last": [s.last for s in found]}
    dates = [
        Column(end, [day and date.fromisoformat(day) for day in days]) for end, days in ends.items()
    ]
    return Table(
        "Inflow series",
        [
            Column("Series", list(summaries)),
            *(dates if isinstance(data, Record) else []),
            Column("Days with a value", [s.days for s in found], 0),
            Column.of("Largest flow", show.flow, [s.max_m3s for s in found], digits=5),
        ],
    )


def reading_facts(reading: Reading) -> list[tuple[str, str]]:
    """What the reader understood of one table, as (what, value)."""
    unit = label(reading.flow_unit)
    facts = {
        "Layout": reading.layout,
        "Sheet": reading.sheet,
        "Period": reading.first and f"{reading.first} to {reading.last}",
        "Unit": unit if reading.unit_stated else f"{unit} (not stated in the file)",
        "Dates": reading.date_order,
        "Decimal mark": {".": "point", ",": "comma", None: None}[reading.decimal],
        "Separator": SEPARATORS.get(reading.separator or "", reading.separator),
        "Encoding": ENCODINGS.get(reading.encoding or "", reading.encoding),
        "Header": f"line {reading.header_row}" if reading.header_row else "none",
        "Series": listing(reading.series, 8),
    }
    return [(what, value) for what, value in facts.items() if value]


def natural_floods_sentence(floods: int, years: float, settings: Settings, show: Display) -> str:
    flow = show.flow.text(settings.critical_flow or 0)
    if settings.storms:
        often = f"{counted(floods, 'storm')} in {figure(years)} years"
    else:
        often = f"{floods:,} of {counted(years, 'season')} ({percent(floods / years)})"
    return f"With no storage, the river passes {flow} in {often}."


def notice_table(notices: Sequence[Notice], units: Units) -> Table:
    kinds = ["Warning" if notice.warning else "Note" for notice in notices]
    return Table(
        "Notices",
        [Column("Kind", kinds), Column("Text", [in_units(n.text, units) for n in notices])],
    )
