"""The commands: floodcore, and floodcore solve, operate, deck, generate and inspect."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.comparison import compare_rule
from floodcore.analysis.design import input_notices, solve, solve_within_reach
from floodcore.analysis.guide import guide_curves
from floodcore.analysis.operated import operate_on
from floodcore.analysis.protection import protection_costs
from floodcore.analysis.risk import check_risk
from floodcore.api import load_inflows, open_study, save_results
from floodcore.base.messages import OUT_OF_MEMORY, FloodcoreError, Message, sentences
from floodcore.base.threads import use_one_thread
from floodcore.base.units import Units
from floodcore.cli import console, decks, flags, json_output, text_output
from floodcore.cli.assembly import assemble, chosen_units
from floodcore.cli.launcher import open_app
from floodcore.cli.reading import HOW_TO_PICK, how_to_answer, read_options
from floodcore.cli.terminal import UNITS, said, stage_progress, tell
from floodcore.exports.spreadsheets import table_csv
from floodcore.exports.synthetic_file import readable_years, synthetic_csv
from floodcore.formats.disk import save_file
from floodcore.hydrology.quality import series_notices
from floodcore.presentation.display import Display
from floodcore.presentation.operator import operated_sentences, operated_table
from floodcore.reading.grid.cells import NoTable
from floodcore.sizing.allocation import OutOfReach
from floodcore.study.sources import Question

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


app.callback(invoke_without_command=True)(open_app)


@app.command("solve")
def solve_command(
    files: flags.StudyFiles,
    critical_flow: flags.CriticalFlow = None,
    return_period: flags.ReturnPeriod = None,
    forecasts: flags.ForecastsFlag = None,
    method: flags.MethodFlag = None,
    time_limit: flags.TimeLimit = None,
    limits: flags.Limits = None,
    weekly: flags.Weekly = False,
    single_drawdown: flags.SingleDrawdown = False,
    risk: flags.RiskFlag = False,
    fresh_years: flags.FreshYears = None,
    section_costs: flags.SectionCosts = False,
    within_reach: flags.WithinReach = False,
    levels: flags.Levels = None,
    levels_as: flags.LevelsAs = None,
    total_storage: flags.TotalStorage = False,
    todays_rule: flags.TodaysRuleFile = None,
    rule_measure: flags.RuleMeasureFlag = None,
    season: flags.SeasonFlag = None,
    storms: flags.Storms = False,
    count_incomplete: flags.CountIncomplete = False,
    flows: flags.Flows = None,
    synthetic: flags.Synthetic = None,
    seed: flags.Seed = None,
    inflow_factor: flags.InflowFactor = None,
    flow_unit: flags.FlowUnitFlag = None,
    columns: flags.ColumnSums = None,
    value_columns: flags.ValueColumns = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrderFlag = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    read_as: flags.ReadAs = None,
    area: flags.Area = None,
    fill_gaps: flags.FillGaps = None,
    as_json: flags.Json = False,
    out: flags.OutFolder = None,
    volume_unit: flags.VolumeUnitFlag = None,
    energy_unit: flags.EnergyUnitFlag = None,
    length_unit: flags.LengthUnitFlag = None,
    number_format: flags.NumberFormatFlag = None,
    language: flags.Language = None,
    resamples: flags.Resamples = None,
    replay: flags.Replay = None,
    levee_section: flags.LeveeSection = None,
    ve: decks.VeSaturday = None,
    vmaxt: decks.VmaxtYear = None,
) -> None:
    """Find the flood space of each reservoir, and the curve of cost against flood probability."""
    study = assemble(files, dict(locals()), design=True)
    progress, cache, checks = stage_progress(), Cache(), study.checks
    order = decks.RecordOrder.of(study, ve, vmaxt, out)
    guide = tested = savings = comparison = None
    try:
        results = (solve_within_reach if within_reach else solve)(
            study, progress=progress, cache=cache
        )
    except OutOfReach as error:
        offer = Message(
            "To design for the longest within reach, add {flag}.", flag="--within-reach"
        )
        raise FloodcoreError(*error.faults, *([offer] if error.periods else [])) from None
    study = results.study
    tell(results.notices)
    if risk:
        tested = check_risk(study, results.design.volumes_km3, progress=progress, cache=cache)
        tell(notice for notice in tested.notices if notice not in results.notices)
    if section_costs:
        savings = protection_costs(results, progress=progress, cache=cache)
    if weekly or single_drawdown or order or (checks.weekly and not study.settings.storms):
        guide = guide_curves(results, checks.single_drawdown, progress=progress, cache=cache)
        tell(guide.notices)
    if rule := checks.todays_rule:
        comparison = compare_rule(results, rule, progress=progress, cache=cache)
        tell(comparison.notices)
    if order and guide:
        order.write(guide)
    if out:
        save_results(results, out, progress=progress, cache=cache)
        tell([Message("The results are in {path}.", path=out)])
    found = Assessment(
        study, results, risk=tested, guide=guide, savings=savings, comparison=comparison
    )
    print(json_output.solve_json(found) if as_json else text_output.solve_text(found))


@app.command("operate")
def operate_command(
    saved: Annotated[Path, typer.Argument(metavar="STUDY", help="A saved study.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[INFLOWS...]", help="Other inflows than the study's own."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file to write: CSV, or JSON if it ends in .json."),
    ] = None,
    flow_unit: flags.FlowUnitFlag = None,
    value_columns: flags.ValueColumns = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrderFlag = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    read_as: flags.ReadAs = None,
    area: flags.Area = None,
    fill_gaps: flags.FillGaps = None,
    as_json: flags.Json = False,
    language: flags.Language = None,
) -> None:
    """Run a design's rule, unchanged, over its record or over other inflows."""
    given = dict(locals())
    units, study = chosen_units(given), open_study(saved)
    UNITS.set((show := Display.of(study, replace(study.units, **units))).units)
    inflows = load_inflows(files, read_options(given), fill_gaps or 0) if files else None
    progress, cache = stage_progress(), Cache()
    operated = operate_on(
        solve(study, progress=progress, cache=cache), inflows, progress=progress, cache=cache
    )
    tell(operated.notices)
    if out and out.suffix.lower() == ".json":
        save_file(out, [json_output.operate_json(operated).encode()])
    elif out:
        save_file(out, [table_csv(operated_table(operated, study, show).worded(show))])
    print(
        json_output.operate_json(operated)
        if as_json
        else "\n".join(map(said, operated_sentences(operated)))
    )


