"""The few things that every HiGHS model here needs."""

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats
from floodcore.base.messages import FloodcoreError, refusal

INFINITY = highspy.kHighsInf
Status = highspy.HighsModelStatus
NO_SOLUTION = (Status.kInfeasible, Status.kUnboundedOrInfeasible)


def new_model(**options: float | str) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs


def add_rows(
    highs: highspy.Highs, lower: Floats, matrix: sparse.sparray | Floats, upper: Floats
) -> None:
    """lower ≤ matrix @ x ≤ upper."""
    if isinstance(matrix, np.ndarray):
        # For a few short rows, making a sparse matrix takes longer than solving them.
        row, column = np.nonzero(matrix)
        first = np.searchsorted(row, np.arange(len(matrix))).astype(np.int32)
        highs.addRows(
            len(lower), lower, upper, len(row), first, column.astype(np.int32), matrix[row, column]
        )
        return
    rows = sparse.csr_array(matrix)
    starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
    highs.addRows(len(lower), lower, upper, rows.nnz, starts, columns, rows.data.astype(float))


def solved(highs: highspy.Highs) -> bool:
    """Run an LP. True at an optimum, False if it is infeasible; anything else is refused."""
    highs.run()
    status = highs.getModelStatus()
    if status == Status.kOptimal:
        return True
    if status in NO_SOLUTION:
        return False
    raise failure(highs)


def failure(highs: highspy.Highs) -> FloodcoreError:
    return refusal(
        "solver-stopped",
        "The solver stopped without an answer ({status}). Check that costs, volumes and flows are "
        "in the units that their headings say.",
        status=highs.modelStatusToString(highs.getModelStatus()),
    )


def failed_recheck() -> FloodcoreError:
    return refusal(
        "failed-recheck",
        "A design failed its recheck against the storms and limits, so none is shown. This is a "
        "fault in Floodcore: please report it with the study file.",
    )


def imprecise() -> FloodcoreError:
    return refusal(
        "solver-imprecise",
        "The solver could not meet a condition to the precision needed. Check that volumes, "
        "weights and flows are in the units that their headings say.",
    )
