import io
import json
import random
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from floodcore import (
    Checks,
    FloodcoreError,
    GroupLimit,
    Reservoir,
    Settings,
    Study,
    Units,
    open_study,
    solve,
)
from floodcore.base.messages import Notice
from floodcore.formats.study_file import read_study, write_study
from floodcore.hydrology.series import Ensemble
from floodcore.study.checks import Flood
from floodcore.study.sources import Inflows, ReadOptions, Upload
from floodcore.study.todays_rule import RuleCurve, TodaysRule
from tests.studies import HOSTILE, UNIT_KM3, WINTER, by_hand

VERSION_1 = Path(__file__).with_name("version_1.floodcore")


def full_study():
    study = by_hand(("Represa São João", "=1+1"), seed=7, method="greedy", time_limit_s=5)
    upload = replace(study.inflows.uploads[0], options=ReadOptions(decimal=".", flow_unit="m3/s"))
    return replace(
        study,
        inflows=replace(study.inflows, uploads=(upload,)),
        limits=(GroupLimit((("=1+1", 2.0),), at_most_km3=6 * UNIT_KM3),),
        columns={"=1+1": ("=1+1",)},
        checks=Checks(500, {"=1+1": 0.25}, 10, True, True, Flood("2007")),
        units=Units("cfs", "af", "ft", "MW-month"),
        title="Two made-up reservoirs",
        fill_gaps=2,
        positions={"=1+1": (10.0, -20.5)},
        scenarios=(solve(study).scenario("No limit"),),
        notices=(Notice("A note.", warning=True),),
    )


def assert_same(one, other):
    for field in fields(Study):
        if field.name != "inflows":
            assert getattr(one, field.name) == getattr(other, field.name)
    assert one.design_inputs == other.design_inputs
    if one.inflows:
        for name in ("uploads", "readings", "notices"):
            assert getattr(one.inflows, name) == getattr(other.inflows, name)


def reopened(content):
    return read_study(Upload("river.floodcore", content))


def edited(change, path=VERSION_1):
    content = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(content, "w") as new:
        document = json.loads(old.read("study.json"))
        change(document)
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name == "study.json" else old.read(name))
    return content.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        full_study,
        Study,
        lambda: by_hand(HOSTILE),
        lambda: Study((Reservoir("A", "B"), Reservoir("B", "A", efficiency=89))),
        lambda: Study(settings=Settings(np.float64(3), np.int64(5), seed=np.int64(2))),
        lambda: Study(
            inflows=Inflows(Ensemble.from_array(("A",), np.array([[[0.1], [np.nan]]] * 3)))
        ),
    ],
)
def test_everything_comes_back(make):
    study = make()
    content = write_study(study)
    assert_same(reopened(content), study)
    assert write_study(make()) == content


def test_a_version_1_file_opens_whole():
    study = open_study(VERSION_1)
    assert study.title == "Two made-up reservoirs"
    assert study.reservoirs[1] == Reservoir("=1+1", "Represa São João", 1, cost=1)
    assert study.settings == Settings(1000, 10, WINTER, seed=7, method="greedy", time_limit_s=5)
    assert study.checks == Checks(500, {"=1+1": 0.25}, 10, True, True, Flood("2007"))
    assert study.units == Units("cfs", "af", "ft", "MW-month")
    assert (study.positions, study.columns) == ({"=1+1": (10, -20.5)}, {"=1+1": ("=1+1",)})
    own, weekly = study.notices
    assert (study.fill_gaps, own) == (2, Notice("A note.", warning=True))
    assert "weekly volumes" in weekly.text
    assert study.inflows.uploads[0].options == ReadOptions(decimal=".", flow_unit="m3/s")
    assert study.inflows.uploads[0].content.count(b"\n") == 3654
    assert study.inflows.readings[0].first == "2000-01-01"
    assert study.scenarios[0].curve[-1].cost == pytest.approx(4 * UNIT_KM3)
    volumes = solve(replace(study, settings=replace(study.settings, method="exact"))).volumes
    assert volumes / UNIT_KM3 == pytest.approx([1, 3])


def study_with_a_town():
    """As it was saved in the version 2 file."""
    study = by_hand(count_incomplete=True)
    low, high = study.reservoirs
    places = (
        replace(low, min_release_m3s=50, code=6),
        replace(high, downstream="Town", capacity_km3=2, levels=((100, 0), (115, 2))),
        Reservoir(
            "Town",
            "Low",
            kind="section",
            critical_flow_m3s=1500,
            return_period_years=5,
            inflow="none",
        ),
    )
    rule = TodaysRule({"High": RuleCurve("level", (110, 115))}, ("01-01", "03-01"), "rule.csv")
    checks = Checks(levee_section="Town", todays_rule=rule)
    units = Units(volume="kaf", numbers="comma")
    return replace(study, reservoirs=places, checks=checks, units=units)


