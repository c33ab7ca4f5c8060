from dataclasses import replace

from floodcore import solve
from floodcore.analysis.assessment import Assessment
from floodcore.base.messages import Notice
from floodcore.presentation.assumptions import assumptions
from floodcore.presentation.contents import assessment_tables
from floodcore.presentation.summary import summarise
from tests.studies import by_hand, towns_assessed, valley


def test_a_simple_study_hears_nothing_of_sections_or_levels():
    study = by_hand()
    assessment = Assessment(study, solve(study))
    summary = summarise(assessment)
    assert summary.question == (
        "How much space must be kept empty from 1 January to 31 March, and where, so that the "
        "river below Low passes 1,000 m³/s at most once in 10 years, at the least cost?"
    )
    (table,) = summary.tables
    assert [column.heading for column in table.columns] == ["Reservoir", "Keep empty (km³)"]
    said = [*assumptions(assessment.results), *(t.title for t in assessment_tables(assessment))]
    assert not [text for text in said if "section" in text.lower() or "level" in text.lower()]


def test_the_assumptions_are_those_of_the_study():
    towns, storms = (" ".join(assumptions(r)) for r in (towns_assessed().results, valley()))
    for words in ("outside the season", "level table", "its own risk", "no time to travel"):
        assert (words in towns, words in storms) == (True, False)
    assert "when each storm starts" in storms


def test_one_fault_at_many_places_is_one_warning_and_no_other_is_lost():
    study = by_hand(("Low", "High", "Idle"))
    assessment = Assessment(study, replace(solve(study), notices=()))
    a, b, c = assessment.study.names[:3]
    texts = [f"{name}: the flow is zero: in 200{k}. Look." for k, name in enumerate((a, b, c))]
    others = [f"{a}: it is odd. Look.", f"{b}: it is odd. Look again.", "It floods."]
    notices = tuple(Notice(text, warning=True) for text in texts + others)
    assert summarise(replace(assessment, omissions=notices)).warnings == [
        "It floods.",
        f"{a}, {b} and {c}: the flow is zero. The notices say more.",
        *others[:2],
    ]


def test_a_design_with_no_space_has_no_table_of_volumes():
    study = by_hand(critical_flow=5000)
    summary = summarise(Assessment(study, solve(study)))
    assert (summary.tables, summary.answer[:8]) == ([], "No space")
