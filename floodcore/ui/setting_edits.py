"""What becomes of a study when a setting changes. A choice that goes out of use is kept."""

from dataclasses import replace
from typing import Any

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.cautions import years_needed
from floodcore.base.messages import FloodcoreError
from floodcore.hydrology.series import Record
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.hydrology.synthetic.history import complete_years
from floodcore.study.study import Study

_FEWEST_YEARS = 1_000


def with_settings(study: Study, **fields: Any) -> Study:
    """A season and storm separation take each other's place. Wrong values are refused."""
    before, standby = study.settings, study.standby
    if fields.get("storms"):
        fields = {"season": None, **fields}
        standby = replace(standby, season=before.season or standby.season)
    elif fields.get("season"):
        fields = {"storms": False, **fields}
    if "synthetic_years" in fields:
        chosen = None if standby.suggest_years else before.synthetic_years
        years = None if fields["synthetic_years"] else chosen or standby.synthetic_years
        standby = replace(standby, synthetic_years=years, suggest_years=False)
    settings = replace(before, **fields)
    if faults := list(settings.faults()):
        raise FloodcoreError(*faults)
    return replace(study, settings=settings, standby=standby)


def enough_years(study: Study) -> int:
    """For the longest return period."""
    periods = [study.settings.return_period, *(p.return_period_years for p in study.reservoirs)]
    return min(MAX_YEARS, max(_FEWEST_YEARS, years_needed(max(period or 1 for period in periods))))


def with_suggested_years(study: Study, cache: Cache) -> Study:
    """Until the planner chooses, enough synthetic years wherever a dated record can give them."""
    if not study.standby.suggest_years:
        return study
    years = enough_years(study) if _can_make_years(study, cache) else None
    return replace(study, settings=replace(study.settings, synthetic_years=years))


def _can_make_years(study: Study, cache: Cache) -> bool:
    if not (study.inflows and isinstance(study.inflows.data, Record)):
        return False
    try:
        complete_years(Basin.of(study, cache).local, study.settings.season)
    except FloodcoreError:
        return False
    return True
