"""Charts on paper, where a legend cannot scroll and nothing can be pointed at."""

import textwrap

import numpy as np

from floodcore.base.messages import Message
from floodcore.charts.base import Figure, worded_chart
from floodcore.presentation.display import Display

_MOST_SERIES = 12
_OTHERS = "#C9CED3"


def on_paper(chart: Figure, show: Display, width: int, height: int) -> tuple[Figure, str]:
    """The chart with a legend that fits, and a caption if series had to be left out.

    Of too many stacked bars the smallest are merged. Of too many lines the flattest go.
    """
    chart, caption = worded_chart(chart, show), ""
    bars = [trace for trace in chart.data if trace.type == "bar"]
    many = bars or chart.data
    if len(many) > _MOST_SERIES:
        size = np.max if bars else np.ptp
        rest = sorted(many, key=lambda trace: -size(trace.y))[_MOST_SERIES - bool(bars) :]
        chart.data = [trace for trace in chart.data if not any(trace is other for other in rest)]
        if bars:
            chart.add_bar(
                x=rest[0].x,
                y=np.sum([trace.y for trace in rest], axis=0),
                width=rest[0].width,
                name=show.say(Message("{count} others", count=len(rest))),
                marker={"color": _OTHERS},
            )
        else:
            caption = show.say(
                Message(
                    "The {shown} of {count} lines that move most.",
                    shown=_MOST_SERIES,
                    count=len(many),
                )
            )
    title = textwrap.wrap(chart.layout.yaxis.title.text or "", height // 7, break_long_words=False)
    chart.update_layout(
        yaxis_title_text="<br>".join(title),
        width=width,
        height=height + 18 * (len(chart.data) // 4),
        font={"family": "Arial, sans-serif", "color": "#1c2b36", "size": 11},
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "maxheight": 0.6},
    )
    return chart.update_xaxes(title_font_size=11).update_yaxes(title_font_size=11), caption
