import pytest
from streamlit.runtime import media_file_manager as media
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from floodcore.ui import server


def test_a_click_on_a_button_just_drawn_again_still_downloads(monkeypatch):
    # Setting each to itself has it put back afterwards.
    monkeypatch.setattr(media, "MediaFileMetadata", media.MediaFileMetadata)
    manager = media.MediaFileManager
    monkeypatch.setattr(manager, "_drop_deferred_id", manager._drop_deferred_id)
    server.keep_downloads()
    files = manager(MemoryMediaFileStorage("/media"))
    old, new = (files.add_deferred(lambda: b"study", "text/plain", "spot") for _ in range(2))
    files.remove_orphaned_files()
    assert files.execute_deferred(old).startswith("/media/")

    monkeypatch.setattr(server, "_DOWNLOAD_SECONDS", -1)
    files.remove_orphaned_files()
    assert files.execute_deferred(new).startswith("/media/")
    with pytest.raises(MediaFileStorageError):
        files.execute_deferred(old)
