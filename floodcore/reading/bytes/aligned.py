"""Text whose columns are aligned by spaces. It is read by position, so a blank stays a blank."""

import re
from collections.abc import Iterator

_Span = tuple[int, int]
_PHRASE = r"\S+(?: \S+)*"


def spaced(line: str) -> list[str]:
    """Cells parted by blanks. Among headings, wider blanks or brackets keep words together."""
    if '"' not in line and not re.search(r"(?<!\S)[-+]?\d[\d.,:/-]*(?!\S)", line):
        if len(wide := re.split(r"\s{2,}|\t", line.strip())) > 1:
            return wide
        return re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line)
    return [a or b for a, b in re.findall(r'"([^"]*)"|([^ \t]+(?: @ \d\S*)?)', line)]


def spaced_rows(text: str) -> Iterator[list[str]]:
    lines, shapes = text.split("\n"), text.translate(dict.fromkeys(range(48, 58), "9")).split("\n")
    data = {s for s in set(shapes) if s.count("9") > 3 + sum(map(str.isalpha, s)) / 2}
    data = {s for s in data if re.match(r"\s*\S*9|.*9[-/.]9+[-/.]9", s) and s[0] != "#"}
    top = next((i for i, shape in enumerate(shapes) if shape in data), 0)
    columns = _columns(data, lines[:top][-3:])
    headings = _headings(lines[:top], columns) if columns else {}
    for i, (line, shape) in enumerate(zip(lines, shapes, strict=True)):
        by_position = columns and shape in data
        yield [line[a:b] for a, b in columns] if by_position else headings.get(i, spaced(line))


def _columns(shapes: set[str], above: list[str]) -> list[_Span]:
    """The stretches that hold text in some row of data. None unless each holds one cell at most."""
    rows = [[m.span() for m in re.finditer(r"\S+(?: @ 9\S*)?", shape)] for shape in shapes]
    columns: list[_Span] = []
    for a, b in sorted({span for row in rows for span in row}):
        start, end = columns.pop() if columns and a < columns[-1][1] else (a, b)
        columns.append((start, max(end, b)))
    apart = all(len({_under(span, columns)[0] for span in row}) == len(row) for row in rows[:5000])
    whole = len(columns) in [*map(len, rows), *(len(spaced(line)) for line in above)]
    padded = any("  " in s for s in shapes) and not any('"' in s or "\t" in s for s in shapes)
    return columns if apart and whole and padded else []


def _under(span: _Span, columns: list[_Span]) -> list[int]:
    """The columns that a stretch of text lies over, or else the nearest."""
    gaps = [max(a - span[1], span[0] - b, -1) for a, b in columns]
    return [j for j, gap in enumerate(gaps) if gap == min(gaps)]


def _headings(above: list[str], columns: list[_Span]) -> dict[int, list[str]]:
    """By line: headings that are stacked over the columns, all joined in the lowest line."""
    placed: dict[int, dict[int, str]] = {}
    for i, line in reversed(list(enumerate(above))[-8:]):
        if not line.strip("-=_ ") and (line.strip() or not placed):
            continue
        words = [(_under(m.span(), columns), m[0]) for m in re.finditer(r"\S+", line)]
        spread = any(_under(m.span(), columns)[1:] for m in re.finditer(_PHRASE, line))
        title = any(0 in row for row in placed.values()) and (
            spread or line[: columns[0][1]].strip()
        )
        if title or not words or any(at[1:] for at, _ in words):
            break
        placed[i] = {j: " ".join(w for at, w in words if at == [j]) for (j,), _ in words}
    if all(len(spaced(above[i])) == len(columns) for i in placed) or len(placed[max(placed)]) < 2:
        return {}
    stacks = ([placed[i][j] for i in sorted(placed) if j in placed[i]] for j in range(len(columns)))
    return {i: [] for i in placed} | {max(placed): list(map(" ".join, stacks))}
