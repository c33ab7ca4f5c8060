"""Floodcore's own inflow file, which the reader reads back exactly."""

import csv
import io

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from floodcore.base.arrays import Floats
from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import DAY, FLOW
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading.grid.numbers import is_ambiguous


def write_inflows(
    data: Record | Ensemble, *, header: bool = True, unit: str = "m3/s", decimals: int = 1
) -> bytes:
    """CSV that reads back, exactly if in m³/s and otherwise to so many `decimals`.

    Without the header it continues an earlier part. Seasons on their own clocks say so in a last
    column.
    """
    if isinstance(data, Record):
        whole_days = data.step_seconds == DAY and data.start == data.start.astype("datetime64[D]")
        keys = {"date": pa.array(data.times.astype("datetime64[D]") if whole_days else data.times)}
    else:
        event = np.repeat(np.arange(len(data)), data.lengths)
        steps = np.arange(len(event)) - data.offsets[event]
        labels = pa.array([_label(label) for label in data.labels], pa.string())
        days = np.round(1 + steps * data.step_seconds / DAY, 8)
        keys = {"season": labels.take(event), "day": pa.array(days)}
    cells = [pc.cast(column, pa.string()) for column in keys.values()]
    cells += map(
        _written, data.flows.T if unit == "m3/s" else (data.flows.T / FLOW[unit]).round(decimals)
    )
    clock = ["clock"] if isinstance(data, Ensemble) and data.own_clocks else []
    cells += ["own" for _ in clock]
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    body = "\n".join([*lines.to_pylist(), ""]).encode()
    if not header:
        return body
    top = _line([*keys, *(f"{guard(name)} ({unit})" for name in data.names), *clock]) + "\n"
    # Excel needs a byte-order mark to show accents. Ready seasons are mostly read by scripts.
    marked = isinstance(data, Record) and not top.isascii()
    return top.encode("utf-8-sig" if marked else "utf-8") + body


def _written(flows: Floats) -> pa.Array:
    """As text. If the first decimal is such as 1.234, a fourth digit shows it is not thousands."""
    text = pc.cast(pa.array(flows, from_pandas=True), pa.string())
    k = pc.index(pc.match_substring(text, "."), True).as_py()
    if k < 0 or not is_ambiguous(first := text[k].as_py()):
        return text
    return pa.concat_arrays([text[:k], pa.array([f"{first}0"]), text[k + 1 :]])


def _label(text: str) -> str:
    return text if text.isdecimal() else _line([guard(text)])


def _line(cells: list[str]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(cells)
    return out.getvalue()[:-1]