def test_a_version_2_file_opens_whole():
    study, saved = open_study(VERSION_1.with_stem("version_2")), study_with_a_town()
    assert study.design_inputs == saved.design_inputs
    assert (study.checks, study.units, study.notices) == (saved.checks, saved.units, ())
    (scenario,) = study.scenarios
    assert scenario.source.files[0].name == "flows.csv"
    assert scenario.curve[-1].sections == solve(study).design.sections


def plants(document):
    for place in document["reservoirs"] + document["scenarios"][0]["reservoirs"]:
        place.update(cost=None, capacity_km3=2.0, efficiency=0.9, head_max_m=9.0, head_min_m=5.0)
    for settings in (document["settings"], document["scenarios"][0]["settings"]):
        settings.update(method="exact")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d["reservoirs"][1].update(travel_time_h=48.0), []),
        (lambda d: d["reservoirs"][1].update(travel_time_h=20.0), ["no longer rounded"]),
        (lambda d: d["settings"].update(season=None, storms=True), ["own water has drained"]),
        (lambda d: d["settings"].update(synthetic_years=500), ["too mild"]),
        (plants, ["least true loss", "corrected since: No limit"]),
        (lambda d: d["inflows"]["files"][0]["options"].update(flow_unit="cfs"), ["other flows"]),
    ],
)
def test_a_version_1_study_says_which_corrections_touch_it_and_says_it_once(change, words):
    study = reopened(edited(lambda d: (d["checks"].update(weekly=False), change(d))))
    assert len(study.notices) == 1 + len(words)
    assert all(said in notice.text for said, notice in zip(words, study.notices[1:], strict=True))
    assert study.inflows.data.fingerprint == open_study(VERSION_1).inflows.data.fingerprint
    assert_same(reopened(write_study(study)), study)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(version=4, novelty=1), "newer Floodcore"),
        (lambda d: d.update(format="other"), "not a Floodcore study"),
        (lambda d: d.pop("settings"), "at settings"),
        (lambda d: d["settings"].update(critical_flw=3), "critical_flw"),
        (lambda d: d["settings"].update(return_period=-3), "return period is -3"),
        (lambda d: d["settings"].update(season={"first": [2, 30], "last": [3, 1]}), "no day 30"),
        (lambda d: d["reservoirs"][0].update(cost="dear"), "reservoirs.0.cost"),
        (lambda d: d["reservoirs"][0].update(cost=float("nan")), "reservoirs.0.cost"),
        (lambda d: d["reservoirs"][0].update(name="=1+1"), "same name"),
        (lambda d: d["inflows"].update(steps=5), "damaged"),
        (lambda d: d["inflows"].update(start="soon"), "damaged"),
        (lambda d: d["scenarios"][0].update(curve=[]), "no curve"),
    ],
)
def test_a_wrong_file_is_refused_by_name(change, words):
    with pytest.raises(FloodcoreError, match=rf"river\.floodcore.*{words}"):
        reopened(edited(change))


def test_a_garbled_file_is_refused_or_opens_unchanged():
    content, rng = VERSION_1.read_bytes(), random.Random(1)
    whole, refused = reopened(content), 0
    for _ in range(400):
        at = rng.choice([rng.randrange(len(content)), len(content) - rng.randrange(1, 220)])
        rest = content[at + 1 :] * (rng.random() < 0.8)
        try:
            study = reopened(content[:at] + bytes([rng.randrange(256)]) + rest)
        except FloodcoreError:
            refused += 1
        else:
            assert_same(study, whole)
    assert refused > 200


def test_a_version_2_study_whose_town_lies_a_part_step_up_says_why_its_design_changes():
    def moved(document):
        next(p for p in document["reservoirs"] if p["downstream"]).update(
            travel_time_h=12.0, critical_flow_m3s=500.0
        )

    study = reopened(edited(moved, VERSION_1.with_stem("version_2")))
    (notice,) = (notice for notice in study.notices if notice.code == "design-changed")
    assert notice.warning and "judged at its own gauge" in notice.text


def test_a_version_1_study_whose_decimal_mark_is_a_word_opens():
    study = reopened(edited(lambda d: d["inflows"]["files"][0]["options"].update(decimal="point")))
    assert study.inflows.uploads[0].options.decimal == "."


def test_a_version_3_file_opens_whole():
    study = open_study(VERSION_1.with_stem("version_3"))
    assert (study.settings.forecasts, study.units.language, study.checked) == (
        "typical",
        "pt",
        ("a:1",),
    )
    assert (study.reservoirs[1].max_release_m3s, study.reservoirs[1].inflow_kind) == (800, "total")
    assert (study.notices[0].code, study.notices[0].text.values) == ("some-code", {"flow": 5.0})


@pytest.mark.parametrize("claim", [{"steps": 2_000_000_000}, {"step_seconds": 2_000_000_000}])
def test_the_readers_limits_are_checked_before_anything_is_unpacked(claim):
    with pytest.raises(FloodcoreError, match="more than the limit"):
        reopened(edited(lambda d: d["inflows"].update(claim)))
