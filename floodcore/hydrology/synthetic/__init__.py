"""Synthetic flood years: a generator fitted to a record, and the evidence on its fit."""

from floodcore.hydrology.synthetic.diagnosis import Diagnosis, FrequencyCurve, Pair, Shape, diagnose
from floodcore.hydrology.synthetic.generator import MAX_YEARS, Generator, fit
from floodcore.hydrology.synthetic.verdicts import Verdict

__all__ = [
    "MAX_YEARS",
    "Diagnosis",
    "FrequencyCurve",
    "Generator",
    "Pair",
    "Shape",
    "Verdict",
    "diagnose",
    "fit",
]
