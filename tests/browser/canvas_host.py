"""Hosts the canvas for its tests, and prints the tree that Python holds.

In the address, `desk` names a study that outlives a refresh, `tree` gives its first reservoirs
as JSON, and `volume` its unit.
"""

import json
import threading
from dataclasses import asdict, dataclass, field

import streamlit as st

from floodcore.base.units import Units
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.river.reservoir import Reservoir
from floodcore.ui.canvas import river_canvas, river_picture


@dataclass
class Desk:
    history: list
    renames: list = field(default_factory=list)
    # Cleared to stand for a busy server: edits wait until it is set.
    ready: threading.Event = field(default_factory=threading.Event)


@st.cache_resource
def open_desk(name, tree):
    desk = Desk([Drawing(tuple(Reservoir(**row) for row in json.loads(tree)))])
    desk.ready.set()
    return desk


desk = open_desk(st.query_params["desk"], st.query_params.get("tree", "[]"))


def current():
    desk.ready.wait()
    # Like the app's own callbacks, this is a point at which Streamlit may stop the run.
    st.session_state.get("view")
    return desk.history[-1]


def on_edit(drawing, renames):
    desk.history.append(drawing)
    desk.renames += renames.items()


st.set_page_config(layout="wide")
view = st.sidebar.radio("View", ["Canvas", "Picture"], key="view")
if st.sidebar.button("Hold edits"):
    desk.ready.clear()
if st.sidebar.button("Release edits"):
    desk.ready.set()
st.sidebar.text("Edits run" if desk.ready.is_set() else "Edits wait")

drawing = desk.history[-1]
show = Display(Units(volume=st.query_params.get("volume", "km3")))
if view == "Canvas":
    river_canvas(
        drawing,
        show,
        on_edit=on_edit,
        on_undo=desk.history.pop,
        can_undo=len(desk.history) > 1,
        current=current,
        key="canvas",
    )
else:
    names = [r.name for r in drawing.reservoirs]
    shares = {name: j / max(1, sum(range(len(names)))) for j, name in enumerate(names)}
    captions = {name: f"{12 * share:.2f} km³ · {share:.0%}" for name, share in shares.items()}
    river_picture(drawing, shares, captions, key="picture", show=show)

state = {**asdict(drawing), "edits": len(desk.history) - 1, "renames": desk.renames}
st.container(key="state").text(json.dumps(state))
st.container(height=900, border=False)
