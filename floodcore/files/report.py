"""The report: one HTML file that needs no network, and prints."""

from functools import partial
from importlib.resources import files
from itertools import count

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from floodcore.analysis.dossier import Dossier
from floodcore.charts import design as design_charts
from floodcore.charts import operation as operation_charts
from floodcore.charts import synthetic as synthetic_charts
from floodcore.charts.base import Figure
from floodcore.charts.schematic import schematic_svg
from floodcore.charts.shares import shares_and_captions
from floodcore.presentation import design_text, operation, risk
from floodcore.presentation.contents import dossier_tables
from floodcore.presentation.display import Display
from floodcore.presentation.table import TABLE_CSS, Table, table_html
from floodcore.version import __version__

# What fits between the margins of A4 and of US Letter.
_WIDTH = 700
_PRINTABLE_COLUMNS = 13


def write_report(dossier: Dossier) -> bytes:
    study, results = dossier.study, dossier.results
    show = Display.of(study)
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    picture = schematic_svg(study.drawing, *shares_and_captions(results.design, show), room=_WIDTH)
    return template.render(
        dossier=dossier,
        study=study,
        results=results,
        show=show,
        words=design_text,
        risk=risk,
        operation=operation,
        design_charts=design_charts,
        operation_charts=operation_charts,
        synthetic_charts=synthetic_charts,
        tables={table.title: _table(table) for table in dossier_tables(dossier)},
        chart=partial(_chart, count()),
        picture=Markup(picture),
        table_css=Markup(TABLE_CSS),
        plotly=Markup(get_plotlyjs()),
        version=__version__,
        width=_WIDTH,
    ).encode()


def _chart(numbers: "count[int]", chart: Figure | None) -> Markup:
    if chart is None:
        return Markup()
    chart.update_layout(width=_WIDTH, font={"family": "sans-serif", "color": "#1c2b36"})
    html = chart.to_html(
        full_html=False,
        include_plotlyjs=False,
        div_id=f"chart-{next(numbers)}",
        config={"displayModeBar": False, "responsive": False},
    )
    return Markup(f"<figure>{html}</figure>")


def _table(table: Table) -> Markup:
    """A table too wide for paper is cut into parts that each repeat its first column."""
    places = range(1, len(table.columns))
    parts = -(-len(places) // (_PRINTABLE_COLUMNS - 1)) or 1
    size = -(-len(places) // parts) or 1
    html = []
    for first in range(0, len(places) or 1, size):
        kept = [0, *places[first : first + size]]
        part = Table(
            table.title,
            [table.columns[k] for k in kept],
            footer=[table.footer[k] for k in kept] if table.footer else (),
            marked=table.marked,
        )
        html.append(table_html(part))
    note = Markup('<p class="note">{}</p>').format(table.note) if table.note else ""
    return Markup("".join(html)) + note
