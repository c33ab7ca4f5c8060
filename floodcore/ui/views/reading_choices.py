"""A field for each of the reader's guesses about a file."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import streamlit as st

from floodcore.base.messages import Message
from floodcore.study.sources import (
    ALL_SHEETS,
    DATE_ORDERS,
    DECIMAL_MARKS,
    ENCODINGS,
    FILE_UNITS,
    LAYOUTS,
    SEPARATORS,
    Reading,
    Upload,
)
from floodcore.ui import elements, fields
from floodcore.ui.typed_numbers import read_typed

_GUESSES: dict[str, tuple[str, Mapping[Any, str], str]] = {
    "flow_unit": (
        Message("Unit"),
        FILE_UNITS,
        Message("The unit of the flows in the file."),
    ),
    "date_order": (
        Message("Dates"),
        DATE_ORDERS,
        Message("Whether 03/04 is 3 April or 4 March."),
    ),
    "decimal": (
        Message("Decimal mark"),
        DECIMAL_MARKS,
        Message("The mark before decimals."),
    ),
    "layout": (
        Message("Layout"),
        LAYOUTS,
        Message("How the sites are told apart."),
    ),
    "separator": (
        Message("Separator"),
        SEPARATORS,
        Message("What stands between the columns of a text file."),
    ),
    "encoding": (
        Message("Encoding"),
        ENCODINGS,
        Message("Change it if accented letters look wrong."),
    ),
}


def show(upload: Upload, reading: Reading | None, apply: Callable[..., None], place: str) -> None:
    """`apply` gets a change as a keyword, named as in `ReadOptions`."""
    guesses = dict(_GUESSES)
    if reading is None:
        del guesses["flow_unit"]
    if reading and reading.sheets:
        sheets = {sheet: sheet for sheet in reading.sheets} | {ALL_SHEETS: Message("All sheets")}
        guesses = {
            "sheet": (Message("Sheet"), sheets, Message("The sheet that holds the flows."))
        } | guesses
        del guesses["separator"], guesses["encoding"]
    if reading and reading.columns:
        columns = {column: column for column in reading.columns}
        guesses["date_column"] = (
            Message("Date column"),
            columns,
            Message("The column that holds the dates."),
        )
        guesses["site_column"] = (
            Message("Site column"),
            columns,
            Message("For a row per site and date: the sites' names."),
        )

    def setter(option: str) -> Any:
        return lambda value: apply(**{option: None if value == () else value})

    def set_codes(text: str) -> None:
        typed = text.replace(";", " ").split() if text.strip().lower() != "none" else []
        codes = tuple(read_typed(code.rstrip(","), units) or 0 for code in typed)
        apply(missing_codes=codes if text.strip() else None)

    units, codes = elements.display().units, upload.options.missing_codes
    cells = [cell for _ in range((len(guesses) + 2) // 4 + 1) for cell in st.columns(4)]
    for cell, (option, (title, choices, explanation)) in zip(cells, guesses.items(), strict=False):
        with cell:
            given = getattr(upload.options, option)
            key = f"{place}-{option}-{upload.name}"
            fields.choice(
                title,
                given,
                {None: Message("Automatic"), **choices},
                setter(option),
                explanation,
                key,
            )
    with cells[len(guesses)]:
        fields.number(
            Message("Header line"),
            upload.options.header_row,
            setter("header_row"),
            Message("The number of the line that holds the column names, or 0 if there is none."),
            f"{place}-header-{upload.name}",
            whole=True,
            optional=True,
            hint=Message("Automatic"),
        )
    with cells[len(guesses) + 1]:
        written = " ".join(units.written(f"{code:.12g}") for code in codes or ())
        fields.text(
            Message("Missing-value codes"),
            "" if codes is None else written or "none",
            set_codes,
            Message(
                "All the numbers that stand for a missing value, with spaces between, or “{none}”.",
                none="none",
            ),
            f"{place}-codes-{upload.name}",
            hint=Message("Automatic"),
        )
    if upload.options.area_km2 is not None:
        with cells[len(guesses) + 2]:
            area(upload, apply, place)
    if reading and reading.columns:
        fields.several(
            Message("Columns that hold flows"),
            reading.value_columns,
            reading.columns,
            setter("value_columns"),
            Message("Leave out levels, rain and other columns that are not flows."),
            f"{place}-values-{upload.name}",
        )


def first_date(apply: Callable[..., None]) -> None:
    """For a table that has no dates."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        day = st.date_input(
            elements.label(Message("First date")),
            None,
            date(1700, 1, 1),
            date(2200, 1, 1),
            format="YYYY-MM-DD",
            width=180,
        )
        hours = st.number_input(elements.label(Message("Step (hours)")), 1, 24 * 31, 24, width=180)
        elements.button(
            Message("Read it this way"),
            key="dated",
            type="primary",
            disabled=not day,
            on_click=apply,
            kwargs={"first_date": day, "step_hours": hours},
        )


def area(upload: Upload, apply: Callable[..., None], place: str) -> None:
    measure = elements.display().measure("area")
    fields.number(
        measure.heading(Message("Catchment area")),
        upload.options.area_km2,
        lambda value: apply(area_km2=value),
        Message("It turns a depth of runoff into a flow."),
        f"{place}-area-{upload.name}",
        size=measure.size,
    )
