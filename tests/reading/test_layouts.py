"""Finding the table, its header and its columns of flows."""

import pytest

from floodcore.study.sources import Question
from tests.reading.uploads import CFS, assert_series, read, refusal, told

TWO = {"A": [1.5, 2.5], "B": [30, 40]}
SAME_TABLE = {
    "titles": "Daily flows\nExported,2024-05-06\n\ndate,A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "date above": "Date,2024-05-06\nDate,A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "lone date above": "2024-05-06\n,A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "unknown heading": "Päivä,A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "footer": "date,A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40\nMean 2020,2,35\nSource: us, 2021",
    "sum with no label": "date,A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40\n,4,70",
    "comment inside": "date,A,B\n2020-01-13,1.5,30\n# gauge moved,2,2\n\n2020-01-14,2.5,40",
    "header again": "date,A,B\n2020-01-13,1.5,30\ndate,A,B\n2020-01-14,2.5,40",
    "header reordered": "date,A,B\n2020-01-13,1.5,30\ndate,B,A\n2020-01-14,40,2.5",
    "blank header reordered": ",A,B\n2020-01-13,1.5,30\n,B,A\n2020-01-14,40,2.5",
    "newest first": "date,A,B\n2020-01-14,2.5,40\n2020-01-13,1.5,30",
    "date last": "A,B,date\n1.5,30,2020-01-13\n2.5,40,2020-01-14",
    "row numbers": ",date,A,B\n0,2020-01-13,1.5,30\n1,2020-01-14,2.5,40",
    "row names from R": '"date" "A" "B"\n"1" 2020-01-13 1.5 30\n"2" 2020-01-14 2.5 40',
    "dates as row names": "A,B\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "aligned": "# date        A     B\n2020-01-13   1.5   30\n2020-01-14   2.5   40",
    "bars": "| date | A | B |\n|---|---|---|\n| 2020-01-13 | 1.5 | 30 |\n| 2020-01-14 | 2.5 | 40 |",
    "flags": "date,A,A_flag,B,Rain (mm)\n2020-01-13,1.5,1,30,0.5\n2020-01-14,2.5,2,40,7",
    "levels": "date,A,A level,B,Temp\n2020-01-13,1.5,1.1,30,0.5\n2020-01-14,2.5,2.2,40,7",
    "unit row": "date,A,B,C\n,m3/s,m³/s,m\n2020-01-13,1.5,30,1\n2020-01-14,2.5,40,2",
    "sites above": ",A,B\ndate,Flow,Flow\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "sites over pairs": ",A,,B,\ndate,Level,Flow,Level,Flow\n"
    "2020-01-13,7,1.5,7,30\n2020-01-14,8,2.5,8,40",
    "parts": "Ano;Mês;Dia;A;B\n2020;jan;13;1,5;30\n2020;jan;14;2,5;40",
    "day of year": "year,doy,A,B\n2020,13,1.5,30\n2020,14,2.5,40",
    "date and parts": "date,year,month,A,B\n2020-01-13,2020,1,1.5,30\n2020-01-14,2020,1,2.5,40",
    "long": "date,site,flow\n2020-01-13,A,1.5\n2020-01-14,B,40\n2020-01-13,B,30\n2020-01-14,A,2.5",
    "long, unknown headings": "when,river,x\n2020-01-13,A,1.5\n2020-01-13,B,30\n"
    "2020-01-14,A,2.5\n2020-01-14,B,40",
    "long, melted": "date,variable,value\n2020-01-13,A,1.5\n2020-01-13,B,30\n"
    "2020-01-14,A,2.5\n2020-01-14,B,40",
    "long, no header": "A,2020-01-13,1.5\nA,2020-01-14,2.5\nB,2020-01-13,30\nB,2020-01-14,40",
    "long, site given once": "site,date,q\nA,2020-01-13,1.5\n,2020-01-14,2.5\n"
    "B,2020-01-13,30\n,2020-01-14,40",
    "lines in single cells": '"date;A;B"\n"2020-01-13;1,5;30"\n"2020-01-14;2,5;40"',
    "a row for each fact": "code,11,12\nname,A,B\nheight,100,200\nsince,1970-01-01,1971-01-01\n"
    "count,5,6\n2020-01-13,1.5,30\n2020-01-14,2.5,40",
    "time before date": "Time,A,,B,\nDate,Flow (cumecs),,Flow (cumecs),\n,Mean,Qual,Mean,Qual\n"
    "00:00:00 13/01/2020,1.5,1,30,1\n00:00:00 14/01/2020,2.5,2,40,9",
    "stacked": "Station: A\ndate,flow\n2020-01-13,1.5\n2020-01-14,2.5\n\n"
    "Station: B\ndate,flow\n2020-01-13,30\n2020-01-14,40",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_one_table_in_many_layouts(text):
    assert_series(read(text), "2020-01-13", TWO)


def test_tables_side_by_side_keep_their_own_dates():
    text = """
        date,A,,date,B
        2020-01-13,1,,2020-01-14,20
        2020-01-14,2,,2020-01-15,30
        ,,,2020-01-16,40
    """
    assert_series(read(text), "2020-01-13", {"A": [1, 2, None, None], "B": [None, 20, 30, 40]})


def test_without_a_header_no_row_is_lost():
    assert_series(read("2020-01-13,1\n2020-01-14,2", "Alto.csv"), "2020-01-13", {"Alto": [1, 2]})
    assert read("43843,1,5\n43844,2,6\n43845,2,6").data.names == ("column B", "column C")


def test_gauge_numbers_are_headings():
    text = ",14187500,245\n2020-01-13,1,2\n2020-01-14,3,4"
    assert_series(read(text), "2020-01-13", {"14187500": [1, 3], "245": [2, 4]})


def test_sites_whose_names_hold_other_words_are_kept():
    text = "date,Alto,Rain Creek,Dam\n2020-01-13,1,2.5,3\n2020-01-14,3,4.5,5"
    assert read(text).data.names == ("Alto", "Rain Creek", "Dam")


def test_31_numbered_sites_are_not_the_days_of_a_month():
    top = "date," + ",".join(f"R{k}" for k in range(1, 32))
    text = "\n".join([top, *(f"2020-01-0{d}" + f",{d}" * 31 for d in (1, 2))])
    assert read(text).data.flows.shape == (2, 31)


def test_columns_with_one_name_both_lose_it():
    inflows = read("date,A,A\n2020-01-13,1,2\n2020-01-14,3,4")
    assert inflows.data.names == ("A (column B)", "A (column C)")
    assert "Several series were called A" in told(inflows, warning=True)


@pytest.mark.parametrize(
    "text",
    [
        "date,A (cfs)\n2020-01-13,10\n2020-01-14,20",
        "date,A_cfs\n2020-01-13,10\n2020-01-14,20",
        "date,A [ft³/s]\n2020-01-13,10\n2020-01-14,20",
        "date,A\n,cfs\n2020-01-13,10\n2020-01-14,20",
        "Flows in cubic feet per second\ndate,A\n2020-01-13,10\n2020-01-14,20",
        "date,A\n2020-01-13,10\n2020-01-14,20\nAll flows in cfs",
        "date,A,unit\n2020-01-13,10,cfs\n2020-01-14,20,cfs",
    ],
)
def test_a_stated_unit_beats_the_default_and_yields_to_a_choice(text):
    assert_series(read(text, default_flow_unit="l/s"), "2020-01-13", {"A": [10 * CFS, 20 * CFS]})
    overridden = read(text, flow_unit="m3/s")
    assert_series(overridden, "2020-01-13", {"A": [10, 20]})
    assert "the file says cfs" in told(overridden, warning=True)


def test_a_unit_in_a_title_over_the_columns_counts_for_all():
    text = ",Inflow (cfs),\ndate,A,B\n2020-01-13,1,2\n2020-01-14,3,4"
    assert_series(read(text), "2020-01-13", {"A": [CFS, 3 * CFS], "B": [2 * CFS, 4 * CFS]})


def test_the_default_unit_counts_where_the_file_is_silent():
    inflows = read("date,A\n2020-01-13,10\n2020-01-14,-999", default_flow_unit="cfs")
    assert_series(inflows, "2020-01-13", {"A": [10 * CFS, None]})
    assert not inflows.readings[0].unit_stated


@pytest.mark.parametrize(
    ("text", "name", "option"),
    [
        ("date,A (cfs),B\n2020-01-13,1,2\n2020-01-14,1,3", "f.csv", "default_flow_unit"),
        ("date,A\n2020-01-13,1\n2020-01-14,2", "flows_cfs.csv", "default_flow_unit"),
        ("1 m3/s is 35 cfs\ndate,A\n2020-01-13,1\n2020-01-14,2", "f.csv", "default_flow_unit"),
        ("Flows in 1000 m3/s\ndate,A\n2020-01-13,1\n2020-01-14,2", "f.csv", "flow_unit"),
        ("Inflows in acre-feet\ndate,A\n2020-01-13,1\n2020-01-14,2", "f.csv", "flow_unit"),
        ("date,A\n01/02/2020,1\n02/02/2020,2", "f.csv", "date_order"),
        ("date;A\n2020-01-13;1.234\n2020-01-14;2.345", "f.csv", "decimal"),
    ],
)
def test_what_cannot_be_told_is_asked_and_the_answer_is_used(text, name, option):
    question = refusal(text, name)
    assert isinstance(question, Question)
    assert (question.upload, question.option) == (name, option)
    assert len(read(text, name, **{option: next(iter(question.choices))}).data.flows) == 2


def test_each_guess_can_be_changed():
    text = """
        made,measured,who,Level,x
        2021-03-01,2020-01-13,Ann,1.5,7
        2021-03-02,2020-01-14,Ann,2.5,8
    """
    options = {"date_column": "measured", "value_columns": ("Level",), "site_column": "who"}
    inflows = read(text, header_row=1, separator=",", layout="long", **options)
    assert_series(inflows, "2020-01-13", {"Ann": [1.5, 2.5]})
    reading = inflows.readings[0]
    assert {key: getattr(reading, key) for key in options} == options
    assert (reading.first, reading.last, reading.layout) == ("2020-01-13", "2020-01-14", "long")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,A\n2020-02-28,1\n2020-02-30,2\n2020-03-01,3", "line 3, column A: “2020-02-30”"),
        ("date,A\n2020-02-27,1\n,2\n2020-02-29,3", "line 3, column A: the date is empty"),
        ("date,A\n30 apr 2020,1\n1 maj 2020,2\n1 jun 2020,3", "“1 maj 2020” is not a date"),
        ("date,A\n2020-01-13,1\n2020-01-14,1O5\n2020-01-15,3", "line 3, column B: “1O5”"),
        ("date,A\n2020-01-13,1,5\n2020-01-14,2", "line 2: there are more cells"),
        ("date A B\n2020-01-13 1 2\n2020-01-14 2\n2020-01-15 1 2", "line 3: a value is missing"),
        ("date Sao Simao\n2020-01-13 1\n2020-01-14 2", "more headings than values"),
        ("date,Level (m)\n2020-01-13,1\n2020-01-14,2", "no column of flows among “Level (m)”"),
        ("date,A\n2020-01-13,10 cfs\n2020-01-14,20 cfs", "as plain numbers"),
        ("year,month,day,A\n2020,12,30,1\n2020,12,31,1\n2020,1,1,2\n2020,1,2,2", "water years"),
        ("water year,month,day,A\n2020,12,30,1\n2020,12,31,1", "water years"),
        ("date,Q (mm/day)\n2020-01-13,1\n2020-01-14,2", "the catchment's area"),
        ("date,A\n2020-01-01,1\n2020-02-01,2\n2020-03-01,2", "export the daily series"),
        ("month,A\n2020-01,1\n2020-02,2\n2020-03,2", "monthly"),
        ("year,month,A\n2020,1,1\n2020,2,2", "monthly"),
        ("Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2020" + ",1" * 12, "monthly"),
        (
            "site," + ",".join(f"2020-01-1{d}" for d in range(9)) + "\nA" + ",1" * 9,
            "across the columns",
        ),
        ("date,A\n", "only one row"),
        ("", "empty"),
        ("<html><body>Not found</body></html>", "not a table"),
    ],
)
def test_refusals_name_the_file_and_the_cause(text, words):
    message = str(refusal(text))
    assert message.startswith("flows.csv") and words in message


