"""Which field of a reservoir a heading names, and in what unit."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from floodcore.base.names import fold, suggest, unaccented
from floodcore.base.units import FLOW, LENGTH, VOLUME, Units
from floodcore.reading.table.headings import words
from floodcore.river.fields import FIELD, FIELDS

_RESERVOIR = "(reservoir|reservatorio|embalse|usina|presa|dam|site|plant|place)"
_STORAGE = "(storage|stor|sto|volumen?|vol|capacity|contents?|armazena(mento|do)|almacenamiento)"
_USEFUL = "(useful|active|live|util)"
_WATER = "(water|surface|pool|lake|reservoir|res|forebay|gage|gauge){0,3}"
_TOTAL = "(total|gross|bruto)"
# Matched against a heading's words, run together, without its unit.
SYSTEM_SPELLINGS = {
    "name": f"{_RESERVOIR}?(name|nome|nombre|nom){_RESERVOIR}?|{_RESERVOIR}",
    "downstream": f"{_RESERVOIR}?(downstream|jusante|aguasabajo|aval){_RESERVOIR}?(name)?|"
    "(flows|drains)(in)?to|desagua",
    **{field.key: field.spelling for field in FIELDS},
    "kind": "kind|tipo",
    "inflow": "inflow|afluencia",
    "inflow_kind": "(in)?flow(kind|type)|kind(in)?flows?|tipo(vazao|afluencia)",
    "code": "(plant|deck)?code|codigo(usina)?",
}
LEVEL_SPELLINGS = {
    "name": SYSTEM_SPELLINGS["name"],
    "level_m": f"{_WATER}(level|elevation|elev|ele|stage|height)|cota|nivel|niveau|elevacion|wse",
    "storage_km3": f"{_WATER}{_USEFUL}?{_STORAGE}{{1,2}}{_USEFUL}?",
    "total_storage_km3": f"{_TOTAL}{_STORAGE}|{_STORAGE}{_TOTAL}",
    "max_release_m3s": FIELD["max_release_m3s"].spelling,
}
KINDS = {
    **dict.fromkeys(("reservoir", "reservatorio", "embalse", "dam"), "reservoir"),
    **dict.fromkeys(
        ("section", "secao", "seccion", "pontodecontrole", "cidade", "town", "gauge", "gage"),
        "section",
    ),
}
_ACRE_FEET = "(af|ac(re)? ?f(ee|oo)?t|acres? pes?)"
_CUBIC_METRES = r"(m\^?3|cubic met(er|re)s?|metros cubicos)"
_THOUSAND = r"((thousands?( of)?|mil|1 ?000|10\^?3) )"
_MILLION = r"((millions?( of)?|milhoes( de)?|10\^?6) )"
# Each is taken out of the heading in turn, so a unit stands before those that it contains.
_UNITS = {
    "flow": {
        r"m\^?3 ?s|cumecs?|cms": 1.0,
        r"kcfs|(thousands?( of)?|1 ?000) cfs": 1000 * FLOW["cfs"],
        r"cfs|ft\^?3 ?s|cusecs?": FLOW["cfs"],
        r"l ?s|lps": FLOW["l/s"],
    },
    "volume": {
        rf"km\^?3|cubic kilomet(er|re)s?|bcm|(billions?( of)?|10\^?9) {_CUBIC_METRES}": 1.0,
        rf"hm\^?3|mcm|mm\^?3|gl|gigalit(er|re)s?|{_MILLION}{_CUBIC_METRES}": VOLUME["hm3"],
        rf"maf|{_MILLION}{_ACRE_FEET}": 1e6 * VOLUME["af"],
        rf"taf|(k ?|{_THOUSAND}){_ACRE_FEET}": 1000 * VOLUME["af"],
        _ACRE_FEET: VOLUME["af"],
        rf"ml|megalit(er|re)s?|dam\^?3|{_THOUSAND}{_CUBIC_METRES}": 1e-6,
        _CUBIC_METRES: 1e-9,
    },
    "length": {r"m|met(er|re|ro)s?": 1.0, r"ft|feet|pes": LENGTH["ft"]},
    "time": {r"h|hrs?|hours?|horas?": 1.0, r"d|days?|dias?": 24.0, r"minutes?|minutos?": 1 / 60},
    "years": {r"years?|yrs?|anos?|ans": 1.0},
    "share": {r"0 (to|a) 1|fraction": 1.0, r"%|pct|percent": 0.01},
}
# Each kind of unit that a field is measured in, with its power.
DIMENSIONS: dict[str, dict[str, int]] = {
    **{field.key: field.dimensions for field in FIELDS},
    "level_m": {"length": 1},
    "storage_km3": {"volume": 1},
    "total_storage_km3": {"volume": 1},
}
_FILLERS = {"in", "per", "de", "do", "da", "del", "em", "en", "por", "a", "of"}
_CURRENCY = r"r?\$|us\$|€|£|\b(usd|eur|brl|gbp|gwh)\b"
_DATUM = r"(\b|(?<=\bm))(above )?(n[ag]vd ?\d*|a?msl|a ?s ?l|aod|ahd|ngf)\b"


@dataclass(frozen=True)
class FieldHeading:
    """`size` turns the column's numbers into the field's own unit."""

    key: str
    size: float = 1.0
    unit_stated: bool = True


def units_and_words(text: str) -> tuple[dict[str, float], list[str]] | None:
    """The size of each kind of unit in a heading, and its other words. None if two units clash."""
    rest = re.sub(r"[\s_()\[\]{}/,.:*-]+", " ", unaccented(text[:200].replace("Â³", "3")))
    rest = re.sub(f"{_CURRENCY}|{_DATUM}", " ", rest.replace("msnm", "m"))
    sizes: dict[str, float] = {}
    for kind, units in _UNITS.items():
        for spelling, size in units.items():
            glued = "(?=km|hm)|" if kind == "volume" else ""
            rest, count = re.subn(rf"(?:{glued}(?<![a-z0-9]))(?:{spelling})(?!\w)", " ", rest)
            if count and sizes.setdefault(kind, size) != size:
                return None
    return sizes, [word for word in words(rest) if word not in _FILLERS]


def read_field(text: str, spellings: Mapping[str, str]) -> FieldHeading | None:
    sizes, rest = units_and_words(text) or ({}, [])
    bare = "".join(rest)
    for key, spelling in spellings.items():
        powers = DIMENSIONS.get(key, {})
        if re.fullmatch(spelling, bare) and sizes.keys() <= powers.keys():
            size = 1.0
            for kind, unit in sizes.items():
                size *= unit ** powers[kind]
            return FieldHeading(key, size, sizes.keys() >= powers.keys() - {"share", "years"})
    return None


def cell_size(key: str, unit: str) -> float | None:
    """The size of a unit written in a cell, as in '95 ft', or None if it is not the field's."""
    field = read_field(f"{_stem(key)} {unit}", SYSTEM_SPELLINGS | LEVEL_SPELLINGS)
    return field.size if field and field.key == key and field.unit_stated else None


