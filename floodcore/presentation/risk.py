"""The checks of a design's risk, in words and tables."""

from collections.abc import Iterator, Mapping

from floodcore.analysis.cautions import FLOODS_WANTED, years_needed
from floodcore.analysis.guide import Guide
from floodcore.analysis.rates import Rate
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk
from floodcore.base.messages import Message, sentences
from floodcore.presentation.display import PERCENT, Display, yearly
from floodcore.presentation.table import Column, Table

DESIGN, OWN, WEEKLY = Message("The design"), Message("Your volumes"), Message("The weekly volumes")
_FRESH, _RECORD = Message("Fresh synthetic years"), Message("The record")


def years_sentence(return_period: float) -> Message:
    return Message(
        "A return period of {period:# year|# years} needs at least {years} synthetic years. They "
        "hold {floods} floods, so chance typically moves the risk by a tenth of its value.",
        period=return_period,
        years=years_needed(return_period),
        floods=FLOODS_WANTED,
    )


def worst_section(rate: Rate, periods: Mapping[str, float]) -> str:
    """The one that floods most often, for the risk that was asked."""
    return max(
        rate.sections, key=lambda name: rate.sections[name].probability * periods.get(name, 1)
    )


def tested_sentence(risk: Risk) -> Message:
    """The real operator's risk on fresh years, against that asked for, and the ideal one's."""
    if not (fresh := risk.fresh):
        return Message(
            "The risk is untested, since no synthetic years can be made of these inflows."
        )
    name = worst_section(fresh.rule, risk.return_periods)
    place = name if len(fresh.rule.sections) > 1 else Message("the river")
    values = {"place": place, "rate": yearly(fresh.rule.sections[name].probability)}
    real = Message("Without forecasts, the risk for {place} is {rate}.", **values)
    if risk.operator_rule.skill:
        real = Message("With forecasts, the risk for {place} is {rate}.", **values)
    ideal = Message(
        "An operator who knew the future would have {rate}.",
        rate=yearly(fresh.foresight.sections[name].probability),
    )
    if fresh.foresight.sections[name] == fresh.rule.sections[name]:
        ideal = Message("Knowing the future would not lower it.")
    if not (period := risk.return_periods.get(name)):
        return sentences(real, ideal)
    return sentences(
        _verdict(risk, fresh.rule),
        real,
        Message("You asked for {rate:percent}.", rate=1 / period),
        ideal,
    )


def _verdict(risk: Risk, rate: Rate) -> Message | None:
    if len(rate.sections) == 1:
        return Message("The river floods clearly more often than asked.") if risk.too_high else None
    if risk.too_high:
        return Message(
            "{count:# section floods|# sections flood} clearly more often than asked.",
            count=len(risk.too_high),
        )
    return Message("No section floods clearly more often than asked.")


def redesign_sentence(results: Results, years: int) -> Message:
    return Message(
        "Even with foresight, the design floods more often than asked outside the "
        "{made:# year|# years} that it was made on. Design on {years} synthetic years to mend "
        "that.",
        made=round(results.years),
        years=years,
    ).with_cure("synthetic_years", years)


def real_design_advice(results: Results, risk: Risk) -> Message | None:
    if not risk.too_high or results.operator:
        return None
    return Message("Design for a real operator to get volumes that hold.").with_cure(
        "forecasts", "none"
    )


def record_sentence(risk: Risk, results: Results | None = None) -> Message:
    record, names = risk.record.rule, results.flood_names if results else {}
    values = {"years": round(record.years, 2), "floods": [names.get(f, f) for f in record.floods]}
    if not record.floods:
        return Message(
            "In the {years} years of the record, the real operator holds every flood.", **values
        )
    return Message(
        "In the {years} years of the record, the real operator lets {count:# flood|# floods} "
        "through: {floods:list.6}.",
        count=len(record.floods),
        **values,
    )


def risk_sentences(risk: Risk, results: Results | None = None) -> list[Message]:
    return [tested_sentence(risk), record_sentence(risk, results)]


def _operation(skill: float) -> Message:
    return Message("With forecasts") if skill else Message("No forecasts")


def _rates(
    risks: Mapping[str, Risk], guide: Guide | None, ideal_first: bool
) -> Iterator[tuple[str, str, str, Rate]]:
    """The volumes, the years and the operation of each rate."""
    for name, risk in risks.items():
        real = _operation(risk.operator_rule.skill)
        for source, trial in ((_FRESH, risk.fresh), (_RECORD, risk.record)):
            if trial:
                both = [(real, trial.rule), (Message("Perfect forecasts"), trial.foresight)]
                for operation, found in reversed(both) if ideal_first else both:
                    yield name, source, operation, found
    for source, rate in ((_FRESH, guide.risk.fresh), (_RECORD, guide.risk.record)) if guide else ():
        if rate:
            yield WEEKLY, source, real, rate


