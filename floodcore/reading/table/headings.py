"""What a column's heading says that it holds."""

import re
from dataclasses import dataclass
from functools import lru_cache

from floodcore.base.names import tidy, unaccented
from floodcore.base.spreadsheet_text import unguard
from floodcore.reading.table.flow_units import DEPTHS, UNKNOWN, find_units, is_other_unit

# A heading has one of these roles when the whole of it, in plain words, matches.
_WHOLE = {
    "date": r"(\w+ )?(date|datetime|timestamp|time stamp|fecha|datum|instante|zeit(punkt|stempel))"
    r"( \w+){0,3}|data( (e )?hora| d[aeo] \w+| medicao| leitura)?|datahora|dates|dt|dato|"
    r"tidspunkt|"
    r"y{2,4} ?mm ?dd.*|(dd ?mm|mm ?dd) ?(y{2,4}|a{2,4}).*",
    "time": r"time( utc| local)?|hh ?mm( ss)?|horario|uhrzeit|zeit|tempo|tiempo",
    "hour": r"hours?|hr|hh|hora|heure|stunde",
    "minute": r"minute|minuto|min",
    "zone": r"tz( cd)?|time ?zone",
    "year": r"year|yr|yyyy|yy|ano|anio|agno|annee|jahr|anno",
    "month": r"month|mnth|mon|mo|mm|mes|mois|monat|mese",
    "day": r"day|dy|dd|dia|jour|tag|giorno",
    "doy": r"doy|day of (the )?year|julian( day)?|jday|dia do ano",
    "season": r"season|temporada",
    "unit": r"(\w+ ){0,2}(units?|unidade?|unite|einheit)( of measure(ment)?| name)?",
    "parameter": r"(para?m(eter)?|pcode|parametro|variable|variavel|grandeur|sensor type|measure)"
    r"( (code|cd|name|id|type|hydro\w*|elab))*",
    "statistic": r"stat(istic)?( (id|cd|code|name))?|aggregation",
}
_SITE = (
    r"sites?|station|stn|ga[u]?ge|reservoir|dam|plant|location|estacao|estacion|posto|usina|"
    r"reservatorio|embalse|presa|aproveitamento|indroea|messstelle|pegel|stazione|series"
)
_ID = r"id|no|nr|num|number|numero|cod|code|codigo|ref|name|nom|nome|nombre|index|row"
NAME_WORDS = frozenset({"name", "nom", "nome", "nombre"})
_FLOW = (
    r"(in|out|stream)?flows?|discharge|runoff|vazao\w*|vazoes|[ad]e?fluencias?|caudal\w*|aportes?|aportacion(es)?|"
    r"gasto|debit|(ab|zu|durch)fluss\w*|portata|q|qobs|qmj|qmnj|vannf[oø]ring|"
    r"vattenforing|virtaama|afvoer|debiet|pr[ue]tok|protok|vizhozam|przep[lł]yw|расход|流量"
)
_VALUE = r"val|values?|valor|valeur|(mittel|mess)?wert|resultat|result|mean|media|medio|original"
_FILLER = (
    r"daily|diari[ao]|average|avg|obs|observed|natural|total|local|river|de|da|do|of|elab|"
    r"monitoring|max(imum)?|min(imum)?|calculated|in|out|inst"
)
_FLAG = (
    r"flags?|status|statut|quality|qual|qualifiers?|qualification|qualidade|calidad|qc|qcode|cd|"
    r"sym|symbols?|symbole|grade|approval|consistencia|interpolation|methode?|metodo|continuite|"
    r"remarks?|comments?|notes?|count|unnamed|korrigert|kontrollert|kvalitet|qualitat|validation|estimated"
)
# What else gauges measure.
_QUANTITY = (
    r"levels?|stage|cotas?|nivel\w*|niveau|hauteur|(wasser|water|vann|vatten|pegel)stand|livello|"
    r"vodostaj|vedenkorkeus|precip\w*|rain(fall)?|chuvas?|lluvia|pluie|niederschlag|temperatur\w*|"
    r"[ck]on[cz]entra\w*|sediment\w*|turbid\w*|conduct[ai]\w*|salinity|oxygen|nitrate|"
    r"tirante|уровень|水位"
)
_OTHER = (
    rf"{_QUANTITY}|height|elev(ation)?|depth|altura|prcp|temp|tmax|tmin|evap\w*|pet|storage|"
    r"volume\w*|reserva|lat|lon|latitude|longitude|area|week|semana|weekday|wy|ph|ssc|tss|swe|"
    r"pressure|radiation|humidity|wl|wse|forebay|tailwater|escala|stan|generation"
)
_MAY_FLOW = ("flow", "value", "unknown")
_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_LEAD_IN = r"(?:units?|unidade?|in|em|en)\b[ :=]*"


