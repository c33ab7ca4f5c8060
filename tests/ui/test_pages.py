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
            job.wait(120)
        app.run()
        assert app.title[0].value == step.title
        assert (list(app.exception), [error.value for error in app.error]) == ([], [])
