"""Studies and results on disk."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from floodcore.analysis.assessment import compile_dossier
from floodcore.analysis.cache import Cache
from floodcore.analysis.results import Results
from floodcore.base.messages import Faults, FloodcoreError
from floodcore.base.progress import SILENT, Progress
from floodcore.exports.report import write_report
from floodcore.exports.spreadsheets import table_csv, workbook
from floodcore.formats.inflow_file import read_inflows
from floodcore.formats.study_file import MAX_UNPACKED_MB, read_study, write_study
from floodcore.formats.system_file import read_system
from floodcore.presentation.contents import dossier_tables
from floodcore.presentation.design_tables import allocation_table, design_table
from floodcore.presentation.display import Display
from floodcore.reading import limits
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows, ReadOptions, Upload
from floodcore.study.study import Study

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


def load_inflows(paths: Iterable[AnyPath], options: ReadOptions | None, fill_gaps: int) -> Inflows:
    faults, uploads = Faults(), []
    for path in paths:
        with faults.gathered():
            uploads.append(load_file(path, options))
    faults.check()
    return read_inflows(uploads, fill_gaps)


def load_study(
    system: AnyPath,
    *inflows: AnyPath,
    settings: Settings | None = None,
    options: ReadOptions | None = None,
    fill_gaps: int = 0,
) -> Study:
    """A new study from a system file and inflow files. A refusal lists the faults of them all.

    `options` correct the reader's guesses about the inflow files, and gaps of up to `fill_gaps`
    steps are filled.
    """
    faults = Faults()
    with faults.gathered():
        found = read_system(load_file(system))
    with faults.gathered():
        series = load_inflows(inflows, options, fill_gaps)
    faults.check()
    settings = settings or Settings()
    return Study(found.reservoirs, series, settings, fill_gaps=fill_gaps, notices=found.notices)


def open_study(path: AnyPath) -> Study:
    """A study saved by `save_study`, the command line or the app."""
    return read_study(load_file(path, most_mb=MAX_UNPACKED_MB))


def save_study(study: Study, path: AnyPath) -> None:
    save_file(path, [write_study(study)])


def save_results(
    results: Results, folder: AnyPath, *, progress: Progress = SILENT, cache: Cache | None = None
) -> None:
    """Make the study's checks, and write its tables, workbook, report and study file."""
    study, show, folder = results.study, Display.of(results.study), Path(folder)
    save_study(study, folder / "study.floodcore")
    dossier = compile_dossier(study, results, progress=progress, cache=cache)
    save_file(folder / "allocation.csv", [table_csv(allocation_table(results, show))])
    save_file(folder / "design.csv", [table_csv(design_table(results, show))])
    save_file(folder / "results.xlsx", [workbook(dossier_tables(dossier))])
    save_file(folder / "report.html", [write_report(dossier)])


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
