import errno
import os
import shutil
import stat
import sys
import time
from dataclasses import replace

import pytest

from floodcore import FloodcoreError, Study
from floodcore.formats import autosave, disk
from floodcore.formats.autosave import Autosave, KeptStudy, autosave_folder
from floodcore.formats.study_file import write_study
from tests.studies import by_hand

STUDY = by_hand()
OTHER = replace(STUDY, title="Other", inflows=by_hand(("A", "B")).inflows)
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")


def kept(*studies):
    return [KeptStudy(study.title, 0, False, study) for study in studies]


def on_disk(root, token="me"):
    saved = Autosave(root, token)
    return [write_study(saved.read(entry)) for entry in saved.news()]


def files(root):
    return {path: path.stat().st_ino for path in root.rglob("*") if path.is_file()}


def test_studies_come_back_whole_and_only_for_their_token(tmp_path):
    Autosave(tmp_path, "me").write(kept(STUDY, OTHER))
    assert on_disk(tmp_path) == [write_study(STUDY), write_study(OTHER)]
    assert on_disk(tmp_path, "you") == []


@pytest.mark.parametrize("token", ["../out", "/", "a\0b", "con", "x" * 5000])
def test_a_token_is_never_a_path(tmp_path, token):
    Autosave(tmp_path / "root", token).write(kept(STUDY))
    assert {path.parent.parent for path in files(tmp_path)} == {tmp_path / "root"}


@posix
def test_only_the_owner_may_read_them_while_results_take_the_usual_mode(tmp_path):
    before = os.umask(0o022)
    try:
        Autosave(tmp_path / "root", "me").write(kept(STUDY))
        modes = {(p.is_dir(), stat.S_IMODE(p.stat().st_mode)) for p in tmp_path.rglob("*")}
        disk.save_file(tmp_path / "design.csv", [b"1"])
    finally:
        os.umask(before)
    assert modes == {(True, 0o700), (False, 0o600)}
    assert stat.S_IMODE((tmp_path / "design.csv").stat().st_mode) == 0o644


def test_an_edit_does_not_pack_the_flows_again_even_after_a_restart(tmp_path, monkeypatch):
    first = Autosave(tmp_path, "me")
    first.write(kept(STUDY))
    packed = []
    monkeypatch.setattr(
        autosave, "write_study", lambda s, note: packed.append(s) or write_study(s, note)
    )
    first.write(kept(replace(STUDY, title="Edited")))
    second = Autosave(tmp_path, "me")
    second.write(kept(replace(second.read(second.news()[0]), title="Again")))
    assert [(s.title, s.inflows) for s in packed] == [("Edited", None), ("Again", None)]
    assert len(files(tmp_path)) == 4


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
@pytest.mark.parametrize("writes", [0, 1, 2])
def test_a_save_that_fails_at_any_file_leaves_the_last_one(
    tmp_path, tmp_path_factory, monkeypatch, writes, code
):
    saved = Autosave(tmp_path, "me")
    saved.write(kept(STUDY))
    before, allowed, seen = files(tmp_path), iter(range(writes)), []

    def fsync(descriptor):
        # What a restart would find if the server died here.
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            return
        seen.append(on_disk(shutil.copytree(tmp_path, tmp_path_factory.mktemp("died") / "root"))[0])
        if next(allowed, None) is None:
            raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(FloodcoreError, match=os.strerror(code)):
            saved.write(kept(OTHER))
    assert seen == [write_study(STUDY)] * (writes + 1)
    assert files(tmp_path) == before
    saved.write(kept(OTHER))
    assert on_disk(tmp_path) == [write_study(OTHER)]


def test_a_browsers_room_goes_to_its_open_study_first(tmp_path, monkeypatch):
    saved = Autosave(tmp_path, "me")
    saved.write(kept(STUDY))
    size = sum(path.stat().st_size for path in files(tmp_path))
    monkeypatch.setattr(autosave, "MOST_MB_EACH", 1.2 * size / autosave.MEGABYTE)
    saved.write(kept(OTHER, STUDY))
    assert on_disk(tmp_path) == [write_study(OTHER)]
    monkeypatch.setattr(autosave, "MOST_MB_EACH", 0.5 * size / autosave.MEGABYTE)
    with pytest.raises(FloodcoreError, match="no room"):
        saved.write(kept(STUDY))


def test_only_long_unused_studies_make_room_for_others(tmp_path, monkeypatch):
    monkeypatch.setattr(autosave, "MOST_MB_IN_ALL", 2)
    (tmp_path / "letters").mkdir()
    (tmp_path / "letters" / "index.json").touch()
    for token in "ab":
        Autosave(tmp_path, token).write(kept(STUDY))
    with pytest.raises(FloodcoreError, match="no room"):
        Autosave(tmp_path, "c").write(kept(Study()))
    long_ago = time.time() - (autosave.KEPT_DAYS + 1) * 86_400
    for path in tmp_path.rglob("*"):
        os.utime(path, (long_ago, long_ago))
    Autosave(tmp_path, "b").news()
    Autosave(tmp_path, "c").write(kept(Study()))
    assert [len(on_disk(tmp_path, token)) for token in "abc"] == [0, 1, 1]
    assert (tmp_path / "letters" / "index.json").exists()


def test_it_can_be_turned_off_or_moved(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOODCORE_AUTOSAVE_FOLDER", str(tmp_path))
    assert autosave_folder() == tmp_path
    monkeypatch.setenv("FLOODCORE_AUTOSAVE", "Off")
    assert autosave_folder() is None


@posix
def test_a_file_that_is_replaced_keeps_its_mode_and_its_link_and_its_folder_is_synced(
    tmp_path, monkeypatch
):
    target, link, synced = tmp_path / "private.csv", tmp_path / "link.csv", []
    target.touch(0o600)
    link.symlink_to(target)
    monkeypatch.setattr(
        os, "fsync", lambda file: synced.append(stat.S_ISDIR(os.fstat(file).st_mode))
    )
    disk.save_file(link, [b"1"])
    assert (link.is_symlink(), target.read_bytes(), synced) == (True, b"1", [False, True])
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


def test_a_file_that_a_scanner_holds_for_a_moment_is_replaced_after_it(tmp_path, monkeypatch):
    move, refusals = type(tmp_path).replace, [PermissionError(), PermissionError()]

    def held(draft, path):
        if refusals:
            raise refusals.pop()
        return move(draft, path)

    monkeypatch.setattr(type(tmp_path), "replace", held)
    disk.save_file(tmp_path / "design.csv", [b"1"])
    assert ((tmp_path / "design.csv").read_bytes(), refusals) == (b"1", [])
