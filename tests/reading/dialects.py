"""Random tables of flows, written in random dialects."""

import csv
import io
import random
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from floodcore.base.units import FLOW

_SITES = [
    "Furnas",
    "São Simão",
    "M. Moraes",
    "Água Vermelha",
    "R1",
    "Lake, Upper",
    "O'Neil",
    "0146",
]
_MONTHS = ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"]
_DATES = [
    (["date"], lambda d: [d.isoformat()]),
    (["Data"], lambda d: [f"{d:%d/%m/%Y}"]),
    (["Date"], lambda d: [f"{d.month}/{d.day}/{d.year}"]),
    (["Datum"], lambda d: [f"{d:%d.%m.%Y} 00:00"]),
    ([""], lambda d: [f"{d:%Y/%m/%d}"]),
    (["Fecha"], lambda d: [f"{d:%Y%m%d}"]),
    (["DATA"], lambda d: [f"{d.day}/{_MONTHS[d.month - 1]}/{d.year}"]),
    (["time"], lambda d: [f"{d}T09:00:00+10:00"]),
    (["date"], lambda d: [str((d - date(1899, 12, 30)).days)]),
    (["year", "month", "day"], lambda d: [d.year, d.month, d.day]),
]
_MARKS = [(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0")]
_TITLES = [[], [["Daily flows"], []], [["# made 2021-03-04"], ["# by the river office"]]]
_FOOTERS = [[], [[], ["Source: the river office"]], [["End of report"]]]


@dataclass
class Written:
    content: bytes
    start: date
    series: dict[str, np.ndarray]


def random_file(seed):
    pick = random.Random(seed)
    names = pick.sample(_SITES, pick.randint(1, 4))
    start = date(1920, 1, 1) + timedelta(pick.randrange(36_000))
    days = [start + timedelta(k) for k in range(pick.randint(30, 70))]
    places, scale = pick.choice([1, 2, 4]), pick.choice([5, 900, 40_000])
    values = np.random.default_rng(seed).uniform(-0.02, 1, (len(days), len(names))) * scale
    values = values.round(places)
    for _ in range(pick.randrange(4)):
        values[pick.randrange(1, len(days) - 1), pick.randrange(len(names))] = np.nan
    decimal, thousands = pick.choice(_MARKS)
    missing = pick.choice(["", "NA", "-999", "-9999", "---", "Ice"])
    unit = pick.choice([None, *FLOW])
    suffix = f" ({unit})" if unit else ""
    keys, spell = pick.choice(_DATES)

    def number(value):
        marks = {ord("."): decimal, ord(","): thousands}
        return missing if np.isnan(value) else f"{value:,.{places}f}".translate(marks)

    if pick.random() < 0.4:
        header = [*keys, pick.choice(["site", "Station", "Usina"]), "flow" + suffix]
        rows = [
            [*spell(day), name, number(value)]
            for day, row in zip(days, values, strict=True)
            for name, value in zip(names, row, strict=True)
        ]
    else:
        header = [*keys, *(name + suffix for name in names)]
        rows = [[*spell(day), *map(number, row)] for day, row in zip(days, values, strict=True)]
    if pick.random() < 0.3:
        header, rows = [*header, "flag"], [[*row, pick.choice(["A", "e", "", "1"])] for row in rows]
    if pick.random() < 0.3:
        rows.append(pick.choice(rows))
        pick.shuffle(rows)
    if pick.random() < 0.3:
        rows.insert(pick.randrange(len(rows)), [])
    out = io.StringIO()
    csv.writer(
        out,
        delimiter=pick.choice(",;\t|"),
        lineterminator=pick.choice(["\n", "\r\n", "\r"]),
        quoting=pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([*pick.choice(_TITLES), header, *rows, *pick.choice(_FOOTERS)])
    content = out.getvalue().encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    flows = values.T * FLOW[unit or "m3/s"]
    return Written(content, start, dict(zip(names, flows, strict=True)))


def garbled(content, seed):
    """Cut short, or with bytes changed, lost, repeated or put in."""
    pick = random.Random(seed)
    data = bytearray(content)
    for _ in range(pick.choice([1, 1, 2, 5, 20])):
        at = pick.randrange(min(len(data), pick.choice([60, len(data)])) + 1)
        end = at + pick.choice([1, 1, 3, 20, 200])
        match pick.randrange(5):
            case 0:
                del data[at:]
            case 1:
                del data[at:end]
            case 2:
                data[at:end] = pick.randbytes(pick.randint(1, 4))
            case 3:
                data[at:at] = data[at:end]
            case 4:
                data[at:at] = pick.choice(b'" , ; \n \t # - : . 0 99999 e 1e999 \0'.split(b" "))
    return bytes(data)
