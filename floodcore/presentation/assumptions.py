"""What the method takes for granted: in general, and in one study."""

from floodcore.analysis.results import Results

_FORESIGHT = (
    "The operator knows the coming inflows. The risk check shows what happens without forecasts."
)
_OUTLETS = (
    "Outlets can pass any release, and a reservoir can be emptied as fast as the river allows."
)
_REACHES = "Reaches only delay a flood. They do not flatten it."
_PLACES = "Only the places that are given a critical flow are protected."
_FUTURE = "The future's floods are like those of the record, times any factor on inflows."
_ENERGY = "Lost energy is the fall in stored energy, not in yearly output."
_PROVEN = "“Proven” means that no other permitted volumes cost less, to one part in 10,000."

ASSUMPTIONS = (_FORESIGHT, _OUTLETS, _REACHES, _PLACES, _FUTURE, f"{_ENERGY} {_PROVEN}")


def assumptions(results: Results) -> list[str]:
    """Those that bear on this study."""
    study = results.study
    places, settings = study.reservoirs, study.settings
    event = "storm" if settings.storms else "season"
    delays = any(place.travel_time_h for place in places)
    bearing = {
        _FORESIGHT: True,
        f"The fixed design's flood space is empty when each {event} starts.": True,
        "Floods outside the season are not counted.": not settings.storms,
        f"A {event} counts as one flood if the critical flow is passed in it, by however little "
        "and however often.": True,
        "Flows are steady within each step of the record, so a shorter peak is not seen.": True,
        _OUTLETS: True,
        "A least release is always made, or the natural flow if that is less.": any(
            place.min_release_m3s for place in places
        ),
        _REACHES if delays else "Water takes no time to travel, and is not flattened on its way.": (
            len(places) > 1 or delays
        ),
        _PLACES: True,
        "Each section has its own risk, so a flood somewhere on the river can be likelier than at "
        "any one of them. Where a flood is let through, it is no worse than nature's, and the "
        "other sections are still protected.": len(results.sections) > 1,
        _FUTURE: True,
        "A reservoir's surface is level, and its level table runs straight from row to row.": any(
            place.levels for place in places
        ),
        "Each unit of a reservoir's flood space costs the same."
        if study.system.own_costs
        else _ENERGY: True,
        f"{_PROVEN} The proof is for the years that the design was made on.": True,
    }
    return [sentence for sentence, bears in bearing.items() if bears]
