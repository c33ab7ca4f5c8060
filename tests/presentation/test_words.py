from dataclasses import replace

import pytest

from floodcore.analysis.risk import Rate, Trial
from floodcore.presentation.design_text import part_words
from floodcore.presentation.risk import forecast_sentence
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
