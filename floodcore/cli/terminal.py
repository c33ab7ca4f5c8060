"""Notices and progress, on standard error, in the planner's language and units."""

import sys
from collections.abc import Iterable
from contextvars import ContextVar

from floodcore.base.messages import Cure, Message, Notice, cure_of, render, sentences
from floodcore.base.progress import Progress
from floodcore.base.units import Units

UNITS: ContextVar[Units | None] = ContextVar("units", default=None)
_FLAGS = {
    "synthetic_years": "--synthetic",
    "time_limit_s": "--time-limit",
    "value_columns": "--value-column NAME",
    "default_flow_unit": "--flow-unit",
    "flow_unit": "--read-as flow_unit=UNIT",
    "site_column": "--read-as site_column=NAME",
    "missing_codes": "--read-as missing_codes=CODE,CODE",
    "columns": '--column "RESERVOIR=A+B"',
    "header_row": "--read-as header_row=N",
    "layout": "--read-as layout=across",
    "headings": "--levels-as headings=B=level_ft,C=storage_af",
}


def said(line: Notice | str) -> str:
    """With the flag that cures it, if one does."""
    text = str(line)
    cure = cure_of(line.text if isinstance(line, Notice) else line)
    return render(sentences(text, _flag_advice(cure) if cure else None), UNITS.get() or Units())


def _flag_advice(cure: Cure) -> Message:
    flag = _FLAGS.get(cure.setting, f"--{cure.setting.replace('_', '-')}")
    if cure.value is not None and cure.value is not True and " " not in flag:
        flag = f"{flag} {cure.value}"
    return Message("Use {flag}.", flag=flag)


def tell(lines: Iterable[Notice | str]) -> None:
    for line in lines:
        print(said(line), file=sys.stderr)


def stage_progress() -> Progress:
    """A line for each new stage of the work."""
    seen = set()

    def report(fraction: float, text: str) -> None:
        if text not in seen:
            seen.add(text)
            tell([Message("{work}…", work=text)])

    return Progress(report)
