"""A river with several sections as one day-by-day MILP. It shares no code with the sizing."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from floodcore.base.arrays import Floats
from floodcore.river.system import System


def day_by_day(
    system: System,
    seasons: list[Floats],
    allowed: dict[int, int],
    step_km3: float = 1.0,
    seconds: float = np.inf,
) -> float | None:
    """The least cost with so many floods at each place that has a critical flow; None if none.

    Each season is step × place, of local inflows. Its columns are what is stored, what is
    released, and a binary for each section that lets the natural flow through.
    """
    sites, sections = len(system.names), list(allowed)
    critical = np.nan_to_num(system.column("critical_flow_m3s"), nan=np.inf) * step_km3
    least = np.nan_to_num(system.column("min_release_m3s")) * step_km3
    arrives = np.equal.outer(np.arange(sites), system.tree.below)
    blocks, volumes, counted, low, high, floor, ceiling, binary = ([] for _ in range(8))
    for season in seasons:
        inflow = season * step_km3
        natural = np.linalg.solve(np.eye(sites) - arrives, inflow.T).T
        if (natural <= critical).all():
            continue
        steps, size = len(inflow), inflow.size
        days, cells = sparse.eye_array(steps), sparse.eye_array(size)
        over = np.maximum(natural - critical, 0)[:, :, None] * np.eye(sites)[:, sections]
        change = cells - sparse.eye_array(size, k=-sites)
        blocks.append(
            sparse.block_array(
                [
                    [change, sparse.kron(days, np.eye(sites) - arrives), None],
                    [cells, None, None],
                    [None, cells, sparse.coo_array(-over.reshape(size, -1))],
                ]
            )
        )
        empty = sparse.coo_array((size, sites))
        volumes += [empty, -sparse.kron(np.ones((steps, 1)), np.eye(sites)), empty]
        counted.append(sparse.eye_array(len(sections), 2 * size + len(sections), k=2 * size))
        low += [inflow.ravel(), np.full(2 * size, -np.inf)]
        high += [inflow.ravel(), np.zeros(size), np.tile(critical, steps)]
        floor += [np.zeros(size), np.minimum(natural, least).ravel(), np.zeros(len(sections))]
        ceiling += [np.full(2 * size, np.inf), np.ones(len(sections))]
        binary += [np.zeros(2 * size), np.ones(len(sections))]
    at_least, weights, at_most = system.limit_rows
    rows = [[sparse.coo_array(weights), None]]
    low, high = [at_least, *low], [at_most, *high]
    if blocks:
        rows += [
            [sparse.vstack(volumes), sparse.block_diag(blocks)],
            [None, sparse.hstack(counted)],
        ]
        low, high = [*low, np.zeros(len(sections))], [*high, list(allowed.values())]
    matrix = sparse.block_array(rows if blocks else [rows[0][:1]], format="csr")
    result = milp(
        np.pad(np.nan_to_num(system.column("cost")), (0, matrix.shape[1] - sites)),
        constraints=LinearConstraint(matrix, np.concatenate(low), np.concatenate(high)),
        bounds=Bounds(
            np.concatenate([system.min_volume, *floor]),
            np.concatenate([system.max_volume, *ceiling]),
        ),
        integrality=np.concatenate([np.zeros(sites), *binary]),
        options={"mip_rel_gap": 1e-7, "time_limit": seconds},
    )
    if result.status not in (0, 2):
        raise RuntimeError(result.message)
    return result.fun
