"""One planner's work: the open study, its results and the jobs that are under way."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from floodcore.analysis.cache import Cache
from floodcore.analysis.design import solve
from floodcore.analysis.results import Results
from floodcore.base.messages import FloodcoreError
from floodcore.base.progress import Progress
from floodcore.hydrology.seasons import Season
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.study.settings import Settings
from floodcore.study.study import Study
from floodcore.ui.jobs import Job, Product

DESIGN_JOB = "design"

_BLANK = Study(settings=Settings(return_period=25))
_UNDO_STEPS = 100
_TREE_FIELDS = ("reservoirs", "positions", "limits", "columns", "notices")


class Workspace:
    """`previous` is the study that the open one replaced, kept so that nothing is lost."""

    def __init__(self) -> None:
        self.study = _BLANK
        self.previous: Study | None = None
        self.cache = Cache()
        self.jobs: dict[str, Job[Any]] = {}
        self._results: Results | None = None
        self.season_set_aside: Season | None = None
        self._undo: deque[tuple[Study, Study]] = deque(maxlen=_UNDO_STEPS)

    @property
    def empty(self) -> bool:
        return not (self.study.reservoirs or self.study.inflows or self.study.scenarios)

    @property
    def show(self) -> Display:
        return Display.of(self.study)

    def open(self, study: Study | None) -> None:
        """Replace the whole study, by an empty one if None, and solve it if it is complete."""
        study = study or _BLANK
        for job in self.jobs.values():
            job.cancel()
        if not self.empty:
            self.previous = self.study
        elif study is self.previous:
            self.previous = None
        self.study, self.jobs, self._results = study, {}, None
        self.season_set_aside = None
        self._undo.clear()
        if not study.faults():
            self.run_design()

    def change(self, **fields: Any) -> None:
        self.study = replace(self.study, **fields)

    def change_settings(self, **fields: Any) -> None:
        self.change(settings=_checked(self.study.settings, fields))

    def change_checks(self, **fields: Any) -> None:
        self.change(checks=_checked(self.study.checks, fields))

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
            if before.checks != after.checks:
                self.change_checks(own_volumes_km3=before.checks.own_volumes_km3)

    def start(self, name: str, inputs: object, work: Callable[[Progress], Product]) -> Job[Product]:
        """In place of any earlier job of that name."""
        if name in self.jobs:
            self.jobs[name].cancel()
        job = self.jobs[name] = Job(inputs, work)
        return job

    def forget(self, name: str) -> None:
        self.jobs.pop(name, None)

    def run_design(self) -> None:
        study, self._results = self.study, self.results
        for job in self.jobs.values():
            job.cancel()
        self.jobs = {}
        self.start(
            DESIGN_JOB,
            study.design_inputs,
            lambda progress: solve(study, progress=progress, cache=self.cache),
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


def _checked(values: Any, fields: Mapping[str, Any]) -> Any:
    changed = replace(values, **fields)
    if faults := list(changed.faults()):
        raise FloodcoreError(*faults)
    return changed
