"""Floods that the cutting of the record hides: in what is left out, outside the season, or across
its ends. Each is tried on the design, so that a warning has a cause."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.base.arrays import Floats, Ints, Mask, offsets_of, ranges
from floodcore.base.messages import Message, Notice, fault, sentences, warning
from floodcore.hydrology.seasons import Season, outside_season, season_steps
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.storms import Separation, date_labels

_WHOLE_YEAR_DAYS = 330
# A start that cuts a flood in this share of the years lies in the wet months.
_OFTEN = 0.1


def edge_floods(basin: Basin, volumes_km3: Mapping[str, float]) -> Iterator[Notice]:
    volumes = np.array([volumes_km3[name] for name in basin.system.names])
    trial, season = _Trial(basin, volumes), basin.settings.season
    yield from _left_out(trial)
    if isinstance(basin.given, Record) and season:
        record = basin.scaled(basin.given)
        yield from _outside(trial, record, season)
        yield from _across_the_ends(trial, record, season)
    elif isinstance(basin.given, Record):
        yield from _carried_over(trial)


@dataclass(frozen=True, eq=False)
class _Trial:
    basin: Basin
    volumes: Floats

    def verdicts(self, storms: Ensemble) -> tuple[Mask, Floats]:
        """Where each storm floods under the volumes (storm × section), and the km³ it needs."""
        limits = self.basin.flow_limits
        flooded, needs = np.zeros((len(storms), len(limits.sections)), bool), np.zeros(len(storms))
        if len(storms):
            conditions = self.basin.conditions_of([storms])
            index = {label: k for k, label in enumerate(storms.labels)}
            rows = [index[label] for label in conditions.labels]
            flooded[rows], needs[rows] = conditions.flooded(self.volumes), conditions.total_need
        return flooded, needs

    def words(self, storms: Ensemble, flooded: Mask, needs: Floats) -> list[Message]:
        """'March 1931 (needs 17.9 km³)', the largest first, with the sections if there are
        several."""
        sections, names, found = np.array(self.basin.flow_limits.sections), storms.peak_names(), []
        for k in sorted(np.flatnonzero(flooded.any(axis=1)).tolist(), key=lambda k: -needs[k]):
            values = {"flood": names.get(storms.labels[k], storms.labels[k]), "need": needs[k]}
            places = [storms.names[c] for c in sections[flooded[k]]]
            found.append(
                Message(
                    "{flood} (needs {need:volume.3}, floods {places:list.3})",
                    places=places,
                    **values,
                )
                if len(sections) > 1
                else Message("{flood} (needs {need:volume.3})", **values)
            )
        return found

    def stretches(self, record: Record, begin: Ints, end: Ints) -> Ensemble:
        return record.cut(begin, end, date_labels(record, begin), self.basin.routing.lead)

    def spans(self, record: Record, gaps: Mask | None = None) -> tuple[Ints, Ints]:
        """The storms of the unbroken record, for reservoirs that hold no more than the volumes."""
        limits = self.basin.flow_limits
        separation = Separation(self.basin.routing, limits, self.volumes @ limits.tree.passes, True)
        return separation.spans(record, gaps)


def _left_out(trial: _Trial) -> tuple[Notice, ...]:
    basin, settings = trial.basin, trial.basin.settings
    if not basin.incomplete or (settings.count_incomplete and not settings.synthetic_years):
        return ()
    if basin.has_seasons:
        seasons, shares = basin.every_season
        storms = basin.scaled(seasons.take(np.flatnonzero(shares < 1)))
        flooded, needs = trial.verdicts(storms)
    else:
        assert isinstance(basin.given, Record)
        record = basin.scaled(basin.given)
        begin, end = trial.spans(record)
        holed = _sums(basin.missing, begin, end) > 0
        begin, end = begin[holed], end[holed]
        storms = trial.stretches(record, begin, end)
        flooded, needs = trial.verdicts(storms)
        flooded &= ~_flooded_within(trial, record, trial.spans(record, basin.missing), begin, end)
    if not flooded.any():
        return ()
    missed = fault(
        "uncounted-floods",
        "Inflows are missing around {count:# flood|# floods} that the design would not hold: "
        "{floods:list.5}. The design did not count those dates, so the risk may be higher than "
        "it says.",
        count=int(flooded.any(axis=1).sum()),
        floods=trial.words(storms, flooded, needs),
    )
    cure = Message("Count the incomplete seasons, to use what is known of them.").with_cure(
        "count_incomplete", True
    )
    if settings.synthetic_years or settings.skill is not None:
        cure = Message(
            "Synthetic years are learnt from the complete years alone. Supply the missing inflows, "
            "or compare with an ideal design on the inflows as given that counts incomplete "
            "seasons."
        )
    return (Notice(sentences(missed, cure), warning=True),)


def _outside(trial: _Trial, record: Record, season: Season) -> Iterator[Notice]:
    """A season that misses floods gives a design that is too small, so say what it misses."""
    limits, outside = trial.basin.flow_limits, outside_season(record, season)
    natural = trial.basin.separation(limits).natural(record).T
    high = (natural > np.take(limits.critical, limits.sections)) & outside[:, None]
    if not high.any():
        return
    begin, end = np.flatnonzero(np.diff(outside, prepend=False, append=False)).reshape(-1, 2).T
    flooded, needs = trial.verdicts(trial.stretches(record, begin, end))
    years = np.unique(record.times[high.any(axis=1)].astype("datetime64[Y]")).astype(str).tolist()
    names = [record.names[j] for c, j in enumerate(limits.sections) if high[:, c].any()]
    text = fault(
        "floods-outside-season",
        "The river at {places:list.5} also passed its critical flow outside the season, in "
        "{years:list.8}. The largest of those floods needs {need:volume.3}, and the design does "
        "not cover their dates. Lengthen the season if it should.",
        places=names,
        years=years,
        need=needs.max(),
    )
    yield Notice(text, warning=bool(flooded.any()))


def _across_the_ends(trial: _Trial, record: Record, season: Season) -> tuple[Notice, ...]:
    """Each season starts with its space empty, which is untrue where a flood is under way."""
    _, first, last = season_steps(record, season)
    edges = np.union1d(first, last)
    begin, end = spans = trial.spans(record)
    cut = np.searchsorted(edges, begin, "right") < np.searchsorted(edges, end - 1, "left")
    if not cut.any():
        return ()
    storms = trial.stretches(record, begin[cut], end[cut])
    flooded, needs = trial.verdicts(storms)
    bounds = np.union1d(edges.clip(0, len(record.flows)), [0, len(record.flows)])
    flooded &= ~_flooded_within(trial, record, (bounds[:-1], bounds[1:]), begin[cut], end[cut])
    hidden = None
    if floods := trial.words(storms, flooded, needs):
        hidden = Message(
            "The design holds the seasons, but not the whole flood of {floods:list.5}.",
            floods=floods,
        )
    if season.days < _WHOLE_YEAR_DAYS:
        across = fault("floods-across-season", "Floods run across the season's first or last day.")
        text = sentences(across, hidden, Message("Lengthen the season."))
        return (Notice(text, warning=True),) if hidden else ()
    better, fewer = _calmest_year(record, *spans)
    count = int(cut.sum())
    clearly = better.first != season.first and 2 * fewer <= count
    if not (hidden or (clearly and count >= max(2, _OFTEN * len(first)))):
        return ()
    cure = Message("No month is clearly calmer: separate the storms instead.")
    if clearly:
        cure = Message(
            "A season from {season} cuts {count:# flood|# floods}.",
            season=better.words,
            count=fewer,
        ).with_cure("season", str(better))
    halved = fault(
        "season-cuts-floods",
        "The season from {season} cuts {count:# flood|# floods} in two, and takes the "
        "space as empty again halfway, so the design may be too small.",
        season=season.words,
        count=count,
    )
    return (Notice(sentences(halved, hidden, cure), warning=True),)


def _carried_over(trial: _Trial) -> Iterator[Notice]:
    """Water that stands above a narrow section may outlast the storm that it was held for."""
    basin = trial.basin
    if len(basin.flow_limits.sections) == 1:
        return
    record = basin.scaled(cast(Record, basin.given))
    apart = basin.separation(basin.flow_limits).spans(record, basin.missing)
    begin, end = trial.spans(record, basin.missing)
    joined = np.searchsorted(apart[0], end) > np.searchsorted(apart[0], begin, "right")
    storms = trial.stretches(record, begin[joined], end[joined])
    flooded, needs = trial.verdicts(storms)
    flooded &= ~_flooded_within(trial, record, apart, begin[joined], end[joined])
    if flooded.any():
        yield warning(
            "storms-overlap",
            "The design holds some storms one by one, but not one after the other, because water "
            "held for one section drains slowly through another: {floods:list.5}. Give a "
            "whole-year season, which keeps them together.",
            floods=trial.words(storms, flooded, needs),
        )


def _flooded_within(
    trial: _Trial, record: Record, events: tuple[Ints, Ints], begin: Ints, end: Ints
) -> Mask:
    """For each stretch and section, whether one of these events that overlaps it floods there."""
    first, last = events
    overlap = (first < end[:, None]) & (last > begin[:, None])
    near = overlap.any(axis=0)
    flooded, _ = trial.verdicts(trial.stretches(record, first[near], last[near]))
    return overlap[:, near] @ flooded


def _calmest_year(record: Record, begin: Ints, end: Ints) -> tuple[Season, int]:
    """The year from the first of a month that cuts the fewest of these storms, and how many.

    Of equals, it is the one that starts on the least flow.
    """
    months = record.times.astype("datetime64[M]").astype(np.int64)
    firsts = np.flatnonzero(np.diff(months)) + 1
    cuts = np.isin(firsts, ranges(begin + 1, np.maximum(end - begin - 2, 0)))
    counts, flows, seen = (
        np.bincount(months[firsts] % 12, weights, 12)
        for weights in (cuts, np.nansum(record.flows[firsts], axis=1), None)
    )
    month = int(np.lexsort([flows / np.maximum(seen, 1), counts, seen == 0])[0])
    # In a leap year, so that a year from 1 March keeps its 29 February.
    last = date(2000, month + 1, 1) - timedelta(1)
    return Season((month + 1, 1), (last.month, last.day)), int(counts[month])


def _sums(marked: Mask, begin: Ints, end: Ints) -> Ints:
    running = offsets_of(marked.astype(np.int64))
    return running[end] - running[begin]
