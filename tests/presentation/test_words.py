import pytest

from floodcore.presentation.design_text import part_words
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
