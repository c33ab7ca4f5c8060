"""No edit, and no page that is drawn after it, changes any other input."""

from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from floodcore import Season, Units
from floodcore.examples import APP_FOLDER
from floodcore.ui.inflow_edits import with_series, with_uploads
from floodcore.ui.workspace import Workspace
from tests.rivers import changed
from tests.studies import by_hand

PAGES = "reservoirs", "inflows", "design", "risk", "today", "scenarios", "overview"


def inputs(study):
    places = {f"{p.name} {key}": value for p in study.reservoirs for key, value in vars(p).items()}
    series = {f"series of {name}": own for name, own in study.columns.items()}
    own = {"title": study.title, "limits": study.limits, "files": study.inflow_files}
    return vars(study.settings) | vars(study.units) | vars(study.checks) | places | series | own


def edits(workspace, rng, uploads):
    """Each with the inputs that it may change."""
    study, place = workspace.study, str(rng.choice(["Low", "High"]))

    def setting(key, values):
        value = values[rng.integers(len(values))]
        return lambda: workspace.change_settings(**{key: value}), {key}

    def becoming(make, *keys):
        return lambda: setattr(workspace, "study", make()), set(keys)

    series = [(), ("Low",), ("High",)][rng.integers(3)]
    return [
        setting("critical_flow", [900.0, 1200.0, None]),
        setting("return_period", [5.0, 20.0]),
        setting("season", [Season((1, 10), (3, 20)), Season((12, 1), (4, 30))]),
        setting("flows", ["local", "total"]),
        setting("synthetic_years", [None, 300]),
        setting("forecasts", ["perfect", "none", 0.25]),
        setting("count_incomplete", [False, True]),
        becoming(lambda: with_series(study, place, series), "series of Low", "series of High"),
        becoming(lambda: with_uploads(study, uploads[: rng.integers(2)], 0), "files"),
        becoming(
            lambda: changed(study, place, travel_time_h=float(rng.integers(30))),
            f"{place} travel_time_h",
        ),
        becoming(
            lambda: changed(study, place, inflow_kind=[None, "total"][rng.integers(2)]),
            f"{place} inflow_kind",
        ),
        becoming(
            lambda: replace(
                study, units=[Units(), Units("cfs", "af", language="pt")][rng.integers(2)]
            ),
            "flow",
            "volume",
            "language",
        ),
    ]


@pytest.mark.parametrize("seed", range(2))
def test_long_sequences_of_edits_across_the_pages(seed):
    rng, workspace = np.random.default_rng(seed), Workspace()
    workspace.open(by_hand(critical_flow=None))
    uploads, changes = workspace.study.inflows.uploads, set()
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.session_state["visitor"] = "token", workspace
    app.run()
    for turn in range(150):
        options, before = edits(workspace, rng, uploads), inputs(workspace.study)
        edit, keys = options[rng.integers(len(options))]
        edit()
        if turn % 4 == 0:
            app.switch_page(f"pages/{rng.choice(PAGES)}.py").run()
        after = inputs(workspace.study)
        differing = {key for key in before | after if before.get(key) != after.get(key)}
        assert differing <= keys, turn
        changes |= differing
    assert len(changes) > 12


def test_a_new_study_starts_on_enough_synthetic_years_until_the_planner_chooses():
    workspace, study = Workspace(), by_hand()
    workspace.open(None)
    workspace.change(reservoirs=study.reservoirs)
    workspace.study = with_uploads(workspace.study, study.inflows.uploads, 0)
    assert workspace.study.settings.synthetic_years == 2500
    workspace.change_settings(synthetic_years=None)
    workspace.change_settings(return_period=50)
    assert workspace.study.settings.synthetic_years is None


@pytest.mark.parametrize("fields", [{"forecasts": "none"}, {"return_period": 7.0}])
def test_a_late_message_from_the_browser_takes_no_edit_back(fields):
    """A page that follows a job sends all its fields every moment, also those just replaced."""
    workspace = Workspace()
    workspace.open(by_hand(critical_flow=None))
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.session_state["visitor"] = "token", workspace
    late = app.run().switch_page("pages/design.py").run()._tree.get_widget_states()
    workspace.change_settings(**fields)
    edited = inputs(workspace.study)
    app.run()._run(late)
    assert inputs(workspace.study) == edited
