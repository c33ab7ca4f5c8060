"""Brazil's decks: the import on the Reservoirs page, and the records on the Operation page."""

from dataclasses import replace
from datetime import date

import streamlit as st

from floodcore.analysis.guide import Guide
from floodcore.base.messages import FloodcoreError, listing
from floodcore.exports import deck_records as records
from floodcore.formats.decks import Cascade, Deck, cascade, is_registry, read_deck
from floodcore.presentation.decks import cascade_sentence
from floodcore.river.drawing import Drawing
from floodcore.study.sources import Upload
from floodcore.study.study import Study
from floodcore.ui import elements, fields
from floodcore.ui.workspace import Workspace

_FILES = "deck-files"
_UPLOADS = "deck uploads"
_DECK = "deck"


def import_button(workspace: Workspace) -> None:
    if st.button("Brazil's decks", help="Import the plants from hidr.dat and its deck."):
        _import(workspace)


@st.dialog("Import from Brazil's decks", width="medium")
def _import(workspace: Workspace) -> None:
    state = st.session_state
    fields.upload(
        "hidr.dat, with a dadger file or modif.dat",
        _receive,
        "The registry of plants, and the DECOMP or NEWAVE deck that corrects it. Give them "
        "together, or the registry first.",
        _FILES,
        many=True,
        most_mb=20,
    )
    elements.refusal(_FILES, "The files were not read")
    if not (deck := state.get(_DECK)):
        return
    names = listing([f"“{upload.name}”" for upload in state[_UPLOADS]])
    elements.caption(f"{len(deck.plants):,} plants in {names}.")
    try:
        river = _chosen(deck)
    except FloodcoreError as error:
        elements.faults(error.faults)
        return
    if river is None:
        elements.notices(deck.notices)
        return
    elements.say(cascade_sentence(river.reservoirs))
    elements.notices(river.notices)
    elements.faults(river.still_to_give, "Still to give", unfinished=True)
    if st.button("Use this tree", type="primary", help="Undo brings back the old tree."):
        study = workspace.study.redrawn(Drawing(river.reservoirs), {})
        workspace.change_tree(replace(study, notices=river.notices))
        st.rerun()


def _receive(uploads: list[Upload]) -> None:
    """A deck given alone goes with the registry before it."""
    if not any(map(is_registry, uploads)):
        uploads = [*filter(is_registry, st.session_state.get(_UPLOADS, ())), *uploads]
    st.session_state[_DECK] = read_deck(uploads)
    st.session_state[_UPLOADS] = uploads


def _chosen(deck: Deck) -> Cascade | None:
    titles = {code: plant.title for code, plant in deck.plants.items()}
    left, right = st.columns(2)
    lowest = left.selectbox(
        "Lowest plant",
        sorted(titles, key=titles.__getitem__),
        index=None,
        format_func=titles.__getitem__,
        help="Every plant above it is imported. Energy is counted down to this one.",
    )
    if lowest is None:
        return None
    without = right.multiselect(
        "Branches to leave out",
        sorted(deck.above(lowest), key=titles.__getitem__),
        format_func=titles.__getitem__,
        placeholder="None",
        help="Each plant is left out with all those above it.",
    )
    return cascade(deck, lowest, without)


def downloads(guide: Guide, study: Study) -> None:
    """Out of sight unless a place has a code. `study` is the one that the guide was made for."""
    if not any(place.code for place in study.reservoirs):
        return
    with st.expander("Records for DECOMP and NEWAVE"):
        try:
            elements.notices(records.record_notices(study))
        except FloodcoreError as error:
            elements.faults(error.faults)
            return
        st.caption(
            "The highest storage, in % of useful volume. Each stage gets the lowest limit of the "
            "weeks that it touches, rounded down."
        )
        decomp, newave = st.columns(2)
        with decomp:
            _ve(guide, study)
        with newave:
            years = records.YEARS
            year = st.number_input(
                "First year of the NEWAVE deck", years[0], years[-1], date.today().year
            )
            elements.download(
                "VMAXT records",
                records.VMAXT_FILE,
                lambda: records.vmaxt_records(guide, study, year),
                f"Every month of {records.VMAXT_YEARS} years. Put each plant's in the place of "
                "its VMAXT records in modif.dat.",
            )


def _ve(guide: Guide, study: Study) -> None:
    day = st.date_input(
        "First Saturday of the DECOMP deck",
        records.saturday_of(date.today()),
        date(records.YEARS[0], 1, 1),
        date(records.YEARS[-1], 12, 31),
        format="YYYY-MM-DD",
    )
    try:
        content = records.ve_records(guide, study, day)
    except FloodcoreError as error:
        elements.faults(error.faults)
        return
    elements.download(
        "VE records",
        records.VE_FILE,
        lambda: content,
        "The month's weeks, and then the next month. Put them in the place of these plants' VE "
        "records in the dadger file.",
    )
