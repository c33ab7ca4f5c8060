"""What every page shows of the keeping of work, and what holds a browser's tabs in step."""

import streamlit as st

from floodcore.base.messages import Message
from floodcore.ui import elements
from floodcore.ui.workspace import Workspace

# Each tab tells the others which revision it shows, and one that is behind runs its page again.
_TABS = st.components.v2.component(
    "floodcore_tabs",
    js="""
    const channel = new BroadcastChannel("floodcore");
    export default function ({ data, setTriggerValue }) {
      channel.onmessage = (message) => {
        if (message.data > data.revision) setTriggerValue("behind", message.data);
      };
      channel.postMessage(data.revision);
    }
    """,
)


def hold_tabs_in_step(workspace: Workspace) -> None:
    _TABS(key="tabs", data={"revision": workspace.revision}, on_behind_change=lambda: None)
    _run_again_after_a_restart()


@st.fragment(run_every="1h")
def _run_again_after_a_restart() -> None:
    """On reconnecting, Streamlit runs a page again only if a fragment of it is on a timer.

    Any other page stays as the old server left it, with downloads that the new one does not know.
    """


def troubles(workspace: Workspace) -> None:
    recent = workspace.recent
    if recent.events:
        for event in dict.fromkeys(recent.events):
            st.warning(elements.plain(event), icon=":material/history:")
        elements.button(Message("Dismiss"), on_click=recent.events.clear)
    if recent.unsaved:
        cure = Message(
            "You can work on, but use Save study, or a restart will lose your latest changes."
        )
        elements.faults([*recent.unsaved, cure], Message("Your changes are not being saved"))
        elements.button(
            Message("Try saving again"), icon=":material/refresh:", on_click=recent.save
        )


def status(workspace: Workspace) -> None:
    if workspace.recent.autosave is None:
        elements.caption(
            Message("This server keeps nothing on disk. Use Save study before you leave.")
        )
    elif not (workspace.empty or workspace.recent.unsaved):
        elements.caption(Message("Every change is saved for this browser."))
