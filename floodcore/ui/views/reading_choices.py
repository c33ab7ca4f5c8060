"""A field for each of the reader's guesses about a file."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from floodcore.base.units import LENGTH
from floodcore.study.sources import ALL_SHEETS, ENCODINGS, FILE_UNITS, SEPARATORS, Reading, Upload
from floodcore.ui import elements, fields
from floodcore.ui.typed_numbers import read_typed

_SQUARE_MILE = (5280 * LENGTH["ft"] / 1000) ** 2
_GUESSES: dict[str, tuple[str, Mapping[Any, str], str]] = {
    "flow_unit": (
        "Unit",
        FILE_UNITS,
        "The unit of the flows in the file.",
    ),
    "date_order": (
        "Dates",
        {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
        "Whether 03/04 is 3 April or 4 March.",
    ),
    "decimal": (
        "Decimal mark",
        {".": "Point: “1,234.5”", ",": "Comma: “1.234,5”"},
        "The mark before decimals.",
    ),
    "layout": (
        "Layout",
        {"wide": "A column per site", "long": "A row per site and date", "across": "Dates across"},
        "How the sites are told apart.",
    ),
    "separator": ("Separator", SEPARATORS, "What stands between the columns of a text file."),
    "encoding": ("Encoding", ENCODINGS, "Change it if accented letters look wrong."),
}


def show(upload: Upload, reading: Reading | None, apply: Callable[..., None], place: str) -> None:
    """`apply` gets a change as a keyword, named as in `ReadOptions`."""
    guesses = dict(_GUESSES)
    if reading is None:
        del guesses["flow_unit"]
    if reading and reading.sheets:
        sheets = {sheet: sheet for sheet in reading.sheets} | {ALL_SHEETS: "All sheets"}
        guesses = {"sheet": ("Sheet", sheets, "The sheet that holds the flows.")} | guesses
        del guesses["separator"], guesses["encoding"]
    if reading and reading.columns:
        columns = {column: column for column in reading.columns}
        guesses["date_column"] = ("Date column", columns, "The column that holds the dates.")
        guesses["site_column"] = (
            "Site column",
            columns,
            "For a row per site and date: the sites' names.",
        )

    def setter(option: str) -> Any:
        return lambda value: apply(**{option: None if value == () else value})

    def set_codes(text: str) -> None:
        typed = text.replace(";", " ").split() if text.strip().lower() != "none" else []
        codes = tuple(read_typed(code.rstrip(","), units, "A code") or 0 for code in typed)
        apply(missing_codes=codes if text.strip() else None)

    units, codes = elements.display().units, upload.options.missing_codes
    cells = [cell for _ in range((len(guesses) + 2) // 4 + 1) for cell in st.columns(4)]
    for cell, (option, (title, choices, explanation)) in zip(cells, guesses.items(), strict=False):
        with cell:
            given = getattr(upload.options, option)
            key = f"{place}-{option}-{upload.name}"
            fields.choice(
                title, given, {None: "Automatic", **choices}, setter(option), explanation, key
            )
    with cells[len(guesses)]:
        fields.number(
            "Header line",
            upload.options.header_row,
            setter("header_row"),
            "The number of the line that holds the column names, or 0 if there is none.",
            f"{place}-header-{upload.name}",
            whole=True,
            optional=True,
            hint="Automatic",
        )
    with cells[len(guesses) + 1]:
        written = " ".join(units.written(f"{code:.12g}") for code in codes or ())
        fields.text(
            "Missing-value codes",
            "" if codes is None else written or "none",
            set_codes,
            "All the numbers that stand for a missing value, with spaces between, or “none”.",
            f"{place}-codes-{upload.name}",
            hint="Automatic",
        )
    if upload.options.area_km2 is not None:
        with cells[len(guesses) + 2]:
            area(upload, apply, place)
    if reading and reading.columns:
        fields.several(
            "Columns that hold flows",
            reading.value_columns,
            reading.columns,
            setter("value_columns"),
            "Leave out levels, rain and other columns that are not flows.",
            f"{place}-values-{upload.name}",
        )


def area(upload: Upload, apply: Callable[..., None], place: str) -> None:
    miles = elements.display().units.length == "ft"
    fields.number(
        f"Catchment area ({'sq mi' if miles else 'km²'})",
        upload.options.area_km2,
        lambda value: apply(area_km2=value),
        "It turns a depth of runoff into a flow.",
        f"{place}-area-{upload.name}",
        size=_SQUARE_MILE if miles else 1,
    )
