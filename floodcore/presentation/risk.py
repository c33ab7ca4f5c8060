"""The checks of a design's risk, in words and tables."""

from collections.abc import Iterable, Iterator, Mapping

from floodcore.analysis.cautions import FLOODS_WANTED, years_needed
from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Rate, Risk, Trial
from floodcore.base.messages import counted, listing
from floodcore.base.units import figure
from floodcore.presentation.display import PERCENT, Display, one_in, percent
from floodcore.presentation.table import Column, Table

RULE = (
    "The rule without forecasts sees only the flows so far. Above the critical flow it holds the "
    "excess as far upstream as it can; below it, it empties the reservoirs from downstream up."
)
DESIGN, OWN, WEEKLY = "The design", "Your volumes", "The weekly volumes"
_FRESH, _RECORD = "Fresh synthetic years", "The record"


def years_sentence(return_period: float) -> str:
    return (
        f"A return period of {counted(return_period, 'year')} needs at least "
        f"{years_needed(return_period):,} synthetic years: they hold {FLOODS_WANTED} floods, so "
        "chance typically moves the design's risk by a tenth of its value."
    )


def chance(rate: Rate) -> str:
    """'6.7% a year (once in 14.9 years; 95% interval 6.2% to 7.2%)'."""
    if rate.probability > 1:
        interval = f"{figure(rate.low, 3)} to {figure(rate.high, 3)}"
        return f"{yearly([rate.probability])} (95% interval {interval})"
    often = f"{one_in(rate.probability)}; " * bool(rate.floods)
    return (
        f"{percent(rate.probability)} a year ({often}95% interval "
        f"{percent(rate.low)} to {percent(rate.high)})"
    )


def yearly(probabilities: Iterable[float]) -> str:
    """'4% a year', '2% to 4% a year' where sections differ, or '1.3 floods a year'."""
    texts = list(map(_share, sorted(probabilities)))
    return f"{' to '.join(dict.fromkeys([texts[0], texts[-1]]))} a year"


def _share(floods_a_year: float) -> str:
    return f"{figure(floods_a_year, 3)} floods" if floods_a_year > 1 else percent(floods_a_year)


def at_worst(rate: Rate) -> str:
    """'6.6% a year', or 'up to 6.6% a year' where there are several sections."""
    highest = max(each.probability for each in rate.sections.values())
    return "up to " * (len(rate.sections) > 1) + yearly([highest])


def _side(rate: Rate, period: float) -> str:
    aim = 1 / period
    return "above" if rate.low > aim else "below" if rate.high < aim else "in line with"


def tested_sentence(risk: Risk) -> str:
    """The risk on fresh years, against that asked for."""
    if not risk.fresh:
        return "The risk is untested, since no synthetic years can be made of these inflows."
    rate, periods = risk.fresh.foresight, risk.return_periods
    span = f"On {figure(rate.years)} fresh years"
    what = "flood rate" if rate.storms else "flood probability"
    if len(rate.sections) == 1:
        return f"{span} the {what} is {chance(rate)}." + "".join(
            f" That is {_side(rate, period)} the {percent(1 / period)} asked for."
            for period in periods.values()
        )
    worst_first = sorted(periods, key=lambda name: -rate.sections[name].probability * periods[name])
    alike = len(set(periods.values())) == 1
    above = [
        f"{name} ({_share(rate.sections[name].probability)}"
        + (")" if alike else f", against {percent(1 / periods[name])})")
        for name in worst_first
        if _side(rate.sections[name], periods[name]) == "above"
    ]
    asked = f"the {percent(1 / max(periods.values()))} asked for" if alike else "what was asked"
    verdict = (
        f" It is above {asked} at {listing(above, 5)}."
        if above
        else f" Nowhere is it above {asked}, beyond chance." * bool(periods)
    )
    return (
        f"{span} each section's {what} is {at_worst(rate)}.{verdict} That of a flood "
        f"anywhere on the river is {yearly([rate.probability])}."
    )


def redesign_sentence(results: Results, years: int) -> str:
    made_on = "synthetic year" if results.study.settings.synthetic_years else "year"
    return (
        f"The design fits the {counted(round(results.years), made_on)} that it was made on, and "
        f"floods more often than asked in others. Design on {years:,} synthetic years to mend that."
    )


def forecast_sentence(trial: Trial) -> str:
    if trial.rule == trial.foresight:
        return "Without forecasts the same floods are held: these volumes do not lean on forecasts."
    if len(trial.rule.sections) == 1:
        return f"Without forecasts it is {chance(trial.rule)}."
    rise = largest_rise(trial.foresight, trial.rule)
    return f"Without forecasts each section's is {at_worst(trial.rule)}" + (
        f", and {rise}." if rise else "."
    )


def largest_rise(before: Rate, after: Rate) -> str:
    """'rises most at Furnas, from 4.7% to 6.2%', or nothing if no section floods more often."""
    pairs = {
        name: (before.sections[name].probability, rate.probability)
        for name, rate in after.sections.items()
    }
    name, (old, new) = max(pairs.items(), key=lambda item: item[1][1] - item[1][0])
    return f"rises most at {name}, from {_share(old)} to {_share(new)}" * (new > old)


