"""Files on disk: read within their limits, and replaced only when the new one is whole."""

import os
import secrets
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from floodcore.base.messages import refusal
from floodcore.reading import limits
from floodcore.study.sources import ReadOptions, Upload

AnyPath = str | os.PathLike[str]

_RETRY_SECONDS = 3
_LOCK_SECONDS = 30


def load_file(
    path: AnyPath, options: ReadOptions | None = None, most_mb: int = limits.MAX_FILE_MB
) -> Upload:
    try:
        limits.check(str(path), Path(path).stat().st_size / limits.MEGABYTE, most_mb, "MB")
        return Upload(Path(path).name, Path(path).read_bytes(), options or ReadOptions())
    except OSError as error:
        raise refusal(
            "file-not-opened",
            "{path}: the file cannot be opened ({reason}). Check its name and folder.",
            path=path,
            reason=error.strerror,
        ) from None


def save_file(path: AnyPath, parts: Iterable[bytes]) -> None:
    """An earlier file of that name stays whole until the new one is complete."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            with target.open("wb") as device:
                device.writelines(parts)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            replace_file(target, parts)
    except OSError as error:
        raise refusal(
            "file-not-written",
            "{path}: the file cannot be written ({reason}). Close it if it is open in another "
            "program, or choose another place.",
            path=path,
            reason=error.strerror,
        ) from None


def replace_file(path: Path, parts: Iterable[bytes], mode: int = 0o666) -> None:
    """Write a draft beside `path`, or beside the file that it links to, then put it in its place.

    A file that is there keeps its permissions, and a new one gets `mode`. Not with `tempfile`: on
    Windows what it makes stays private after a move, and it tries for ever in a read-only folder.
    """
    path = Path(os.path.realpath(path))
    draft = path.with_name(f"{secrets.token_hex(8)}.draft")
    old = path.stat() if path.exists() else None
    try:
        with open(draft, "xb", opener=lambda n, f: os.open(n, f, 0o600 if old else mode)) as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        if old and sys.platform != "win32":
            with suppress(OSError):
                os.chown(draft, -1, old.st_gid)
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(old.st_mode))
        # On Windows a virus scanner may hold either file for a moment.
        _retried(lambda: draft.replace(path), _RETRY_SECONDS)
    finally:
        with suppress(OSError):
            draft.unlink()
    # The new name outlives a power cut only once its folder is synced. Not every system can.
    with suppress(OSError), _opened(path.parent, os.O_RDONLY) as folder:
        os.fsync(folder)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other threads and processes out. The system lets go of the lock if this one dies."""
    with _opened(path, os.O_RDWR | os.O_CREAT) as file:
        if sys.platform == "win32":
            import msvcrt

            _retried(lambda: msvcrt.locking(file, msvcrt.LK_NBLCK, 1), _LOCK_SECONDS)
        else:
            import fcntl

            _retried(lambda: fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB), _LOCK_SECONDS)
        yield


@contextmanager
def _opened(path: Path, flags: int) -> Iterator[int]:
    descriptor = os.open(path, flags, 0o600)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _retried(action: Callable[[], object], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(PermissionError, BlockingIOError):
            action()
            return
        time.sleep(0.02)
    action()
