"""Today's rule beside Floodcore's, in words and tables."""

import numpy as np

from floodcore.analysis.comparison import ComparedRule, Comparison
from floodcore.base.messages import Message, sentences
from floodcore.presentation.display import PERCENT, Display, yearly
from floodcore.presentation.risk import rate_columns
from floodcore.presentation.table import Column, DayOfYear, Table
from floodcore.presentation.weekly import season_day
from floodcore.study.study import Study

TODAY = Message("Today's rule")


def compared_rules(comparison: Comparison) -> dict[str, ComparedRule]:
    found = {
        TODAY: comparison.today,
        Message("Floodcore, same risk"): comparison.same_risk,
        Message("Floodcore, same cost"): comparison.same_cost,
        Message("Floodcore, as designed"): comparison.design,
    }
    return {name: one for name, one in found.items() if one}


def _riskier(rival: ComparedRule, today: ComparedRule) -> Message | None:
    if not (rival.fresh and today.fresh and (names := rival.riskier_than(today))):
        return None
    places = [
        Message(
            "{place} ({ours:percent} against {theirs:percent})",
            place=name,
            ours=rival.fresh.sections[name].probability,
            theirs=today.fresh.sections[name].probability,
        )
        for name in names
    ]
    return Message("It floods more often than today's rule at {places:list.5}.", places=places)


def saving_sentence(comparison: Comparison, show: Display) -> Message:
    """The first answer: what is saved at the same risk."""
    today, rival, saved = comparison.today, comparison.same_risk, comparison.saved
    if not rival or saved is None:
        return Message(
            "No synthetic years can be made of these inflows, so the rules cannot be compared on "
            "years that neither has seen. The record favours a design that was made on it."
        )
    costs = {"ours": show.cost.text(rival.cost), "theirs": show.cost.text(today.cost)}
    if comparison.as_good:
        return Message(
            "Today's rule is as good as Floodcore's, which at the same risk costs {ours} against "
            "{theirs}.",
            **costs,
        )
    values = {"saved": show.cost.text(saved), "share": saved / today.cost, **costs}
    if riskier := _riskier(rival, today):
        nearly = Message(
            "At nearly the same risk, Floodcore saves {saved} ({share:percent.2}): it costs "
            "{ours} against {theirs}.",
            **values,
        )
        return sentences(nearly, riskier)
    return Message(
        "At the same risk, Floodcore saves {saved} ({share:percent.2}): it costs {ours} against "
        "{theirs}.",
        **values,
    )


def risk_sentence(comparison: Comparison, show: Display) -> Message | None:
    """The second answer: the risk reached for the same cost. None with no synthetic years."""
    today, rival = comparison.today, comparison.same_cost
    if not (rival and rival.fresh and today.fresh):
        return None
    rates = {"ours": yearly(rival.fresh.probability), "theirs": yearly(today.fresh.probability)}
    text = Message(
        "For the same cost, the risk of a flood anywhere on the river is {ours}, against "
        "{theirs} today.",
        **rates,
    )
    if abs(rival.cost - today.cost) > 1e-3 * today.cost:
        text = Message(
            "For {cost}, as near to today's cost as the limits permit, the risk of a flood "
            "anywhere on the river is {ours}, against {theirs} today.",
            cost=show.cost.text(rival.cost),
            **rates,
        )
    return sentences(text, _riskier(rival, today) if len(rival.fresh.sections) > 1 else None)


def method_sentence(comparison: Comparison) -> Message:
    kind = Message("Today's rule is fixed, so it meets Floodcore's fixed volumes.")
    if comparison.weekly:
        kind = Message(
            "Today's rule changes through the season, so it meets Floodcore's weekly volumes, "
            "and costs are means over the season."
        )
    if not (fresh := comparison.today.fresh):
        return kind
    tested = Message(
        "The same real operator runs each rule, with the best margins for it, on {years} synthetic "
        "years that none was made on. The comparison is only as good as the inflows behind those "
        "years, and leaves out whatever else today's rule was made to do.",
        years=fresh.years,
    )
    return sentences(kind, tested)


def comparison_sentences(comparison: Comparison, show: Display) -> list[str]:
    answers = saving_sentence(comparison, show), risk_sentence(comparison, show)
    return [*filter(None, answers), method_sentence(comparison)]


def comparison_tables(comparison: Comparison, show: Display) -> list[Table]:
    """The rules side by side, and then section by section if there are several."""
    named = compared_rules(comparison)
    rules, record = list(named.values()), comparison.today.record
    fresh = [rule.fresh for rule in rules if rule.fresh]
    most = [rule.volumes_km3.sum(axis=1).max() for rule in rules]
    columns = [
        Column(Message("Rule"), list(named)),
        Column.of(Message("Most kept empty"), show.space, most),
        Column.of(show.cost_name, show.cost, [rule.cost for rule in rules]),
        *(rate_columns(Message("Floods per year"), fresh) if fresh else ()),
        Column(
            Message("Floods in the record's {years:number.4} years", years=record.years),
            [len(rule.record.floods) for rule in rules],
        ),
    ]
    if len(record.sections) == 1:
        return [Table(TODAY, columns)]
    rates = {name: (rule.fresh or rule.record).sections.values() for name, rule in named.items()}
    by_section = Table(
        Message("Today's rule by section"),
        [
            Column(Message("Section"), list(record.sections)),
            *(
                Column.of(name, PERCENT, [rate.probability for rate in each], 0.1)
                for name, each in rates.items()
            ),
        ],
        note=Message("Floods per year, in fresh synthetic years.")
        if fresh
        else Message("Floods per year, in the record."),
    )
    return [
        Table(TODAY, columns, note=Message("These are floods at one section or more.")),
        by_section,
    ]


def _start(study: Study, day: int) -> DayOfYear | str:
    season = study.settings.season
    return DayOfYear.fromordinal(season.day(day).toordinal()) if season else season_day(day)


def start_label(study: Study, day: int) -> str:
    """'8 Nov', or 'day 8'."""
    return str(_start(study, day))


def used_places(comparison: Comparison) -> list[int]:
    """Where any of the rules keeps space empty."""
    rows = np.vstack([rule.volumes_km3 for rule in compared_rules(comparison).values()])
    return np.flatnonzero(rows.any(axis=0)).tolist()


def volumes_table(comparison: Comparison, study: Study, show: Display) -> Table:
    """Every rule's volumes, a row for each date from which they hold."""
    rows = [
        (name, day, volumes)
        for name, rule in compared_rules(comparison).items()
        for day, volumes in zip(rule.days, rule.volumes_km3, strict=True)
    ]
    names, days, volumes = zip(*rows, strict=True)
    largest = max(row.max() for row in volumes)
    dates = [
        Column(Message("From"), [_start(study, day) for day in days]),
        Column(Message("Day of the season"), [day + 1 for day in days]),
    ]
    return Table(
        Message("Volumes compared"),
        [
            Column(Message("Rule"), names),
            *dates * comparison.weekly,
            *(
                Column.of(study.names[j], show.space, [row[j] for row in volumes], largest)
                for j in used_places(comparison)
            ),
            Column.of(Message("Total"), show.space, [row.sum() for row in volumes], largest),
        ],
        note=Message("The space kept empty."),
    )
