"""Everything that the components' scripts say, by the name that they know it by.

A script puts a name or a number where a value here is in braces.
"""

from floodcore.base.messages import Message

_BOTH = {
    "name": Message("Name"),
    "needed": Message("needed"),
    "restarted": Message(
        "The server was restarted, so your last change may not have arrived. Check it."
    ),
}
GRID_WORDS = _BOTH | {
    "cell": Message("{heading}, row {row}", heading="{heading}", row="{row}"),
    "deleteRow": Message("Delete row {row}", row="{row}"),
}
CANVAS_WORDS = _BOTH | {
    "drawing": Message("River drawing"),
    "reservoir": Message("Reservoir"),
    "section": Message("Section"),
    "town": Message("Critical section"),
    "townHelp": Message("The place to protect. It lies below the last reservoir."),
    "handle": Message("Drag to the next place downstream"),
    "droppedOnTown": Message(
        "The critical section needs no link. It lies below the one reservoir that flows into no "
        "other, so link all the rest."
    ),
    "droppedNowhere": Message("Drop the link on the next place downstream."),
    "undo": Message("Undo"),
    "undoHelp": Message("Take back the last change (Ctrl+Z)"),
    "finder": Message("Go to a reservoir"),
    "goTo": Message("Go to…"),
    "tidy": Message("Tidy"),
    "tidyHelp": Message("Lay the rivers out afresh"),
    "zoomOut": Message("Zoom out"),
    "zoomIn": Message("Zoom in"),
    "fit": Message("Fit"),
    "fitHelp": Message("Show the whole drawing"),
    "addReservoir": Message("Add reservoir"),
    "addReservoirHelp": Message("Or double-click an empty spot"),
    "addSection": Message("Add section"),
    "addSectionHelp": Message("A town or gauge with a critical flow of its own"),
    "empty": Message("Draw your river"),
    "emptyHelp": Message(
        "Double-click here to add the first reservoir. Water runs down the page, and the critical "
        "section appears below the last reservoir."
    ),
    "dismiss": Message("Dismiss"),
    "guide": Message("How to draw"),
    "add": Message("Add"),
    "addHow": Message("Double-click an empty spot."),
    "link": Message("Link"),
    "linkHow": Message("Drag the dot under a reservoir to the next one downstream."),
    "edit": Message("Edit"),
    "editHow": Message(
        "Click a reservoir for its name and numbers, or a river to put a town on it or delete it."
    ),
    "arrange": Message("Arrange"),
    "arrangeHow": Message("Drag a reservoir to move it, or the background to move the view."),
    "zoom": Message("Zoom"),
    "zoomHow": Message("Hold Ctrl and turn the wheel."),
    "badge": Message("This marks a reservoir that lacks something."),
    "nameHelp": Message(
        "As in the inflow file. Inflows that are already attached stay with it when you rename it."
    ),
    "downstream": Message("Flows into"),
    "downstreamHelp": Message("The next place down the river. The last one has none."),
    "last": Message("Nothing: it is the last"),
    "flowsInto": Message("{name} flows into {below}.", name="{name}", below="{below}"),
    "insert": Message("Put a section on it"),
    "insertHelp": Message("A town or gauge between the two"),
    "deleteLink": Message("Delete link"),
    "deleteLinkHelp": Message("Or press Delete"),
    "more": Message("More fields"),
    "fewer": Message("Fewer fields"),
    "moreHelp": Message(
        "Critical flow, least release, outlet capacity, tailwater, inflow and kind"
    ),
    "deleteSection": Message("Delete section"),
    "deleteReservoir": Message("Delete reservoir"),
    "deleteHelp": Message("The river runs on past its site"),
    "notSaved": Message("Not saved. {reason}", reason="{reason}"),
}
