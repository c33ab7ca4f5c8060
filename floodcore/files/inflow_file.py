"""Inflow files: reading what planners have, and writing what Floodcore makes."""

import csv
import io
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from floodcore.arrays import offsets_of
from floodcore.files.reading.containers import read_upload
from floodcore.files.reading.dates import read_dates
from floodcore.files.reading.grid import Grid
from floodcore.files.reading.headings import read_heading
from floodcore.files.reading.numbers import plain_numbers, read_numbers
from floodcore.files.spreadsheet_text import guard
from floodcore.hydrology.series import Ensemble, Record
from floodcore.messages import FloodcoreError
from floodcore.sources import Inflows, Reading, Upload
from floodcore.units import DAY, FLOW


def read_inflows(uploads: Sequence[Upload], fill_gaps: int = 0) -> Inflows:
    """The series of one plain wide file, in m³/s."""
    if len(uploads) != 1 or fill_gaps:
        raise FloodcoreError("Give one inflow file, with no gaps to fill.")
    found, notices = read_upload(uploads[0], _read, several=False)
    data = found[0]
    reading = Reading(uploads[0].name, uploads[0].name, "wide", data.names)
    return Inflows(data, tuple(uploads), (reading,), tuple(notices))


def _read(grid: Grid) -> Record | Ensemble:
    header, rows = grid.row(0), np.flatnonzero(grid.filled)[1:]
    first = 2 if header[:2] == ["season", "day"] else 1
    names = tuple(read_heading(text).name for text in header[first:])
    values, _ = read_numbers([grid.column(j, rows) for j in range(first, len(header))])
    options = grid.source.options
    flows = np.column_stack(values) * FLOW[options.flow_unit or options.default_flow_unit or "m3/s"]
    if first == 2:
        labels, which = grid.column(0, rows).distinct()
        days = plain_numbers(grid.column(1, rows).text)
        step = round((days[1] - days[0]) * DAY)
        offsets = offsets_of(np.bincount(which))
        return Ensemble(names, flows, step, tuple(labels), offsets, len(labels))
    dates = read_dates(grid.column(0, rows))
    times = dates.days + dates.times
    steps = np.unique(np.diff(times))
    if len(steps) != 1 or not 0 < steps[0] <= DAY:
        raise FloodcoreError(f"{grid.source.title}: give a row for every step, in order.")
    return Record(names, flows, int(steps[0]), np.datetime64(int(times[0]), "s"))


def write_inflows(data: Record | Ensemble, *, header: bool = True) -> bytes:
    """CSV in m³/s that reads back exactly. Without the header it continues an earlier part."""
    if isinstance(data, Record):
        whole_days = data.step_seconds == DAY and data.start == data.start.astype("datetime64[D]")
        keys = {"date": pa.array(data.times.astype("datetime64[D]") if whole_days else data.times)}
    else:
        event = np.repeat(np.arange(len(data)), data.lengths)
        steps = np.arange(len(event)) - data.offsets[event]
        labels = pa.array([_label(label) for label in data.labels], pa.string())
        days = np.round(1 + steps * data.step_seconds / DAY, 8)
        keys = {"season": labels.take(event), "day": pa.array(days)}
    columns = [*keys.values(), *(pa.array(flows, from_pandas=True) for flows in data.flows.T)]
    cells = [pc.cast(column, pa.string()) for column in columns]
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    body = "\n".join([*lines.to_pylist(), ""]).encode()
    if not header:
        return body
    return ("\ufeff" + _line([*keys, *map(guard, data.names)]) + "\n").encode() + body


def _label(text: str) -> str:
    return text if text.isdecimal() else _line([guard(text)])


def _line(cells: list[str]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(cells)
    return out.getvalue()[:-1]