def test_weekly_values_are_read_with_a_warning():
    inflows = read("date,A\n2020-01-01,1\n2020-01-08,2\n2020-01-22,3")
    assert inflows.data.step_seconds == 7 * 86_400
    assert inflows.data.flows[[0, 1, 3], 0].tolist() == [1, 2, 3]
    assert "7 days apart" in told(inflows, warning=True)


def test_a_title_that_speaks_only_of_levels_is_warned_of():
    inflows = read("Daily water level\ndate,value\n2020-01-13,1\n2020-01-14,2")
    assert "Check that these are flows" in told(inflows, warning=True)


def test_days_that_do_not_exist_may_hold_a_missing_value_code():
    text = "year,month,day,A\n2021,2,28,1\n2021,2,29,-999\n2021,2,30,-999\n2021,3,1,2"
    assert_series(read(text), "2021-02-28", {"A": [1, 2]})


def test_a_column_for_each_hour():
    inflows = read("date,00:00,12:00\n2020-01-13,1,2\n2020-01-14,3,4", "Alto.csv")
    assert_series(inflows, "2020-01-13", {"Alto": [1, 2, 3, 4]}, step=43_200)


def test_years_numbered_from_one_are_ready_seasons():
    assert read("year,day,A\n1,1,5\n1,2,6\n2,1,7\n2,2,8").data.labels == ("1", "2")


def test_a_last_line_that_is_cut_off_is_not_read():
    inflows = read("date,A,B\n2020-01-13,100,200\n2020-01-14,110,210\n2020-01-15,12")
    assert_series(inflows, "2020-01-13", {"A": [100, 110], "B": [200, 210]})
    assert "cut off" in told(inflows, warning=True)
