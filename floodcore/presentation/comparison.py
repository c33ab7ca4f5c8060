"""Today's rule beside Floodcore's, in words and tables."""

import numpy as np

from floodcore.analysis.comparison import ComparedRule, Comparison
from floodcore.analysis.risk import Rate
from floodcore.base.messages import listing
from floodcore.base.units import figure
from floodcore.presentation.display import PERCENT, Display, one_in, percent
from floodcore.presentation.table import Column, DayOfYear, Table
from floodcore.study.study import Study

TODAY = "Today's rule"


def contenders(comparison: Comparison) -> dict[str, ComparedRule]:
    found = {
        TODAY: comparison.today,
        "Floodcore, same risk": comparison.same_risk,
        "Floodcore, same cost": comparison.same_cost,
        "Floodcore, as designed": comparison.design,
    }
    return {name: one for name, one in found.items() if one}


def _yearly(rate: Rate) -> str:
    return f"{percent(rate.probability)} a year ({one_in(rate.probability)})"


def _where(rate: Rate) -> str:
    return " somewhere on the river" * (len(rate.sections) > 1)


def _riskier(rival: ComparedRule, today: ComparedRule) -> str:
    """'Furnas (1.7% against 1.4%)', or nothing."""
    if not (rival.fresh and today.fresh):
        return ""
    ours, theirs = rival.fresh.sections, today.fresh.sections
    rates = {name: (ours[name], theirs[name]) for name in rival.riskier_than(today)}
    texts = [
        f"{name} ({percent(one.probability)} against {percent(other.probability)})"
        for name, (one, other) in rates.items()
    ]
    return listing(texts, 5) if texts else ""


def saving_sentence(comparison: Comparison, show: Display) -> str:
    """The first answer: what is saved at the same risk."""
    today, rival, saved = comparison.today, comparison.same_risk, comparison.saved
    if not rival or saved is None:
        return (
            "No synthetic years can be made of these inflows, so the rules cannot be compared on "
            "years that neither has seen. The record favours a design that was made on it."
        )
    costs = f"{show.cost.text(rival.cost)} against {show.cost.text(today.cost)}"
    if comparison.as_good:
        return f"Today's rule is as good as Floodcore's, which at the same risk costs {costs}."
    what = "" if show.own_costs else " of stored energy"
    saving = f"{show.cost.text(saved)}{what} ({percent(saved / today.cost, 2)}): it costs {costs}"
    if riskier := _riskier(rival, today):
        return (
            f"Designed for today's risk, Floodcore saves {saving}. But in fresh years it floods "
            f"more often at {riskier}, so the risk is not quite the same."
        )
    return f"At the same risk, Floodcore saves {saving}."


def risk_sentence(comparison: Comparison, show: Display) -> str:
    """The second answer: the risk reached for the same cost. Empty with no synthetic years."""
    today, rival = comparison.today, comparison.same_cost
    if not (rival and rival.fresh and today.fresh):
        return ""
    price = "the same cost" if show.own_costs else "the same energy"
    if abs(rival.cost - today.cost) > 1e-3 * today.cost:
        price = f"{show.cost.text(rival.cost)}, as near to today's cost as the limits permit"
    text = (
        f"For {price}, Floodcore's flood probability{_where(rival.fresh)} is "
        f"{_yearly(rival.fresh)}, against {_yearly(today.fresh)} under today's rule."
    )
    if len(rival.fresh.sections) > 1 and (riskier := _riskier(rival, today)):
        text += f" It is higher than today's at {riskier}."
    return text


def method_sentence(comparison: Comparison) -> str:
    kind = (
        "Today's rule changes through the season, so it meets Floodcore's weekly volumes, and "
        "costs are means over the season."
        if comparison.weekly
        else "Today's rule is fixed, so it meets Floodcore's fixed volumes."
    )
    if not (fresh := comparison.today.fresh):
        return kind
    return (
        f"{kind} All are tested with perfect forecasts on the same {figure(fresh.years)} synthetic "
        "years, which none was made on. The comparison is only as good as the inflows behind those "
        "years, and leaves out whatever else today's rule was made to do."
    )


def comparison_sentences(comparison: Comparison, show: Display) -> list[str]:
    answers = saving_sentence(comparison, show), risk_sentence(comparison, show)
    return [*filter(None, answers), method_sentence(comparison)]


def comparison_tables(comparison: Comparison, show: Display) -> list[Table]:
    """The rules side by side, and then section by section if there are several."""
    named = contenders(comparison)
    rules, record = list(named.values()), comparison.today.record
    fresh = [rule.fresh for rule in rules if rule.fresh]
    shares = {
        "Floods per year": [rate.probability for rate in fresh],
        "95% interval from": [rate.low for rate in fresh],
        "95% interval to": [rate.high for rate in fresh],
    }
    most = [rule.volumes_km3.sum(axis=1).max() for rule in rules]
    columns = [
        Column("Rule", list(named)),
        Column.of("Most kept empty", show.volume, most),
        Column.of(show.cost_name, show.cost, [rule.cost for rule in rules]),
        *(Column.of(words, PERCENT, values, 0.1) for words, values in shares.items() if values),
        Column(
            f"Floods in the record's {figure(record.years)} years",
            [len(rule.record.floods) for rule in rules],
        ),
    ]
    if len(record.sections) == 1:
        return [Table(TODAY, columns)]
    rates = {name: (rule.fresh or rule.record).sections.values() for name, rule in named.items()}
    by_section = Table(
        f"{TODAY} by section",
        [
            Column("Section", list(record.sections)),
            *(
                Column.of(name, PERCENT, [rate.probability for rate in each], 0.1)
                for name, each in rates.items()
            ),
        ],
        note=f"Floods per year, in {'the fresh years' if fresh else 'the record'}.",
    )
    return [Table(TODAY, columns, note="These are floods at one section or more."), by_section]


def _start(study: Study, day: int) -> DayOfYear | str:
    season = study.settings.season
    return DayOfYear.fromordinal(season.day(day).toordinal()) if season else f"day {day + 1}"


def start_label(study: Study, day: int) -> str:
    """'8 Nov', or 'day 8'."""
    return str(_start(study, day))


def used_places(comparison: Comparison) -> list[int]:
    """Where any of the rules keeps space empty."""
    rows = np.vstack([rule.volumes_km3 for rule in contenders(comparison).values()])
    return np.flatnonzero(rows.any(axis=0)).tolist()


def volumes_table(comparison: Comparison, study: Study, show: Display) -> Table:
    """Every rule's volumes, a row for each date from which they hold."""
    rows = [
        (name, day, volumes)
        for name, rule in contenders(comparison).items()
        for day, volumes in zip(rule.days, rule.volumes_km3, strict=True)
    ]
    names, days, volumes = zip(*rows, strict=True)
    largest = max(row.max() for row in volumes)
    dates = [
        Column("From", [_start(study, day) for day in days]),
        Column("Day of the season", [day + 1 for day in days]),
    ]
    return Table(
        "Volumes compared",
        [
            Column("Rule", names),
            *dates * comparison.weekly,
            *(
                Column.of(study.names[j], show.volume, [row[j] for row in volumes], largest)
                for j in used_places(comparison)
            ),
            Column.of("Total", show.volume, [row.sum() for row in volumes], largest),
        ],
        note="The space kept empty.",
    )
