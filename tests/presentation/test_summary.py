from dataclasses import replace

from floodcore import solve
from floodcore.analysis.assessment import Assessment, assess
from floodcore.base.messages import warning
from floodcore.base.progress import Progress
from floodcore.exports.report import write_report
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
        "river passes 1,000 m³/s at most once in 10 years? The design's operator is “Ideal: "
        "knows the future”."
    )
    (table,) = summary.tables
    assert [column.heading for column in table.columns] == ["Reservoir", "Keep empty (km³)"]
    said = [*assumptions(assessment.results), *(t.title for t in assessment_tables(assessment))]
    assert not [text for text in said if "section" in text.lower() or "level" in text.lower()]


def test_the_assumptions_are_those_of_the_study():
    towns, storms = (" ".join(assumptions(r)) for r in (towns_assessed().results, valley()))
    for words in ("outside the season", "level table", "its own risk", "no time to travel"):
        assert (words in towns, words in storms) == (True, False)
    assert "A storm counts as one flood" in storms


def test_the_first_page_has_one_warning_for_each_cause_and_counts_the_rest():
    study = by_hand()
    assessment = Assessment(study, replace(solve(study), notices=()))
    notices = [warning(code, "{place}", place=code + name) for code in "xyz" for name in "AB"]
    *shown, more = summarise(replace(assessment, omissions=tuple(notices))).warnings
    assert (shown, more.values) == (["xA", "yA"], {"count": 4})


def test_a_report_that_is_made_early_says_what_it_lacks():
    results, stages = towns_assessed().results, []
    assess(results.study, results, progress=Progress(so_far=stages.append))
    assert [bool(stage.risk) for stage in stages[:2]] == [False, True]
    for stage in (stages[0], stages[-1]):
        assert summarise(stage).warnings[0].values == {"parts": stage.lacking}
        assert stage.lacking[-1].encode() in write_report(stage)


def test_a_design_with_no_space_has_no_table_of_volumes():
    study = by_hand(critical_flow=5000)
    summary = summarise(Assessment(study, solve(study)))
    assert (summary.tables, summary.answer[:8]) == ([], "No space")
