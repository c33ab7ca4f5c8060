"""Units of flow as files spell them."""

import re

from floodcore.base.units import DAY, FLOW, VOLUME

UNKNOWN = "?"
# A depth of runoff: in a day, or in one step of the table.
DEPTHS = ("mm/d", "mm")

# A power of three may have been mangled by a wrong encoding.
_CUBED = r"(?:(?:\^|\*\*|Â)?[3³]|[?\ufffd])"
_PER = r"(?: ?/ ?|[ _.·-]?(?:(?:per|por|par)[ _-])?)"
_INVERSE = r"(?:\^?[-⁻−][1¹])?"
_SECOND = rf"{_PER}s(?:ec(?:onde?)?|eg(?:undo)?)?{_INVERSE}"
_DAY = rf"{_PER}(?:d|day|d[ií]a){_INVERSE}"
_SPELLINGS = {
    "m3/s": rf"(?:m{_CUBED}|cubic[ _]met(?:er|re)s?|metros c[uú]bicos|m[eè]tres cubes){_SECOND}"
    r"|cumecs?|cms|mc/s|m/s3|㎥/s|м[3³]/с",
    "cfs": rf"(?:(?:ft|feet|pies){_CUBED}|cu(?:bic|\.)?[ _]?f(?:ee|oo)?t\.?){_SECOND}"
    r"|c\.?f\.?s(?:d|[ -]days?)?|cusecs?|sec(?:ond)?[ -]f(?:ee|oo)?t(?:[ -]days?)?|sfd",
    "l/s": rf"(?:l(?=[ /_.·])|lit(?:er|re|ro)s?){_SECOND}|lps|л/с|(?<=[_q])ls$",
    "kcfs": "kcfs",
    "ML/d": rf"(?:ml|megalit(?:er|re)s?){_DAY}|(?<=\()ml(?=\))",
    "m3/h": rf"m{_CUBED}{_PER}(?:h|hr|hour|hora){_INVERSE}",
    "m3/d": rf"m{_CUBED}{_DAY}",
    "hm3/d": rf"hm{_CUBED}{_DAY}",
    "af/d": rf"(?:af|ac(?:re)?[ _-]?f(?:ee|oo)?t){_DAY}",
    "mm/d": rf"mm{_PER}(?:d|day|d[ií]a|j|jour|tag){_INVERSE}",
    "mm": r"(?:^|(?<=[(\[_q]))mm(?=[)\]]|$)",
}
# Any volume over any time: its size in m³ or in seconds, and its spelling.
_FOOT3, _ACRE_FOOT, _AF = FLOW["cfs"], VOLUME["af"] * 1e9, "(?:af|ac(?:re)?[ _-]?f(?:ee|oo)?t)"
_M3 = rf"(?:m{_CUBED}|cubic[ _]met(?:er|re)s?)"
_VOLUMES = {
    "hm3": (1e6, rf"[hm]m{_CUBED}|mcm|gl|gigalit(?:er|re)s?|(?:million|10\^?[6⁶]) ?{_M3}"),
    "km3": (1e9, rf"km{_CUBED}|bcm"),
    "ML": (1e3, rf"ml(?!/s|/min)|megalit(?:er|re)s?|dam{_CUBED}"),
    "m3": (1, _M3),
    "l": (1e-3, "l|lit(?:er|re|ro)s?"),
    "kaf": (1000 * _ACRE_FOOT, f"taf|(?:k|thousand ){_AF}"),
    "af": (_ACRE_FOOT, _AF),
    "ft3": (_FOOT3, rf"ft{_CUBED}|cubic[ _]feet"),
    "tmc": (1e9 * _FOOT3, "tmc(?:ft)?"),
}
_SPANS = {"s": (1, "s|sec(?:ond)?"), "min": (60, "min(?:ute)?"), "h": (3600, "hr?|hour|hora")}
_SPANS |= {"d": (DAY, "d|day|d[ií]a"), "week": (7 * DAY, "week|wk|semana")}
_SPANS |= {"month": (2_629_800, "month|mo|m[eê]s"), "year": (31_557_600, "yr?|year|a[nñ]o")}
_RATES = {f"{v}/{t}": (*_VOLUMES[v], *_SPANS[t]) for v in _VOLUMES for t in _SPANS}
SIZES = {unit: v / t for unit, (v, _, t, _) in _RATES.items()} | FLOW | {"kcfs": 1000 * _FOOT3}
_RATE = "(?:{})(?: ?/ ?|[ _-]p[eo]r[ _-])(?:{})"
_ANY_RATE = _RATE.format(*("|".join(s for _, s in t.values()) for t in (_VOLUMES, _SPANS)))
_TIMES = r"(?:1[,. ]?|['’])000s?|10+|10(?:\^|\*\*|e)?[36³⁶]|1e[36]|mil"
_TIMES += "|(?:thousand|hundred|lakh|[mb]illion)s?"
_UNIT = re.compile(
    rf"(?i)(?:(?<![^\W_])|(?<=\bq)|(?<=flow)|(?<=discharge))"
    rf"(?P<times>(?:{_TIMES})(?: of)?[ x×*]*)??"
    rf"(?:{'|'.join(f'({spelling})' for spelling in _SPELLINGS.values())}|{_ANY_RATE})(?![^\W_])"
)
# After a unit: for each km², or in thousands.
_SCALED = re.compile(rf"(?i) ?/ ?\w|[ .·]*(per |km|ha\b)|[ ,(]*([x×*]|in) ?({_TIMES})\b")
_OTHER_UNIT = re.compile(
    r"(?-i:m)|[cm]m|ft|feet|met(er|re|ro)s?|inch(es)?|m ?a\.?s\.?l\.?|msnm|%|pct|(°|deg ?)[cf]|"
    r"[hk]?m[23²³]|af|ac(re)?[ -]?f(ee)?t|[mg]wh?|mwmed|gpm|mgd|[gm]l|с?м|"
    r"gal(lons?)?|[kt]af|mcm|tmc|(dam|ft|mm)[3³]|m[3³] ?[x×*].*|"
    r"[^/]{1,12}/ ?(s|sec|min|h|hr|d|day|dia|j|month|mes|yr?|year|l|"
    r"[kc]?m[2²3³]?|[mk]?g|ml|ha|dan|tag)|"
    r"[nf]t[ue]|fnu|pp[mbt]|psu|[hk]pa|mbar|°|‰|m ?(ü|u|ue|o|n|s)[. ].{0,6}|"
    r"([mµμuk]?[gs]|[tw]|mj|m?mol|[mc]?m)([ .·]+\w{1,3}\^?[-⁻−][123¹²³])+|"
    r"(m|ft|feet),? ?(a?msl|a?od|ahd|ngf|navd|ngvd|nap|nn|above).*",
    re.IGNORECASE,
)
# Volumes and depths, which a title may give where a flow is expected.
AMOUNT = re.compile(
    r"(?<![^\W_])(acre[ -]?f(ee|oo)?t|ac-?ft|[kt]af|mcm|[hkm]m[3³]|mm(/\w+)?|gpm|mgd)(?![\w/:-])",
    re.IGNORECASE,
)


def find_units(text: str, depths: bool = False) -> list[tuple[str, re.Match[str]]]:
    """Each unit of flow in a text. One with a multiplier, such as '1000 m3/s', is UNKNOWN."""
    found = []
    for match in _UNIT.finditer(text):
        spelt = (u for u, group in zip(_SPELLINGS, match.groups()[1:], strict=True) if group)
        rates = (
            u
            for u, (_, v, _, t) in _RATES.items()
            if re.fullmatch(f"(?i){_RATE.format(v, t)}", match[0])
        )
        unit = next(spelt, None) or next(rates, UNKNOWN)
        scaled = match["times"] or _SCALED.match(text, match.end())
        if depths or unit not in DEPTHS:
            found.append((UNKNOWN if scaled else unit, match))
    return found


def unit_in(text: str, depths: bool = False) -> str | None:
    return next((unit for unit, _ in reversed(find_units(text, depths))), None)


def is_other_unit(text: str) -> bool:
    """Whether a text is just a unit that cannot be turned into m³/s, such as m or mm/day."""
    return _OTHER_UNIT.fullmatch(text.strip("()[] ")) is not None and not find_units(text)
