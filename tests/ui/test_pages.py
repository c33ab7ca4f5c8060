"""Every page without a browser, so that they are tried where there is none."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from floodcore import Checks, Units
from floodcore.examples import APP_FOLDER
from floodcore.ui.steps import STEPS
from floodcore.ui.workspace import Workspace
from tests.studies import by_hand, valley

STUDIES = {
    "empty": lambda: None,
    "reservoirs alone": lambda: replace(by_hand(), inflows=None),
    "inflows alone": lambda: replace(by_hand(), reservoirs=()),
    "no flood": lambda: by_hand(critical_flow=9000),
    "seasons": lambda: replace(by_hand(), units=Units("cfs", "af")),
    "storms": lambda: valley().study,
}


@pytest.mark.parametrize("kind", STUDIES)
def test_every_page_draws_without_an_error(kind):
    workspace, study = Workspace(), STUDIES[kind]()
    workspace.open(study and replace(study, checks=Checks(fresh_years=100)))
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.session_state["visitor"] = "token", workspace
    app.run()
    for step in STEPS[1:]:
        app.switch_page(f"pages/{step.name}.py").run()
        for job in list(workspace.jobs.values()):
            job.cancel() if job.waits else job.wait(120)
        app.run()
        assert app.title[0].value == step.title
        assert (list(app.exception), [error.value for error in app.error]) == ([], [])


def test_a_run_with_no_critical_flow_of_its_own_is_kept_by_its_return_period():
    workspace, study = Workspace(), by_hand(critical_flow=None)
    low, high = study.reservoirs
    places = replace(low, critical_flow_m3s=1000), replace(high, critical_flow_m3s=1500)
    workspace.open(replace(study, reservoirs=places))
    workspace.jobs["design"].wait(120)
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.session_state["visitor"] = "token", workspace
    app.run().switch_page("pages/scenarios.py").run()
    next(button for button in app.button if button.label == "Keep this run").click().run()
    assert [scenario.name for scenario in workspace.study.scenarios] == ["10 years"]
    assert (list(app.exception), [error.value for error in app.error]) == ([], [])
