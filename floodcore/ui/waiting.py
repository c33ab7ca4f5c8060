"""What a page shows until it has what it needs: a link to an earlier step, or a job's progress."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from floodcore.analysis.guide import Guide, guide_curves
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk, check_risk
from floodcore.base.messages import Message
from floodcore.base.progress import Progress
from floodcore.sizing.allocation import OutOfReach
from floodcore.ui import elements, steps
from floodcore.ui.jobs import Job, Product
from floodcore.ui.workspace import DESIGN_JOB, Workspace

# Work that ends within this time is shown at once, with no progress bar.
_BRIEF_SECONDS = 1.2
_POLL_SECONDS = 0.4


def has_inputs(workspace: Workspace) -> bool:
    """If not, say what is lacking and link to the page that supplies it."""
    study = workspace.study
    lacking = {steps.RESERVOIRS: study.reservoir_faults(), steps.INFLOWS: study.inflow_faults()}
    for step, faults in lacking.items():
        if faults:
            heading = Message("Finish the {page} page first", page=step.title)
            elements.faults(faults, heading, unfinished=True)
            step.link(Message("Go to {page}", page=step.title))
    return not any(lacking.values())


def design_under_way(workspace: Workspace) -> bool:
    """Show the design job's progress, or how it failed if the study is still the same."""
    job = workspace.jobs.get(DESIGN_JOB)
    if job and job.running:
        _progress(DESIGN_JOB, job, None)
        return True
    if job and job.inputs == workspace.study.design_inputs:
        if job.faults:
            elements.faults(job.faults)
            if isinstance(job.refusal, OutOfReach) and job.refusal.periods:
                _offer_periods(workspace, job.refusal.periods)
        elif job.cancelled:
            elements.info(Message("The run was cancelled."), "cancel")
    return False


def _offer_periods(workspace: Workspace, periods: Mapping[str, float]) -> None:
    study = workspace.study.with_return_periods(periods)

    def accept() -> None:
        if study.reservoirs == workspace.study.reservoirs:
            workspace.change(settings=study.settings)
        else:
            workspace.change_tree(replace(workspace.study, reservoirs=study.reservoirs))
        workspace.run_design()

    lone = len(study.flow_limits.sections) == 1
    elements.button(
        Message(
            "Use the longest period within reach, {period:# year|# years}",
            period=min(periods.values()),
        )
        if lone
        else Message("Use the longest periods within reach"),
        help=""
        if lone
        else Message("Each section named above gets its own. The others keep theirs."),
        on_click=accept,
    )


def under_way(workspace: Workspace, *names: str) -> bool:
    return any(name in workspace.jobs and workspace.jobs[name].running for name in names)


def needs_design(workspace: Workspace) -> Results | None:
    """Results that match the study, or else the way to get them."""
    if not has_inputs(workspace) or design_under_way(workspace):
        return None
    if results := workspace.current_results:
        return results
    if workspace.results:
        stale_warning()
        elements.button(Message("Run again"), on_click=workspace.run_design, type="primary")
    else:
        elements.info(Message("There is no design yet."))
    steps.DESIGN.link(Message("Go to {page}", page=steps.DESIGN.title))
    return None


def stale_warning() -> None:
    text = Message(
        "The inputs have changed since the last run, so its results no longer match them. Run "
        "again."
    )
    st.warning(elements.plain(text), icon=":material/history:")


def outcome(
    workspace: Workspace,
    name: str,
    inputs: object,
    work: Callable[[Progress], Product],
    brief: float = _BRIEF_SECONDS,
    patient: bool = False,
) -> Product | None:
    """The result of `work`, which starts again whenever `inputs` change. None until it is there."""
    job = workspace.jobs.get(name)
    if job is None or job.inputs != inputs or job.lapsed:
        job = workspace.start(name, inputs, work, patient)
        job.wait(brief)
    if job.running:
        _progress(name, job, job.so_far)
        return None
    if job.faults:
        elements.faults(job.faults)
    elif job.cancelled:
        elements.button(
            Message("Cancelled. Start again"),
            key=f"restart-{name}",
            on_click=workspace.forget,
            args=(name,),
        )
    return job.result


def so_far(workspace: Workspace, name: str, inputs: object) -> Any:
    """What the job for these inputs has found, though it may be under way or cancelled."""
    job = workspace.jobs.get(name)
    return job.result or job.so_far if job and job.inputs == inputs else None


def risk_of(workspace: Workspace, volumes: Mapping[str, float], name: str = "risk") -> Risk | None:
    """The risk check, which the pages that show it share."""
    study = workspace.study
    return outcome(
        workspace,
        name,
        (study.design_inputs, volumes, study.checks.fresh_years),
        lambda progress: check_risk(study, volumes, progress=progress, cache=workspace.cache),
        brief=0.2,
    )


def guide_of(workspace: Workspace, results: Results) -> Guide | None:
    """The weekly volumes, likewise."""
    single, years = workspace.study.checks.single_drawdown, workspace.study.checks.fresh_years
    return outcome(
        workspace,
        "guide",
        (results, single, years),
        lambda progress: guide_curves(
            results, single, fresh_years=years, progress=progress, cache=workspace.cache
        ),
        brief=0.2,
    )


@st.fragment(run_every=_POLL_SECONDS)
def _progress(name: str, job: Job[Any], shown: object) -> None:
    job.watched = time.monotonic()
    if not job.running or job.so_far is not shown:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(job.fraction, elements.label(progress_words(job.text, job.seconds_left)))
        elements.button(Message("Cancel"), key=f"cancel-{name}", on_click=job.cancel)


def progress_words(work: str, seconds_left: float | None) -> Message:
    if seconds_left is None:
        return Message("{work}…", work=work)
    if seconds_left > 90:
        return Message(
            "{work}… about {minutes:# minute|# minutes} left",
            work=work,
            minutes=round(seconds_left / 60),
        )
    return Message(
        "{work}… about {seconds} seconds left", work=work, seconds=5 * math.ceil(seconds_left / 5)
    )
