"""The commands: floodcore, and floodcore solve, deck, generate and inspect."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.comparison import compare_rule
from floodcore.analysis.design import input_notices, solve
from floodcore.analysis.guide import guide_curves
from floodcore.analysis.protection import protection_costs
from floodcore.analysis.results import Results
from floodcore.analysis.risk import check_risk
from floodcore.api import load_inflows, save_results
from floodcore.base.messages import FloodcoreError, Notice, counted, listing
from floodcore.base.progress import Progress
from floodcore.base.threads import use_one_thread
from floodcore.base.units import Units
from floodcore.cli import console, decks, flags, output
from floodcore.cli.assembly import assemble
from floodcore.cli.launcher import open_app
from floodcore.cli.reading import HOW_TO_PICK, how_to_answer, read_options
from floodcore.cli.terminal import stage_progress, tell
from floodcore.exports.synthetic_file import readable_years, synthetic_csv
from floodcore.formats.disk import save_file
from floodcore.hydrology.quality import series_notices
from floodcore.presentation.display import Display
from floodcore.reading.grid.cells import NoTable
from floodcore.sizing.allocation import OutOfReach
from floodcore.study.sources import Question
from floodcore.study.study import Study

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_STUDY_FILES = "SYSTEM INFLOWS... | STUDY"


app.callback(invoke_without_command=True)(open_app)


@app.command("solve")
def solve_command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar=_STUDY_FILES, help="A system file and inflow files, or a saved study."
        ),
    ],
    critical_flow: flags.CriticalFlow = None,
    return_period: flags.ReturnPeriod = None,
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
    say = Display.of(study).say
    guide = tested = savings = comparison = None
    try:
        results = _solved(study, within_reach, progress, cache)
        study = results.study
        tell(say(str(notice)) for notice in results.notices)
        if risk:
            tested = check_risk(study, results.design.volumes_km3, progress=progress, cache=cache)
            tell(say(str(notice)) for notice in tested.notices if notice not in results.notices)
        if section_costs:
            savings = protection_costs(results, progress=progress, cache=cache)
        if weekly or single_drawdown or order or (checks.weekly and not study.settings.storms):
            guide = guide_curves(results, checks.single_drawdown, progress=progress, cache=cache)
            tell(say(str(notice)) for notice in guide.notices)
        if rule := checks.todays_rule:
            comparison = compare_rule(results, rule, progress=progress, cache=cache)
            tell(say(str(notice)) for notice in comparison.notices)
        if order and guide:
            order.write(guide)
        if out:
            save_results(results, out, progress=progress, cache=cache)
            tell([f"The results are in {out}."])
    except FloodcoreError as error:
        raise FloodcoreError(*map(say, error.faults)) from None
    found = Assessment(
        study, results, risk=tested, guide=guide, savings=savings, comparison=comparison
    )
    print((output.solve_json if as_json else output.solve_text)(found))


def _solved(study: Study, within_reach: bool, progress: Progress, cache: Cache) -> Results:
    try:
        return solve(study, progress=progress, cache=cache)
    except OutOfReach as error:
        if not error.periods:
            raise
        if not within_reach:
            offer = "To design for the longest within reach, add --within-reach."
            raise FloodcoreError(*error.faults, offer) from None
        periods = error.periods
    results = solve(study.with_return_periods(periods), progress=progress, cache=cache)
    cut = [f"{counted(period, 'year')} at {name}" for name, period in periods.items()]
    text = f"The return period asked for is out of reach. The design is for {listing(cut, 100)}."
    return replace(results, notices=(Notice(text, warning=True), *results.notices))


app.command("deck")(decks.deck_command)


@app.command("generate")
def generate_command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar=_STUDY_FILES, help="A system file and inflow files, or a saved study."
        ),
    ],
    synthetic: Annotated[int, typer.Option("--years", metavar="N", help="How many years to make.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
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
) -> None:
    """Write synthetic flood seasons, or with --storms whole years, fitted to a record."""
    study = assemble(files, dict(locals()), design=False)
    basin, progress = Basin.of(study), stage_progress()
    notices = input_notices(study, basin) + basin.generator.notices
    tell(dict.fromkeys(notices + basin.diagnosis(progress).notices))
    if synthetic > (most := readable_years(basin)):
        tell([f"Floodcore reads back about {most:,} such years. For more, use solve --synthetic."])
    save_file(out, synthetic_csv(basin, synthetic, progress=progress))
    how = "--storms but without" if study.settings.storms else "neither --season nor"
    tell(
        [
            f"{out} holds {counted(synthetic, 'synthetic year')} of local inflows in m³/s, on the "
            f"outlet's clock. Solve it with {how} --flows total."
        ]
    )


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
) -> None:
    """Show what is understood of inflow files."""
    options = read_options(dict(locals()))
    try:
        inflows = load_inflows(files, options, fill_gaps or 0)
    except NoTable as error:
        raise FloodcoreError(*error.faults, HOW_TO_PICK) from None
    notices = inflows.notices + series_notices(inflows.data)
    tell(notices)
    if as_json:
        print(output.inspect_json(inflows, notices))
    else:
        print(output.inspect_text(inflows, Display(Units(flow=flow_unit or "m3/s"))))


def main() -> None:
    use_one_thread()
    try:
        console.run(app)
    except FloodcoreError as error:
        tell(error.faults)
        if isinstance(error, Question):
            tell([how_to_answer(error)])
        sys.exit(1)
