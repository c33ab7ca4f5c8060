"""From files and flags to a study."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from floodcore.api import load_rule, load_study, open_study, with_levels
from floodcore.base.language import languages
from floodcore.base.messages import (
    Faults,
    FloodcoreError,
    Message,
    code_of,
    located,
    refusal,
    sentences,
)
from floodcore.base.units import FLOW, VOLUME, Units
from floodcore.cli.flags import Flags
from floodcore.cli.reading import READING_FLAGS, level_options, read_options
from floodcore.cli.terminal import UNITS
from floodcore.formats.disk import load_file
from floodcore.formats.formulas import parse_column, parse_limit
from floodcore.formats.system_file import read_system
from floodcore.hydrology.seasons import Season
from floodcore.reading.grid.numbers import parse_number
from floodcore.study.checks import Flood
from floodcore.study.settings import SKILLS, Settings
from floodcore.study.sources import Question
from floodcore.study.study import Study


def assemble(files: Sequence[Path], flags: Flags, design: bool) -> Study:
    """From one study file, or a system file and inflow files. Flags override a saved study.

    A refusal lists the faults of files and flags together. `design` says that Q and T are needed.
    """
    faults, study, units = Faults(), Study(), chosen_units(flags)
    with faults.gathered():
        study = _loaded(files, flags)
    UNITS.set(replace(study.units, **units))
    loaded = not faults.found
    settings = _settings(study.settings, flags, faults)
    faults.found += settings.faults()
    # A system file that could not be read may give Q and T itself.
    if design and (loaded or (len(files) > 1 and (study := _system_alone(files[0], study)).names)):
        faults.found += [
            sentences(text).with_cure(key)
            for key, text in replace(study, settings=settings).lacks().items()
            if flags[key] is None
        ]
    checks = _given(
        flags,
        fresh_years="fresh_years",
        levee_section="levee_section",
        resamples="resamples",
        weekly="weekly",
        single_drawdown="single_drawdown",
    )
    if flags.get("single_drawdown"):
        checks["weekly"] = True
    if flags.get("replay"):
        checks["replay"] = Flood(flags["replay"])
    study = replace(
        study,
        settings=settings,
        units=replace(study.units, **units),
        checks=replace(study.checks, **checks),
    )
    faults.found += study.checks.faults()
    if loaded:
        study = _with_formulas(study, flags, faults)
    faults.check()
    study = _with_rule(study, flags)
    if name := flags.get("levee_section"):
        sections = [study.names[j] for j in study.flow_limits.sections]
        if name not in sections:
            raise refusal(
                "unknown-section",
                "{flag}: “{name}” is not a section. Use {names:or.60}.",
                flag="--levee-section",
                name=name,
                names=sections,
            )
    return study


def chosen_units(flags: Flags) -> Flags:
    """The fields of `Units` that the flags set. From here on, messages follow them."""
    if (language := flags.get("language")) and language not in languages():
        raise refusal(
            "unknown-choice",
            "“{value}” is not a choice. Use {choices:or}.",
            value=language,
            choices=languages(),
        )
    units = _given(
        flags,
        flow="flow_unit",
        volume="volume_unit",
        energy="energy_unit",
        length="length_unit",
        numbers="number_format",
        language="language",
    )
    UNITS.set(Units(**units))
    return units


def _system_alone(path: Path, otherwise: Study) -> Study:
    with suppress(FloodcoreError):
        return Study(read_system(load_file(path), unfinished=True).reservoirs)
    return otherwise


def _loaded(files: Sequence[Path], flags: Flags) -> Study:
    levels, total = flags.get("levels"), bool(flags.get("total_storage"))
    if total and not levels:
        raise refusal(
            "flag-alone",
            "{flag} describes a level file. Give one with {other}.",
            flag="--total-storage",
            other="--levels FILE",
        )
    if len(files) > 1:
        options, gaps = read_options(flags), flags["fill_gaps"] or 0
        return load_study(
            *files,
            options=options,
            fill_gaps=gaps,
            levels=levels,
            total_storage=total,
            level_options=level_options(flags),
        )
    if files[0].suffix.lower() in (".csv", ".tsv", ".txt", ".xls", ".xlsx"):
        raise refusal(
            "one-file",
            "{file} is the only file given. Give the system file and then the inflow files, "
            "or one saved study (.floodcore).",
            file=files[0],
        )
    if any(flags[key] for key in READING_FLAGS):
        raise refusal(
            "already-read",
            "{file}: a saved study's inflows are already read. Leave out the flags for "
            "reading inflow files, or give the system and inflow files.",
            file=files[0],
        )
    study = open_study(files[0])
    return with_levels(study, levels, total, level_options(flags)) if levels else study


def _with_rule(study: Study, flags: Flags) -> Study:
    path, measure = flags.get("todays_rule"), flags.get("rule_measure")
    if measure and not path:
        raise refusal(
            "flag-alone",
            "{flag} describes a rule. Give one with {other}.",
            flag="--rule-measure",
            other="--todays-rule FILE",
        )
    try:
        rule = load_rule(path, study, measure) if path else study.checks.todays_rule
    except Question as question:
        if question.option == "rule_measure":
            raise
        cure = Message(
            "For a rule, give one sheet, dates such as 8 Nov, and numbers such as {sample}.",
            sample="1234.5",
        )
        raise FloodcoreError(*question.faults, cure) from None
    return replace(study, checks=replace(study.checks, todays_rule=rule))


def _given(flags: Flags, **fields: str) -> Flags:
    """The flags that were given, under the names of the fields that they set."""
    values = {field: flags.get(flag) for field, flag in fields.items()}
    return {field: v for field, v in values.items() if v is not None and v is not False}


def _settings(saved: Settings, flags: Flags, faults: Faults) -> Settings:
    changes = _given(
        flags,
        flows="flows",
        count_incomplete="count_incomplete",
        synthetic_years="synthetic",
        seed="seed",
        inflow_factor="inflow_factor",
        method="method",
        time_limit_s="time_limit",
    )
    if changes.get("synthetic_years") == 0 and saved.synthetic_years:
        changes["synthetic_years"] = None
    if forecasts := flags.get("forecasts"):
        changes["forecasts"] = forecasts
        with suppress(FloodcoreError):
            changes["forecasts"] = forecasts if forecasts in SKILLS else parse_number(forecasts)
    if flags["season"] or flags["storms"]:
        changes |= {"storms": flags["storms"], "season": None}
    if flags["season"]:
        with faults.gathered():
            changes["season"] = Season.parse(flags["season"])
    for key, size in (("critical_flow", FLOW[flags["flow_unit"] or "m3/s"]), ("return_period", 1)):
        if flags.get(key) is not None:
            try:
                changes[key] = (parse_number(flags[key]) or 0) * size
            except FloodcoreError as error:
                faults.found += [located(f"--{key.replace('_', '-')}", f) for f in error.faults]
    return replace(saved, **changes)


def _with_formulas(study: Study, flags: Flags, faults: Faults) -> Study:
    limits, columns = list(study.limits), dict(study.columns)
    for text in flags.get("limits") or ():
        with faults.gathered():
            limits.append(parse_limit(text, study.names, VOLUME[flags["volume_unit"] or "km3"]))
    series = study.inflows.data.names if study.inflows else ()
    chosen: dict[str, tuple[str, ...]] = {}
    unread = len(faults.found)
    for text in flags["columns"] or ():
        with faults.gathered():
            reservoir, names = parse_column(text, study.names, series)
            chosen[reservoir] = chosen.get(reservoir, ()) + names
    # A flag that could not be read would come back as a second fault.
    again = faults.found[unread:] or (flags["season"] and not study.settings.season)
    study = replace(study, limits=tuple(limits), columns=columns | chosen)
    faults.found += study.reservoir_faults()
    if not again and (lacking := study.inflow_faults()):
        faults.found += lacking
        if study.inflows and len(study.matched) < len(study.names):
            faults.found.append(
                Message("To match series, use {flag}.", flag='--column "RESERVOIR=A+B"')
            )
        if "no-season" in map(code_of, lacking):
            faults.found.append(
                Message(
                    "Use {season}, with your own dates, or {storms}.",
                    season="--season 11-01:04-30",
                    storms="--storms",
                )
            )
    return study
