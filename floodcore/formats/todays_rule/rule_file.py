"""Today's rule as a table: a column for each reservoir and a row for each date, or turned round."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from floodcore.base.arrays import Floats, Ints, offsets_of
from floodcore.base.messages import (
    Faults,
    FloodcoreError,
    Message,
    fault,
    located,
    refusal,
    unit_name,
)
from floodcore.base.names import fold, match_columns, suggest, tidy
from floodcore.base.spreadsheet_text import guard, unguard
from floodcore.base.units import label
from floodcore.formats.todays_rule.measures import OWN_HEADINGS, Stated, stated_in
from floodcore.formats.todays_rule.starts import read_starts
from floodcore.formats.written_rows import write_rows
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.grid.cells import Grid, NoTable, matches, quoted
from floodcore.reading.grid.numbers import read_numbers
from floodcore.river.system import MAX_RESERVOIRS
from floodcore.study.sources import RULE_MEASURES, Upload
from floodcore.study.study import Study
from floodcore.study.todays_rule import RuleCurve, TodaysRule

_FIGURE = re.compile(r"(?!\d\d?\.\d\d?\.)[\d.,]+ ?%?$")
_NO_TABLE = fault(
    "no-rule-table",
    "no row or column names the reservoirs. Give a column for each, headed by its name, and a row "
    "for each date, or just one row for a fixed rule.",
)


def read_rule(upload: Upload, study: Study) -> TodaysRule:
    """Raises `Question` unless the file or `options.rule_measure` says what the numbers are."""
    found, notices = read_upload(
        upload, lambda grid: _table(grid, study).rule(), False, limits.MAX_TABLE_MB
    )
    if len(found) > 1:
        raise refusal(
            "several-tables",
            "{file}: it holds several rules. Unpack it and give just one.",
            file=upload.name,
        )
    return replace(found[0], source=upload.name, notices=tuple(dict.fromkeys(notices)))


def rule_template(study: Study) -> bytes:
    """To be filled in: a row for each week of the season, or one row where there is none."""
    season, unit = study.settings.season, label(study.units.volume)
    names = [name for name, most in zip(study.names, study.system.max_volume, strict=True) if most]
    days = map(season.day, range(0, season.days, 7)) if season else ()
    starts = [f"{day.day} {day:%b}" for day in days] or [""]
    headings = ["Week from", *(f"{guard(name)} (empty, {unit})" for name in names)]
    return write_rows([headings, *([start, *"0" * len(names)] for start in starts)], study.units)


@dataclass(frozen=True, eq=False)
class _Turned(Grid):
    """The rows of `upright` from `top` on, as columns. Cells are still named by their own place."""

    upright: Grid | None = None
    top: int = 0

    @classmethod
    def of(cls, grid: Grid, top: int) -> "_Turned":
        rows, width = np.arange(top, len(grid)), int(grid.widths.max())
        columns = [grid.column(j, rows) for j in range(width)]
        cells = pa.concat_arrays([*(column.text for column in columns), pa.array([""])])
        stored = np.concatenate([*(column.stored for column in columns), np.zeros(1, bool)])
        turned = cls(grid.source, cells, offsets_of(np.full(width, len(rows))), np.arange(width))
        kept = {key: getattr(grid, key) for key in ("sheet", "mac_dates", "separator")}
        return replace(turned, stored=stored, upright=grid, top=top, **kept)

    def place(self, i: int, j: int | None = None) -> Message:
        assert self.upright is not None
        return self.upright.place(self.top + (j or 0), i)


def _table(grid: Grid, study: Study) -> "_Table":
    """With the row, or else the column, that names the most reservoirs as its header."""
    limits.check(grid.source.title, len(grid) - 1, limits.MAX_RULE_ROWS, "rows")
    cells = len(grid) * int(grid.widths.max(initial=0))
    limits.check(grid.source.title, cells, limits.MAX_TABLE_CELLS, "cells")

    def named(cells: list[str]) -> int:
        return len({found[0] for cell in cells if (found := _reservoir(cell, study))})

    rows = np.arange(min(len(grid), 30 + MAX_RESERVOIRS))
    across = [named(grid.row(i)) for i in rows[:30]]
    down = [grid.column(j, rows).text.to_pylist() for j in range(3)]
    j = int(np.argmax(list(map(named, down))))
    if not any(across) and not named(down[j]):
        raise NoTable(located(grid.source.title, _NO_TABLE))
    top = int(np.argmax(across))
    beside = any(map(_FIGURE.match, grid.row(top)[j + 1 :]))
    if max(across) > named(down[j]) or (max(across) == named(down[j]) and not beside):
        return _Table(grid, top, " ".join(map(grid.line, range(top))), study)
    # The header is the last row above the names that has no figures.
    first = next(i for i, cell in enumerate(down[j]) if _reservoir(cell, study))
    bare = [i for i in range(first) if not any(map(_FIGURE.match, grid.row(i)))]
    top = max((i for i in bare if grid.filled[i]), default=0)
    return _Table(_Turned.of(grid, top), j, " ".join(map(grid.line, range(top))), study)


def _reservoir(heading: str, study: Study) -> tuple[str, str] | None:
    """The reservoir that a heading names, and the rest of it, which says what is measured."""
    text = unguard(tidy(heading))[:200]
    cuts = [found.start() for found in re.finditer(r"[\s_,:(\[]+", text)]
    for cut in (len(text), *reversed(cuts)):
        name = match_columns([text[:cut]], study.names).get(text[:cut])
        if name and (cut == len(text) or stated_in(text[cut:], strict=True) != Stated()):
            return name, text[cut:]
    return None


@dataclass(frozen=True, eq=False)
class _Table:
    """Row `top` names the reservoirs. `title` is what stands above the table."""

    grid: Grid
    top: int
    title: str
    study: Study

    @cached_property
    def headings(self) -> list[str]:
        return self.grid.row(self.top)

    @cached_property
    def columns(self) -> dict[int, tuple[str, str]]:
        found = {j: _reservoir(text, self.study) for j, text in enumerate(self.headings)}
        return {j: named for j, named in found.items() if named}

    def rule(self) -> TodaysRule:
        grid, columns = self.grid, self.columns
        below = np.arange(self.top + 1, len(grid))
        figures = np.any(
            [matches(grid.column(j, below).text, r"(?s)[-+−]?[.,]?\d.*") for j in columns], axis=0
        )
        if not figures.any():
            raise NoTable(grid.at(self.top).fault("no-numbers", "the reservoirs have no numbers."))
        rows, labels = below[figures], min(columns)
        dated, starts, kept = read_starts(grid, self.top, rows, labels)
        rows = rows[kept] if starts else self._fixed_row(rows)
        self._check_names(rows, dated)
        units = below[: figures.argmax()]
        corner = "" if starts else " ".join(grid.row(rows[0])[:labels])
        given = [grid.column(j, rows) for j in columns]
        numbers, _ = read_numbers([column.without(" ?%$") for column in given])
        curves, faults = {}, Faults()
        for (j, (name, rest)), column, values in zip(columns.items(), given, numbers, strict=True):
            texts = column.text.to_pylist()
            if all(text in ("", "-", "–") for text in texts):
                continue
            for k in np.flatnonzero(np.isnan(values))[:3]:
                faults.found.append(
                    column.at(k).fault(
                        "not-a-number", "{cell} is not a number. Give the rule's value."
                    )
                )
            signs = any(text.endswith("%") for text in texts)
            own = [rest, *grid.column(j, units).text.to_pylist(), corner, "%" * signs]
            curves[name] = self._curve(j, " ".join(own), values, signs)
            if not faults.found:
                self._check_range(j, curves[name], rows, faults)
        faults.check()
        return TodaysRule(curves, starts)

    def _fixed_row(self, rows: Ints) -> Ints:
        """The only row, or the first whose label says what it holds."""
        grid, first = self.grid, min(self.columns)
        if len(rows) == 1:
            return rows
        labels = {i: " ".join(grid.row(i)[:first]) for i in rows.tolist()}
        for i, text in labels.items():
            if stated_in(text).measure:
                grid.source.note(
                    "one-set", "of its sets of numbers, {label} is used.", label=quoted(text)
                )
                return np.array([i])
        raise grid.at(rows[0]).refusal(
            "no-dates",
            "there are several values for a reservoir, but no dates. Put a date before each, such "
            "as 8 Nov, or keep just one for a fixed rule.",
        )

    def _check_names(self, rows: Ints, dated: int) -> None:
        grid, faults, seen, unused = self.grid, [], set(), []
        names = [name for name, _ in self.columns.values()]
        lacking = [name for name in self.study.names if name not in names]
        for j, text in enumerate(self.headings):
            at = grid.at(self.top, j)
            if j in self.columns:
                if (name := self.columns[j][0]) in seen:
                    faults.append(
                        at.fault(
                            "column-twice", "{name} comes twice. Give it one column.", name=name
                        )
                    )
                seen.add(name)
            elif j > dated and any(map(_FIGURE.match, grid.column(j, rows).text.to_pylist())):
                bare = re.sub(r"\s*[(\[].*", "", text)
                if near := suggest(bare, lacking):
                    unknown = at.fault(
                        "unknown-place",
                        "there is no reservoir called {text}. Write {names:or}, or remove it.",
                        text=quoted(bare),
                        names=[quoted(near)],
                    )
                    faults.append(unknown)
                elif fold(bare) not in OWN_HEADINGS:
                    unused.append(quoted(text))
        if faults:
            raise FloodcoreError(*faults)
        if unused:
            grid.source.warning(
                "column-unused",
                "not used, as no reservoir has its name: {names:list}.",
                names=unused,
            )

    def _curve(self, j: int, own: str, values: Floats, signs: bool) -> RuleCurve:
        source, units, first = self.grid.source, self.study.units, min(self.columns)
        said = stated_in(own)
        if answer := source.options.rule_measure:
            said = said.filled(Stated.of(answer))
        said = said.filled(stated_in(f"{self.title} {' '.join(self.headings[:first])}"))
        if "dayoftheseason" in map(fold, self.headings):
            said = said.filled(Stated(empty=said.kind == "volume"))
        named = stated_in(f"{self.grid.sheet or ''} {source.stem}")
        if not (measure := said.measure) and (measure := said.filled(named).measure):
            said = said.filled(named)
            source.warning(
                "measure-by-name",
                "going by its name, its numbers are read as “{measure}”.",
                measure=RULE_MEASURES[measure],
            )
        if not measure:
            choices = {m: w for m, w in RULE_MEASURES.items() if said.admits(Stated.of(m))}
            text = self.grid.at(self.top, j).fault(
                "which-measure",
                "nothing says what the numbers are. Choose, or say it in the headings.",
            )
            raise source.question(text, "rule_measure", choices)
        size = said.size
        if said.kind == "share":
            size = 100 if not signs and self._fractions else 1
        elif size is None:
            quantity = "length" if measure == "level" else "volume"
            size = units.of(quantity)[1]
            source.warning(
                "no-unit",
                "it names no unit, and is read in {unit}.",
                unit=unit_name(units, quantity),
            )
        return RuleCurve(measure, tuple(float(f"{value * size:.12g}") for value in values))

    @cached_property
    def _fractions(self) -> bool:
        """A spreadsheet keeps 70% as 0.7."""
        below = np.arange(self.top + 1, len(self.grid))
        numbers, _ = read_numbers([self.grid.column(j, below) for j in self.columns])
        if found := 0 < np.nan_to_num(numbers).max(initial=0) <= 1:
            self.grid.source.warning("fractions", "no share is above 1, so 1 is read as 100%.")
        return bool(found)

    def _check_range(self, j: int, curve: RuleCurve, rows: Ints, faults: Faults) -> None:
        place = self.study.drawing.reservoir(self.columns[j][0])
        for i, value in zip(rows, curve.values, strict=True):
            try:
                replace(curve, values=(value,)).space(place)
            except FloodcoreError as error:
                at = Message("{place} ({name})", place=self.grid.place(i, j), name=place.name)
                faults.found += [located(at, text) for text in error.faults]
                return