def near_field(text: str, keys: Iterable[str]) -> str | None:
    """The one of `keys` that an unknown heading may be meant for."""

    def in_reach(key: str) -> bool:
        """A mere part of a name, such as 'year' or 'flow', is some other column."""
        if key in ("kind", "inflow", "inflow_kind", "code"):
            return abs(len(fold(text)) - len(key)) <= 1
        return key != "name" and 2 * len(fold(text)) > len(fold(_stem(key)))

    return suggest(text, filter(in_reach, sorted(keys)))


def titles_in_unit(text: str, keys: Collection[str]) -> list[str]:
    """The titles of those of `keys` that are measured in the kind of unit that a heading names."""
    powers = dict.fromkeys((units_and_words(text) or ({}, []))[0], 1)
    return [f.title for f in FIELDS if f.key in keys and DIMENSIONS.get(f.key) == powers]


def own_unit(key: str) -> str:
    field = FIELD.get(key, FIELD["tailwater_m" if key == "level_m" else "capacity_km3"])
    return field.unit_label(Units())


def heading_in(key: str, units: Units) -> str:
    """A field's heading with the suffix of these units, such as capacity_af."""
    if key == "cost" and units.volume != "km3":
        return f"cost_per_{units.volume}"
    suffixes = {"km3": units.volume, "m": units.length, "m3s": units.flow.replace("/", "")}
    return "_".join(suffixes.get(part, part) for part in key.split("_"))


def _stem(key: str) -> str:
    return re.sub("(_m_per)?_(km3|m3s|m|h|years)$", "", key)
