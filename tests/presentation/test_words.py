from dataclasses import replace

import numpy as np
import pytest

from floodcore.analysis.rates import Rate
from floodcore.analysis.risk import Risk, Trial
from floodcore.operation.rule import Rule
from floodcore.presentation.design_text import part_words
from floodcore.presentation.risk import tested_sentence as verdict
from tests.cases import paper_system


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ("12345678", "The whole system"),
        ("125", "R1, R2 and R5"),
        ("1235678", "All reservoirs but R4"),
        ("123456", "All reservoirs but R7 and R8"),
    ],
)
def test_partial_systems_in_words(members, words):
    assert part_words(paper_system(), tuple(f"R{j}" for j in members)) == words


def risk(ideal, real, periods, storms=False):
    def rate(floods):
        each = {
            name: Rate.of(map(str, range(n)), 100, storms)
            for name, n in zip(periods, floods, strict=True)
        }
        return replace(each["Port"], sections=each)

    trial = Trial(rate(ideal), rate(real), rate(real), np.zeros(0))
    return Risk({}, 0, trial, trial, (), periods, Rule(*np.zeros((3, 1))))


def test_the_section_that_fares_worst_for_its_period_is_named_with_the_ideal_figure():
    assert verdict(risk((6, 1), (7, 4), {"Port": 10, "Mill": 100})) == (
        "1 section floods clearly more often than asked. Without forecasts, the risk for Mill is "
        "4% a year. You asked for 1%. An operator who knew the future would have 1% a year."
    )


def test_storms_have_a_rate_and_never_a_probability_above_one():
    assert "is 1.3 floods a year" in verdict(risk([10], [130], {"Port": 10}, storms=True))
