"""How much space to keep empty in each reservoir, at the least loss of energy.

The names exported here are the whole public interface. See docs/python.md.
"""

from floodcore.analysis.comparison import compare_rule
from floodcore.analysis.design import solve
from floodcore.analysis.guide import guide_curves
from floodcore.analysis.protection import protection_costs
from floodcore.analysis.results import Results
from floodcore.analysis.risk import check_risk
from floodcore.api import (
    load_deck,
    load_rule,
    load_study,
    open_study,
    operate,
    save_results,
    save_study,
)
from floodcore.base.messages import FloodcoreError
from floodcore.base.units import Units
from floodcore.exports.deck_records import ve_records, vmaxt_records
from floodcore.hydrology.seasons import Season
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import GroupLimit
from floodcore.sizing.allocation import OutOfReach
from floodcore.study.checks import Checks
from floodcore.study.settings import Settings
from floodcore.study.sources import ReadOptions
from floodcore.study.study import Study
from floodcore.version import __version__

__all__ = [
    "Checks",
    "FloodcoreError",
    "GroupLimit",
    "OutOfReach",
    "ReadOptions",
    "Reservoir",
    "Results",
    "Season",
    "Settings",
    "Study",
    "Units",
    "__version__",
    "check_risk",
    "compare_rule",
    "guide_curves",
    "load_deck",
    "load_rule",
    "load_study",
    "open_study",
    "operate",
    "protection_costs",
    "save_results",
    "save_study",
    "solve",
    "ve_records",
    "vmaxt_records",
]
