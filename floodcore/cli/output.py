"""What the command line prints: JSON for scripts, and text for people."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.base.messages import Notice, listing
from floodcore.hydrology.quality import summarise_series
from floodcore.presentation.design_tables import allocation_table, design_table
from floodcore.presentation.design_text import answer, basis, binding_sentences, proof, savings
from floodcore.presentation.display import Display
from floodcore.presentation.inputs import reading_facts, series_table, step_text
from floodcore.presentation.table import Table, cell_text
from floodcore.presentation.weekly import guide_sentence, guide_table
from floodcore.study.sources import Inflows


def solve_json(results: Results, guide: Guide | None) -> str:
    design = results.design
    found: dict[str, Any] = {
        "years": results.years,
        "allowed_floods": design.allowed_floods,
        "floods": design.floods,
        "volumes_km3": design.volumes_km3,
        "cost": design.cost,
        "proven_optimal": design.proven_optimal,
        "gap": design.gap,
        "curve": [
            {
                "probability": row.probability,
                "cost": row.cost,
                "volumes_km3": row.volumes_km3,
                "proven_optimal": row.proven_optimal,
                "gap": row.gap,
            }
            for row in results.curve
        ],
        "notices": [str(notice) for notice in results.notices + (guide.notices if guide else ())],
    }
    if guide:
        found["weekly"] = [
            {
                "start": start,
                "volumes_km3": dict(zip(results.study.names, volumes.tolist(), strict=True)),
                "cost": float(cost),
            }
            for start, volumes, cost in zip(
                guide.starts, guide.volumes_km3, guide.costs, strict=True
            )
        ]
    return _json(found)


def solve_text(results: Results, guide: Guide | None) -> str:
    show, design = Display.of(results.study), results.design
    parts = [
        answer(results, show),
        f"Made on {basis(results.study.settings, results.years)}. Least cost: "
        f"{proof(design).lower()}. Floods not held: {listing(design.floods, 50) or 'none'}.",
        _table(design_table(results, show)),
        "\n".join(binding_sentences(results, show) + savings(results, show)),
        _table(allocation_table(results, show)),
    ]
    if guide:
        parts += [guide_sentence(guide, results, show), _table(guide_table(guide, results, show))]
    return "\n\n".join(parts)


def inspect_json(inflows: Inflows, notices: Iterable[Notice]) -> str:
    series = {
        name: {"first": s.first, "last": s.last, "days": s.days, "max_m3s": s.max_m3s}
        for name, s in summarise_series(inflows.data).items()
    }
    return _json(
        {
            "series": series,
            "step_seconds": inflows.data.step_seconds,
            "notices": [str(notice) for notice in notices],
        }
    )


def inspect_text(inflows: Inflows, show: Display) -> str:
    parts = [
        "\n  ".join(
            [reading.table, *(f"{what}: {value}" for what, value in reading_facts(reading))]
        )
        for reading in inflows.readings
    ]
    step = f"Step: {step_text(inflows.data.step_seconds)}"
    return "\n\n".join([*parts, step, _table(series_table(inflows.data, show))])


def _json(value: object) -> str:
    return json.dumps(_rounded(value), indent=2, allow_nan=False)


def _rounded(value: object) -> object:
    """To 12 digits, which hides the solver's round-off."""
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return float(f"{value:z.12g}") if isinstance(value, float) else value


def _table(table: Table) -> str:
    """In aligned columns, with each unit on a line below its heading."""
    columns = []
    for column in table.columns:
        words, bracket, unit = column.heading.rpartition(" (")
        head = [words, f"({unit}"] if bracket else [unit, ""]
        texts = head + [cell_text(cell, column.decimals) for cell in column.cells]
        width = max(map(len, texts))
        columns.append(
            [text.rjust(width) if column.numeric else text.ljust(width) for text in texts]
        )
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
