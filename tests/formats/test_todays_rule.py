import io
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from floodcore import FloodcoreError, Reservoir, Season, Settings, Study, Units
from floodcore.formats.study_file import read_study, write_study
from floodcore.formats.todays_rule import read_rule, rule_template
from floodcore.study.sources import Question, ReadOptions, Upload

# Each holds 2 km³. Furnas rises by 10 m in its first km³ and by 5 m in its second.
STUDY = Study(
    (
        Reservoir("Furnas", capacity_km3=2, cost=1, levels=((100, 0), (110, 1), (115, 2))),
        Reservoir("São Simão", "Furnas", capacity_km3=2, cost=1),
        Reservoir("Furnas Velha", "Furnas", max_flood_volume_km3=1, cost=1),
    ),
    settings=Settings(season=Season((11, 1), (4, 30))),
)


def read(text, name="rule.csv", study=STUDY, **options):
    content = text.encode() if isinstance(text, str) else text
    return read_rule(Upload(name, content, ReadOptions(**options)), study)


def space(rule):
    return rule.space(STUDY.reservoirs)[:, :2]


@pytest.mark.parametrize(
    "text",
    [
        "name,flood_volume_km3\nFurnas,0.5\nSão Simão,0.2",
        "Usina;Volume de espera (hm³)\nFURNAS;500\nSao Simao;200\nTotal;700",
        "Reservoir,Highest storage (%)\nFurnas,75\nSão Simão,90",
        "Reservoir,Capacity,Empty (% of useful volume),Note\nFurnas,2,25,old\nSão Simão,2,10,",
        "Reservoir\tMax storage\nFurnas\t75%\nSão Simão\t90 %",
        "Reservoir,Top of conservation (km3)\nFurnas,1.5\nSão Simão,1.8",
        "Furnas (m),São Simão (empty km³)\n112.5,0.2",
        "Flood space in hm3\nFurnas,São Simão\n500,200",
        "Furnas,São Simão\nlevel m,highest %\n112.5,90",
        f"Furnas_level_ft,São Simão flood storage af\n{112.5 / 0.3048},162142.639",
    ],
)
def test_a_fixed_rule_in_any_measure(text):
    rule = read(text)
    assert rule.starts == ()
    assert space(rule) == pytest.approx(np.array([[0.5, 0.2]]))


HEAD = "Furnas (empty km3),São Simão (empty km3)"


@pytest.mark.parametrize(
    "text",
    [
        f"from,{HEAD}\n2024-12-25,0.5,0.2\n2025-01-01,0.3,0.1",
        f"from,{HEAD}\n2025-01-01,0.3,0.1\n2024-12-25,0.5,0.2",
        f"week,from,{HEAD}\n52,25 Dec,0.5,0.2\n1,1 Jan,0.3,0.1\nDrawn up in May",
        f"from,{HEAD}\nDec 25,0.5,0.2\nJan 1,0.3,0.1",
        f"from,{HEAD}\n12-25,0.5,0.2\n01-01,0.3,0.1",
        f"from,{HEAD}\n25/12,0.5,0.2\n1/1,0.3,0.1",
        f"week_ending,{HEAD}\n31/12/2024,0.5,0.2\n07/01/2025,0.3,0.1",
        "Volume de espera (hm³);25/dez;01/jan\nFurnas;500;300\nSão Simão;200;100",
        "Week from,Day of the season,Furnas (km³),São Simão (km³),Total (km³)\n"
        "'25 Dec,55,0.5,0.2,0.7\n'1 Jan,62,0.3,0.1,0.4",
    ],
)
def test_a_rule_by_date_however_it_is_laid_out(text):
    rule = read(text)
    assert rule.starts == ("12-25", "01-01")
    assert space(rule) == pytest.approx(np.array([[0.5, 0.2], [0.3, 0.1]]))
    assert not [notice for notice in rule.notices if notice.warning]


def test_months_and_days_of_the_season():
    assert read(f"month,{HEAD}\n11,1,1\n12,1,1\n1,0,0").starts == ("11-01", "12-01", "01-01")
    assert read(f",{HEAD}\nNovember,1,1\nfev,0,0").starts == ("11-01", "02-01")
    assert read(f",{HEAD}\nday 1,1,1\nday 8,0,0").starts == ("day 1", "day 8")


def test_a_workbook_keeps_dates_as_dates_and_shares_as_fractions():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Highest storage, % of useful volume"])
    book.active.append(["From", "Furnas", "São Simão"])
    book.active.append([datetime(2025, 11, 1), 0.75, 0.9])
    book.active.append([datetime(2025, 11, 8), 1, 1])
    book.save(out)
    rule = read(out.getvalue(), "rule.xlsx")
    assert rule.starts == ("11-01", "11-08")
    assert space(rule) == pytest.approx(np.array([[0.5, 0.2], [0, 0]]))
    assert "fractions" in [notice.code for notice in rule.notices]


