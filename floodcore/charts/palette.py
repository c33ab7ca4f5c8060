"""Colours, chosen to be told apart with colour-blindness and on light and dark backgrounds."""

# The first seven are Okabe and Ito's, with a deeper yellow. The rest are from Paul Tol's schemes.
_RESERVOIRS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
    "#E3D32B", "#8C8C8C", "#AA4499", "#44AA99", "#999933", "#CC6677",
)  # fmt: skip

# Paul Tol's bright and vibrant schemes, so that a scenario is not taken for a reservoir.
_SCENARIOS = ("#4477AA", "#EE7733", "#228833", "#EE3377", "#33BBEE", "#CCBB44", "#999999")

WATER = "#2B83C6"
FLOOD = "#D55E00"
KEPT = "#00875F"
NEUTRAL = "#8C8C8C"
SYNTHETIC = "#E69F00"


def reservoir_colour(position: int) -> str:
    """The colour of the reservoir at this position in the system. Colours repeat after twelve."""
    return _RESERVOIRS[position % len(_RESERVOIRS)]


def reservoir_round(position: int) -> int:
    """How often the colours have been gone through before this position."""
    return position // len(_RESERVOIRS)


def scenario_colour(position: int) -> str:
    return _SCENARIOS[position % len(_SCENARIOS)]
