"""The frame around every page."""

import logging

import streamlit as st

from floodcore.base.messages import OUT_OF_MEMORY, FloodcoreError
from floodcore.base.threads import use_one_thread
from floodcore.ui import elements, fields, keeping, sidebar
from floodcore.ui.jobs import UNFORESEEN
from floodcore.ui.steps import OVERVIEW, STEPS
from floodcore.ui.visitors import current_workspace, remember_visitor
from floodcore.ui.workspace import Workspace

_MARKER = "navigation-ready"


def run_app() -> None:
    use_one_thread()
    workspace = current_workspace()
    workspace.catch_up()
    sidebar.follow_browser(workspace)
    page = _navigation()
    name = page.url_path or OVERVIEW.name
    st.session_state["drawn"] = []
    st.session_state[_MARKER] = True
    if st.session_state.get("page") != name:
        st.session_state["page"] = name
        elements.forget_refusals()
    st.html(f"<style>{elements.CSS}{fields.uploader_css()}</style>")
    with st.sidebar:
        sidebar.show(workspace)
        foot = st.container(gap=None)
    with foot:
        remember_visitor(workspace)
    top = st.container()
    try:
        page.run()
    except FloodcoreError as error:
        elements.faults(error.faults)
    except MemoryError:
        elements.faults([OUT_OF_MEMORY])
    except Exception:
        logging.getLogger(__name__).exception("The page %s failed", name)
        elements.faults([UNFORESEEN])
    # Last, since the page may have changed the study.
    with top:
        keeping.troubles(workspace)
        elements.refusal("cure")
    with foot:
        keeping.hold_tabs_in_step(workspace)
        keeping.status(workspace)


def enter_page() -> Workspace:
    """A server that is first asked for a sub-page skips app.py, so send it through."""
    if _MARKER not in st.session_state:
        _navigation()
        st.rerun()
    return current_workspace()


def _navigation() -> st.Page:
    # Our own icon must come first, or the browser fetches the page's from a font server.
    st.set_page_config("Floodcore", elements.ICON, layout="wide")
    return st.navigation([step.page for step in STEPS])
