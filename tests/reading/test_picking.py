"""The planner's own choice of rows and columns, where the guess fails."""

import pytest

from floodcore.reading.table.picking import raw_grids
from tests.reading.uploads import CFS, assert_series, read, refusal, told, upload, workbook

ODD = """
    Gauge book, page 7
    nr,pv,kk,vv,Alto,Baixo
    1,13,1,2020,10,5.5
    2,14,1,2020,20,6.5
    3,carried,over,,30,12
    4,15,1,2020,30,7.5
    9,16,1,2020,999,999
"""


def test_a_table_that_is_not_found_can_be_picked():
    assert "or pick the dates" in str(refusal(ODD))
    picks = {"date_columns": ("D", "C", "B"), "value_columns": ("E",), "flow_unit": "cfs"}
    inflows = read(ODD, first_row=3, last_row=6, **picks)
    assert_series(inflows, "2020-01-13", {"Alto": [10 * CFS, 20 * CFS, 30 * CFS]})
    assert "line 5, where there is no date" in told(inflows, warning=True)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (["x,y,z,A", "7,13/01/2020,23:00,1", "7,14/01/2020,00:00,2"], ("column B", "column C")),
        (["x,y,z,h,A", "2020,1,13,23,1", "2020,1,14,0,2"], ("x", "y", "z", "h")),
        (["x,y,z,h,n,A", "2020,1,13,23,0,1", "2020,1,14,0,0,2"], tuple("ABCDE")),
    ],
)
def test_dates_and_times_in_several_columns(rows, columns):
    inflows = read("\n".join(rows), date_columns=columns, value_columns=("A",))
    assert_series(inflows, "2020-01-13T23:00", {"A": [1, 2]}, step=3600)


def test_a_header_that_does_not_fit_is_no_obstacle():
    text = "when,flow\n2020-01-13,7,1.5\n2020-01-14,8,2.5"
    assert "more cells" in str(refusal(text.replace("when", "date")))
    inflows = read(text, "Alto.csv", first_row=2, value_columns=("C",))
    assert_series(inflows, "2020-01-13", {"Alto": [1.5, 2.5]})


def test_dates_that_run_across():
    text = "site,2020-01-13,2020-01-14\nAlto,1,2\nBaixo,3,4"
    assert_series(read(text, layout="across"), "2020-01-13", {"Alto": [1, 2], "Baixo": [3, 4]})


@pytest.mark.parametrize(
    ("picks", "words"),
    [
        ({"first_row": 99}, "the picked rows are empty"),
        ({"date_columns": ("Z",)}, "no column “Z”"),
        ({"date_columns": ("B", "B")}, "do not make a date"),
        ({"date_columns": ("A",), "first_row": 3}, "no column of dates"),
        (
            {"date_columns": ("D", "C", "B"), "value_columns": ("Q",)},
            "the chosen columns are not among",
        ),
    ],
)
def test_picks_that_cannot_be_used_are_refused(picks, words):
    assert words in str(refusal(ODD, **picks))


def test_the_raw_grid_has_every_sheet_that_holds_anything():
    content = workbook(Empty=[], Notes=[["Read me"]], Flows=[["a", 1.5]])
    assert [grid.row(0) for grid in raw_grids(upload(content))] == [["Read me"], ["a", "1.5"]]


@pytest.mark.parametrize("days", [("31012015", "01022015"), ("1312015", "2012015")])
def test_dates_run_together_with_the_year_last_can_be_picked(days):
    text = "when,Alto\n{},10\n{},20\n".format(*days)
    inflows = read(text, date_columns=("A",), first_row=2)
    assert_series(inflows, "2015-01-31", {"Alto": [10, 20]})
