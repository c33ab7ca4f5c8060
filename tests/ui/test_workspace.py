import threading
from dataclasses import replace

import numpy as np
import pytest

from floodcore import FloodcoreError, Reservoir, Season, Study
from floodcore.base.messages import Cure
from floodcore.examples import VALLEY
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.series import Ensemble
from floodcore.study.sources import Upload
from floodcore.ui.inflow_edits import (
    ready_season_warnings,
    suggested_season,
    with_series,
    with_uploads,
)
from floodcore.ui.jobs import UNFORESEEN, Job
from floodcore.ui.visitors import IDLE_DAYS, MOST_WORKSPACES, Register
from floodcore.ui.workspace import DESIGN_JOB, Workspace
from tests.cases import daily
from tests.studies import by_hand


def solved(study):
    workspace = Workspace()
    workspace.open(study)
    workspace.jobs[DESIGN_JOB].wait(120)
    return workspace


def test_results_go_stale_and_outlive_a_failed_run():
    workspace = solved(by_hand())
    first = workspace.current_results
    assert first.design.floods == ("2003",)
    workspace.change_settings(critical_flow=1)
    workspace.run_design()
    workspace.jobs[DESIGN_JOB].wait(120)
    assert "out of reach" in workspace.jobs[DESIGN_JOB].faults[0]
    assert (workspace.results, workspace.current_results) == (first, None)
    workspace.change_settings(critical_flow=1000)
    assert workspace.current_results is first


def test_a_refused_setting_changes_nothing():
    workspace = Workspace()
    with pytest.raises(FloodcoreError):
        workspace.change_settings(return_period=0)
    assert workspace.study.settings.return_period == 25


def test_a_replaced_study_can_be_had_back():
    workspace = solved(by_hand())
    study = workspace.study
    workspace.open(None)
    workspace.open(None)
    assert workspace.results is None
    assert list(workspace.recent.earlier_studies()) == [study]


def test_undo_takes_back_a_rename_with_its_inflows():
    workspace = solved(by_hand())
    workspace.redraw(workspace.study.drawing.rename("High", "Top"), {"High": "Top"})
    assert workspace.current_results is None
    workspace.undo()
    assert workspace.current_results is not None
    assert not workspace.can_undo


def test_undo_leaves_what_was_done_elsewhere():
    workspace = solved(by_hand())
    workspace.redraw(workspace.study.drawing.move("High", (5, 5)), {})
    workspace.change(columns={"Low": ("Low", "High")})
    workspace.undo()
    assert (workspace.study.positions, workspace.study.columns) == ({}, {"Low": ("Low", "High")})


def test_a_cancelled_job_stops_and_gives_no_result():
    go = threading.Event()
    job = Job(None, lambda progress: go.wait())
    job.cancel()
    assert not job.running
    go.set()
    job.wait(120)
    assert (job.cancelled, job.result, job.faults) == (True, None, ())


def test_an_unforeseen_error_is_not_shown_as_a_traceback():
    job = Job(None, lambda progress: 1 / 0)
    job.wait(120)
    assert job.faults == (UNFORESEEN,)


def test_a_workspace_is_had_only_by_its_token_and_outlasts_empty_ones():
    register = Register()
    token, workspace = register.admit("made-up")
    workspace.study = by_hand()
    register.touch(token, workspace, 0)
    assert token != "made-up"
    others = [register.admit(None) for _ in range(MOST_WORKSPACES + 1)]
    for other in others:
        register.touch(*other, 1)
    assert register.admit(token) == (token, workspace)
    assert register.admit(others[0][0]) != others[0]
    register.touch(*others[-1], IDLE_DAYS * 86_400 + 1)
    assert register.admit(token)[1] is not workspace


def test_a_new_record_is_offered_its_wettest_months():
    days = np.datetime64("2001-01-01") + np.arange(730)
    wet = np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, [9, 10, 11, 12, 1, 2])
    upload = Upload("a.csv", write_inflows(daily("A", 1 + wet, "2001-01-01")))
    assert with_uploads(Study(), [upload], 0).settings.season == Season((9, 1), (2, 29))
    flows = np.column_stack([1 + wet, 9 - 8 * wet])
    upload = Upload("a.csv", write_inflows(daily("AB", flows, "2001-01-01")))
    study = with_uploads(Study((Reservoir("X"),)), [upload], 0)
    assert study.settings.season == Season((3, 1), (8, 31))
    assert with_series(study, "X", ("A",)).settings.season == study.settings.season
    assert suggested_season(with_series(study, "X", ("A",))) == Season((9, 1), (2, 29))


def test_ready_seasons_change_no_setting_but_are_warned_of_with_the_cure():
    study = VALLEY.study()
    study = replace(study, settings=replace(study.settings, synthetic_years=100))
    seasons = Ensemble.from_array(study.names, np.ones((2, 5, 4)))
    changed = with_uploads(study, [Upload("years.csv", write_inflows(seasons))], 0)
    assert (changed.settings, changed.title) == (study.settings, "")
    cures = [notice.text.cure for notice in ready_season_warnings(changed)]
    assert cures == [Cure("flows", "local"), Cure("synthetic_years", 0)]
