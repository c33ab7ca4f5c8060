"""Files on disk: read within their limits, and replaced only when the new one is whole."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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
    try:
        with _beside(Path(path)) as draft, draft.open("wb") as file:
            file.writelines(parts)
    except OSError as error:
        raise FloodcoreError(
            f"{path}: the file cannot be written ({error.strerror}). Close it if it is open in "
            "another program, or choose another place."
        ) from None


@contextmanager
def _beside(path: Path) -> Iterator[Path]:
    if path.exists() and not path.is_file():
        yield path
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        yield Path(scratch, path.name)
        Path(scratch, path.name).replace(path)
