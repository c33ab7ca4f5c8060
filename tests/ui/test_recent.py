import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from floodcore import Units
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
    workspace.recent.adopt_units(Units(numbers="comma"))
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


def two_saved(folder):
    workspace = started(folder)
    workspace.open(replace(by_hand(("A", "B"), critical_flow=None), title="First"))
    workspace.open(replace(DRAFT, title="Second"))
    return sorted(path for path in folder.glob("*/*") if path.name != "lock")


def all_of(workspace):
    return [workspace.study, *workspace.recent.earlier_studies()]


@pytest.mark.parametrize(
    "damage", [lambda whole: b"", lambda whole: whole[: len(whole) // 2], None]
)
@pytest.mark.parametrize("which", range(5))
def test_whichever_file_is_damaged_nothing_sound_is_lost(tmp_path, which, damage):
    paths = two_saved(tmp_path)
    assert len(paths) == 5
    broken, sound = paths[which], {p: p.read_bytes() for p in paths if p.suffix == ".floodcore"}
    broken.write_bytes(damage(broken.read_bytes())) if damage else broken.unlink()
    workspace = started(tmp_path)
    workspace.open(replace(DRAFT, title="New", inflows=None))
    studies = all_of(workspace)
    assert workspace.recent.events
    for found in (studies, all_of(started(tmp_path))):
        kept = sum(s.title in ("First", "Second") for s in found) + len(
            {s.inflows.data.names for s in found if s.inflows}
        )
        assert kept == 4 - (broken in sound)


def test_work_that_is_redone_mends_its_damaged_file(tmp_path):
    for path in two_saved(tmp_path):
        if path.suffix == ".floodcore":
            path.write_bytes(b"damaged")
    started(tmp_path).open(replace(DRAFT, title="Second"))
    again = started(tmp_path).study
    assert (again.title, again.inflows.data.fingerprint) == (
        "Second",
        DRAFT.inflows.data.fingerprint,
    )


def test_two_servers_that_save_at_once_lose_no_edit_and_say_so(tmp_path):
    started(tmp_path).open(DRAFT)
    for turn in range(3):
        servers, gate = [started(tmp_path), started(tmp_path)], threading.Barrier(2)

        def edit(k, servers=servers, gate=gate, turn=turn):
            gate.wait()
            servers[k].change(title=f"{turn} by {k}")

        with ThreadPoolExecutor(2) as threads:
            list(threads.map(edit, range(2)))
        assert {f"{turn} by 0", f"{turn} by 1"} <= {
            study.title for study in all_of(started(tmp_path))
        }
        assert "saved-elsewhere" in [event.code for s in servers for event in s.recent.events]
