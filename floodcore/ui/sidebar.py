"""What is at hand on every page: saving the study, the units and the language."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from floodcore.base.language import languages
from floodcore.base.messages import Message, unit_word
from floodcore.base.units import ENERGY, FLOW, LENGTH, MARKS, VOLUME, Units
from floodcore.formats.study_file import write_study
from floodcore.study.study import Study
from floodcore.ui import elements, fields
from floodcore.ui.typed_numbers import format_of
from floodcore.ui.workspace import Workspace

_SYSTEMS = {"metric": Units(), "us": Units("cfs", "af", "ft")}
_UNITS: dict[str, tuple[str, dict[Any, float]]] = {
    "flow": (Message("Flow"), FLOW),
    "volume": (Message("Volume"), VOLUME),
    "length": (Message("Level and head"), LENGTH),
    "energy": (Message("Energy"), ENERGY),
}


def follow_browser(workspace: Workspace) -> None:
    """A study with no language takes the browser's, and its number format if that is another."""
    units, locale = workspace.study.units, st.context.locale
    if units.language is None and locale:
        language = re.split("[-_]", locale.lower())[0]
        units = replace(units, language=language if language in languages() else "en")
        if units.numbers is None and units.marks != MARKS[format_of(locale)]:
            units = replace(units, numbers=format_of(locale))
        workspace.recent.adopt_units(units)


def show(workspace: Workspace) -> None:
    study = workspace.study
    if study.title:
        st.caption(elements.plain(study.title))
    elements.download(
        Message("Save study"),
        f"{file_stem(study)}.floodcore",
        lambda: write_study(workspace.study),
        Message(
            "The reservoirs, inflows, settings and scenarios in one file. Open it on the Overview "
            "page."
        ),
    )
    _system(workspace)
    if len(languages()) > 1:
        fields.choice(
            Message("Language"),
            study.units.language if study.units.language in languages() else "en",
            {code: (own.language_name or code).capitalize() for code, own in languages().items()},
            lambda code: _set(workspace, language=code),
            Message(
                "For the pages, the report and the workbook. Nothing in the study is lost by "
                "changing it."
            ),
            "language",
            radio=True,
        )
    with st.expander(
        elements.label(Message("Units and numbers")), icon=":material/straighten:", key="units"
    ):
        for key in _UNITS:
            _unit(workspace, key)
        formats: dict[str | None, str] = {None: Message("As in the language")}
        formats |= {kind: "1{1}234{0}5".format(*marks) for kind, marks in MARKS.items()}
        fields.choice(
            Message("Number format"),
            study.units.numbers,
            formats,
            lambda kind: _set(workspace, numbers=kind),
            Message("For what you type, paste and see. It does not change how files are read."),
            "number-format",
        )


def _system(workspace: Workspace) -> None:
    def apply(system: str) -> None:
        if units := _SYSTEMS.get(system):
            _set(workspace, flow=units.flow, volume=units.volume, length=units.length)

    units = workspace.study.units
    us = {units.flow == "cfs", units.volume in ("af", "kaf"), units.length == "ft"}
    options = {"metric": Message("Metric"), "us": Message("US")}
    if len(us) > 1:
        options["mixed"] = Message("Mixed")
    fields.choice(
        Message("Units"),
        "mixed" if len(us) > 1 else "us" if True in us else "metric",
        options,
        apply,
        Message("Sets the units of flow, volume and level together. No value changes."),
        "unit-system",
        radio=True,
    )


def file_stem(study: Study) -> str:
    return "-".join(re.findall(r"\w+", study.title.lower()))[:60] or "study"


def _set(workspace: Workspace, **units: Any) -> None:
    workspace.change(units=replace(workspace.study.units, **units))


def _unit(workspace: Workspace, key: str) -> None:
    title, sizes = _UNITS[key]
    fields.choice(
        title,
        getattr(workspace.study.units, key),
        {unit: unit_word(unit) for unit in sizes},
        lambda unit: _set(workspace, **{key: unit}),
        Message("For what you type, see and download. It does not change how files are read."),
        f"unit-{key}",
    )
