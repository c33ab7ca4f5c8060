"""No unit is guessed in silence, and nothing else is offered as a flow without a warning."""

import pytest

from floodcore.reading.inflows import read_inflows
from tests.reading.uploads import CFS, assert_series, read, refusal, told, upload


def table(headings, *rows, separator=","):
    lines = [f"2020-01-{13 + k}{separator}{row}" for k, row in enumerate(rows)]
    return "\n".join([f"date{separator}{headings}", *lines])


def test_a_unit_that_nothing_states_is_warned_of_until_it_is_given():
    text = table("A", 10, 20)
    assert "no unit is given" in told(read(text), warning=True)
    assert not told(read(text, default_flow_unit="m3/s"), warning=True)


@pytest.mark.parametrize(
    "heading",
    [
        "00060",
        "00060_Mean",
        "X_00060_00003",
        "USGS:01234567:00060:00003",
        "Discharge 00060",
        "p00060",
    ],
)
def test_the_usgs_code_for_discharge_in_any_heading(heading):
    other = heading.replace("00060", "00065").replace("Discharge", "Gage")
    inflows = read(table(f"{heading},{heading}_cd,{other}", "10,A,3.5", "20,P,3.75"))
    assert inflows.data.flows.tolist() == [[10 * CFS], [20 * CFS]]
    assert inflows.readings[0].unit_stated and not told(inflows, warning=True)


def test_a_unit_in_the_heading_beats_an_agencys_code():
    assert read(table("00060 (m3/s)", 10, 20)).data.flows[:, 0].tolist() == [10, 20]


@pytest.mark.parametrize(
    "text",
    [
        table("Q (mm/day)", 1, 2),
        table("Rain (mm),Runoff (mm),T", "9,1,4.5", "7,2,5.5"),
        table("streamflow_mm", 1, 2),
        table("Lake [mm d-1]", 1, 2),
        table("wind_mean,total_precipitation_sum,streamflow,model", "3.5,9,1,5", "4.5,7,2,6"),
        "Runoff in mm/day\n" + table("Lake", 1, 2),
        "date,Lake\n,mm/d\n2020-01-13,1\n2020-01-14,2",
    ],
)
def test_a_depth_a_day_needs_the_area(text):
    assert refusal(text, default_flow_unit="cfs").option == "area_km2"
    assert refusal(text, area_km2=-1).option == "area_km2"
    # A millimetre over 864 km² is 864,000 m³, which is 10 m³/s for a day.
    assert read(text, area_km2=864).data.flows.tolist() == [[10], [20]]


def test_a_flow_beside_its_depth_needs_no_area():
    text = table("precipitation,discharge_spec,discharge_vol,windspeed", "5,1,30,2", "6,2,60,3")
    assert_series(read(text), "2020-01-13", {"discharge_vol": [30, 60]})


def test_one_area_for_several_catchments_is_warned_of():
    files = [upload(table("Q (mm/d)", 1, 2), f"{name}.csv", area_km2=5) for name in "AB"]
    assert "One area" in told(read_inflows(files), warning=True)
    assert not told(read_inflows(files[:1]), warning=True)


def test_millimetres_an_hour_are_not_taken_as_a_day():
    text = "date,Q (mm)\n2020-01-13 01:00,1\n2020-01-13 02:00,2"
    assert refusal(text, area_km2=5).option == "flow_unit"


@pytest.mark.parametrize(
    "other",
    [
        "silt (g/m3)",
        "EC [µS/cm]",
        "haze (NTU)",
        "vodostaj",
        "load (t/dan)",
        "Kvalitet",
        "W (m ü.A.)",
    ],
)
def test_other_quantities_are_left_out(other):
    text = table(f"Q (m3/s);{other}", "10;1.5", "20;2.5", separator=";")
    assert_series(read(text), "2020-01-13", {"Q": [10, 20]})


