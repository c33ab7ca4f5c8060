from dataclasses import replace

import pytest

from floodcore.analysis.risk import Rate, Risk, Trial
from floodcore.presentation.design_text import part_words
from floodcore.presentation.risk import forecast_sentence, risk_sentences
from tests.cases import paper_system


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ("12345678", "The whole system"),
        ("125", "R1, R2 and R5"),
        ("1235678", "The system without R4"),
        ("123456", "The system without R7 and all upstream"),
    ],
)
def test_partial_systems_in_words(members, words):
    assert part_words(paper_system(), tuple(f"R{j}" for j in members)) == words


def test_the_section_that_leans_most_on_forecasts_is_named():
    def rate(**floods):
        each = {name: Rate.of(map(str, range(n)), 100, False) for name, n in floods.items()}
        return replace(Rate.of(map(str, range(9)), 100, False), sections=each)

    assert forecast_sentence(Trial(rate(Port=6, Mill=1), rate(Port=7, Mill=4))) == (
        "Without forecasts each section's is up to 7% a year, and rises most at Mill, "
        "from 1% to 4%."
    )


def test_storms_have_a_rate_and_never_a_probability_above_one():
    def rate(floods):
        alone = Rate.of(map(str, range(floods)), 100, storms=True)
        return replace(alone, sections={"Port": alone})

    trial = Trial(rate(10), rate(130))
    tested, unaided, *_ = risk_sentences(Risk({}, 0, trial, trial, (), {"Port": 10}))
    assert "the flood rate is 10% a year (once in 10 years" in tested
    assert unaided == "Without forecasts it is 1.3 floods a year (95% interval 1.09 to 1.54)."
