"""Where reservoirs go in a picture. Water runs down the page, and y grows downward.

Any reservoirs can be laid out: several outlets, loops and unknown downstream names included.
"""

import math
from collections.abc import Mapping, Sequence

import networkx as nx

from floodcore.river.reservoir import Reservoir

Position = tuple[float, float]

# The room for one reservoir with its label, in pixels at full size.
COLUMN = 190.0
ROW = 86.0
# The same in a stacked layout, where a label has its row to itself.
LANE = 40.0
STACKED_ROW = 64.0


def tidy_positions(reservoirs: Sequence[Reservoir]) -> dict[str, Position]:
    """Each reservoir a row above its downstream one, with branches packed side by side."""
    forest = _forest(reservoirs)
    roots = _roots(forest)
    outlines: dict[str, list[Position]] = {}
    offsets: dict[str, float] = {}
    upward = _upward(forest)
    for name in reversed(upward):
        above = list(forest[name])
        shifts, outline = _pack([outlines.pop(branch) for branch in above])
        middle = shifts[-1] / 2 if shifts else 0.0
        offsets |= {branch: shift - middle for branch, shift in zip(above, shifts, strict=True)}
        outlines[name] = [(0.0, 0.0), *((left - middle, right - middle) for left, right in outline)]

    trees = [root for root in roots if forest[root]]
    shifts, outline = _pack([outlines[root] for root in trees])
    positions = {root: (shift, 0.0) for root, shift in zip(trees, shifts, strict=True)}
    beside = max((right + COLUMN for _, right in outline), default=0.0)
    positions |= _grid([root for root in roots if not forest[root]], beside)
    for name in upward:
        x, y = positions[name]
        positions |= {branch: (x + offsets[branch], y - ROW) for branch in forest[name]}
    return {r.name: positions[r.name] for r in reservoirs}


def stacked_positions(reservoirs: Sequence[Reservoir]) -> dict[str, Position]:
    """A narrow layout: a row for each reservoir, and tributaries indented from their river."""
    forest = _forest(reservoirs)
    sizes: dict[str, int] = {}
    for name in reversed(_upward(forest)):
        sizes[name] = 1 + sum(sizes[branch] for branch in forest[name])
    positions: dict[str, Position] = {}
    waiting = [(root, 0.0) for root in reversed(_roots(forest))]
    while waiting:
        name, x = waiting.pop()
        positions[name] = (x, -STACKED_ROW * len(positions))
        branches = sorted(forest[name], key=sizes.__getitem__, reverse=True)
        waiting += [(branch, x + LANE * (rank > 0)) for rank, branch in enumerate(branches)]
    return {r.name: positions[r.name] for r in reservoirs}


def completed_positions(
    reservoirs: Sequence[Reservoir], given: Mapping[str, Position]
) -> dict[str, Position]:
    """The given positions, and for each of the rest a free one near its neighbour on the river."""
    positions = {r.name: given[r.name] for r in reservoirs if r.name in given}
    if not positions:
        return tidy_positions(reservoirs)
    forest = _forest(reservoirs)
    taken = list(positions.values())
    if (last := outlet(reservoirs, positions)) is not None:
        taken.append(critical_point(positions[last]))
    for name in _upward(forest):
        if name in positions:
            continue
        near = [(positions[n][0], positions[n][1] - ROW) for n in forest.predecessors(name)]
        near += [(positions[n][0], positions[n][1] + ROW) for n in forest[name] if n in positions]
        x, y = near[0] if near else min(positions.values())
        while any(abs(x - a) < COLUMN and abs(y - b) < STACKED_ROW for a, b in taken):
            x += COLUMN
        positions[name] = (x, y)
        taken.append((x, y))
    return {r.name: positions[r.name] for r in reservoirs}


def outlet(reservoirs: Sequence[Reservoir], positions: Mapping[str, Position]) -> str | None:
    """The reservoir drawn above the critical section: the lowest with nothing downstream."""
    names = [r.name for r in reservoirs if not r.downstream and r.name in positions]
    return min(names, key=lambda name: (-positions[name][1], positions[name][0]), default=None)


def critical_point(last: Position) -> Position:
    """Where the critical section goes, given where the outlet is."""
    return last[0], last[1] + ROW


def _forest(reservoirs: Sequence[Reservoir]) -> nx.DiGraph:
    """Edges point upstream. A link to an unknown name, or one that closes a loop, is left out."""
    forest = nx.DiGraph()
    forest.add_nodes_from(r.name for r in reservoirs)
    joined = nx.utils.UnionFind()
    for r in reservoirs:
        if r.downstream and r.downstream in forest and joined[r.name] != joined[r.downstream]:
            joined.union(r.name, r.downstream)
            forest.add_edge(r.downstream, r.name)
    return forest


def _roots(forest: nx.DiGraph) -> list[str]:
    """The last reservoir of each tree, the largest tree first."""
    roots = [name for name, links in forest.in_degree if not links]
    return sorted(roots, key=lambda root: -len(nx.descendants(forest, root)))


def _upward(forest: nx.DiGraph) -> list[str]:
    return list(nx.topological_sort(forest))


def _pack(outlines: Sequence[list[Position]]) -> tuple[list[float], list[Position]]:
    """Shifts that set branches side by side, and their joint outline.

    An outline holds the leftmost and rightmost x of each row, from the lowest row up.
    """
    shifts: list[float] = []
    joint: list[Position] = []
    for outline in outlines:
        rows = list(zip(joint, outline, strict=False))
        shift = max((old[1] + COLUMN - new[0] for old, new in rows), default=0.0)
        shifts.append(shift)
        joint[: len(rows)] = [(old[0], new[1] + shift) for old, new in rows]
        joint += [(left + shift, right + shift) for left, right in outline[len(rows) :]]
    return shifts, joint


def _grid(names: Sequence[str], left: float) -> dict[str, Position]:
    """Unlinked reservoirs in a block whose last row is level with the outlets."""
    columns = math.ceil(math.sqrt(len(names) / 2))
    return {
        name: (left + COLUMN * (j % columns), ROW * (j // columns - (len(names) - 1) // columns))
        for j, name in enumerate(names)
    }