def test_of_more_than_a_year_the_last_twelve_months_are_used():
    days = np.datetime64("2025-01-03") + 7 * np.arange(55)
    rule = read("from,Furnas (empty hm3)\n" + "\n".join(f"{d},{k}" for k, d in enumerate(days)))
    assert rule.curves["Furnas"].values == pytest.approx(np.arange(3, 55) / 1000)
    assert any("leaves out 3 dates" in notice.text for notice in rule.notices)


@pytest.mark.parametrize(
    ("heading", "choices"),
    [
        ("Furnas (%)", ["empty-percent", "stored-percent"]),
        ("Furnas (% of useful volume)", ["empty-percent", "stored-percent"]),
        ("Furnas (km3)", ["empty-volume", "stored-volume"]),
        ("Furnas", ["empty-volume", "empty-percent", "stored-volume", "stored-percent", "level"]),
    ],
)
def test_what_the_numbers_are_is_asked_and_never_guessed(heading, choices):
    text = f"from,{heading}\n1 Nov,1.5\n8 Nov,1.6"
    with pytest.raises(Question) as asked:
        read(text)
    assert list(asked.value.choices) == choices
    assert read(text, rule_measure=choices[1]).curves["Furnas"].measure == choices[1]


def test_what_only_the_name_or_the_study_says_is_warned_of():
    named = read("from,Furnas\n1 Nov,75\n8 Nov,80", "highest_storage_pct.csv")
    assert space(named)[:, 0] == pytest.approx([0.5, 0.4])
    study = replace(STUDY, units=Units(volume="hm3"))
    bare = read("Furnas,500\nSão Simão,200", study=study, rule_measure="empty-volume")
    assert space(bare) == pytest.approx(np.array([[0.5, 0.2]]))
    other = read("Sobradinho (empty km3),Furnas (empty km3),São Simão (empty km3)\n3,0.5,1")
    for rule, words in ((named, "going by its name"), (bare, "read in hm³"), (other, "Sobradinho")):
        assert any(words in notice.text and notice.warning for notice in rule.notices)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("a,b\n1,2", "no row or column names the reservoirs"),
        ("name,empty km3\nFurnas,0.5\nSão Simon,1", "line 3, column A.*Write “São Simão”"),
        ("name,empty km3\nFurnas,2.5\nSão Simão,1", "line 2, column B.*from 0 km³ to 2 km³"),
        ("name,level m\nFurnas,95", "95 m is beyond .* from 100 m to 115 m"),
        ("name,level m\nSão Simão,95", "no level table"),
        ("name,highest %\nFurnas Velha,95", "the capacity is missing"),
        ("name,highest %\nFurnas,140", "140% is beyond"),
        (f"from,{HEAD}\n1 Nov,1,1\n8 Nov,,1", "line 3, column B: “” is not a number"),
        (f"from,{HEAD}\n1 Nov,1,1\n1 Nov,1,1", "line 3, column A: “1 Nov” comes twice"),
        (f"from,{HEAD}\n1 Nov,1,1\n8 Nov,1,1\nsoon,1,1", "line 4, column A: “soon” is not a date"),
        (f"week,{HEAD}\n1,1,1\n2,1,1", "no dates"),
        ("from,name,empty km3\n1 Nov,Furnas,1\n8 Nov,Furnas,1\n1 Nov,São Simão,1", "comes twice"),
    ],
)
def test_refusals_name_the_place(text, fault):
    with pytest.raises(FloodcoreError, match=f"rule.csv.*{fault}"):
        read(text)


@pytest.mark.parametrize("season", [STUDY.settings.season, None])
def test_the_template_reads_back(season):
    study = replace(STUDY, settings=Settings(season=season), units=Units("cfs", "kaf"))
    rule = read(rule_template(study), study=study)
    assert (len(rule.starts), tuple(rule.curves)) == (26 if season else 0, study.names)
    assert not [notice for notice in rule.notices if notice.warning]


def test_the_rule_is_saved_and_follows_a_rename():
    rule = read(f"from,{HEAD}\n25 Dec,0.5,0.2\n1 Jan,0.3,0.1")
    study = replace(STUDY, checks=replace(STUDY.checks, todays_rule=rule))
    assert read_study(Upload("a.floodcore", write_study(study))).checks.todays_rule == rule
    renamed = study.redrawn(study.drawing, {"São Simão": "Simão"}).checks.todays_rule
    assert renamed.curves == {"Furnas": rule.curves["Furnas"], "Simão": rule.curves["São Simão"]}
