"""The workbook's own charts, which follow the cells of its tables."""

from collections.abc import Iterator, Mapping
from typing import Any

from floodcore.analysis.assessment import Assessment
from floodcore.base.messages import Message
from floodcore.charts.palette import FLOOD, WATER, reservoir_colour, reservoir_round
from floodcore.exports.sheets import Book
from floodcore.presentation.contents import drawn_down
from floodcore.presentation.display import HIGHEST_STORAGE, Display
from floodcore.presentation.table import Table

# In pixels. Three rows of charts go on a page, each in one row of the sheet.
_WIDTH, _HEIGHT, _ON_A_PAGE = 680, 296, 3
_MOST_SERIES = 12
_DASHES = ("solid", "dash", "square_dot", "dash_dot")
_GRID = {"visible": True, "line": {"color": "#E3E6E8"}}
_LABEL = {"name": "Arial", "bold": False, "size": 9}


def add_charts(book: Book, assessment: Assessment, tables: Mapping[str, Table]) -> None:
    sheet = book.sheet(book.say(Message("Charts")))
    sheet.hide_gridlines(2)
    sheet.set_column_pixels(0, 1, _WIDTH // 2 + 2)
    rows = [[_curve(book, tables["Allocation"])], *_guide_curves(book, assessment, tables)]
    for row, charts in enumerate(rows):
        sheet.set_row_pixels(row, _HEIGHT)
        for column, chart in enumerate(charts):
            chart.set_size({"width": _WIDTH // len(charts), "height": _HEIGHT - 8})
            sheet.insert_chart(row, column, chart, {"y_offset": 4})
    sheet.print_area(0, 0, len(rows) - 1, 1)
    sheet.set_h_pagebreaks(list(range(_ON_A_PAGE, len(rows), _ON_A_PAGE)))


def _cells(table: Table, column: int, first: int = 1) -> list[str | int]:
    return [table.name, first, column, len(table.columns[0].cells), column]


def _heading(table: Table, column: int) -> list[str | int]:
    """A reference, since a name given as text could be taken for a formula."""
    return [table.name, 0, column]


def _framed(chart: Any, title: object, x: dict[str, Any], y: dict[str, Any]) -> Any:
    chart.set_title({"name": title, "name_font": {"name": "Arial", "size": 11}})
    chart.set_x_axis({"name_font": _LABEL, "num_font": _LABEL, **x})
    chart.set_y_axis({"name_font": _LABEL, "num_font": _LABEL, "major_gridlines": _GRID, **y})
    chart.set_legend({"position": "right", "font": {"name": "Arial", "size": 8}})
    return chart


def _curve(book: Book, table: Table) -> Any:
    chart = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    cost = len(table.columns) - 2
    for name, first, colour, marker, size in (
        (Message("Cheapest design"), 1, WATER, "circle", 4),
        (Message("Chosen design"), len(table.rows), FLOOD, "diamond", 10),
    ):
        paint = {"fill": {"color": colour}, "border": {"color": colour}}
        chart.add_series(
            {
                "name": book.say(name),
                "categories": _cells(table, 0, first),
                "values": _cells(table, cost, first),
                "line": {"color": colour, "width": 1.5},
                "marker": {"type": marker, "size": size, **paint},
            }
        )
    x = {"name": book.say(Message("Flood probability per year")), "num_format": "0.0#%", "min": 0}
    y = {"name": table.columns[cost].heading, "num_format": "General", "min": 0}
    return _framed(chart, book.say(Message("Cost against flood probability")), x, y)


def _guide_curves(
    book: Book, assessment: Assessment, tables: Mapping[str, Table]
) -> Iterator[list[Any]]:
    """The charts, in rows."""
    names, show = drawn_down(assessment), Display.of(assessment.study)

    def weekly(
        table: Table, shown: Mapping[str, int], title: object, y: dict[str, Any], bars: bool = False
    ) -> Any:
        chart = book.add_chart(
            {"type": "column", "subtype": "stacked"} if bars else {"type": "line"}
        )
        for name, column in shown.items():
            place = assessment.study.names.index(name) if name else 0
            colour, dash = reservoir_colour(place), _DASHES[reservoir_round(place) % len(_DASHES)]
            fill = {"color": colour, "transparency": 45 * (reservoir_round(place) % 2)}
            line = {
                "color": colour,
                "width": 1.75,
                "dash_type": dash if len(shown) > 1 else "solid",
            }
            chart.add_series(
                {
                    "name": _heading(table, column),
                    "categories": _cells(table, 0),
                    "values": _cells(table, column),
                    **({"fill": fill, "gap": 10} if bars else {"line": line}),
                }
            )
        x = {
            "name": book.say(Message("Week from")),
            "text_axis": True,
            "num_format": "d mmm",
            "interval_unit": 4,
        }
        return _framed(chart, title, x, {**y, "num_format": "General"})

    if table := tables.get("Weekly volumes"):
        shown = table.columns_of(names)
        if not 0 < len(shown) <= _MOST_SERIES:
            shown = {"": len(table.columns) - 3}
        yield [
            weekly(
                table,
                shown,
                book.say(Message("Space kept empty")),
                {"name": book.say(show.volume.unit)},
                bars=True,
            )
        ]
    if (table := tables.get(Message("Weekly highest storage"))) and (
        shown := table.columns_of(names)
    ):
        most = dict(list(shown.items())[:_MOST_SERIES])
        title = Message("Highest storage")
        if len(most) < len(shown):
            title = Message(
                "Highest storage, at the {count} reservoirs with most flood space", count=len(most)
            )
        yield [
            weekly(
                table, most, book.say(title), {"name": book.say(HIGHEST_STORAGE.unit), "max": 100}
            )
        ]
    if table := tables.get(Message("Weekly highest levels")):
        charts = []
        for name, column in list(table.columns_of(names).items())[:_MOST_SERIES]:
            y = {"name": book.say(show.length.heading(Message("Highest level")))}
            charts.append(weekly(table, {name: column}, _heading(table, column), y))
            charts[-1].set_legend({"none": True})
        yield from (charts[k : k + 2] for k in range(0, len(charts), 2))
