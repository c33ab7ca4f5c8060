"""What is at hand on every page: saving the study, and the units."""

import re
from dataclasses import replace
from typing import Any, get_args

import streamlit as st

from floodcore.base.units import ENERGY, FLOW, LENGTH, VOLUME, NumberFormat, Units, label
from floodcore.formats.study_file import write_study
from floodcore.study.study import Study
from floodcore.ui import elements, fields
from floodcore.ui.typed_numbers import format_of
from floodcore.ui.workspace import Workspace

_UNITS = {
    "flow": ("Flow", FLOW),
    "volume": ("Volume", VOLUME),
    "length": ("Level and head", LENGTH),
    "energy": ("Energy", ENERGY),
}


def show(workspace: Workspace) -> None:
    if workspace.study.units.numbers is None and st.context.locale:
        _set(workspace, numbers=format_of(st.context.locale))
    study = workspace.study
    if study.title:
        st.caption(elements.plain(study.title))
    elements.download(
        "Save study",
        f"{file_stem(study)}.floodcore",
        lambda: write_study(workspace.study),
        "The reservoirs, inflows, settings and scenarios in one file. Open it on the Overview "
        "page.",
    )
    with st.expander("Units", icon=":material/straighten:"):
        for key in _UNITS:
            _unit(workspace, key)
        fields.choice(
            "Number format",
            study.units.numbers or "point",
            {
                kind: f"“{Units(numbers=kind).written('1,234.5')}”"
                for kind in get_args(NumberFormat)
            },
            lambda kind: _set(workspace, numbers=kind),
            "For what you type, paste and see. It starts from your browser's language, and does "
            "not change how files are read.",
            "number-format",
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
        {unit: label(unit) for unit in sizes},
        lambda unit: _set(workspace, **{key: unit}),
        "For what you type, see and download. It does not change how files are read.",
        f"unit-{key}",
    )
