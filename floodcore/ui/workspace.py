"""One planner's work: the open study, its results and the jobs that are under way."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from floodcore.analysis.cache import Cache
from floodcore.analysis.design import solve_once
from floodcore.analysis.results import Results
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.progress import Progress
from floodcore.formats.autosave import Autosave
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.study.scenario import Scenario
from floodcore.study.settings import Settings, Standby
from floodcore.study.study import Study, warning_key
from floodcore.ui.jobs import Job, Product
from floodcore.ui.recent import RecentStudies, is_empty
from floodcore.ui.setting_edits import with_settings, with_suggested_years

DESIGN_JOB = "design"

_BLANK = Study(settings=Settings(return_period=25), standby=Standby(suggest_years=True))
_UNDO_STEPS = 100
_TREE_FIELDS = ("reservoirs", "positions", "limits", "columns", "notices")


class Workspace:
    """Every change to `study` is saved. `revision` grows with whatever other tabs should show."""

    def __init__(self, autosave: Autosave | None = None) -> None:
        self.recent = RecentStudies(_for_the_app(_BLANK), autosave)
        self.revision = 0.0
        self.cache = Cache()
        self.jobs: dict[str, Job[Any]] = {}
        self._results: Results | None = None
        self.drafts: dict[str, Any] = {}
        self.removed_scenarios: list[tuple[int, Scenario]] = []
        self._undo: deque[tuple[Study, Study]] = deque(maxlen=_UNDO_STEPS)

    @property
    def study(self) -> Study:
        return self.recent.study(self.recent.open)

    @study.setter
    def study(self, study: Study) -> None:
        self.recent.edit(with_suggested_years(study, self.cache))
        self._revise()

    @property
    def empty(self) -> bool:
        return is_empty(self.study)

    @property
    def show(self) -> Display:
        return Display.of(self.study)

    def open(self, study: Study | None, spare: bool = False) -> None:
        """Replace the whole study, by an empty one if None, and solve it if it is complete.

        A `spare` study can be opened again from elsewhere for as long as it is not changed.
        """
        if study is None:
            self.open_new(_BLANK)
        else:
            self.recent.switch(study, spare)
            self.removed_scenarios = []
            self._begin()

    def open_new(self, study: Study) -> None:
        """An example or an empty study, in the planner's units."""
        self.open(replace(_for_the_app(study), units=self.study.units), spare=True)

    def go_back(self, study: Study, spare_before: bool) -> None:
        """To an earlier state of the open study. Unless it is spare, the present one is listed."""
        own_volumes = study.checks.own_volumes_km3 != self.study.checks.own_volumes_km3
        self.recent.go_back(study, keep_present=own_volumes or not spare_before)
        self._begin()

    def catch_up(self) -> None:
        """With the disk: after a restart, or where the browser also works with a second server."""
        if self.recent.catch_up():
            self._begin()

    def _begin(self) -> None:
        self.cancel_jobs()
        self._results = None
        self._undo.clear()
        self.drafts.clear()
        self._revise()
        if not self.study.faults():
            self.run_design()

    def _revise(self) -> None:
        # From the clock, so that it goes on growing after a restart.
        self.revision = max(time.time(), self.revision + 0.001)

    def change(self, **fields: Any) -> None:
        self.study = replace(self.study, **fields)

    def change_settings(self, **fields: Any) -> None:
        self.study = with_settings(self.study, **fields)

    def cure(self, **fields: Any) -> None:
        """Change the settings, and design again if a design has been asked for."""
        self.change_settings(**fields)
        if DESIGN_JOB in self.jobs and not self.study.faults():
            self.run_design()

    def mark_checked(self, warnings: Iterable[Notice], checked: bool) -> None:
        keys, before = set(map(warning_key, warnings)), set(self.study.checked)
        self.change(checked=tuple(sorted(before | keys if checked else before - keys)))

    def change_checks(self, **fields: Any) -> None:
        checks = replace(self.study.checks, **fields)
        if faults := list(checks.faults()):
            raise FloodcoreError(*faults)
        self.change(checks=checks)

    def change_tree(self, study: Study) -> None:
        """A change that `undo` can take back."""
        # Without the inflows, which it would keep in memory after they are replaced.
        self._undo.append((replace(self.study, inflows=None), replace(study, inflows=None)))
        self.study = study

    def redraw(self, drawing: Drawing, renames: Mapping[str, str]) -> None:
        self.change_tree(self.study.redrawn(drawing, renames))

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    def undo(self) -> None:
        """Take back what the last change touched, and leave what was done elsewhere since."""
        if self._undo:
            before, after = self._undo.pop()
            touched = [f for f in _TREE_FIELDS if getattr(before, f) != getattr(after, f)]
            self.change(**{field: getattr(before, field) for field in touched})
            was, now = vars(before.checks), vars(after.checks)
            self.change_checks(**{field: was[field] for field in was if was[field] != now[field]})

    def start(
        self, name: str, inputs: object, work: Callable[[Progress], Product], patient: bool = False
    ) -> Job[Product]:
        """In place of any earlier job of that name. A `patient` job gives way to the others."""

        def busy() -> bool:
            return any(job.running and not job.waits for job in list(self.jobs.values()))

        if name in self.jobs:
            self.jobs[name].cancel()
        job = self.jobs[name] = Job(inputs, work, busy if patient else None)
        return job

    def forget(self, name: str) -> None:
        self.jobs.pop(name, None)

    def cancel_jobs(self) -> None:
        jobs, self.jobs = self.jobs, {}
        for job in list(jobs.values()):
            job.cancel()

    def run_design(self) -> None:
        study, self._results = self.study, self.results
        self.cancel_jobs()
        self._revise()
        self.start(
            DESIGN_JOB,
            study.design_inputs,
            lambda progress: solve_once(study, progress, self.cache),
        )

    @property
    def results(self) -> Results | None:
        """Of the last run that came to an end, whatever has changed since."""
        job = self.jobs.get(DESIGN_JOB)
        return (job and job.result) or self._results

    @property
    def current_results(self) -> Results | None:
        """None unless the results answer the study as it now stands."""
        results = self.results
        return (
            results if results and results.study.design_inputs == self.study.design_inputs else None
        )


def _for_the_app(study: Study) -> Study:
    return replace(study, checks=replace(study.checks, single_drawdown=True))
