"""Files on disk: read within their limits, and replaced only when the new one is whole."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from floodcore.base.messages import FloodcoreError
from floodcore.reading import limits
from floodcore.study.sources import ReadOptions, Upload

AnyPath = str | os.PathLike[str]


def load_file(
    path: AnyPath, options: ReadOptions | None = None, most_mb: int = limits.MAX_FILE_MB
) -> Upload:
    try:
        limits.check(str(path), Path(path).stat().st_size / limits.MEGABYTE, most_mb, "MB")
        return Upload(Path(path).name, Path(path).read_bytes(), options or ReadOptions())
    except OSError as error:
        raise FloodcoreError(
            f"{path}: the file cannot be opened ({error.strerror}). Check its name and folder."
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
        raise FloodcoreError(
            f"{path}: the file cannot be written ({error.strerror}). Close it if it is open in "
            "another program, or choose another place."
        ) from None


def replace_file(path: Path, parts: Iterable[bytes], mode: int = 0o666) -> None:
    """Write a draft beside `path`, then put it in its place.

    Not with `tempfile`: on Windows what it makes stays private after a move, and it tries for
    ever in a folder that is read-only.
    """
    draft = path.with_name(f"{secrets.token_hex(8)}.draft")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
