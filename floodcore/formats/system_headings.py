"""Which field of a reservoir a heading names, and in what unit."""

import re
from dataclasses import dataclass

from floodcore.base.names import suggest, unaccented
from floodcore.base.units import LENGTH, VOLUME
from floodcore.reading.table.headings import words

_MAX = "(max|maximum|most|maxim[oa])"
_MIN = "(min|minimum|least|minim[oa])"
_SPACE = "(flood(control)?(volume|vol|space|storage)|volumen?espera)"
_HEAD = "(head|queda|caida|salto)"
_RESERVOIR = "(reservoir|reservatorio|embalse|usina|presa|dam|site|plant)"
# Matched against a heading's words, run together, without its unit.
_SPELLINGS = {
    "name": f"{_RESERVOIR}?(name|nome|nombre|nom){_RESERVOIR}?|{_RESERVOIR}",
    "downstream": f"{_RESERVOIR}?(downstream|jusante|aguasabajo|aval){_RESERVOIR}?(name)?|"
    "(flows|drains)(in)?to",
    "max_flood_volume_km3": f"{_MAX}{_SPACE}|{_SPACE}{_MAX}",
    "min_flood_volume_km3": f"{_MIN}{_SPACE}|{_SPACE}{_MIN}",
    "cost": "(own|unit)?cost|custo|costo|coste|cout",
    "capacity_km3": "(useful|active|live)?capacity|capacidade?|(useful|active|live)(volume|storage)"
    "|volumen?util",
    "efficiency": "efficiency|eficiencia|rendimento|rendimiento|rendement",
    "head_max_m": f"{_HEAD}({_MAX}|(when)?full)|{_MAX}{_HEAD}",
    "head_min_m": f"{_HEAD}({_MIN}|(when)?empty)|{_MIN}{_HEAD}",
    "head_gradient_m_per_km3": f"{_HEAD}?gradiente?{_HEAD}?",
    "travel_time_h": "traveltime|tempoviagem|tiempo(viaje|transito)",
}
_UNITS = {
    "volume": {
        r"km\^?3": 1.0,
        r"hm\^?3|mcm|mm\^?3|(million|10\^?6) m\^?3": VOLUME["hm3"],
        r"af|ac(re)? ?f(ee|oo)?t": VOLUME["af"],
        r"[kt]af": 1000 * VOLUME["af"],
        r"m\^?3": 1e-9,
    },
    "length": {r"m|met(er|re|ro)s?": 1.0, r"ft|feet": LENGTH["ft"]},
    "time": {r"h|hrs?|hours?|horas?": 1.0, r"d|days?|dias?": 24.0, r"minutes?|minutos?": 1 / 60},
    "share": {r"0 to 1|fraction": 1.0, r"%|pct|percent": 0.01},
}
# Each kind of unit that a field is measured in, with its power.
_DIMENSIONS: dict[str, dict[str, int]] = {
    "max_flood_volume_km3": {"volume": 1},
    "min_flood_volume_km3": {"volume": 1},
    "capacity_km3": {"volume": 1},
    "cost": {"volume": -1},
    "efficiency": {"share": 1},
    "head_max_m": {"length": 1},
    "head_min_m": {"length": 1},
    "head_gradient_m_per_km3": {"length": 1, "volume": -1},
    "travel_time_h": {"time": 1},
}
_FILLERS = {"in", "per", "de", "do", "da", "del", "em", "en", "por", "a", "of"}
_CURRENCY = r"r?\$|us\$|€|£|\b(usd|eur|brl|gbp|gwh)\b"


@dataclass(frozen=True)
class FieldHeading:
    """`size` turns the column's numbers into the field's own unit."""

    key: str
    size: float = 1.0
    unit_stated: bool = True


def read_field(text: str) -> FieldHeading | None:
    rest = re.sub(r"[\s_()\[\]{}/,.:*-]+", " ", unaccented(text[:200].replace("Â³", "3")))
    rest = re.sub(_CURRENCY, " ", rest)
    sizes: dict[str, float] = {}
    for kind, spellings in _UNITS.items():
        for spelling, size in spellings.items():
            glued = "(?=km|hm)|" if kind == "volume" else ""
            rest, count = re.subn(rf"(?:{glued}(?<![a-z0-9]))(?:{spelling})(?!\w)", " ", rest)
            if count and sizes.setdefault(kind, size) != size:
                return None
    bare = "".join(word for word in words(rest) if word not in _FILLERS)
    for key, spelling in _SPELLINGS.items():
        powers = _DIMENSIONS.get(key, {})
        if re.fullmatch(spelling, bare) and sizes.keys() <= powers.keys():
            size = 1.0
            for kind, unit in sizes.items():
                size *= unit ** powers[kind]
            return FieldHeading(key, size, sizes.keys() >= powers.keys() - {"share"})
    return None


def cell_size(key: str, unit: str) -> float | None:
    """The size of a unit written in a cell, as in '95 ft', or None if it is not the field's."""
    field = read_field(f"{re.sub('(_m_per)?_(km3|m|h)$', '', key)} {unit}")
    return field.size if field and field.key == key and field.unit_stated else None


def near_field(text: str, taken: set[str]) -> str | None:
    """The field not yet `taken` that an unknown heading may be meant for."""
    return suggest(text, [key for key in _SPELLINGS if key not in taken and key != "name"])
