"""Encodings, workbooks, zips and limits."""

from datetime import date

import pytest

from floodcore.reading import limits
from floodcore.study.sources import ALL_SHEETS
from tests.reading.uploads import assert_series, packed, read, refusal, told, workbook

TEXT = "date,São Simão\n2020-01-13,1\n2020-01-14,2\n"


def sheet(heading, *flows):
    return [["Data", heading], *([date(2020, 1, k), flow] for k, flow in enumerate(flows, 1))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    assert read(TEXT.encode(encoding)).data.names == ("São Simão",)


def test_an_unknown_code_page_is_asked_for():
    content = TEXT.replace("São Simão", "Волга").encode("cp1251")
    assert refusal(content).option == "encoding"
    assert read(content, encoding="cp1251").data.names == ("Волга",)


def test_a_workbook_needs_no_guess_about_dates_or_decimals():
    content = workbook(Notes=[["Made by us"]], Flows=[["Title"], [], *sheet("A", 1.234, 2.345)])
    inflows = read(content, "flows.xlsx")
    assert_series(inflows, "2020-01-01", {"A": [1.234, 2.345]})
    assert (inflows.readings[0].sheet, inflows.readings[0].sheets) == ("Flows", ("Notes", "Flows"))
    assert "Notes" in told(inflows)


def test_among_several_sheets_the_planner_chooses_one_or_all():
    content = workbook(Alto=sheet("Vazão", 1, 2), Baixo=sheet("Vazão", 3, 4))
    assert list(refusal(content).choices) == ["Alto", "Baixo", ALL_SHEETS]
    assert_series(read(content, sheet="baixo"), "2020-01-01", {"Vazão": [3, 4]})
    assert_series(read(content, sheet=ALL_SHEETS), "2020-01-01", {"Alto": [1, 2], "Baixo": [3, 4]})


def test_a_zip_gives_a_series_for_each_file():
    files = {
        "data/Alto.csv": "date,flow\n2020-01-13,1\n2020-01-14,2",
        "data/Baixo.csv": "date,flow\n2020-01-14,3\n2020-01-15,4",
        "readme.txt": "Thank you for your order.",
        "__MACOSX/._Alto.csv": b"\0\5\26\7",
    }
    expected = {"Alto": [1, 2, None], "Baixo": [None, 3, 4]}
    assert_series(read(packed(files), "order.zip"), "2020-01-13", expected)


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MAX_FILE_MB", b" " * 2**21, "megabytes"),
        ("MAX_UNPACKED_MB", packed({"a.csv": " " * 2**21}), "megabytes when unpacked"),
        ("MAX_FILES", packed({"a.csv": TEXT, "b.csv": TEXT}), "files"),
        ("MAX_ROWS", TEXT, "rows"),
        ("MAX_COLUMNS", TEXT, "columns"),
        ("MAX_CELLS", TEXT, "cells"),
        ("MAX_SERIES", "date,A,B\n2020-01-13,1,2\n2020-01-14,1,3", "series"),
        ("MAX_YEARS", TEXT + "2022-01-01,3", "years"),
    ],
    ids=lambda value: value if str(value).startswith("MAX") else "",
)
def test_past_a_limit_the_refusal_names_it(monkeypatch, limit, content, words):
    monkeypatch.setattr(limits, limit, 1)
    assert f"{words} are more than the limit of 1." in str(refusal(content))