def _heading(volumes: str, operation: str) -> Message:
    headings: dict[str, Message] = {
        _operation(0): Message("{volumes}, no forecasts", volumes=volumes),
        _operation(1): Message("{volumes}, with forecasts", volumes=volumes),
    }
    return headings.get(operation, Message("{volumes}, perfect forecasts", volumes=volumes))


def rate_columns(heading: str, rates: list[Rate]) -> list[Column]:
    return [
        Column.of(heading, PERCENT, [rate.probability for rate in rates], 0.1),
        Column.of(Message("95% interval from"), PERCENT, [rate.low for rate in rates], 0.1),
        Column.of(Message("95% interval to"), PERCENT, [rate.high for rate in rates], 0.1),
    ]


def risk_table(
    risks: Mapping[str, Risk], guide: Guide | None = None, ideal_first: bool = False
) -> Table:
    names, sources, operations, rates = zip(*_rates(risks, guide, ideal_first), strict=True)
    return Table(
        Message("Risk"),
        [
            Column(Message("Volumes"), names),
            Column(Message("Tried on"), sources),
            Column(Message("Operation"), operations),
            Column(Message("Years"), [round(rate.years, 2) for rate in rates]),
            Column(Message("Floods"), [len(rate.floods) for rate in rates]),
            *rate_columns(Message("Floods per year"), list(rates)),
        ],
        note=Message("These are floods at one section or more.")
        if len(rates[0].sections) > 1
        else "",
    )


def section_risk_table(
    risks: Mapping[str, Risk], guide: Guide | None = None, ideal_first: bool = False
) -> Table | None:
    """A row for each section, on fresh years or else on the record. None with one section."""
    first = next(iter(risks.values()))
    source = _FRESH if first.fresh else _RECORD
    (heading, leading), *others = (
        (_heading(name, how), list(rate.sections.values()))
        for name, on, how, rate in _rates(risks, guide, ideal_first)
        if on is source
    )
    if len(names := list(first.record.rule.sections)) < 2:
        return None
    periods = [first.return_periods.get(name) for name in names]

    def side(rate: Rate, period: float | None) -> str | None:
        if not period:
            return None
        if rate.low <= 1 / period <= rate.high:
            return Message("In line")
        return Message("Above") if rate.low > 1 / period else Message("Below")

    real = list(map(side, others[0][1], periods))
    return Table(
        Message("Risk by section"),
        [
            Column(Message("Section"), names),
            Column.of(
                Message("Asked for"), PERCENT, [period and 1 / period for period in periods], 0.1
            ),
            *rate_columns(heading, leading),
            Column(Message("Against that asked for"), list(map(side, leading, periods))),
            *(rate_columns(*other)[0] for other in others),
            *[Column(Message("Real operator, against that asked for"), real)] * ideal_first,
        ],
        note=Message("Floods per year, in fresh synthetic years.")
        if first.fresh
        else Message("Floods per year, in the record."),
    )


def record_floods_table(
    risks: Mapping[str, Risk],
    guide: Guide | None,
    results: Results | None,
    ideal_first: bool = False,
) -> Table:
    """The record's floods under each set of volumes, for a real and for an ideal operator."""
    outcomes = {
        _heading(name, how): rate
        for name, on, how, rate in _rates(risks, guide, ideal_first)
        if on is _RECORD
    }

    def outcome(flood: str, rate: Rate) -> Message:
        where = [name for name, each in rate.sections.items() if flood in each.floods]
        if where and len(rate.sections) > 1:
            return Message("Floods at {places:list.30}", places=where)
        return Message("Flooded") if where else Message("Held")

    floods = sorted(
        {f for rate in outcomes.values() for f in rate.floods}, key=lambda f: (len(f), f)
    )
    names = results.flood_names if results else {}
    return Table(
        Message("Floods of the record"),
        [
            Column(Message("Flood"), [names.get(flood, flood) for flood in floods]),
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
            Column(Message("Reservoir"), list(volumes)),
            Column.of(Message("Kept empty"), show.space, volumes.values()),
        ],
        note=Message(
            "They total {space:space}, at a cost of {cost}.",
            space=sum(volumes.values()),
            cost=show.cost.text(risk.cost),
        ),
    )
