"""From a workbook to a grid for each sheet."""

import json
import re
import subprocess
import sys
from collections.abc import Mapping
from html import unescape

import numpy as np
import pyarrow as pa
from xlsxwriter.utility import xl_cell_to_rowcol

from floodcore.base.messages import FloodcoreError, listing
from floodcore.base.names import fold
from floodcore.reading import limits
from floodcore.reading.bytes import workbook_process
from floodcore.reading.grid.cells import Grid, Source, flatten
from floodcore.study.sources import ALL_SHEETS

_Rows = list[list[str | float]]
_CAUSES = {
    workbook_process.LOCKED: "it has a password. Save a copy without one.",
    workbook_process.TOO_LARGE: f"it spans more than the limit of {limits.MAX_CELLS:,} cells. "
    "Copy just the table to a new workbook.",
}
_DAMAGED = (
    "it is damaged, or far too large. Download it again, or copy just the table to a new workbook."
)
# The Excel library gives these as empty: error values, and formulas that were never worked out.
_FAILED_CELL = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"(?:[^>]* t="e"|(?![^>]* t="str")[^>]*><f>[^<]*</f>'
    rb"(?:<v ?/>|<v></v>)?</c>)"
)


def sheet_grids(source: Source, content: bytes, parts: Mapping[str, bytes]) -> list[Grid]:
    """The chosen sheet, or else all that are visible. `parts` are the files inside an xlsx."""
    sheets = _sheets(source, content)
    names = tuple(name for name, _, _ in sheets)
    wanted = [name for name, visible, _ in sheets if visible]
    if (chosen := source.options.sheet) not in (None, ALL_SHEETS):
        wanted = [n for n in names if n == chosen] or [n for n in names if fold(n) == fold(chosen)]
    if not wanted:
        raise source.question(
            f"{source.title}: there is no {f'sheet “{chosen}”' if chosen else 'visible sheet'}. "
            f"Choose a sheet from {listing(names)}.",
            "sheet",
            {name: name for name in names},
        )
    grids = []
    for name, _, rows in sheets:
        if name in wanted:
            stem = name if chosen == ALL_SHEETS and len(wanted) > 1 else source.stem
            title = f"{source.title}, sheet “{name}”" if len(names) > 1 else source.title
            _mark_failed_cells(rows, _sheet_part(parts, name))
            texts = pa.array([list(map(str, row)) for row in rows], pa.list_(pa.string()))
            stored = np.array([*(isinstance(cell, float) for row in rows for cell in row), False])
            cells, offsets = flatten(title, texts)
            lines = np.arange(1, len(rows) + 1)
            inner = Source(source.upload, title, stem)
            grids.append(Grid(inner, cells, offsets, lines, stored, sheet=name, sheets=names))
    return grids


def _sheets(source: Source, content: bytes) -> list[tuple[str, bool, _Rows]]:
    bounds = (str(limits.MAX_CELLS), str(limits.MAX_WORKBOOK_MEMORY_MB))
    try:
        done = subprocess.run(
            [sys.executable, "-P", workbook_process.__file__, *bounds],
            input=content,
            capture_output=True,
            timeout=limits.MAX_WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        cause = _DAMAGED
    else:
        if done.returncode == 0:
            return json.loads(done.stdout)
        cause = _CAUSES.get(done.returncode, _DAMAGED)
    raise FloodcoreError(f"{source.title}: the workbook cannot be opened, as {cause}")


def _sheet_part(parts: Mapping[str, bytes], name: str) -> bytes:
    """The XML of a sheet, or nothing for workbooks of other kinds."""

    def tags(part: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(f"<{tag} ([^>]*)>", parts.get(part, b"").decode(errors="replace"))
        return [dict(re.findall(r'(\w+)="([^"]*)"', inside)) for inside in found]

    ids = {unescape(t.get("name", "")): t.get("id") for t in tags("xl/workbook.xml", "sheet")}
    for link in tags("xl/_rels/workbook.xml.rels", "Relationship"):
        if link.get("Id") == ids.get(name):
            return parts.get("xl/" + link.get("Target", "").removeprefix("/xl/"), b"")
    return b""


def _mark_failed_cells(rows: _Rows, xml: bytes) -> None:
    for address in _FAILED_CELL.findall(xml):
        i, j = xl_cell_to_rowcol(address.decode())
        if 0 <= i < len(rows) and j < limits.MAX_COLUMNS:
            rows[i].extend([""] * (j + 1 - len(rows[i])))
            rows[i][j] = "#ERROR"
