"""The report: one HTML file that needs no network, and prints."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.resources import files
from itertools import count

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from floodcore.analysis.assessment import Assessment, levee_section
from floodcore.analysis.risk import years_to_redesign
from floodcore.charts import design as design_charts
from floodcore.charts import replay as replay_charts
from floodcore.charts import synthetic as synthetic_charts
from floodcore.charts import weekly as weekly_charts
from floodcore.charts.base import Figure, worded_chart
from floodcore.charts.schematic import schematic_svg
from floodcore.charts.shares import shares_and_captions
from floodcore.presentation import design_text, replay, risk, weekly
from floodcore.presentation.contents import assessment_tables
from floodcore.presentation.display import Display
from floodcore.presentation.headline import headline_figures
from floodcore.presentation.table import TABLE_CSS, Column, Table, cell_text, table_html
from floodcore.version import __version__

# What fits between the margins of A4 and of US Letter.
_WIDTH = 700


def write_report(assessment: Assessment) -> bytes:
    study, results = assessment.study, assessment.results
    show = Display.of(study)
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else show.say(str(value)),
    ).from_string(source)
    picture = schematic_svg(
        study.drawing, *shares_and_captions(results.design, show), room=_WIDTH, show=show
    )
    return template.render(
        assessment=assessment,
        study=study,
        results=results,
        show=show,
        notices=assessment.notices,
        redesign=assessment.risk and years_to_redesign(study, assessment.risk),
        figures=headline_figures(results, show, assessment.risk),
        levee_section=levee_section(results, study),
        words=design_text,
        risk=risk,
        weekly=weekly,
        replay=replay,
        design_charts=design_charts,
        weekly_charts=weekly_charts,
        replay_charts=replay_charts,
        synthetic_charts=synthetic_charts,
        tables={table.title: _table(table) for table in assessment_tables(assessment)},
        chart=partial(_chart, count(), show),
        picture=Markup(picture),
        table_css=Markup(TABLE_CSS),
        plotly=Markup(get_plotlyjs()),
        version=Markup(__version__),
        width=_WIDTH,
    ).encode()


def _chart(numbers: Iterator[int], show: Display, chart: Figure | None) -> Markup:
    if chart is None:
        return Markup()
    chart.update_layout(width=_WIDTH, font={"family": "Arial, sans-serif", "color": "#1c2b36"})
    html = worded_chart(chart, show).to_html(
        full_html=False,
        include_plotlyjs=False,
        div_id=f"chart-{next(numbers)}",
        config={"displayModeBar": False, "responsive": False},
    )
    return Markup(f"<figure>{html}</figure>")


def _table(table: Table) -> Markup:
    """A table too wide for paper is cut into parts that each repeat its first column."""
    widths = [_least_width(column) for column in table.columns]
    parts = [[0]]
    for k in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[j] for j in [*parts[-1], k]) > _WIDTH:
            parts.append([0])
        parts[-1].append(k)
    html = "".join(
        table_html(
            replace(
                table,
                columns=[table.columns[k] for k in kept],
                footer=[table.footer[k] for k in kept] if table.footer else (),
            )
        )
        for kept in parts
    )
    note = Markup('<p class="note">{}</p>').format(table.note) if table.note else ""
    return Markup(html) + note


def _least_width(column: Column) -> float:
    """In pixels, at the report's type size, with lines broken between words."""
    texts = [column.heading, *(cell_text(cell, column.decimals) for cell in column.cells)]
    return 7 + 6 * max((len(word) for text in texts for word in text.split()), default=1)
