"""The public functions that join the way in to the way out."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from floodcore.analysis.assessment import assess
from floodcore.analysis.cache import Cache
from floodcore.analysis.operated import Operated, operate_on
from floodcore.analysis.results import Results
from floodcore.base.messages import Faults
from floodcore.base.progress import SILENT, Progress
from floodcore.exports.report import write_report
from floodcore.exports.spreadsheets import table_csv
from floodcore.exports.workbook import write_workbook
from floodcore.formats.decks import cascade, find_plant, read_deck
from floodcore.formats.disk import AnyPath, load_file, save_file
from floodcore.formats.level_file import read_levels
from floodcore.formats.study_file import MAX_UNPACKED_MB, read_study, write_study
from floodcore.formats.system_file import read_system
from floodcore.formats.todays_rule import read_rule
from floodcore.presentation.comparison import volumes_table
from floodcore.presentation.design_tables import allocation_table, design_table
from floodcore.presentation.display import Display
from floodcore.presentation.sections import sections_table
from floodcore.reading.inflows import read_inflows
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows, ReadOptions, RuleMeasure
from floodcore.study.study import Study
from floodcore.study.todays_rule import TodaysRule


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
    levels: AnyPath | Sequence[AnyPath] | None = None,
    total_storage: bool = False,
    level_options: ReadOptions | None = None,
) -> Study:
    """A new study from a system file and inflow files. A refusal lists the faults of them all.

    `options` correct the reader's guesses about the inflow files, and gaps of up to `fill_gaps`
    steps are filled. `levels` are files of level tables, read by `level_options`; `total_storage`
    says that they count the dead volume, which is then taken off.
    """
    faults = Faults()
    with faults.gathered():
        found = read_system(load_file(system))
    with faults.gathered():
        series = load_inflows(inflows, options, fill_gaps)
    faults.check()
    settings = settings or Settings()
    study = Study(found.reservoirs, series, settings, fill_gaps=fill_gaps, notices=found.notices)
    return with_levels(study, levels, total_storage, level_options) if levels else study


def with_levels(
    study: Study,
    paths: AnyPath | Sequence[AnyPath],
    total_storage: bool,
    options: ReadOptions | None,
) -> Study:
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        places, notices = read_levels(load_file(path, options), study.reservoirs, total_storage)
        study = replace(study, reservoirs=tuple(places), notices=(*study.notices, *notices))
    return study


def load_rule(path: AnyPath, study: Study, measure: RuleMeasure | None = None) -> TodaysRule:
    """The rule in force at a study's reservoirs. `measure` says what the file's numbers are, where
    it does not: 'empty-volume', 'empty-percent', 'stored-volume', 'stored-percent' or 'level'."""
    return read_rule(load_file(path, ReadOptions(rule_measure=measure)), study)


def load_deck(*files: AnyPath, lowest: str | int, without: Iterable[str | int] = ()) -> Study:
    """A new study, as yet without inflows, of a plant in Brazil's decks and all above it."""
    deck = read_deck([load_file(path) for path in files])
    river = cascade(deck, find_plant(deck, lowest), [find_plant(deck, w) for w in without])
    return Study(river.reservoirs, notices=river.notices)


def operate(
    results: Results, *inflows: AnyPath, options: ReadOptions | None = None, fill_gaps: int = 0
) -> Operated:
    """Run the design's rule, unchanged, over the seasons of its record or of these inflow files."""
    return operate_on(results, load_inflows(inflows, options, fill_gaps) if inflows else None)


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
    assessment = assess(study, results, progress=progress, cache=cache)
    save_file(folder / "allocation.csv", [table_csv(allocation_table(results, show).worded(show))])
    save_file(folder / "design.csv", [table_csv(design_table(results, show).worded(show))])
    if sections := sections_table(results, show, assessment.savings, assessment.risk):
        save_file(folder / "sections.csv", [table_csv(sections.worded(show))])
    if assessment.comparison:
        volumes = volumes_table(assessment.comparison, study, show).worded(show)
        save_file(folder / "comparison.csv", [table_csv(volumes)])
    save_file(folder / "results.xlsx", [write_workbook(assessment)])
    save_file(folder / "report.html", [write_report(assessment)])
