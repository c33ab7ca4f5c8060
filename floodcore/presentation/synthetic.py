"""The fit of the synthetic years, as a table."""

from floodcore.base.units import Units
from floodcore.hydrology.synthetic import Diagnosis
from floodcore.presentation.display import in_units
from floodcore.presentation.table import Column, Table


def verdict_table(diagnosis: Diagnosis, units: Units) -> Table:
    verdicts = diagnosis.verdicts
    return Table(
        "Fit of the synthetic years",
        [
            Column("Check", [verdict.statistic for verdict in verdicts]),
            Column("Found", [in_units(verdict.value, units) for verdict in verdicts]),
            Column("Should be", [in_units(verdict.threshold, units) for verdict in verdicts]),
            Column("Verdict", ["Good" if verdict.passed else "Poor" for verdict in verdicts]),
        ],
        note=f"On {diagnosis.years:,} synthetic years, before any factor on inflows. A check that "
        "the record cannot judge is left out.",
    )
