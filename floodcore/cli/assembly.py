"""From files and flags to a study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from floodcore.api import load_rule, load_study, open_study, with_levels
from floodcore.base.messages import Faults, FloodcoreError, listing
from floodcore.base.units import FLOW, VOLUME
from floodcore.cli.flags import Flags
from floodcore.cli.reading import READING_FLAGS, read_options
from floodcore.formats.formulas import parse_column, parse_limit
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Record
from floodcore.reading.grid.numbers import parse_number
from floodcore.study.checks import Flood
from floodcore.study.settings import Settings
from floodcore.study.sources import Question
from floodcore.study.study import Study


def assemble(files: Sequence[Path], flags: Flags, design: bool) -> Study:
    """From one study file, or a system file and inflow files. Flags override a saved study.

    A refusal lists the faults of files and flags together. `design` says that Q and T are needed.
    """
    faults, study = Faults(), Study()
    with faults.gathered():
        study = _loaded(files, flags)
    loaded = not faults.found
    settings = _settings(study.settings, flags, faults)
    faults.found += settings.faults()
    if design and (loaded or len(files) > 1):
        faults.found += [
            f"{fault} Use --{key.replace('_', '-')}."
            for key, fault in replace(study, settings=settings).lacks().items()
            if flags[key] is None
        ]
    units = _given(
        flags,
        flow="flow_unit",
        volume="volume_unit",
        energy="energy_unit",
        length="length_unit",
        numbers="number_format",
    )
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
            raise FloodcoreError(
                f"--levee-section: “{name}” is not a section. Use one of {listing(sections, 60)}."
            )
    return study


def _loaded(files: Sequence[Path], flags: Flags) -> Study:
    levels, total = flags.get("levels"), bool(flags.get("total_storage"))
    if total and not levels:
        raise FloodcoreError("--total-storage describes a level file. Give one with --levels FILE.")
    if len(files) > 1:
        options, gaps = read_options(flags), flags["fill_gaps"] or 0
        return load_study(
            *files, options=options, fill_gaps=gaps, levels=levels, total_storage=total
        )
    if files[0].suffix.lower() in (".csv", ".tsv", ".txt", ".xls", ".xlsx"):
        raise FloodcoreError(
            f"{files[0]} is the only file given. Give the system file and then the inflow files, "
            "or one saved study (.floodcore)."
        )
    if any(flags[key] for key in READING_FLAGS):
        raise FloodcoreError(
            f"{files[0]}: a saved study's inflows are already read. Leave out the flags for "
            "reading inflow files, or give the system and inflow files."
        )
    study = open_study(files[0])
    return with_levels(study, levels, total) if levels else study


def _with_rule(study: Study, flags: Flags) -> Study:
    path, measure = flags.get("todays_rule"), flags.get("rule_measure")
    if measure and not path:
        raise FloodcoreError("--rule-measure describes a rule. Give one with --todays-rule FILE.")
    try:
        rule = load_rule(path, study, measure) if path else study.checks.todays_rule
    except Question as question:
        if question.option == "rule_measure":
            raise
        cure = "For a rule, give one sheet, dates such as 8 Nov, and numbers such as 1234.5."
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
                faults.found.append(
                    f"The {key.replace('_', ' ')} (--{key.replace('_', '-')}): {error}"
                )
    return replace(saved, **changes)


def _with_formulas(study: Study, flags: Flags, faults: Faults) -> Study:
    limits, columns = list(study.limits), dict(study.columns)
    for text in flags.get("limits") or ():
        with faults.gathered():
            limits.append(parse_limit(text, study.names, VOLUME[flags["volume_unit"] or "km3"]))
    series = study.inflows.data.names if study.inflows else ()
    chosen: dict[str, tuple[str, ...]] = {}
    for text in flags["columns"] or ():
        with faults.gathered():
            reservoir, names = parse_column(text, study.names, series)
            chosen[reservoir] = chosen.get(reservoir, ()) + names
    study = replace(study, limits=tuple(limits), columns=columns | chosen)
    faults.found += study.reservoir_faults()
    # A flag that could not be read would come back here as a second fault.
    if not any(fault.startswith(("--column", "The season")) for fault in faults.found):
        lacking = study.inflow_faults()
        faults.found += lacking
        if study.inflows and lacking:
            if len(study.matched) < len(study.names):
                faults.found.append('To match series, use --column "RESERVOIR=A+B".')
            cut = study.settings.season or study.settings.storms
            if isinstance(study.inflows.data, Record) and not cut:
                faults.found.append("Use --season 11-01:04-30, with your own dates, or --storms.")
    return study
