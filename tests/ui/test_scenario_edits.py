from dataclasses import replace

import pytest

from floodcore import ReadOptions, solve
from floodcore.formats.study_file import read_study, write_study
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import Upload
from floodcore.ui.scenario_edits import gone_back
from tests.studies import by_hand

FIRST = by_hand()
FILE = FIRST.inflows.uploads[0]


def reading(study, *uploads, fill_gaps=0):
    return replace(study, inflows=read_inflows(uploads, fill_gaps), fill_gaps=fill_gaps)


def saved(study):
    """Its scenario, after a stay in a study file."""
    content = write_study(replace(study, scenarios=(solve(study).scenario("Kept"),)))
    return read_study(Upload("s", content)).scenarios[0]


def without(day):
    lines = FILE.content.splitlines(keepends=True)
    return replace(FILE, content=b"".join(line for line in lines if day not in line))


CROSSED = replace(FIRST, columns={"Low": ("High",), "High": ("Low",)})
IN_CFS = reading(FIRST, replace(FILE, options=ReadOptions(flow_unit="cfs")))
GAP = without(b"2005-02-02")


@pytest.mark.parametrize(
    ("then", "now"),
    [
        (FIRST, CROSSED),
        (CROSSED, FIRST),
        (FIRST, IN_CFS),
        (reading(FIRST, GAP, fill_gaps=1), reading(FIRST, GAP)),
        (
            FIRST,
            reading(
                FIRST, replace(FILE, name="renamed.csv", options=IN_CFS.inflows.uploads[0].options)
            ),
        ),
        (FIRST, reading(FIRST, FILE, *by_hand(("C", "D")).inflows.uploads)),
        (FIRST, replace(by_hand(critical_flow=1500), reservoirs=FIRST.reservoirs[:1])),
    ],
    ids=["matching", "own matching", "unit", "gaps", "file's name", "added file", "tree"],
)
def test_going_back_gives_the_same_design(then, now):
    scenario = saved(then)
    assert now.design_inputs != then.design_inputs
    back, missing = gone_back(now, scenario)
    assert (missing, back.design_inputs, back.fill_gaps) == ([], then.design_inputs, then.fill_gaps)
    assert solve(back).curve == scenario.curve


def test_reopened_inflows_are_known_without_reading_their_files():
    study = replace(FIRST, inflows=replace(FIRST.inflows, uploads=()))
    reopened = read_study(Upload("s", write_study(study)))
    assert gone_back(reopened, saved(study))[1] == []


@pytest.mark.parametrize(
    ("now", "words"),
    [
        (reading(FIRST, GAP), "flows.csv has other contents now"),
        (reading(FIRST, replace(GAP, name="new.csv")), "flows.csv is no longer in the study"),
        (replace(FIRST, inflows=None), "flows.csv is no longer in the study"),
    ],
)
def test_a_file_that_is_gone_is_named_unless_a_recent_study_has_it(now, words):
    scenario = saved(FIRST)
    back, missing = gone_back(now, scenario)
    assert words in missing[1]
    assert back.inflows is now.inflows
    back, missing = gone_back(now, scenario, [IN_CFS])
    assert (missing, back.design_inputs) == ([], FIRST.design_inputs)


def test_a_file_that_is_now_read_otherwise_is_not_passed_off_as_the_same():
    scenario = saved(FIRST)
    scenario = replace(scenario, source=replace(scenario.source, digest="of another reader"))
    assert "reads other flows from flows.csv" in gone_back(FIRST, scenario)[1][1]


def test_a_scenario_of_version_1_says_what_it_lacks():
    back, missing = gone_back(CROSSED, replace(saved(FIRST), source=None))
    assert back.columns == CROSSED.columns
    assert "did not record which series fed each reservoir" in missing[0]
