import pytest

from floodcore.base.units import FLOW
from floodcore.examples import PARANA, VALLEY
from tests.command import answer, floodcore
from tests.rivers import changed
from tests.studies import UNIT_KM3, by_hand, files_of

AIM = ("--critical-flow", 1000, "--return-period", 10, "--season", "01-01:03-31")


@pytest.fixture
def files(tmp_path):
    return files_of(by_hand(), tmp_path)


@pytest.fixture
def silent_files(files):
    """The same, with no unit in the inflows' headings."""
    files[1].write_bytes(files[1].read_bytes().replace(b" (m3/s)", b""))
    return files


def test_json(files):
    found = answer("solve", *files, *AIM, "--weekly")
    assert (found["years"], found["allowed_floods"], found["floods"]) == (10, 1, ["2003"])
    assert found["volumes_km3"] == {"Low": 0, "High": 0.3456}
    assert (found["cost"], found["proven_optimal"]) == (0.3456, True)
    assert [(row["probability"], row["cost"]) for row in found["curve"]] == [
        (0, 0.864),
        (0.1, 0.3456),
    ]
    assert found["curve"][0]["volumes_km3"] == {"Low": 0.2592, "High": 0.0864}
    assert found["weekly"][4]["start"] == "01-29"
    assert found["weekly"][4]["volumes_km3"] == found["volumes_km3"]
    assert any(notice.startswith("Warning: ") for notice in found["notices"])


def test_the_tested_risk_is_in_the_text_and_the_json():
    given = (PARANA.system_file, PARANA.inflow_file, "--season", "11-01:04-30", "--synthetic", 30)
    given += ("--critical-flow", 12_000, "--return-period", 5, "--fresh-years", 1000)
    assert "risk" not in answer("solve", *given)
    risk = answer("solve", *given, "--risk")["risk"]
    fresh = risk["fresh"]["foresight"]
    assert list(risk["asked"].values()) == [0.2]
    assert fresh["low"] < fresh["probability"] == fresh["flood_count"] / 1000 < fresh["high"]
    words = f"the risk for the river is {risk['fresh']['rule']['probability'] * 100:.3g}% a year"
    assert words in floodcore("solve", *given, "--risk").out


def test_text_leads_with_the_answer_and_notices_go_to_standard_error(files):
    ran = floodcore("solve", *files, *AIM, "--volume-unit", "hm3")
    assert ran.out.startswith("Keep 345.6 hm³ empty in High, to hold the river to 1,000 m³/s")
    assert "Warning" in ran.err
    assert "Warning" not in ran.out


def test_the_flow_unit_is_that_of_the_file_and_of_the_critical_flow(silent_files):
    found = answer("solve", *silent_files, *AIM, "--flow-unit", "cfs")
    assert found["volumes_km3"]["High"] == pytest.approx(4 * UNIT_KM3 * FLOW["cfs"])


def test_limits_and_columns(files):
    limited = answer("solve", *files, *AIM, "--limit", "2*high <= 518.4", "--volume-unit", "hm3")
    assert limited["volumes_km3"] == pytest.approx({"Low": UNIT_KM3, "High": 3 * UNIT_KM3})
    swapped = answer("solve", *files, *AIM, "--column", "Low=High", "--column", "High=Low")
    assert swapped["floods"] == ["2005"]


def test_a_saved_study_gives_the_same_answer_and_the_same_files(files, tmp_path):
    first, second = tmp_path / "a" / "first", tmp_path / "second"
    found = answer("solve", *files, *AIM, "--single-drawdown", "--out", first)
    assert answer("solve", first / "study.floodcore", "--out", second) == found
    names = {"allocation.csv", "design.csv", "results.xlsx", "report.html", "study.floodcore"}
    assert {path.name for path in first.iterdir()} == names
    for name in names:
        assert (first / name).read_bytes() == (second / name).read_bytes()
    assert answer("solve", first / "study.floodcore", "--return-period", 5)["allowed_floods"] == 2


@pytest.mark.parametrize(
    ("example", "cut", "again", "flow"),
    [
        (PARANA, ["--season", "11-01:04-30"], [], 12000),
        (VALLEY, ["--storms", "--flows", "total"], ["--storms"], 900),
    ],
)
def test_generated_years_give_the_design_of_solve_synthetic(example, cut, again, flow, tmp_path):
    system, inflows, made = example.system_file, example.inflow_file, tmp_path / "years.csv"
    assert (
        floodcore(
            "generate", system, inflows, *cut, "--years", 600, "--seed", 4, "--out", made
        ).code
        == 0
    )
    aim = ("--critical-flow", flow, "--return-period", 10, "--method", "greedy")
    direct = answer("solve", system, inflows, *cut, *aim, "--synthetic", 600, "--seed", 4)
    from_file = answer("solve", system, made, *again, *aim)
    assert direct["years"] == 600
    assert direct | {"notices": None} == from_file | {"notices": None}
    assert "clock" not in made.read_text().partition("\n")[0]


