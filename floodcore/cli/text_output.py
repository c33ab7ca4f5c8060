"""What the command line prints for people."""

from collections.abc import Sequence
from itertools import starmap

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.risk import years_to_redesign
from floodcore.base.messages import Message, located, sentences
from floodcore.cli.terminal import said
from floodcore.hydrology.quality import step_text
from floodcore.presentation.comparison import comparison_sentences, comparison_tables
from floodcore.presentation.design_tables import allocation_table, design_table
from floodcore.presentation.design_text import (
    answer,
    binding_sentences,
    floods_sentence,
    proof,
    savings,
)
from floodcore.presentation.display import Display
from floodcore.presentation.inputs import reading_facts, series_table
from floodcore.presentation.operator import rule_sentences, rule_table, worth_sentences
from floodcore.presentation.risk import (
    DESIGN,
    real_design_advice,
    redesign_sentence,
    risk_sentences,
    section_risk_table,
)
from floodcore.presentation.sections import sections_table
from floodcore.presentation.table import Table, cell_text
from floodcore.presentation.weekly import guide_sentences, guide_table, weekly_level_table
from floodcore.study.sources import Inflows


def solve_text(assessment: Assessment) -> str:
    results, risk, guide = assessment.results, assessment.risk, assessment.guide
    show, design = Display.of(results.study), results.design
    ideal, unheld = (
        not results.operator,
        [
            label if results.on_synthetic_years else results.flood_name(label)
            for label in design.floods
        ],
    )
    rule = results.operator.rule if results.operator else risk.operator_rule if risk else None
    parts: list[Table | Sequence[str] | None] = [
        [answer(results, show)],
        [
            sentences(
                floods_sentence(results),
                Message("Least cost: {proof}.", proof=proof(design)),
                Message("Floods not held: {floods:list.50}.", floods=unheld)
                if ideal and unheld
                else None,
            ),
            *worth_sentences(results, None, show),
        ],
        _risk_lines(assessment),
        design_table(results, show),
        sections_table(results, show, assessment.savings),
        section_risk_table({DESIGN: risk}, guide) if risk else None,
        rule_sentences(results.study, rule) if rule else None,
        rule_table(results.study, rule, show) if rule else None,
        binding_sentences(results) + savings(results, show),
        allocation_table(results, show) if ideal else None,
    ]
    if guide:
        parts += [
            guide_sentences(guide, results, show),
            guide_table(guide, results, show),
            weekly_level_table(guide, results, show),
        ]
    if comparison := assessment.comparison:
        parts += [comparison_sentences(comparison, show), *comparison_tables(comparison, show)]
    return "\n\n".join(
        text_table(part.worded(show)) if isinstance(part, Table) else "\n".join(map(said, part))
        for part in parts
        if part
    )


def _risk_lines(assessment: Assessment) -> list[Message]:
    results, risk = assessment.results, assessment.risk
    if not risk:
        return [
            Message(
                "A design floods more often in years that it has not seen. {flag} tests how often.",
                flag="--risk",
            )
        ]
    years = years_to_redesign(assessment.study, risk)
    advice = real_design_advice(results, risk), redesign_sentence(results, years) if years else None
    return [*risk_sentences(risk, results), *filter(None, advice)]


def inspect_text(inflows: Inflows, show: Display) -> str:
    parts = [
        "\n  ".join(map(show.say, [reading.table, *starmap(located, reading_facts(reading))]))
        for reading in inflows.readings
    ]
    step = show.say(located(Message("Step"), step_text(inflows.data.step_seconds)))
    return "\n\n".join([*parts, step, text_table(series_table(inflows.data, show).worded(show))])


def text_table(table: Table) -> str:
    """In aligned columns, with each unit on a line below its heading."""
    columns = []
    for column in table.columns:
        words, bracket, unit = column.heading.rpartition(" (")
        head = [words, f"({unit}"] if bracket else [unit, ""]
        texts = head + [cell_text(cell, column.decimals, table.units) for cell in column.shown]
        width = max(map(len, texts))
        columns.append(
            [text.rjust(width) if column.numeric else text.ljust(width) for text in texts]
        )
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
