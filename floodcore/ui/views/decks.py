"""Brazil's decks: the import on the Reservoirs page, and the records on the Operation page."""

from dataclasses import replace
from datetime import date

import streamlit as st

from floodcore.analysis.guide import Guide
from floodcore.base.messages import FloodcoreError, Message, located, sentences
from floodcore.exports import deck_records as records
from floodcore.formats.decks import Cascade, Deck, cascade, is_registry, read_deck
from floodcore.presentation.decks import cascade_sentence
from floodcore.river.drawing import Drawing
from floodcore.study.sources import Upload
from floodcore.study.study import Study
from floodcore.ui import elements, fields
from floodcore.ui.workspace import Workspace

_FILES = "deck-files"
_UPLOADS = "deck-uploads"
_DECK = "deck"


def import_button(workspace: Workspace) -> None:
    if elements.button(
        Message("Brazil's decks"), help=Message("Import the plants from hidr.dat and its deck.")
    ):
        title = elements.label(Message("Import from Brazil's decks"))
        st.dialog(title, width="medium")(_import)(workspace)


def _import(workspace: Workspace) -> None:
    state = st.session_state
    fields.upload(
        Message("hidr.dat, with a dadger file or modif.dat"),
        _receive,
        Message(
            "The registry of plants, and the DECOMP or NEWAVE deck that corrects it. Give them "
            "together, or the registry first."
        ),
        _FILES,
        many=True,
        most_mb=20,
    )
    elements.refusal(_FILES, Message("The files were not read"))
    if not (deck := state.get(_DECK)):
        return
    names = [upload.name for upload in state[_UPLOADS]]
    elements.caption(
        Message("{count} plants in {files:list}.", count=len(deck.plants), files=names)
    )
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
    elements.faults(river.still_to_give, Message("Still to give"), unfinished=True)
    if elements.button(
        Message("Use this tree"), type="primary", help=Message("Undo brings back the old tree.")
    ):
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
        elements.label(Message("Lowest plant")),
        placeholder=elements.display().say(Message("Choose")),
        options=sorted(titles, key=titles.__getitem__),
        index=None,
        format_func=titles.__getitem__,
        help=elements.plain(
            Message("Every plant above it is imported. Energy is counted down to this one.")
        ),
    )
    if lowest is None:
        return None
    without = right.multiselect(
        elements.label(Message("Branches to leave out")),
        sorted(deck.above(lowest), key=titles.__getitem__),
        format_func=titles.__getitem__,
        placeholder=elements.display().say(Message("None")),
        select_all=False,
        help=elements.plain(Message("Each plant is left out with all those above it.")),
    )
    return cascade(deck, lowest, without)


def say_why_not(study: Study) -> None:
    """Where the study can have no records."""
    try:
        records.record_notices(study)
    except FloodcoreError as error:
        elements.caption(
            located(Message("Records for DECOMP and NEWAVE"), sentences(*error.faults))
        )


def downloads(guide: Guide, study: Study) -> None:
    """Out of sight unless a place has a code. `study` is the one that the guide was made for."""
    if not any(place.code for place in study.reservoirs):
        return
    with elements.fold(Message("Records for DECOMP and NEWAVE")):
        try:
            elements.notices(records.record_notices(study))
        except FloodcoreError as error:
            elements.faults(error.faults)
            return
        elements.caption(
            Message(
                "The highest storage, in % of useful volume. Each stage gets the lowest limit of "
                "the weeks that it touches, rounded down."
            )
        )
        decomp, newave = st.columns(2)
        with decomp:
            _ve(guide, study)
        with newave:
            years = records.YEARS
            year = st.number_input(
                elements.label(Message("First year of the NEWAVE deck")),
                years[0],
                years[-1],
                date.today().year,
            )
            elements.download(
                Message("VMAXT records"),
                records.VMAXT_FILE,
                lambda: records.vmaxt_records(guide, study, year),
                Message(
                    "Every month of {years} years. Put each plant's in the place of its VMAXT "
                    "records in modif.dat.",
                    years=records.VMAXT_YEARS,
                ),
            )


def _ve(guide: Guide, study: Study) -> None:
    day = st.date_input(
        elements.label(Message("First Saturday of the DECOMP deck")),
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
        Message("VE records"),
        records.VE_FILE,
        lambda: content,
        Message(
            "The month's weeks, and then the next month. Put them in the place of these plants' VE "
            "records in the dadger file."
        ),
    )
