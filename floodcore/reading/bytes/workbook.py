"""From a workbook to a grid for each sheet."""

import hashlib
import json
import re
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta
from html import unescape

import numpy as np
import pyarrow as pa
from xlsxwriter.utility import xl_cell_to_rowcol

from floodcore.base.arrays import Mask
from floodcore.base.messages import FloodcoreError, Message, fault, located
from floodcore.base.names import fold
from floodcore.reading import limits
from floodcore.reading.bytes import workbook_process
from floodcore.reading.grid.cells import Grid, Source, flatten, within
from floodcore.study.sources import ALL_SHEETS

_Rows = list[list[str | float]]
_Ranges = list[tuple[tuple[int, int], tuple[int, int]]]
_LOCKED = fault("locked-workbook", "the workbook has a password. Save a copy without one.")
_DAMAGED = fault(
    "damaged-workbook",
    "the workbook is damaged, or is past the limit of {most} cells. Download it again, or copy "
    "just the table to a new workbook.",
    most=limits.MAX_CELLS,
)
# The Excel library gives these as empty: error values, and formulas that were never worked out.
_FAILED_CELL = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"(?:[^>]* t="e"|(?![^>]* t="str")[^>]*><f>[^<]*</f>'
    rb"(?:<v ?/>|<v></v>)?</c>)"
)
# It gives the days before 1900 as times of day, and follows one of several counts until March.
_EARLY_CELL = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"[^>]*>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?<v>(-?\d{1,5}(?:\.\d+)?)</v>'
)
_EARLY_TEXT = re.compile(r"\d\d:\d\d:\d\d|190[04]-0[123]-.*")


_Sheet = tuple[str, bool, pa.ListArray, Mask, bool]
# The workbooks that were opened last, by their content, so that no question opens one again.
_OPENED: dict[bytes, tuple[int, list[_Sheet]]] = {}
_KEPT_BYTES = 200 * limits.MEGABYTE
_LOCK = threading.Lock()


def sheet_grids(source: Source, content: bytes, parts: Mapping[str, bytes]) -> list[Grid]:
    """The chosen sheet, or else all that are visible. `parts` are the files inside an xlsx."""
    mac = re.search(rb'date1904="(1|true)"', parts.get("xl/workbook.xml", b"")) is not None
    if not (opened := _OPENED.get(key := hashlib.sha256(content).digest())):
        sheets = [_mended(*sheet, parts, mac) for sheet in _sheets(source, content)]
        opened = 100_000 + sum(sheet[2].nbytes for sheet in sheets), sheets
        with _LOCK:
            _OPENED[key] = opened
            while sum(size for size, _ in _OPENED.values()) > max(_KEPT_BYTES, opened[0]):
                del _OPENED[next(iter(_OPENED))]
    names = tuple(name for name, *_ in opened[1])
    wanted = [name for name, visible, *_ in opened[1] if visible]
    if (chosen := source.options.sheet) not in (None, ALL_SHEETS):
        wanted = [n for n in names if n == chosen] or [n for n in names if fold(n) == fold(chosen)]
    if not wanted:
        text = source.fault("no-sheet", "there is no such sheet. Choose {names:or}.", names=names)
        raise source.question(text, "sheet", names)
    grids = []
    for name, _, texts, stored, merged in (sheet for sheet in opened[1] if sheet[0] in wanted):
        stem = name if chosen == ALL_SHEETS and len(wanted) > 1 else source.stem
        title = within(source.title, Message("sheet “{name}”", name=name))
        inner = Source(source.upload, title if len(names) > 1 else source.title, stem)
        if merged:
            inner.note("merged-cells", "a merged cell's value is read in each cell that it covers.")
        lines = np.arange(1, len(texts) + 1)
        grids.append(Grid(inner, *flatten(inner.title, texts), lines, stored, name, names, mac))
    return grids


def _mended(
    name: str, visible: bool, rows: _Rows, merged: _Ranges, parts: Mapping[str, bytes], mac: bool
) -> _Sheet:
    _mark_failed_cells(rows, xml := _sheet_part(parts, name))
    _mend_early_dates(rows, xml, mac)
    unmerged = _unmerge(rows, merged)
    texts = pa.array([list(map(str, row)) for row in rows], pa.list_(pa.string()))
    stored = np.array([*(isinstance(cell, float) for row in rows for cell in row), False])
    return name, visible, texts, stored, unmerged


def _sheets(source: Source, content: bytes) -> list[tuple[str, bool, _Rows, _Ranges]]:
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
        cause = _LOCKED if done.returncode == workbook_process.LOCKED else _DAMAGED
    raise FloodcoreError(located(source.title, cause))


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


def _unmerge(rows: _Rows, merged: _Ranges) -> bool:
    """Fill the cells that merged ones cover, but for titles and columns that only give width."""
    used = {j for row in rows for j, value in enumerate(row) if value != ""} if merged else set()
    filled = False
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left not in used:
            continue
        title = left == min(used) and right > left and not any(rows[top][right + 1 :])
        for i in range(top, top if title else min(bottom + 1, len(rows))):
            for j in used.intersection(range(left, min(right + 1, len(rows[i])))):
                filled |= rows[i][j] != rows[top][left]
                rows[i][j] = rows[top][left]
    return filled


def _mend_early_dates(rows: _Rows, xml: bytes, mac: bool) -> None:
    """From the stored counts of days, where 0 is 30 December 1899 in an unbroken count.

    Excel counts a 29 February 1900, so programs that follow it skip day 60 or repeat day 0.
    """
    if not any(_EARLY_TEXT.fullmatch(str(v)) for row in rows[:200] + rows[-200:] for v in row):
        return
    columns: dict[int, dict[int, float]] = defaultdict(dict)
    for address, count in _EARLY_CELL.findall(xml):
        i, j = xl_cell_to_rowcol(address.decode())
        if 0 <= i < len(rows) and j < len(rows[i]) and _EARLY_TEXT.fullmatch(str(rows[i][j])):
            columns[j][i] = float(count)
    for j, counts in columns.items():
        days, zeros = {c // 1 for c in counts.values()}, [i for i in counts if counts[i] == 0]
        if days <= {0, 1} or min(days) > 60:
            continue
        skips = 60 not in days and (61 in days or min(days) >= 0)
        for i, count in counts.items():
            late = count >= 1 or (zeros[1] <= i and count >= 0) if len(zeros) == 2 else skips
            start = datetime(1904, 1, 1) if mac else datetime(1899, 12, 30 + (late and count < 60))
            rows[i][j] = str(start + timedelta(minutes=round(count * 1440)))
