"""The report: one HTML file that needs no network, and prints."""

from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from itertools import count

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from floodcore.analysis.assessment import Assessment, levee_section
from floodcore.base.language import locale_of
from floodcore.base.messages import Message
from floodcore.charts import comparison as comparison_charts
from floodcore.charts import design as design_charts
from floodcore.charts import replay as replay_charts
from floodcore.charts import risk as risk_charts
from floodcore.charts import synthetic as synthetic_charts
from floodcore.charts import weekly as weekly_charts
from floodcore.charts.base import Figure
from floodcore.charts.paper import on_paper
from floodcore.charts.schematic import schematic_svg
from floodcore.charts.shares import shares_and_captions
from floodcore.exports import paper_tables
from floodcore.exports.paper_tables import WIDTH
from floodcore.presentation import band, comparison, design_text, operator, replay, risk, weekly
from floodcore.presentation.assumptions import assumptions
from floodcore.presentation.contents import assessment_tables, drawn_down
from floodcore.presentation.display import Display
from floodcore.presentation.summary import summarise
from floodcore.presentation.table import TABLE_CSS
from floodcore.version import __version__

# In pixels: what fits between the margins of US Letter, which is shorter than A4.
_HEIGHT = 935
# A river of up to so many places is drawn on the first page, beside its volumes.
_SMALL_RIVER = 9
_SMALL_PICTURE = 380, 460


def write_report(assessment: Assessment) -> bytes:
    study, results = assessment.study, assessment.results
    show, summary = Display.of(study), summarise(assessment)
    template = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else show.say(str(value)),
    ).from_string(_source("report.html"))
    small = len(study.reservoirs) <= _SMALL_RIVER and len(summary.tables) == 1
    room, height = _SMALL_PICTURE if small else (WIDTH, _HEIGHT - 30)
    picture = schematic_svg(
        study.drawing,
        *shares_and_captions(results.design, assessment.risk),
        room=room,
        height=height,
        show=show,
    )
    pages = Message("Page {page} of {pages}", page="#", pages="#")
    weekly_names = drawn_down(assessment)
    return template.render(
        assessment=assessment,
        study=study,
        results=results,
        show=show,
        summary=summary,
        assumptions=assumptions(results),
        levee_section=levee_section(results, study),
        drawn_down=weekly_names,
        idle_weekly=set(study.names) - set(weekly_names),
        idle=[n for n in study.names if not any(row.volumes_km3[n] for row in results.curve)],
        _=Message,
        language=Markup(str(locale_of(study.units.language)).replace("_", "-")),
        words=design_text,
        operator=operator,
        risk_charts=risk_charts,
        risk=risk,
        band=band,
        comparison=comparison,
        comparison_charts=comparison_charts,
        weekly=weekly,
        replay=replay,
        design_charts=design_charts,
        weekly_charts=weekly_charts,
        replay_charts=replay_charts,
        synthetic_charts=synthetic_charts,
        tables={table.title: table for table in assessment_tables(assessment)},
        paper=paper_tables,
        chart=partial(_chart, count(), show),
        picture=Markup(picture),
        small=small,
        large=len(study.reservoirs) > _SMALL_RIVER,
        css=Markup(TABLE_CSS + _source("report.css")),
        running_title=_css_text(summary.title),
        page_words=[_css_text(part) for part in show.say(pages).split("#")],
        plotly=Markup(get_plotlyjs()),
        version=Markup(__version__),
        width=Markup(WIDTH),
        height=Markup(_HEIGHT),
    ).encode()


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _css_text(text: str) -> Markup:
    """For a CSS string, with every letter escaped. It is cut to a line."""
    line = text if len(text) <= 80 else f"{text[:79]}…"
    return Markup("".join(f"\\{ord(letter):06x}" for letter in line))


def _chart(
    numbers: Iterator[int], show: Display, chart: Figure | None, height: int = 270, across: int = 1
) -> Markup:
    """`across` is how many such charts stand side by side."""
    if chart is None:
        return Markup()
    chart, caption = on_paper(chart, show, WIDTH // across, height)
    html = chart.to_html(
        full_html=False,
        include_plotlyjs=False,
        div_id=f"chart-{next(numbers)}",
        config={"displayModeBar": False, "responsive": False},
    )
    below = Markup('<figcaption class="note">{}</figcaption>').format(caption) if caption else ""
    return Markup(f"<figure>{html}{below}</figure>")