def risk_sentences(risk: Risk) -> list[str]:
    sentences = [tested_sentence(risk), forecast_sentence(risk.fresh)] if risk.fresh else []
    record = risk.record.foresight
    span = f"In the {figure(record.years)} years of the record"
    where = ", at one section or more," * (len(record.sections) > 1)
    sentences.append(
        f"{span} the river would have flooded{where} in {listing(record.floods, 40)}."
        if record.floods
        else f"{span} the river would never have flooded."
    )
    if extra := [name for name in risk.record.rule.floods if name not in record.floods]:
        sentences.append(f"Without forecasts it would also have flooded in {listing(extra, 40)}.")
    return sentences


def _rates(risks: Mapping[str, Risk], guide: Guide | None) -> Iterator[tuple[str, str, str, Rate]]:
    """The volumes, the years and the operation of each rate."""
    for name, risk in risks.items():
        for source, trial in ((_FRESH, risk.fresh), (_RECORD, risk.record)):
            if trial:
                yield name, source, "Perfect forecasts", trial.foresight
                yield name, source, "No forecasts", trial.rule
    if guide:
        for source, rate in ((_FRESH, guide.risk.fresh), (_RECORD, guide.risk.record)):
            if rate:
                yield WEEKLY, source, "Perfect forecasts", rate


def risk_table(risks: Mapping[str, Risk], guide: Guide | None = None) -> Table:
    names, sources, operations, rates = zip(*_rates(risks, guide), strict=True)
    anywhere = "These are floods at one section or more. " * (len(rates[0].sections) > 1)
    return Table(
        "Risk",
        [
            Column("Volumes", names),
            Column("Tried on", sources),
            Column("Operation", operations),
            Column("Years", [round(rate.years, 2) for rate in rates]),
            Column("Floods", [len(rate.floods) for rate in rates]),
            Column.of("Floods per year", PERCENT, [rate.probability for rate in rates], 0.1),
            Column.of("95% interval from", PERCENT, [rate.low for rate in rates], 0.1),
            Column.of("95% interval to", PERCENT, [rate.high for rate in rates], 0.1),
        ],
        note=anywhere + RULE,
    )


def section_risk_table(risks: Mapping[str, Risk], guide: Guide | None = None) -> Table | None:
    """A row for each section, on fresh years or else on the record. None with one section."""
    first = next(iter(risks.values()))
    source = _FRESH if first.fresh else _RECORD
    rates = {(name, how): rate for name, on, how, rate in _rates(risks, guide) if on == source}
    leading = next(iter(rates.values())).sections
    if len(leading) < 2:
        return None
    periods = [first.return_periods.get(name) for name in leading]
    columns = [
        Column.of(
            f"{name}, {how.lower()}", PERCENT, [r.probability for r in rate.sections.values()], 0.1
        )
        for (name, how), rate in rates.items()
    ]
    return Table(
        "Risk by section",
        [
            Column("Section", list(leading)),
            Column.of("Asked for", PERCENT, [period and 1 / period for period in periods], 0.1),
            columns[0],
            Column.of("95% interval from", PERCENT, [r.low for r in leading.values()], 0.1),
            Column.of("95% interval to", PERCENT, [r.high for r in leading.values()], 0.1),
            Column(
                "Against that asked for",
                [
                    _side(rate, period).removesuffix(" with").capitalize() if period else None
                    for rate, period in zip(leading.values(), periods, strict=True)
                ],
            ),
            *columns[1:],
        ],
        note=f"Floods per year, in {source.lower()}. Where not every section can be held, those "
        "with the longest return period come first, and then those furthest downstream.",
    )


def record_floods_table(risks: Mapping[str, Risk], guide: Guide | None = None) -> Table:
    """The record's floods under each set of volumes, with and without forecasts."""
    outcomes = {
        f"{name}, {operation.lower()}": rate
        for name, source, operation, rate in _rates(risks, guide)
        if source == _RECORD
    }

    def outcome(flood: str, rate: Rate) -> str:
        where = [name for name, each in rate.sections.items() if flood in each.floods]
        return (
            "Floods" + f" at {listing(where, 30)}" * (len(rate.sections) > 1) if where else "Held"
        )

    floods = sorted(
        {flood for rate in outcomes.values() for flood in rate.floods}, key=lambda f: (len(f), f)
    )
    return Table(
        "Floods of the record",
        [
            Column("Flood", floods),
            *(
                Column(heading, [outcome(flood, rate) for flood in floods])
                for heading, rate in outcomes.items()
            ),
        ],
    )


def own_volumes_table(risk: Risk, show: Display) -> Table:
    volumes = risk.volumes_km3
    if len(risk.record.foresight.sections) > 1:
        volumes = {name: volume for name, volume in volumes.items() if volume}
    return Table(
        OWN,
        [
            Column("Reservoir", list(volumes)),
            Column.of("Kept empty", show.volume, volumes.values()),
        ],
        note=f"They total {show.volume.text(sum(volumes.values()))}, at a cost of "
        f"{show.cost.text(risk.cost)}.",
    )
