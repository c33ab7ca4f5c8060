"""The maximum flow through storms' networks, compiled. Arrays are step × node.

A simple rule operates each storm first, and passes most. Water that it could not place is then
moved along the shortest paths that have capacity left. Where some cannot be moved, the vertices
that it can reach are one side of a minimum cut.
"""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.compiled import compiled


@compiled
def route_storms(
    below: Ints, low: Floats, high: Floats, space: Floats, lengths: Ints, dust: float
) -> tuple[Mask, Floats]:
    """The vertices where water is stuck, and the space that each storm used, storm × node.

    Storms are laid end to end, and the vertices beyond each one come last. Each step takes from
    `low` to `high` into a node and those above it, and ends with at most `space` in the node
    itself. Nodes come before those below them. Less water than `dust` is round-off.
    """
    count, end = len(below), 0
    stuck, used = np.zeros(low.size + len(lengths), np.bool_), np.zeros((len(lengths), count))
    for storm, length in enumerate(lengths):
        first, end = end, end + length
        taken, stored, surplus = _simple_rule(below, low[first:end], high[first:end], space)
        if np.abs(surplus).max() > dust:
            own = _place(
                below, low[first:end], high[first:end], space, taken, stored, surplus, dust
            )
            stuck[first * count : end * count], stuck[low.size + storm] = own[:-1], own[-1]
        for t in range(length):
            for g in range(count):
                used[storm, g] = max(used[storm, g], stored[t, g])
    return stuck, used


@compiled
def _simple_rule(
    below: Ints, low: Floats, high: Floats, space: Floats
) -> tuple[Floats, Floats, Floats]:
    """Hold as little as can be, as far downstream as can be, which leaves the space upstream to the
    sections there. It gives the water taken in, the water stored, and by vertex what is left
    over."""
    steps, count = low.shape
    taken, stored, surplus = np.zeros(low.shape), np.zeros(low.shape), np.zeros(low.size + 1)
    before, emptied, above, least, extra, needed = np.zeros((6, count))
    for t in range(steps):
        # The change if a node empties and those above hold their least, and what they could add.
        for g in range(count):
            emptied[g], above[g] = -before[g], 0
        for g, down in enumerate(below):
            least[g] = max(emptied[g], low[t, g])
            extra[g] = max(min(emptied[g] + space[g] + above[g], high[t, g]) - least[g], 0.0)
            if down >= 0:
                emptied[down] += least[g]
                above[down] += extra[g]
        for g in range(count - 1, -1, -1):
            needed[g], down = least[g] - emptied[g], below[g]
            if down >= 0 and above[down] > 0:
                needed[g] += max(needed[down] - space[down], 0) * min(extra[g] / above[down], 1)
            stored[t, g] = min(needed[g], space[g])
        for g, down in enumerate(below):
            wanted = taken[t, g] + stored[t, g] - before[g]
            taken[t, g], before[g] = max(min(wanted, high[t, g]), low[t, g]), stored[t, g]
            surplus[t * count + g] = taken[t, g] - wanted
            surplus[-1] -= taken[t, g] - wanted
            if down >= 0:
                taken[t, down] += taken[t, g]
    return taken, stored, surplus


@compiled
def _place(
    below: Ints,
    low: Floats,
    high: Floats,
    space: Floats,
    taken: Floats,
    stored: Floats,
    surplus: Floats,
    dust: float,
) -> Mask:
    """Move each surplus to vertices that lack water, and give those that it reaches in vain.

    Arc a runs from `tails[a]` with `spare[a]` of its capacity left, and arc a ^ 1 is its reverse.
    """
    count, beyond = len(below), low.size
    tails, spare = np.empty(4 * beyond, np.int64), np.empty(4 * beyond)
    for t in range(len(low)):
        for g, down in enumerate(below):
            v = t * count + g
            tails[4 * v], tails[4 * v + 1] = v, beyond if down < 0 else t * count + down
            spare[4 * v], spare[4 * v + 1] = taken[t, g] - low[t, g], high[t, g] - taken[t, g]
            tails[4 * v + 2], tails[4 * v + 3] = v, min(v + count, beyond)
            spare[4 * v + 2], spare[4 * v + 3] = space[g] - stored[t, g], stored[t, g]
    first_arc, next_arc = np.full(beyond + 1, -1), np.empty(len(tails), np.int64)
    for arc, tail in enumerate(tails):
        next_arc[arc], first_arc[tail] = first_arc[tail], arc
    stuck, search = np.zeros(beyond + 1, np.bool_), 0
    seen, came_by, queue = np.zeros((3, beyond + 1), np.int64)
    for source in range(beyond + 1):
        while surplus[source] > dust and not stuck[source]:
            search, done, queued, goal = search + 1, 0, 1, -1
            seen[source], queue[0] = search, source
            while done < queued and goal < 0:
                arc, done = first_arc[queue[done]], done + 1
                while arc >= 0:
                    head = tails[arc ^ 1]
                    if spare[arc] > dust and seen[head] != search and not stuck[head]:
                        seen[head], came_by[head], queue[queued] = search, arc, head
                        queued, goal = queued + 1, head if surplus[head] < -dust else goal
                    arc = next_arc[arc]
            if goal < 0:
                stuck[queue[:queued]] = True
                break
            moved, v = min(surplus[source], -surplus[goal]), goal
            while v != source:
                moved, v = min(moved, spare[came_by[v]]), tails[came_by[v]]
            surplus[source], surplus[goal], v = surplus[source] - moved, surplus[goal] + moved, goal
            while v != source:
                spare[came_by[v]] -= moved
                spare[came_by[v] ^ 1] += moved
                v = tails[came_by[v]]
    for v in range(beyond):
        stored[v // count, v % count] = spare[4 * v + 3]
    return stuck
