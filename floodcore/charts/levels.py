"""A reservoir's level table, drawn so that a slip in it stands out."""

from floodcore.base.messages import Message
from floodcore.charts.base import Figure, frame
from floodcore.charts.palette import WATER
from floodcore.presentation.display import Display
from floodcore.river.reservoir import Reservoir


def level_table_chart(place: Reservoir, show: Display) -> Figure:
    chart = frame(
        show.volume.heading(Message("Useful storage")), show.length.heading(Message("Level")), 340
    )
    chart.add_scatter(
        x=[storage / show.volume.size for _, storage in place.levels],
        y=[level / show.length.size for level, _ in place.levels],
        mode="lines+markers",
        line={"color": WATER},
    )
    return chart.update_yaxes(rangemode="normal").update_xaxes(tickformat=",~f")
