import pytest

from floodcore import FloodcoreError, GroupLimit
from floodcore.formats.formulas import parse_column, parse_limit

NAMES = ["Furnas", "M. Moraes", "A", "B", "A-B", "=1+1"]


@pytest.mark.parametrize(
    ("text", "terms", "most", "least"),
    [
        ("furnas + 2*M Moraes <= 5", [("Furnas", 1), ("M. Moraes", 2)], 5, None),
        ("Furnas-A>=0,5", [("Furnas", 1), ("A", -1)], None, 0.5),
        ("-A + 0.5 × B = -1", [("A", -1), ("B", 0.5)], -1, -1),
        ("A-B + Furnas ≤ 2", [("A-B", 1), ("Furnas", 1)], 2, None),
        ("A - B <= 2", [("A", 1), ("B", -1)], 2, None),
        ("=1+1 + A <= 2", [("=1+1", 1), ("A", 1)], 2, None),
    ],
)
def test_limits(text, terms, most, least):
    assert parse_limit(text, NAMES) == GroupLimit(tuple(terms), most, least)


@pytest.mark.parametrize(
    "text", ["Furnas", "Furnas <=", "<= 5", "Furnas + <= 5", "A < 5", "A <= x", "Furnaz <= 1"]
)
def test_unreadable_limits(text):
    with pytest.raises(FloodcoreError):
        parse_limit(text, NAMES)


def test_columns():
    assert parse_column("furnas=p-1+ q", NAMES, ["P-1", "Q"]) == ("Furnas", ("P-1", "Q"))
    assert parse_column("=1+1=Q", NAMES, ["Q"]) == ("=1+1", ("Q",))
    with pytest.raises(FloodcoreError, match="Is it “Paraguacu”"):
        parse_column("Furnas=Paraguac", NAMES, ["Paraguacu"])
    with pytest.raises(FloodcoreError, match="only be summed"):
        parse_column("Furnas=2*Q", NAMES, ["Q"])
