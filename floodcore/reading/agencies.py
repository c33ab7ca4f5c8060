"""What is known of each agency's files, as a glossary from its words to plain headings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Agency:
    """All keys are regular expressions, in lower case. The first that fits counts.

    `sign` is found in the header, or else the first row, with commas between its cells.
    `headings` explain headings, or 'column e' if there is none, and `codes` the cells that name a
    quantity or statistic. Where a time repeats, the row with more under its `ranks` counts.
    `name_row` labels the one of several header rows that names the sites. `hint` is the usual unit.
    With `code_row`, the sign is in a row near the header, which `headings` then explain.
    """

    name: str
    sign: str
    headings: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, str] = field(default_factory=dict)
    ranks: Mapping[str, int] = field(default_factory=dict)
    name_row: str | None = None
    hint: str | None = None
    code_row: bool = False


_METRIC, _CFS, _DEPTH, _OTHER = "flow (m3/s)", "flow (cfs)", "flow (mm/d)", "level"
_USGS = {
    r"(.*\D)?(0006[01]|72137)(\D.*)?": _CFS,
    r"(.*\D)?30208(_.*)|.*_30208": _METRIC,
    r"(\d+|x)_\d{5}(_\d{5})?|(.*\D)?00(010|045|054|06[25]|095|[34]00)(\D.*)?": _OTHER,
}
_USGS_CODES = {"0*6[01]|72137": _CFS, "30208": _METRIC, "(0000)?3": "mean", r"\d{5}|6\d": _OTHER}
_HYDSTRA = {r"141\.\d+": "flow (ML/d)", r"140\.\d+": _METRIC, r"\d+\.\d+": _OTHER}
AGENCIES = (
    Agency("USGS", "", _USGS, _USGS_CODES | _USGS),
    Agency(
        "USGS",
        r"\bagency_cd\b|\b0006[01]_m",
        {"flow(_inst)?": _CFS, r"\d{5}(_.*)?|gh(_inst)?|wtemp.*": _OTHER},
        hint="cfs",
    ),
    Agency("USGS", r"\b00060\b|^[01]\d{7},\d{4},\d\d?,\d\d?,[-\d.]+$", hint="cfs"),
    Agency("CAMELS", r"^\d{7,8},\d{4},\d\d?,\d\d?,[-\d.]+,[amp](:\w+|:[<>])?$", {"column e": _CFS}),
    Agency("Caravan", r"\btotal_precipitation_sum\b", {"streamflow": _DEPTH, ".*": _OTHER}),
    Agency(
        "CAMELS",
        r"\bdischarge_(vol|spec)",
        {"discharge_vol(_obs)?": _METRIC, "discharge_spec(_obs)?": _DEPTH, ".*": _OTHER},
    ),
    Agency("CAMELS-FR", r"\btsd_q_l\b", {"tsd_q_l": "flow (l/s)", ".*": _OTHER}),
    Agency("LamaH", "qobs,ckhs", {"qobs": _METRIC, ".*": _OTHER}),
    Agency(
        "HYDAT",
        r"\bparam,.*\bsym|station_number,.*symbol",
        {r"flow\d*|discharge": _METRIC},
        {"1|47|flow": _METRIC, "2|46": _OTHER},
    ),
    Agency("Hub'Eau", "resultat_obs", {"resultat_obs(_elab)?": "value (l/s)"}, {"h.*": _OTHER}),
    Agency(
        "HidroWeb",
        "estacaocodigo|nivelconsistencia",
        {r"vazao\d\d": _METRIC},
        ranks={"nivelconsistencia": 2, "mediadiaria": 1},
    ),
    Agency("ONS", "din_instante", {r"val_vazao\w*": _METRIC}),
    Agency("CEDEX", "indroea", {"caudal": _METRIC}),
    Agency("Hydstra", r"^and,\d+\.\d\d", _HYDSTRA, code_row=True),
    Agency("HEC-DSS", "^,?(part )?b:?,", name_row="(part )?b:?"),
)


def agencies_of(row: Sequence[str]) -> tuple[Agency, ...]:
    text = ",".join(row).lower()
    return tuple(agency for agency in AGENCIES if re.search(agency.sign, text))


def meaning(glossary: Mapping[str, str], text: str) -> str | None:
    return next((said for key, said in glossary.items() if re.fullmatch(key, text.lower())), None)
