"""Files that were once misread without a word, each after a kind that people really have."""

import pytest

from floodcore import FloodcoreError, ReadOptions
from floodcore.hydrology.quality import series_notices
from floodcore.study.sources import Question
from tests.reading.uploads import assert_series, read, refusal, said, told, workbook

CFS = 0.3048**3
BLANK_THEN_CODE = """Reed weir, daily mean in m3/s

DATE          FLOW  QUAL
20070314     1.255     1
20070315               2
20070316      41.5     1
"""
STACKED = """Oak project

              Gross      Mean
             Output    Inflow
Date           (MW)     (cfs)
2007-03-14     12.0     100.0
2007-03-15     13.5     250.0
"""
HYDSTRA = """"Time","401200",
"and",141.00,
"Date","Mean","Qual"
00:00:00 14/03/2007,  86.40,  1
00:00:00 15/03/2007, 172.80,  1
"""


@pytest.mark.parametrize(
    ("text", "series"),
    [
        (BLANK_THEN_CODE, {"FLOW": [1.255, None, 41.5]}),
        (STACKED, {"Mean Inflow": [100 * CFS, 250 * CFS]}),
        (HYDSTRA, {"401200": [1, 2]}),
        ("Day,Fir (m3/s)\n2007/03/14 @ 2400,3\n2007/03/15 @ 2400,4", {"Fir": [3, 4]}),
        ("When\tFir (m3/s)\n14Mar2007 @ 0700\t3\n15Mar2007 @ 0700\t4", {"Fir": [3, 4]}),
        (
            "date,Fir (m3/s)\n2007-03-14,-0.5\n2007-03-15,-901\n2007-03-16,20",
            {"Fir": [-0.5, None, 20]},
        ),
        (
            "date,OAK_INFLOW_CFS,OAK_STO_AF,OAK_ELE_FEET\n2007-03-14,10,9000,600\n2007-03-15,20,9010,601",
            {"OAK_INFLOW": [10 * CFS, 20 * CFS]},
        ),
        ("date,Fir (MCM/day)\n2007-03-14,0.864\n2007-03-15,8.64", {"Fir": [10, 100]}),
        (
            "date,Fir (acre-feet/hour)\n2007-03-14,1\n2007-03-15,2",
            {"Fir": [12.1 * CFS, 24.2 * CFS]},
        ),
        ('"date,""Fir (m3/s)"""\n"2007-03-14,""1.5"""\n"2007-03-15,""2.5"""', {"Fir": [1.5, 2.5]}),
    ],
)
def test_it_is_read_rightly(text, series):
    assert_series(read(text), "2007-03-14", series)


def test_hours_across_the_page_are_one_series():
    head = "".join(f",{hour}時" for hour in range(1, 25))
    rows = (
        f"2007/03/{14 + day}," + ",".join(str(24 * day + h + 0.5) for h in range(24))
        for day in range(2)
    )
    inflows = read("\n".join(["流量 (m3/s)", head, *rows]), "Fir.csv")
    assert_series(inflows, "2007-03-14", {"Fir": [h + 0.5 for h in range(48)]}, step=3600)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xlsx", workbook(Flows=[["n", "Fir (m3/s)"], *([k + 1, k + 0.5] for k in range(400))])),
        (
            "a.rvt",
            ":ObservationData HYDROGRAPH 3 m3/s\n2007-03-14 0:00:00 1 400\n"
            + "".join(f"{k}.5\n" for k in range(400)),
        ),
    ],
    ids=["row numbers", "a start in the header"],
)
def test_a_table_with_no_dates_asks_for_the_first_and_the_step(name, content):
    asked = refusal(content, name)
    assert isinstance(asked, Question) and asked.option == "first_date"
    record = read(content, name, first_date="2007-03-14", step_hours=6).data
    assert (str(record.times[1]), record.flows[:, -1].tolist()) == (
        "2007-03-14T06:00:00",
        [k + 0.5 for k in range(400)],
    )


def test_headings_that_are_not_known_are_warned_of_by_name():
    inflows = read("날짜,수위,유량\n2007-03-14,101.2,5\n2007-03-15,101.3,80")
    assert "“수위”" in told(inflows, warning=True)


def test_a_date_in_unnamed_parts_is_refused_with_the_cause():
    text = "\n".join(
        f'"7701200","TOWN","RIVER","2008","01","{day:02}",{80 + day},{day}.5,99.9,"11"'
        for day in range(1, 9)
    )
    assert "year, month and day stand apart" in str(refusal(text))


def test_a_zero_in_a_flood_is_named():
    flows = 50, 400, 1200, 2500, 0, 2600, 1400, 500, 90
    record = read(
        "date,Fir (m3/s)\n" + "".join(f"2007-03-{14 + k},{q}\n" for k, q in enumerate(flows))
    ).data
    assert ["2007-03-18" in notice.text for notice in series_notices(record) if notice.warning] == [
        True
    ]


def test_the_library_takes_the_command_lines_words_or_refuses():
    text = "date;Fir (m3/s)\n2007-03-14;1,100\n2007-03-15;2,200"
    assert_series(
        read(text, decimal="comma", separator="semicolon"), "2007-03-14", {"Fir": [1.1, 2.2]}
    )
    for option in ("decimal", "flow_unit", "date_order", "layout", "header_row", "first_date"):
        with pytest.raises(FloodcoreError) as refused:
            ReadOptions(**{option: "whatever"})
        assert said(refused.value, "odd-option")[0]["name"] == option