@pytest.mark.parametrize(
    ("headings", "name", "options"),
    [
        ("Alto,Lake level", "f.csv", {}),
        ("Alto,Sediment discharge", "f.csv", {}),
        ("Q (m3/s),xyz", "f.csv", {}),
        ("Alto,Level (m)", "f.csv", {"value_columns": ("C",), "flow_unit": "m3/s"}),
        ("Alto,Baixo", "water levels.csv", {}),
    ],
)
def test_what_may_be_no_flow_is_warned_of(headings, name, options):
    inflows = read(table(headings, "10,1.5", "20,2.5"), name, default_flow_unit="m3/s", **options)
    assert inflows.data.flows[0, -1] == 1.5
    assert any(words in told(inflows, warning=True) for words in ("may hold", "never of flows"))


def test_a_column_of_small_codes_is_warned_of():
    rows = [f"{10.5 + k},{k % 2}" for k in range(12)]
    assert "may hold levels or the like: “K”" in told(read(table("Alto,K", *rows)), warning=True)


@pytest.mark.parametrize(
    ("heading", "size"),
    [
        ("Qcfs", CFS),
        ("FlowCFS", CFS),
        ("Discharge (c.f.s.)", CFS),
        ("Discharge in second-feet", CFS),
        ("Inflow (sfd)", CFS),
        ("Qls", 0.001),
        ("Расход (л/с)", 0.001),
        ("流量(㎥/s)", 1),
        ("Flow m3/s in Milan", 1),
    ],
)
def test_more_spellings_of_a_unit(heading, size):
    inflows = read(table(heading, 10, 20))
    assert inflows.data.flows[:, 0] == pytest.approx([10 * size, 20 * size])
    assert inflows.readings[0].unit_stated


@pytest.mark.parametrize(
    "heading",
    [
        "q [l s-1 km-2]",
        "Flow (l/s per km2)",
        "Flow ('000 cusecs)",
        "Flow (lakh cusecs)",
        "Flow (cfs in thousands)",
        "Inflow TAF",
        "Flow MGD",
        "NO3 mg/L",
        "Conc (mg L-1)",
        "Lake ft",
        "Lake (ft NAVD88)",
        "Lake mAOD",
        "WSE",
    ],
)
def test_a_scaled_or_foreign_unit_is_not_passed_over(heading):
    assert "no column of flows" in str(refusal(table(heading, 10, 20), default_flow_unit="cfs"))


def test_full_width_brackets_leave_the_name_with_the_unit():
    assert_series(read(table("Alto（cfs）", 10)), "2020-01-13", {"Alto": [10 * CFS]})


@pytest.mark.parametrize("name", ["Q_in", "Alto in", "Alto (Dam A-1)", "Lake M"])
def test_a_name_that_only_looks_as_if_it_had_a_unit(name):
    assert read(table(name, 1, 3)).data.names == (name,)


@pytest.mark.parametrize(
    ("heading", "flow", "level"), [("parm_cd", "00060", "00065"), ("pcode", 60, 65)]
)
def test_usgs_codes_in_a_column_even_without_their_zeros(heading, flow, level):
    rows = [f"2020-01-13,{flow},3,10", f"2020-01-13,{flow},1,99", f"2020-01-13,{level},3,2.5"]
    inflows = read("\n".join([f"date,{heading},stat_cd,value", *rows]))
    assert inflows.data.flows.tolist() == [[10 * CFS]]


@pytest.mark.parametrize(
    "text",
    [
        "# Parameter 00060\n" + table("value", 10, 20),
        table("code,value", "00060,10", "00060,20"),
        "09999001 2020 01 13 10.00\n09999001 2020 01 14 20.00",
    ],
)
def test_a_trace_of_the_usgs_is_asked_about(text):
    assert "suggest cfs" in str(refusal(text))


def test_a_gauges_number_is_a_name_and_not_a_date():
    text = table("14181010,12010000,20001300", "1,2,3", "4,5,6")
    assert read(text).data.names == ("14181010", "12010000", "20001300")


def test_a_small_river_in_whole_numbers_is_not_taken_for_flags():
    rows = [f"{10.5 + k},{flow}" for k, flow in enumerate([1, 1, 0, 1, 2, 7, 4, 3, 2, 1] * 4)]
    text = "\n".join(
        ["date,Alto,Brook", *(f"{1 + k % 20}/{1 + k // 20}/2020,{r}" for k, r in enumerate(rows))]
    )
    assert not told(read(text, default_flow_unit="m3/s"), warning=True)