@dataclass(frozen=True)
class Heading:
    """`name` is the text without its unit. A `generic` name, such as 'flow', names no site.

    `role` is a key of _WHOLE, or 'site', 'id', 'flag', 'other', 'flow', 'value' or 'unknown', or
    'depth' for what may be a flow in mm.
    """

    name: str
    role: str
    unit: str | None = None
    generic: bool = False

    @property
    def may_be_flow(self) -> bool:
        return self.role in _MAY_FLOW

    @property
    def tells_time(self) -> bool:
        return self.role in ("date", "time", "year", "day", "doy")


def words(text: str) -> list[str]:
    """Plain words and numbers, also from names such as NivelConsistencia or Vazao01."""
    return re.findall(
        r"[^\W\d_]+|\d+", unaccented(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    )


def speaks_of_flow(text: str) -> bool:
    return _any(words(text), _FLOW)


def other_quantity(text: str, surely: bool = True) -> str | None:
    """A word in a text for something that is not a flow."""
    pattern = _QUANTITY if surely else f"{_OTHER}|{_FLAG}"
    return next((word for word in words(text) if re.fullmatch(pattern, word)), None)


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    text = tidy(text[:300])
    name, unit = _without_unit(text)
    parts = words(name)
    generic = _all(parts, f"{_FLOW}|{_VALUE}|{_FILLER}")
    if unit == UNKNOWN:
        return Heading(unguard(name), "other", unit, generic)
    if unit in DEPTHS:
        role = read_heading(name).role if name else "month" if unit == "mm" else "unknown"
        return Heading(unguard(name), "depth" if role in _MAY_FLOW else role, unit, generic)
    if unit and not _any(words(text)[-1:], _FLAG):
        return Heading(unguard(name), "flow", unit, generic)
    role = _role(text)
    if role in ("flag", "other", "id"):
        generic = _all(
            parts, f"{_FLOW}|{_VALUE}|{_FILLER}|{_FLAG}|{_OTHER}|{_ID}|{_SITE}|water|pool|type"
        )
    return Heading(unguard(text), role, None, generic)


def _role(text: str) -> str:
    parts = words(text)
    bare = " ".join(words(_BRACKETS.sub(" ", text)))
    # Bilingual headings, such as Value/Valeur, are known by either half.
    halves = [" ".join(words(half)) for half in text.split("/")] if text.count("/") == 1 else []
    for role, pattern in _WHOLE.items():
        if any(re.fullmatch(pattern, form) for form in (bare, *halves)):
            return role
    if _any(parts, _SITE) and _all(parts, f"{_SITE}|{_ID}|monitoring|long|d[aeo]"):
        return "site"
    if _any(parts, _FLAG):
        return "flag"
    if _any(parts, _FLOW):
        return "flow"
    if parts and (_all(parts, _ID) or _any([parts[0], parts[-1]], "id|cod|code|codigo|num")):
        return "id"
    if _any(parts, _OTHER) or re.fullmatch(r"(water|hydro\w*) year|ano hidro\w*", bare):
        return "other"
    return "value" if _any(parts, _VALUE) else "unknown"


def _without_unit(text: str) -> tuple[str, str | None]:
    """The name and the unit, which is UNKNOWN if it cannot be turned into m³/s."""
    if found := find_units(text) or find_units(text, depths=True):
        unit, match = found[-1]
        start, end = match.span()
        for bracket in _BRACKETS.finditer(text):
            if bracket.start() < start and end < bracket.end():
                return tidy(text[: bracket.start()].rstrip() + text[bracket.end() :]), unit
        before = re.sub(rf"(?i)(?:[ _]{_LEAD_IN})?[ _,:/-]*$", "", text[:start])
        return tidy(before + text[end:]).strip("_"), unit
    suffixes = re.findall(r"_([^_]+)(?:_(?:per_)?(?:d|day))?$", text)
    candidates = [*_BRACKETS.findall(text), *suffixes, *re.findall(r"(?:, |\w )(\S+)$", text)]
    if any(is_other_unit(re.sub(f"(?i)^{_LEAD_IN}", "", inside.strip())) for inside in candidates):
        return text, UNKNOWN
    return text, None


def _any(parts: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, part) for part in parts)


def _all(parts: list[str], pattern: str) -> bool:
    return all(re.fullmatch(pattern, part) for part in parts)
