"""Table 2 of Kelman, Damazio, Mariën and Costa (1989), for the example of their river."""

import numpy as np

from floodcore.base.messages import Message
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table
from floodcore.river.energy import Costs
from floodcore.study.design import Design
from floodcore.study.study import Study

WHY_IT_DIFFERS = Message(
    "The paper's thousand synthetic seasons were never published, so this example runs on "
    "simulated inflows of its own. Its floods differ in size, and so its totals differ. Floodcore "
    "also prices space by the true loss of energy, where the paper used a straight line. Given "
    "floods with the paper's totals, its method gives every row of the paper's table."
)

# In km³, by reservoir, for flood probabilities of 0, 0.001 and so on. Later rows are zero.
_COLUMNS = (
    [5.146] * 41,
    [2.232] * 41,
    [4.982] * 7 + [4.569, 3.654, 2.973, 2.604, 2.466, 2.412, 2.028, 1.939, 1.928,
                   1.487, 1.347, 1.187, 1.087, 1.044, 0.860, 0.765, 0.691, 0.170],
    [2.365],
    [2.068] * 41,
    [2.104] * 25 + [2.096, 1.987, 1.929, 1.866, 1.852, 1.290, 1.128, 0.909,
                    0.877, 0.857, 0.795, 0.663, 0.576, 0.544, 0.525, 0.376],
    [0.882] * 6 + [0.634],
    [6.887, 3.044, 2.904, 1.026, 0.902, 0.020],
)  # fmt: skip
TABLE_2 = np.array([np.pad(column, (0, 41 - len(column))) for column in _COLUMNS]).T
_MOST_KM3 = 5.146, 2.232, 4.982, 5.206, 2.068, 2.104, 0.882, 6.887


def published_curve(study: Study) -> tuple[Design, ...]:
    """The paper's designs at the study's costs. There are none unless this is its example."""
    limits, most = study.flow_limits, study.system.max_volume
    if not (
        study.inflow_files == ("parana_simulated_inflows.csv",)
        and [limits.critical[c] for c in limits.sections] == [12_000]
        and most.round(3).tolist() == list(_MOST_KM3)
    ):
        return ()
    loss = Costs.of(study.system).loss
    return tuple(
        Design(k, k / 1_000, dict(zip(study.names, row.tolist(), strict=True)), loss(row), (), 0)
        for k, row in enumerate(TABLE_2)
    )


def published_table(study: Study, show: Display) -> Table:
    return Table(
        Message("The paper's Table 2"),
        [
            Column(Message("Flood probability (per year)"), (np.arange(41) / 1_000).tolist(), 3),
            *(
                Column.of(name, show.volume, own, TABLE_2.max())
                for name, own in zip(study.names, TABLE_2.T, strict=True)
            ),
            Column.of(Message("Total"), show.volume, TABLE_2.sum(axis=1), TABLE_2.max()),
        ],
        note=WHY_IT_DIFFERS,
        marked=40,
    )
