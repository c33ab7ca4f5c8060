"""What is at hand on every page: saving the study, and the units."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from floodcore.base.units import ENERGY, FLOW, LENGTH, VOLUME, label
from floodcore.formats.study_file import write_study
from floodcore.study.study import Study
from floodcore.ui import elements, fields
from floodcore.ui.workspace import Workspace

_UNITS = {
    "flow": ("Flow", FLOW),
    "volume": ("Volume", VOLUME),
    "length": ("Head", LENGTH),
    "energy": ("Energy", ENERGY),
}


def show(workspace: Workspace) -> None:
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


def file_stem(study: Study) -> str:
    return "-".join(re.findall(r"\w+", study.title.lower()))[:60] or "study"


def _unit(workspace: Workspace, key: str) -> None:
    def apply(unit: Any) -> None:
        workspace.change(units=replace(workspace.study.units, **{key: unit}))

    title, sizes = _UNITS[key]
    fields.choice(
        title,
        getattr(workspace.study.units, key),
        {unit: label(unit) for unit in sizes},
        apply,
        "For what you type, see and download. It does not change how files are read.",
        f"unit-{key}",
    )
