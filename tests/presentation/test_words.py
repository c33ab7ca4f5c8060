import pytest

from floodcore import Units
from floodcore.presentation.design_text import part_words
from floodcore.presentation.display import in_units
from tests.cases import paper_system


def test_notices_gain_the_planners_units():
    text = "1982 needs 46.26 km³ at 12,000 m³/s; it should be 4.5 to 1e+03 km³, in km³."
    assert in_units(text, Units()) == text
    assert in_units(text, Units("cfs", "hm3")) == (
        "1982 needs 46.26 km³ (46,260 hm³) at 12,000 m³/s (423,800 cfs); "
        "it should be 4.5 to 1e+03 km³ (4,500 to 1,000,000 hm³), in km³."
    )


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
