from dataclasses import replace

import pytest

from floodcore import FloodcoreError, Units
from floodcore.formats.autosave import Autosave
from floodcore.ui.recent import MOST_RECENT
from floodcore.ui.visitors import Register
from floodcore.ui.workspace import Workspace
from tests.studies import by_hand

# With no critical flow, so that opening it starts no job.
DRAFT = by_hand(critical_flow=None)


def titles(workspace):
    return [study.title for study in workspace.recent.earlier_studies()]


def started(folder):
    workspace = Workspace(Autosave(folder, "me"))
    workspace.catch_up()
    return workspace


def test_no_number_of_examples_pushes_out_the_planners_own_work(tmp_path):
    workspace = started(tmp_path)
    workspace.open_new(DRAFT)
    workspace.change(title="Mine")
    for k in range(2 * MOST_RECENT):
        workspace.open_new(replace(DRAFT, title=f"Example {k}"))
        workspace = started(tmp_path)
    assert (len(titles(workspace)), titles(workspace)[-1]) == (MOST_RECENT, "Mine")
    workspace.open(list(workspace.recent.earlier_studies())[-1])
    assert (workspace.study.title, titles(workspace).count("Mine")) == ("Mine", 0)


def test_an_example_is_listed_once_and_what_is_forgotten_leaves_the_disk(tmp_path):
    workspace = started(tmp_path)
    for title in "ABAB":
        workspace.open_new(replace(by_hand((title, "High"), critical_flow=None), title=title))
    assert titles(workspace) == ["A"]
    workspace.recent.forget(workspace.recent.earlier[0])
    assert len(list(tmp_path.glob("*/*.floodcore"))) == 2


def test_a_new_study_keeps_the_units_and_starts_with_the_single_drawdown():
    workspace, units = Workspace(), Units("cfs", "af", "ft", "MW-month", "comma")
    assert workspace.study.checks.single_drawdown
    workspace.change(units=units)
    for start in (lambda: workspace.open_new(DRAFT), lambda: workspace.open(None)):
        start()
        assert (workspace.study.units, workspace.study.checks.single_drawdown) == (units, True)
    workspace.open(DRAFT)
    assert workspace.study is DRAFT


def test_a_visit_alone_writes_nothing(tmp_path):
    workspace = started(tmp_path)
    workspace.change(units=Units(numbers="comma"))
    assert list(tmp_path.iterdir()) == []
    workspace.change(units=Units(numbers="space"))
    assert started(tmp_path).study.units.numbers == "space"


def test_a_token_brings_its_study_back_on_another_server(tmp_path):
    token, workspace = Register(tmp_path).admit(None)
    workspace.open(replace(DRAFT, title="Mine"))
    for given, title in (
        (token, "Mine"),
        ("x" * 32, ""),
        (workspace.recent.autosave.folder.name, ""),
    ):
        _, found = Register(tmp_path).admit(given)
        found.catch_up()
        assert found.study.title == title


def test_two_servers_follow_each_other_and_neither_writes_over_the_other(tmp_path):
    one, two = started(tmp_path), started(tmp_path)
    one.open(replace(DRAFT, title="First"))
    two.catch_up()
    assert two.study.title == "First"
    one.change(title="On one")
    two.change(title="On two")
    one.catch_up()
    assert (one.study.title, titles(one)) == ("On two", ["On one"])


def test_a_damaged_study_is_reported_and_not_written_over(tmp_path):
    started(tmp_path).open(replace(DRAFT, title="Mine"))
    part = next(tmp_path.glob("*/*.floodcore"))
    whole = part.read_bytes()
    part.write_bytes(whole[:50])
    workspace = started(tmp_path)
    assert workspace.empty
    assert "“Mine: 2 reservoirs, return period 10 years” cannot" in workspace.recent.unread[0]
    workspace.change(title="New")
    with pytest.raises(FloodcoreError):
        workspace.recent.study(workspace.recent.earlier[0])
    part.write_bytes(whole)
    assert titles(started(tmp_path)) == ["Mine"]
