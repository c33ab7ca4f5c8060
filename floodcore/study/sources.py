"""Inflows together with the files they came from and how those were read.

These are plain values. The readers in `floodcore.reading` make them, and a study keeps them.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import TypeAdapter

from floodcore.base.messages import FloodcoreError, Message, Notice, refusal
from floodcore.hydrology.series import Ensemble, Record

DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal[".", ","]
FileUnit = Literal["m3/s", "cfs", "l/s", "kcfs", "ML/d", "m3/h", "m3/d", "hm3/d", "af/d", "mm/d"]
RuleMeasure = Literal["empty-volume", "empty-percent", "stored-volume", "stored-percent", "level"]

ALL_SHEETS = "*"
SEPARATORS = {
    "\t": Message("Tab"),
    ";": Message("Semicolon"),
    "|": Message("Bar"),
    ",": Message("Comma"),
    " ": Message("Spaces"),
}
DATE_ORDERS = {
    "day-first": Message("Day first"),
    "month-first": Message("Month first"),
    "year-first": Message("Year first"),
}
DECIMAL_MARKS = {
    ".": Message("Point, as in “{sample}”", sample="1,234.5"),
    ",": Message("Comma, as in “{sample}”", sample="1.234,5"),
}
LAYOUTS = {
    "wide": Message("A column per site"),
    "long": Message("A row per site and date"),
    "hours": Message("A column per hour"),
    "across": Message("Dates across"),
}
FILE_UNITS = {
    "m3/s": "m³/s",
    "cfs": "cfs",
    "l/s": "l/s",
    "kcfs": Message("thousand cfs"),
    "ML/d": Message("ML a day"),
    "m3/h": Message("m³ an hour"),
    "m3/d": Message("m³ a day"),
    "hm3/d": Message("hm³ a day"),
    "af/d": Message("acre-ft a day"),
    "mm/d": Message("mm a day"),
}
RULE_MEASURES = {
    "empty-volume": Message("Volume kept empty"),
    "empty-percent": Message("Space kept empty, in % of the useful volume"),
    "stored-volume": Message("Highest useful storage, as a volume"),
    "stored-percent": Message("Highest storage, in % of the useful volume"),
    "level": Message("Highest level"),
}
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": Message("Western European (cp1252)"),
    "cp1250": Message("Central European (cp1250)"),
    "cp1251": Message("Cyrillic (cp1251)"),
    "cp1253": Message("Greek (cp1253)"),
    "cp1254": Message("Turkish (cp1254)"),
    "cp1256": Message("Arabic (cp1256)"),
    "cp850": Message("DOS Western European (cp850)"),
    "mac-roman": Message("Old Mac (mac-roman)"),
    "gb18030": Message("Chinese (gb18030)"),
    "cp932": Message("Japanese (cp932)"),
    "cp949": Message("Korean (cp949)"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The planner's corrections to the reader's guesses. None leaves the guess to the reader.

    `flow_unit` overrides the file; `default_flow_unit` counts only where the file is silent.
    `header_row` is a line number, or 0 for no header. Columns are named as in `Reading.columns`,
    or by letter. `first_row`, `last_row` and `date_columns` pick the table from the raw grid.
    `area_km2` is the catchment's, for flows given as a depth. `missing_codes` are all the numbers
    that stand for a missing value. `rule_measure` says what the numbers of today's rule are.
    `first_date` and `step_hours` date a table that has no dates. In a level file, `headings` such
    as 'B=level_ft' say what the columns hold, and `reservoir` whose table it is.

    Each takes the command line's words too, such as 'comma' or 'C,D'. Anything else is refused.
    """

    sheet: str | None = None
    flow_unit: FileUnit | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    default_flow_unit: FileUnit | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    layout: Literal["wide", "long", "across", "hours"] | None = None
    date_column: str | None = None
    site_column: str | None = None
    value_columns: tuple[str, ...] | None = None
    first_row: int | None = None
    last_row: int | None = None
    date_columns: tuple[str, ...] | None = None
    area_km2: float | None = None
    missing_codes: tuple[float, ...] | None = None
    rule_measure: RuleMeasure | None = None
    first_date: str | None = None
    step_hours: float | None = None
    headings: tuple[str, ...] | None = None
    reservoir: str | None = None

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if given is not None:
                object.__setattr__(self, name, _option(name, given))


_OPTION_WORDS = {
    "decimal": {"point": ".", "comma": ","},
    "separator": {
        "tab": "\t",
        "\\t": "\t",
        "semicolon": ";",
        "bar": "|",
        "comma": ",",
        "spaces": " ",
    },
}


@cache
def _option_type(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(ReadOptions.__annotations__[name])


def _option(name: str, given: Any) -> Any:
    value = given.isoformat() if isinstance(given, date) else given
    if isinstance(value, str) and name.endswith(("columns", "codes", "headings")):
        value = [part.strip() for part in value.split(",") if value != "none"]
    elif isinstance(value, str):
        value = _OPTION_WORDS.get(name, {}).get(value, value)
    with suppress(ValueError, TypeError):
        if name == "first_date":
            return datetime.fromisoformat(str(value)).replace(tzinfo=None).isoformat(" ", "minutes")
        value = _option_type(name).validate_python(value)
        if name == "area_km2" or not isinstance(value, int | float) or 0 <= value < 1e8:
            return value
    kind = get_args(ReadOptions.__annotations__[name])[0]
    if get_origin(kind) is Literal:
        raise refusal(
            "odd-option",
            "The option {name} cannot be “{given}”. Give {choices:or}.",
            name=name,
            given=str(given),
            choices=_OPTION_WORDS.get(name, get_args(kind)),
        )
    raise refusal(
        "odd-option", "The option {name} cannot be “{given}”.", name=name, given=str(given)
    )


@dataclass(frozen=True)
class Upload:
    """One file as it was given."""

    name: str
    content: bytes
    options: ReadOptions = ReadOptions()


class Question(FloodcoreError):
    """A file that can be read in several ways.

    To answer, set the field `option` of that upload's `ReadOptions` to a key of `choices`, or
    to a number if there are none.
    """

    def __init__(self, text: str, upload: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(text)
        self.upload = upload
        self.option = option
        self.choices = dict(choices)


@dataclass(frozen=True)
class Reading:
    """What the reader understood of one table. `upload` is the name of the file it was in.

    `layout` is 'wide', 'long', 'seasons', 'a row per month', 'a column per month' or 'a column
    per hour'. A field that shares its name with one of `ReadOptions` holds what was used, or None
    where there was nothing to decide. `flow_unit` may also be a rarer unit, such as 'ML/d', or
    several with commas between. `sheets` and `columns` are the choices on offer. `first` and
    `last` are ISO dates.
    """

    upload: str
    table: str
    layout: str
    series: tuple[str, ...]
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    separator: str | None = None
    header_row: int = 0
    columns: tuple[str, ...] = ()
    date_column: str | None = None
    site_column: str | None = None
    value_columns: tuple[str, ...] = ()
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    flow_unit: str = "m3/s"
    unit_stated: bool = False
    first: str | None = None
    last: str | None = None


@dataclass(frozen=True, eq=False)
class Inflows:
    """Every series read from `uploads`, in m³/s, under the names that the files give them."""

    data: Record | Ensemble
    uploads: tuple[Upload, ...] = ()
    readings: tuple[Reading, ...] = ()
    notices: tuple[Notice, ...] = ()