@pytest.mark.parametrize(
    ("town", "flags", "own"), [(None, (), False), (None, ("--own-clocks",), True), (900, (), True)]
)
def test_generated_years_leave_the_outlets_clock_only_where_it_would_change_the_design(
    town, flags, own, tmp_path
):
    study = changed(by_hand(), "High", travel_time_h=30, critical_flow_m3s=town)
    files, made = files_of(study, tmp_path), tmp_path / "years.csv"
    floodcore("generate", *files, *AIM[4:], "--years", 100, *flags, "--out", made)
    assert made.read_text().partition("\n")[0].endswith(",clock") == own
    direct = answer("solve", *files, *AIM, "--synthetic", 100)
    assert answer("solve", files[0], made, *AIM[:4])["cost"] == pytest.approx(direct["cost"])
    assert direct["cost"] > 0


def test_inspect(files):
    series = answer("inspect", files[1])["series"]
    assert series["Low"] == {
        "first": "2000-01-01",
        "last": "2009-12-31",
        "days": 3653,
        "max_m3s": 2000,
    }
    assert "Layout: A column per site" in floodcore("inspect", files[1]).out


def test_a_question_says_how_to_answer_it(files):
    files[1].write_text("date\tLow\tHigh\n2001-01-01\t1,100\t2,000\n2001-01-02\t1,200\t3,000\n")
    for words in (["inspect", files[1]], ["solve", *files, *AIM]):
        assert '--decimal "comma"' in floodcore(*words).err
    found = answer("inspect", files[1], "--decimal", "comma", "--read-as", "flow_unit=l/s")
    assert found["series"]["Low"]["max_m3s"] == pytest.approx(0.0012)
    assert "cfs" in floodcore("inspect", files[1], "--read-as", "flow_unit=gallons").err


def test_years_generated_from_cfs_are_not_converted_twice(silent_files, tmp_path):
    files, made, unit = silent_files, tmp_path / "years.csv", ("--flow-unit", "cfs")
    floodcore("generate", *files, *AIM[4:], *unit, "--years", 100, "--out", made)
    direct = answer("solve", *files, *AIM, *unit, "--synthetic", 100)
    assert answer("solve", files[0], made, *AIM[:4], *unit)["cost"] == direct["cost"] > 0


def test_the_faults_of_files_and_flags_come_together(files):
    files[0].write_text("name,downstream,max_flood_volume_km3,cost\nLow,High,1,1\nHigh,Low,x,1\n")
    ran = floodcore(
        "solve", files[0], "nowhere.csv", "--critical-flow", -5, "--season", "31-01:04-30"
    )
    assert (ran.code, ran.out) == (1, "")
    for words in (
        "loop",
        "system.csv, line 3",
        "nowhere.csv",
        "flow is -5",
        "month 31",
    ):
        assert words in ran.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--critical-flow", "12,000"], "two ways"),
        (["--critical-flow", "nan"], "not a number"),
        (["--return-period", 0], "return period is 0"),
        (["--storms"], "Choose one"),
        (["--synthetic", 10**9], "200,000"),
        (["--synthetic", 0], "from 1 to"),
        (["--seed", -1], "seed"),
        (["--limit", "Low + High <= 0.01"], "out of reach"),
        (["--limit", "Low >= 5"], "limit"),
        (["--column", "Low=Nothing"], "nothing called"),
    ],
)
def test_refusals(files, flags, words):
    ran = floodcore("solve", *files, *AIM, *flags)
    assert (ran.code, ran.out) == (1, "")
    assert words in ran.err


def test_what_is_lacking_comes_with_its_flag(files):
    files[1].write_text("date,Low,Highh\n2001-01-01,1,2\n2001-01-02,1,2\n")
    refusal = floodcore("solve", *files, *AIM[:4]).err
    assert all(words in refusal for words in ("Is it “Highh”?", "--column", "--season", "--storms"))


def test_a_folder_that_cannot_be_written_is_refused(files):
    ran = floodcore("solve", *files, *AIM, "--out", files[0])
    assert ran.code == 1
    assert "cannot be written" in ran.err
