"""Inflows together with the files they came from and how those were read.

These are plain values. The readers in `floodcore.files` make them, and a study keeps them.
"""

from dataclasses import dataclass
from typing import Literal

from floodcore.hydrology.series import Ensemble, Record
from floodcore.messages import Notice
from floodcore.units import FlowUnit


@dataclass(frozen=True)
class ReadOptions:
    """The planner's corrections to the reader's guesses. None leaves the guess to the reader."""

    sheet: str | None = None
    flow_unit: FlowUnit | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    decimal: Literal[".", ","] | None = None


@dataclass(frozen=True)
class Upload:
    """One file as it was given."""

    name: str
    content: bytes
    options: ReadOptions = ReadOptions()


@dataclass(frozen=True)
class Reading:
    """What the reader understood of one table. `upload` is the name of the file it was in."""

    upload: str
    table: str
    layout: str
    series: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Inflows:
    """Every series read from `uploads`, in m³/s, under the names that the files give them."""

    data: Record | Ensemble
    uploads: tuple[Upload, ...] = ()
    readings: tuple[Reading, ...] = ()
    notices: tuple[Notice, ...] = ()
