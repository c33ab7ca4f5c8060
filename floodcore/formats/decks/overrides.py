"""What a DECOMP deck (dadger) or a NEWAVE deck (modif.dat) changes in the registry."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import islice
from typing import Any

from floodcore.base.messages import Message, fault, refusal
from floodcore.formats.decks.registry import Plant
from floodcore.formats.named_rows import first_faults
from floodcore.reading import limits
from floodcore.study.sources import Upload

_MONTHS = ("JAN", "FEV", "MAR", "ABR", "MAI", "JUN", "JUL", "AGO", "SET", "OUT", "NOV", "DEZ")
_VOLUMES = {"VOLMIN": "least_hm3", "VOLMAX": "most_hm3"}
_DECOMP = {**_VOLUMES, "JUSMED": "tailwater_m", "PROESP": "productivity", "PERHID": "loss"}
_NEWAVE = {**_VOLUMES, "PRODESP": "productivity", "PERDHIDR": "loss"}
_IS_DECOMP = re.compile(r"^(UH|AC|VE|DT) +\d", re.MULTILINE)
_IS_NEWAVE = re.compile(r"^ *USINA +\d", re.MULTILINE | re.IGNORECASE)


@dataclass
class Overrides:
    """The registry as the decks so far leave it.

    `running` are the plants in operation, where a deck says so. `changed` holds the plants with
    an override as they were before it, and `later` those with one for a later date, which is not
    taken. `unknown` are codes that the registry lacks.
    """

    plants: dict[int, Plant]
    running: set[int] = field(default_factory=set)
    changed: dict[int, Plant] = field(default_factory=dict)
    later: set[int] = field(default_factory=set)
    unknown: set[int] = field(default_factory=set)

    def take(self, upload: Upload) -> None:
        text = _text(upload)
        if _IS_DECOMP.search(text):
            reader: _Decomp | _Newave = _Decomp(self, text)
        elif _IS_NEWAVE.search(text):
            reader = _Newave(self)
        else:
            raise refusal(
                "not-a-deck",
                "{file}: this is neither a DECOMP deck's dadger file nor a NEWAVE deck's "
                "modif.dat. Give one of those, or only hidr.dat.",
                file=upload.name,
            )
        limits.check(upload.name, text.count("\n"), limits.MAX_DECK_LINES, "rows")
        if faults := list(islice(_read(reader, upload.name, text), limits.MAX_FAULTS + 1)):
            raise first_faults(faults)

    def change(self, code: int, **values: Any) -> None:
        if values.keys() & set(_VOLUMES.values()):
            values["usual_hm3"] = 0.0
        self.changed.setdefault(code, self.plants[code])
        self.plants[code] = replace(self.plants[code], **values)

    def knows(self, code: int) -> bool:
        if code not in self.plants:
            self.unknown.add(code)
        return code in self.plants

    def keeps_space(self, code: int) -> None:
        """A plant that the deck gives flood space is a reservoir, whatever its regulation."""
        self.plants[code] = replace(self.plants[code], run_of_river=False)


class _Decomp:
    """Fixed columns. Of the dated overrides, only those of the first week are taken."""

    def __init__(self, found: Overrides, text: str) -> None:
        self._found = found
        self._month = next(_first_month(text), None)

    def read(self, line: str) -> None:
        found, kind = self._found, line[:3]
        if kind not in ("UH ", "VE ", "AC ") or not found.knows(code := int(line[3:8])):
            return
        if kind == "VE ":
            found.keeps_space(code)
        elif kind == "UH " and "NW" not in line[69:]:
            found.running.add(code)
        elif kind == "AC " and (values := self._values(found.plants[code], line)):
            month, week = line[69:72].strip().upper(), int(line[72:75].strip() or 1)
            if not month or (month == self._month and week <= 1):
                found.change(code, **values)
            else:
                found.later.add(code)

    def _values(self, plant: Plant, line: str) -> dict[str, Any]:
        key, *words = line[8:69].upper().split()
        if key in _DECOMP:
            return {_DECOMP[key]: _number(words[0])}
        if key == "NUMJUS":
            return {"below": int(words[0])}
        if key == "COTVOL":
            terms = list(plant.polynomial)
            terms[range(1, 6).index(int(line[19:24]))] = _number(line[24:69])
            return {"polynomial": tuple(terms)}
        return {}


class _Newave:
    """Free format: each USINA is followed by that plant's records."""

    def __init__(self, found: Overrides) -> None:
        self._found = found
        self._plant: Plant | None = None

    def read(self, line: str) -> None:
        key, *words = line.upper().replace("'", " ").replace(",", " ").split() or [""]
        found, plant = self._found, self._plant
        if key == "USINA":
            self._plant = found.plants[int(words[0])] if found.knows(int(words[0])) else None
        elif plant is None:
            return
        elif key in _NEWAVE:
            value = _number(words[0])
            if key in _VOLUMES and words[1:2] == ["%"]:
                value = plant.least_hm3 + value / 100 * (plant.most_hm3 - plant.least_hm3)
            elif key in _VOLUMES and not words[1].startswith("H"):
                raise ValueError(line)
            found.change(plant.code, **{_NEWAVE[key]: value})
        elif key == "VOLCOTA":
            found.change(plant.code, polynomial=tuple(_number(words[k]) for k in range(5)))
        elif key == "VMAXT":
            found.keeps_space(plant.code)
        elif key in ("CFUGA", "CMONT"):
            found.later.add(plant.code)


def _read(reader: _Decomp | _Newave, name: str, text: str) -> Iterator[Message]:
    """Take in each line, and give a fault for each that cannot be read."""
    for number, line in enumerate(text.split("\n"), 1):
        try:
            reader.read(line)
        except (ValueError, IndexError):
            yield fault(
                "bad-record",
                "{file}, line {line:plain}: the record “{record}” cannot be read. Correct its "
                "numbers and their columns, or remove it.",
                file=name,
                line=number,
                record=" ".join(line.split())[:60],
            )


def is_decomp(upload: Upload) -> bool:
    return bool(_IS_DECOMP.search(_text(upload)))


def _text(upload: Upload) -> str:
    """One character to a byte, as the models count columns."""
    return upload.content.removeprefix(b"\xef\xbb\xbf").decode("latin-1")


def _first_month(text: str) -> Iterator[str]:
    """A week belongs to the month of its Friday, and DT gives its Saturday."""
    for day, month, year in re.findall(r"^DT +(\d\d?) +(\d\d?) +(\d{4})", text, re.MULTILINE):
        try:
            yield _MONTHS[(date(int(year), int(month), int(day)) + timedelta(6)).month - 1]
        except (ValueError, OverflowError):
            continue


def _number(text: str) -> float:
    """Fortran may write an exponent with D."""
    if not math.isfinite(value := float(text.upper().replace("D", "E"))):
        raise ValueError(text)
    return value
