"""The flags that the commands share. None means that a flag was not given."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from floodcore.base.units import EnergyUnit, FlowUnit, LengthUnit, NumberFormat, VolumeUnit
from floodcore.sizing.allocation import Method
from floodcore.study.settings import FlowKind
from floodcore.study.sources import DateOrder, RuleMeasure

Flags = dict[str, Any]


def _flag(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


_DESIGN, _FLOODS, _FILES, _OUTPUT = "Design", "Floods", "Reading inflow files", "Output"

StudyFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="SYSTEM INFLOWS... | STUDY",
        help="A system file and inflow files, or a saved study.",
    ),
]
CriticalFlow = Annotated[
    str | None,
    _flag(
        _DESIGN, "The flow at which the river floods at its outlet, in --flow-unit.", metavar="Q"
    ),
]
ReturnPeriod = Annotated[
    str | None, _flag(_DESIGN, "The years between floods, on average.", metavar="T")
]
MethodFlag = Annotated[
    Method | None, _flag(_DESIGN, "The proven optimum (the default), or the paper's elimination.")
]
ForecastsFlag = Annotated[
    str | None,
    _flag(
        _DESIGN,
        "The operator's: perfect (the default) gives the ideal design. With none, typical or a "
        "skill from 0 to 1, it is for a real operator.",
        metavar="SKILL",
    ),
]
TimeLimit = Annotated[
    float | None, _flag(_DESIGN, "For the exact search; 60 by default.", metavar="SECONDS")
]
Limits = Annotated[
    list[str] | None,
    _flag(
        _DESIGN,
        "A group limit in --volume-unit, such as 'Furnas + M. Moraes <= 5'. Repeat it for more.",
        "--limit",
    ),
]
Weekly = Annotated[bool, _flag(_DESIGN, "Also give the volumes week by week.", "--weekly")]
SingleDrawdown = Annotated[
    bool, _flag(_DESIGN, "Weekly volumes that only refill after their peak.", "--single-drawdown")
]
RiskFlag = Annotated[
    bool, _flag(_DESIGN, "Also test the design's risk on fresh synthetic years.", "--risk")
]
FreshYears = Annotated[
    int | None, _flag(_DESIGN, "How many years to test on; 10,000 by default.", metavar="N")
]
SectionCosts = Annotated[
    bool, _flag(_DESIGN, "Also give what protecting each section costs.", "--section-costs")
]
WithinReach = Annotated[
    bool,
    _flag(
        _DESIGN,
        "Where a return period is out of reach, use the longest that is not.",
        "--within-reach",
    ),
]
Levels = Annotated[
    list[Path] | None,
    _flag(_DESIGN, "Tables of level against useful storage. Repeat it for more.", metavar="FILE"),
]
LevelsAs = Annotated[
    list[str] | None,
    _flag(
        _DESIGN,
        "How to read the level file, such as reservoir=Detroit. Repeat it for more.",
        metavar="GUESS=VALUE",
    ),
]
TotalStorage = Annotated[
    bool,
    _flag(
        _DESIGN, "The level file gives total storage: take off the dead volume.", "--total-storage"
    ),
]
TodaysRuleFile = Annotated[
    Path | None, _flag(_DESIGN, "Also compare with the rule in force.", metavar="FILE")
]
RuleMeasureFlag = Annotated[
    RuleMeasure | None, _flag(_DESIGN, "What the rule's numbers are, if its file does not say.")
]

SeasonFlag = Annotated[
    str | None, _flag(_FLOODS, "The flood season, such as 11-01:04-30.", metavar="MM-DD:MM-DD")
]
Storms = Annotated[bool, _flag(_FLOODS, "Separate storms: floods come at any time.", "--storms")]
CountIncomplete = Annotated[
    bool,
    _flag(
        _FLOODS,
        "Count seasons at the record's ends, and seasons or days with gaps, with the inflows that "
        "are known.",
        "--count-incomplete",
    ),
]
Flows = Annotated[
    FlowKind | None,
    _flag(
        _FLOODS,
        "Whether a column leaves out (the default) or includes the flow from the reservoirs above.",
    ),
]
Synthetic = Annotated[
    int | None, _flag(_FLOODS, "Design on so many synthetic years.", metavar="YEARS")
]
Seed = Annotated[
    int | None, _flag(_FLOODS, "The seed of synthetic years; 1 by default.", metavar="N")
]
InflowFactor = Annotated[
    float | None, _flag(_FLOODS, "Multiply every inflow, for another climate.", metavar="X")
]

FlowUnitFlag = Annotated[
    FlowUnit | None,
    _flag(
        _FILES, "The unit of files that state none, and of flows typed and shown; m3/s by default."
    ),
]
ColumnSums = Annotated[
    list[str] | None,
    _flag(
        _FILES, "The series of a reservoir, such as 'Furnas=A+B'. Repeat it for more.", "--column"
    ),
]
ValueColumns = Annotated[
    list[str] | None,
    _flag(_FILES, "The column that holds the flows, where there is a choice.", "--value-column"),
]
Sheet = Annotated[
    str | None, _flag(_FILES, "The sheet of a workbook, or '*' for all.", metavar="NAME")
]
DateOrderFlag = Annotated[DateOrder | None, _flag(_FILES, "Where the dates leave it open.")]
Decimal = Annotated[Literal["point", "comma"] | None, _flag(_FILES, "The decimal mark.")]
Encoding = Annotated[str | None, _flag(_FILES, "Such as cp1250.", metavar="NAME")]
ReadAs = Annotated[
    list[str] | None,
    _flag(
        _FILES,
        "Another of the reader's guesses, such as flow_unit=cfs or header_row=3. Repeat it for "
        "more.",
        metavar="GUESS=VALUE",
    ),
]
Area = Annotated[
    float | None,
    _flag(_FILES, "The catchment area in km², for flows given as a depth a day.", metavar="KM2"),
]
FillGaps = Annotated[
    int | None, _flag(_FILES, "Fill gaps of up to so many steps with a straight line.", metavar="N")
]

Json = Annotated[bool, _flag(_OUTPUT, "Print JSON, always in km³, m³/s and GWh.", "--json")]
OutFolder = Annotated[
    Path | None,
    _flag(
        _OUTPUT, "Write the tables, workbook, report and study file here.", "--out", metavar="DIR"
    ),
]
VolumeUnitFlag = Annotated[
    VolumeUnit | None, _flag(_OUTPUT, "The unit of volumes; km3 by default.")
]
EnergyUnitFlag = Annotated[EnergyUnit | None, _flag(_OUTPUT, "The unit of energy; GWh by default.")]
LengthUnitFlag = Annotated[LengthUnit | None, _flag(_OUTPUT, "The unit of levels; m by default.")]
NumberFormatFlag = Annotated[
    NumberFormat | None, _flag(_OUTPUT, "1,234.5, 1.234,5 or 1 234,5; by default the language's.")
]
Language = Annotated[
    str | None,
    _flag(_OUTPUT, "Of the text and the report: en (the default) or pt.", metavar="CODE"),
]
Resamples = Annotated[
    int | None,
    _flag(_OUTPUT, "Add to the report a band from so many redrawn records.", metavar="N"),
]
LeveeSection = Annotated[
    str | None,
    _flag(
        _OUTPUT, "The section of the report's levee chart; the lowest by default.", metavar="NAME"
    ),
]
Replay = Annotated[
    str | None,
    _flag(
        _OUTPUT,
        "The record's flood to replay in the report; the largest by default.",
        metavar="FLOOD",
    ),
]