app.command("deck")(decks.deck_command)


@app.command("generate")
def generate_command(
    files: flags.StudyFiles,
    synthetic: Annotated[int, typer.Option("--years", metavar="N", help="How many years to make.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    own_clocks: Annotated[
        bool,
        typer.Option(
            "--own-clocks", help="Leave each series on its own clock, as a real operator meets it."
        ),
    ] = False,
    season: flags.SeasonFlag = None,
    storms: flags.Storms = False,
    flows: flags.Flows = None,
    seed: flags.Seed = None,
    flow_unit: flags.FlowUnitFlag = None,
    columns: flags.ColumnSums = None,
    value_columns: flags.ValueColumns = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrderFlag = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    read_as: flags.ReadAs = None,
    area: flags.Area = None,
    fill_gaps: flags.FillGaps = None,
    language: flags.Language = None,
) -> None:
    """Write synthetic flood seasons, or with --storms whole years, fitted to a record."""
    study = assemble(files, dict(locals()), design=False)
    basin, progress = Basin.of(study), stage_progress()
    notices = input_notices(study, basin) + basin.generator.notices
    tell(dict.fromkeys(notices + basin.diagnosis(progress).notices))
    if synthetic > (most := readable_years(basin, own_clocks=own_clocks)):
        tell(
            [
                Message(
                    "Floodcore reads back about {most} such years. For more, use {flag}.",
                    most=most,
                    flag="solve --synthetic",
                )
            ]
        )
    save_file(out, synthetic_csv(basin, synthetic, own_clocks=own_clocks, progress=progress))
    made = Message(
        "{path} holds {years:# synthetic year|# synthetic years} of local inflows in {unit}.",
        path=out,
        years=synthetic,
        unit="m³/s",
    )
    how = Message(
        "Solve it with neither {season} nor {total}.", season="--season", total="--flows total"
    )
    if study.settings.storms:
        how = Message(
            "Solve it with {storms} but without {total}.", storms="--storms", total="--flows total"
        )
    tell([sentences(made, how)])


@app.command("inspect")
def inspect_command(
    files: Annotated[list[Path], typer.Argument(metavar="INFLOWS...", help="Inflow files.")],
    flow_unit: flags.FlowUnitFlag = None,
    value_columns: flags.ValueColumns = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrderFlag = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    read_as: flags.ReadAs = None,
    area: flags.Area = None,
    fill_gaps: flags.FillGaps = None,
    as_json: flags.Json = False,
    language: flags.Language = None,
) -> None:
    """Show what is understood of inflow files."""
    given = dict(locals())
    units, options = Units(**chosen_units(given)), read_options(given)
    try:
        inflows = load_inflows(files, options, fill_gaps or 0)
    except NoTable as error:
        answer = [how_to_answer(error)] if isinstance(error, Question) else []
        raise FloodcoreError(*error.faults, *answer, HOW_TO_PICK) from None
    notices = inflows.notices + series_notices(inflows.data)
    tell(notices)
    if as_json:
        print(json_output.inspect_json(inflows, notices))
    else:
        print(text_output.inspect_text(inflows, Display(units)))


def main() -> None:
    use_one_thread()
    try:
        console.run(app)
    except FloodcoreError as error:
        tell(error.faults)
        if isinstance(error, Question):
            tell([how_to_answer(error)])
        sys.exit(1)
    except MemoryError:
        tell([OUT_OF_MEMORY])
        sys.exit(1)
