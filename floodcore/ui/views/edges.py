"""The cures on offer for floods that the cutting of the record hides."""

from collections.abc import Callable

import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.analysis.edges import COUNT_LABEL, edge_floods
from floodcore.analysis.results import Results
from floodcore.ui import elements, fields
from floodcore.ui.workspace import Workspace

_COUNTING = (
    "Seasons at the record's ends, and seasons or days with gaps, count with the inflows that are "
    "known. Each adds only its known share to the years of record."
)


def count_switch(workspace: Workspace) -> None:
    fields.switch(
        COUNT_LABEL,
        workspace.study.settings.count_incomplete,
        lambda wanted: workspace.change_settings(count_incomplete=wanted),
        _COUNTING,
        "count-incomplete",
    )


def offers(workspace: Workspace, results: Results, run: Callable[[Workspace], None]) -> None:
    """A button for each cure that the warnings of current results name. `run` designs again."""
    found = workspace.cache.get(
        "edges",
        results,
        lambda: edge_floods(Basin.of(results.study, workspace.cache), results.design.volumes_km3),
        keep=1,
    )

    def cure(**change: object) -> None:
        workspace.change_settings(**change)
        run(workspace)

    if not (found.uncounted or found.better_season):
        return
    with st.container(horizontal=True):
        if found.uncounted:
            st.button(COUNT_LABEL, help=_COUNTING, on_click=cure, kwargs={"count_incomplete": True})
        if season := found.better_season:
            label = elements.label(f"Use the season from {season.words}")
            st.button(label, on_click=cure, kwargs={"season": season})
