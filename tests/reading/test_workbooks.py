"""Merged cells, headers of several rows, and Excel's counts of days."""

import io
import subprocess
from datetime import date, timedelta

import pytest
import xlsxwriter

from floodcore.formats.system_file import read_system
from tests.reading.uploads import assert_series, read, told, upload, workbook

DAYS = [date(2015, 6, 13), date(2015, 6, 14)]


def book(rows, merged=(), dated=(), **options):
    """Numbers in the columns `dated` are shown as dates."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, **options}) as made:
        sheet, as_date = made.add_worksheet(), made.add_format({"num_format": "dd/mm/yyyy"})
        for cells in merged:
            sheet.merge_range(cells, None, None)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value, as_date if isinstance(value, date) or j in dated else None)
    return out.getvalue()


HEADERS = {
    "sites over quantities": (
        [["Date", "Alto", "", "Baixo", ""], ["", "Level (m)", "Flow (m3/s)", "Stage", "Q (m3/s)"]],
        ["A1:A2", "B1:C1", "D1:E1"],
    ),
    "three rows under a title": (
        [
            ["Reservoirs of the north"],
            ["Date", "Alto", "", "Baixo", ""],
            ["", "Level", "Inflow", "Level", "Inflow"],
            ["", "m", "m3/s", "m", "m3/s"],
        ],
        ["A1:E1", "A2:A4", "B2:C2", "D2:E2"],
    ),
    "the date's heading last": (
        [
            ["", "Alto", "", "Baixo", ""],
            ["Date", "Cota (m)", "Vazão (m3/s)", "Cota (m)", "Vazão (m3/s)"],
        ],
        ["B1:C1", "D1:E1"],
    ),
    "no heading for the date": (
        [
            ["", "Alto", "", "Baixo", ""],
            ["", "Level (m)", "Flow (m3/s)", "Level (m)", "Flow (m3/s)"],
        ],
        ["B1:C1", "D1:E1"],
    ),
}


@pytest.mark.parametrize("form", ["merged", "plain", "text"])
@pytest.mark.parametrize(("header", "merged"), HEADERS.values(), ids=HEADERS)
def test_a_sites_name_goes_to_its_flow_and_not_its_level(header, merged, form):
    rows = [*header, [DAYS[0], 701.5, 11, 301.5, 21], [DAYS[1], 701.75, 12, 301.75, 22]]
    content = book(rows, merged * (form == "merged"))
    if form == "text":
        content = "\n".join(",".join(map(str, row)) for row in rows) + "\n"
    inflows = read(content)
    assert_series(inflows, DAYS[0], {"Alto": [11, 12], "Baixo": [21, 22]})
    assert not told(inflows, warning=True)


@pytest.mark.parametrize("merged", [[], ["A1:A2", "B1:C1", "D1:E1"]])
def test_quantities_over_sites(merged):
    header = [["Date", "Level (m)", "", "Flow (m3/s)", ""], ["", "Alto", "Baixo", "Alto", "Baixo"]]
    content = book([*header, [DAYS[0], 701, 301, 11, 21], [DAYS[1], 702, 302, 12, 22]], merged)
    assert_series(read(content), DAYS[0], {"Alto": [11, 12], "Baixo": [21, 22]})


@pytest.mark.parametrize("merged", [[], ["A1:A2", "B1:C1"]])
def test_two_flows_of_one_site_keep_both_words(merged):
    rows = [["Date", "Alto", ""], ["", "Inflow", "Outflow"], [DAYS[0], 1, 2], [DAYS[1], 3, 4]]
    expected = {"Alto: Inflow": [1, 3], "Alto: Outflow": [2, 4]}
    assert_series(read(book(rows, merged)), DAYS[0], expected)


def test_a_year_and_a_month_merged_down_their_days():
    rows = [["Year", "Month", "Day", "A"], [2015, "June", 13, 1], ["", "", 14, 2]]
    assert_series(read(book(rows, ["A2:A3", "B2:B3"])), DAYS[0], {"A": [1, 2]})


def test_merged_cells_in_a_system_file():
    rows = [
        ["name", "", "downstream", "max_flood_volume_km3", "cost", "travel_time_h"],
        ["Low", "", "", 1, 5, 0],
        ["Left", "", "Low", 1, 5, 12],
        ["Right", "", "", 1, 5, ""],
    ]
    system = read_system(upload(book(rows, ["A1:B1", "A2:B2", "C3:C4", "F3:F4"])))
    assert [(r.downstream, r.travel_time_h) for r in system.reservoirs[1:]] == [("Low", 12)] * 2
    assert "merged" in told(system)


COUNTS = {
    "unbroken": (date(1899, 12, 27), range(-3, 70)),
    "day 0 twice": (date(1899, 12, 27), [-3, -2, -1, 0, *range(60), *range(61, 70)]),
    "no day 60": (date(1899, 12, 28), [*range(-3, 60), *range(61, 70)]),
    "from 1900": (date(1900, 1, 1), [*range(1, 60), *range(61, 70)]),
    "long before": (date(1880, 1, 1), range(-7303, -7290)),
    "text, then dates": (date(1899, 12, 30), ["30/12/1899", "31/12/1899", 1, 2, 3]),
}


@pytest.mark.parametrize(("start", "counts"), COUNTS.values(), ids=COUNTS)
def test_dates_around_1900(start, counts):
    rows = [["date", "A"], *([count, k + 1] for k, count in enumerate(counts))]
    assert_series(read(book(rows, dated=[0])), start, {"A": range(1, len(rows))})


@pytest.mark.parametrize(("first", "dated"), [(40_000, [0]), (40_000, []), (-2, [0]), (-900, [0])])
def test_the_1904_system(first, dated):
    rows = [["date", "A"], *([first + k, k + 1] for k in range(5))]
    inflows = read(book(rows, dated=dated, date_1904=True))
    assert_series(inflows, date(1904, 1, 1) + timedelta(first), {"A": range(1, 6)})


def test_a_workbooks_bytes_are_read_once_however_many_questions_are_answered(monkeypatch):
    content = workbook(Once=[["date", "Oak"], ["2020-01-13", 1], ["2020-01-14", 7]])
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(a) or start(*a, **k))
    peaks = [read(content, "a.xlsx", flow_unit=unit).data.flows.max() for unit in ("m3/s", "l/s")]
    assert (peaks, len(started)) == (pytest.approx([7, 0.007]), 1)
