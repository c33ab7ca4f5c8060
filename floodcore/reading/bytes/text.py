"""From bytes to a grid: the encoding, the separator and quotes."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from floodcore.base.arrays import Ints
from floodcore.base.messages import Message
from floodcore.reading import limits
from floodcore.reading.bytes.aligned import spaced, spaced_rows
from floodcore.reading.grid.cells import Grid, NoTable, Source, flatten, within
from floodcore.reading.grid.dates import is_date
from floodcore.reading.grid.numbers import is_number
from floodcore.study.sources import ENCODINGS, SEPARATORS

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_ROWS = pa.list_(pa.string())
_SAMPLE_LINES = 16
# Pieces of this many letters stay in the processor's cache while they are split.
_PIECE = 100_000
_MOST_LINES_IN_A_CELL = 30
# Python keeps each byte that is not UTF-8 as a lone surrogate.
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def text_grid(source: Source, content: bytes) -> Grid:
    text, encoding = _decode(source, content)
    if "\r" in text:
        text = re.sub(r"\r\r?\n?", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    if not text or text.isspace():
        raise NoTable(source.fault("empty-file", "the file is empty. Export or save it again."))
    controls = len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4000]))
    markup = re.match(r'\s*(%PDF|<[?!a-zA-Z]|\[?\s*\{\s*")', text)
    if markup or controls > 2 + min(len(text), 4000) / 20:
        why = source.fault("not-a-table", "this is not a table of text. Save it as CSV or xlsx.")
        raise NoTable(why)
    return _grid(source, text, encoding)


def _grid(source: Source, text: str, encoding: str | None) -> Grid:
    if len(text) > limits.MAX_ROWS:
        limits.check(source.title, text.count("\n"), limits.MAX_ROWS, "rows")
    separator = _separator(source, text)
    if len(text) > limits.MAX_CELLS:
        parts = (text[k : k + _PIECE] for k in range(0, len(text), _PIECE))
        count = sum(len(p.split()) for p in parts) if separator == " " else text.count(separator)
        limits.check(source.title, count, limits.MAX_CELLS, "cells")
    # A line of millions of cells is refused before it is split.
    for k in range(0, len(text), _PIECE):
        if text.find("\n", k, k + _PIECE) < 0 and separator != " ":
            limits.check(
                source.title, text.count(separator, k, k + _PIECE), limits.MAX_COLUMNS, "columns"
            )
    rows, lines = _split(source, text, separator)
    cells, offsets = flatten(source.title, rows)
    grid = Grid(source, cells, offsets, lines, encoding=encoding, separator=separator)
    return replace(grid, closed=text.endswith("\n"))


def unstacked(grid: Grid) -> Grid:
    """Split again if each line sits whole in one cell, as after Excel used the wrong separator."""
    rows = np.flatnonzero(grid.filled)
    if len(rows) < 2 or any(any(grid.row(i)[1:]) for i in rows[[0, len(rows) // 2, -1]]):
        return grid
    lines = grid.column(0, np.arange(len(grid))).text.to_pylist()
    alone = np.count_nonzero(pc.binary_length(grid.cells)) == sum(map(bool, lines))
    text = "\n".join([*lines, ""])
    if not alone or not re.search("[,;\t|]", lines[rows[len(rows) // 2]]):
        return grid
    inner = _grid(grid.source, text, grid.encoding)
    grid.source.note("unstacked", "each line is in a single cell, and is split into columns.")
    return replace(inner, sheet=grid.sheet, sheets=grid.sheets)


def _decode(source: Source, content: bytes) -> tuple[str, str]:
    encoding = source.options.encoding or _marked_encoding(content)
    if encoding:
        try:
            text = content.decode(encoding).removeprefix("\ufeff")
            text.encode()
        except (LookupError, ValueError):
            doubt = source.fault(
                "wrong-encoding",
                "it is damaged, or not in {name}. Choose its encoding.",
                name=encoding,
            )
            raise source.question(doubt, "encoding", ENCODINGS) from None
        return text, encoding
    try:
        return content.decode().removeprefix("\ufeff"), "utf-8"
    except UnicodeDecodeError:
        text = content.decode("utf-8-sig", "surrogateescape")
    if b"\x00" not in content and re.search("[\udcc0-\udcff]{4}|[\udc80-\udcff]{6}", text[:20_000]):
        doubt = source.fault(
            "which-encoding", "it is neither UTF-8 nor Western European. Choose its encoding."
        )
        raise source.question(doubt, "encoding", ENCODINGS)
    doubt = source.fault(
        "cp1252", "letters that are not UTF-8 are read as Western European (cp1252)."
    )
    source.tell(doubt, False, "encoding")
    if re.search("[\xa0-\xff]", text):
        return text.translate(_STRAY_BYTES), "utf-8"
    return content.decode("cp1252", "replace"), "cp1252"


def _marked_encoding(content: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if content.startswith(marks):
            return encoding
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _separator(source: Source, text: str) -> str:
    """The one that leaves the most text in cells that are clean dates or numbers."""
    if (chosen := source.options.separator) is not None:
        if chosen not in SEPARATORS:
            doubt = source.fault("odd-separator", "“{mark}” is not a known separator.", mark=chosen)
            raise source.question(doubt, "separator", SEPARATORS)
        return chosen
    if declared := re.match(r'"?sep=([,;|\t])', text, re.IGNORECASE):
        return declared[1]
    starts = {text.rfind("\n", 0, len(text) * k // _SAMPLE_LINES) + 1 for k in range(_SAMPLE_LINES)}
    sample = [text[start : start + 400].partition("\n")[0] for start in starts]
    sample = [line for line in sample if not line.startswith("#")] or sample

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            if separator == " ":
                cells = spaced(line) if " " in line else [line]
            else:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                total += max(len(cells) - 1, 0)
            if len(cells) > 1:
                clean = (c for c in map(str.strip, cells) if is_number(c) or is_date(c))
                total += sum(map(len, clean)) * (0.7 if separator == " " else 1)
        return total

    present = [mark for mark in SEPARATORS if any(mark in line for line in sample)]
    return max(present, key=score, default=",")


def _split(source: Source, text: str, separator: str) -> tuple[pa.ListArray, Ints]:
    """The rows and their line numbers. What follows the last quote is split the fast way."""
    if not text.endswith("\n"):
        text += "\n"
    if separator == " ":
        rows = _gathered(spaced_rows(text))
        return rows, np.arange(1, len(rows) + 1)
    cut = text.index("\n", text.rindex('"')) + 1 if '"' in text else 0
    lines: list[int] = []
    head = _gathered(_quoted_rows(source, text[:cut], separator, lines))
    parts = [head]
    first = text.count("\n", 0, cut) + 1
    while cut < len(text):
        end = text.find("\n", cut + _PIECE) + 1 or len(text)
        parts.append(_plain_rows(text[cut:end].encode(), separator))
        cut = end
    rows = pa.concat_arrays(parts)
    rest = np.arange(first, first + len(rows) - len(head))
    return rows, np.concatenate([np.array(lines, np.int64), rest])


def _plain_rows(content: bytes, separator: str) -> pa.ListArray:
    """The rows of a text that has no quotes and ends with a line break."""
    codes = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((codes == ord(separator)) | (codes == ord("\n")))
    row_bounds = np.append(0, np.flatnonzero(codes[ends] == ord("\n")) + 1).astype(np.int32)
    # With the separators taken out, the k-th cell ends k bytes earlier.
    bounds = np.zeros(len(ends) + 1, np.int32)
    np.subtract(ends, np.arange(len(ends), dtype=np.int32), out=bounds[1:], casting="unsafe")
    letters = content.translate(None, f"{separator}\n".encode())
    cells = pa.StringArray.from_buffers(len(ends), pa.py_buffer(bounds), pa.py_buffer(letters))
    return pa.ListArray.from_arrays(row_bounds, cells)


def _quoted_rows(
    source: Source, text: str, separator: str, lines: list[int]
) -> Iterator[list[str]]:
    """Each row, adding its line number to `lines`."""
    # The blank lines after the text make a quote that is never closed run over the limit.
    padded = itertools.chain(io.StringIO(text), ["\n"] * (_MOST_LINES_IN_A_CELL + 1))
    reader = csv.reader(padded, delimiter=separator, skipinitialspace=True)
    last, done = text.count("\n"), 0
    while done < last:
        try:
            row = next(reader)
        except csv.Error:
            break
        if reader.line_num - done > _MOST_LINES_IN_A_CELL:
            break
        lines.append(done + 1)
        done = reader.line_num
        yield row
    if done < last:
        at = replace(source, title=within(source.title, Message("line {n:plain}", n=done + 1)))
        raise at.refusal(
            "open-quote",
            "a quotation mark is not closed. Close or remove it.",
        )


def _gathered(rows: Iterator[list[str]]) -> pa.ListArray:
    """In batches, so that few cells are Python objects at any one time."""
    batches = [pa.array([], _ROWS)]
    while batch := list(itertools.islice(rows, 10_000)):
        batches.append(pa.array(batch, _ROWS))
    return pa.concat_arrays(batches)
