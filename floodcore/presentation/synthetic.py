"""The fit of the synthetic years, as a table."""

from floodcore.base.messages import Message
from floodcore.hydrology.synthetic import Diagnosis
from floodcore.presentation.table import Column, Table


def verdict_table(diagnosis: Diagnosis) -> Table:
    verdicts = diagnosis.verdicts
    return Table(
        Message("Fit of the synthetic years"),
        [
            Column(Message("Check"), [verdict.statistic for verdict in verdicts]),
            Column(Message("Found"), [verdict.value for verdict in verdicts]),
            Column(Message("Should be"), [verdict.threshold for verdict in verdicts]),
            Column(
                Message("Verdict"),
                [Message("Good") if verdict.passed else Message("Poor") for verdict in verdicts],
            ),
        ],
        note=Message(
            "On {years} synthetic years, before any factor on inflows. A check that "
            "the record cannot judge is left out.",
            years=diagnosis.years,
        ),
    )
