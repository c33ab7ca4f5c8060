"""What is cut, merged or left out to fit the report's page."""

import re

import numpy as np
import pytest

from floodcore import Units
from floodcore.charts.base import frame
from floodcore.charts.paper import on_paper
from floodcore.exports.paper_tables import in_parts, thinned
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table

NAMES = ["Total", *(f"Dam{j}" for j in range(59))]
WIDE = Table(
    "Allocation",
    [Column(h, list(range(50))) for h in ("A", "B", *(f"{n} (km³)" for n in [*NAMES, "Total"]))],
    marked=49,
)


def test_a_wide_table_loses_only_idle_reservoirs_and_says_so():
    html = in_parts(WIDE, idle=NAMES[:2])
    parts = [re.findall(r"<th [^>]*>([^<]*)", part) for part in html.split("<table")[1:]]
    assert len(parts) > 2
    assert {part[0] for part in parts} == {"A"}
    assert [h for part in parts for h in part[1:]] == [
        "B",
        *(f"{name} (km³)" for name in [*NAMES[2:], "Total"]),
    ]
    assert "left out" in html


def test_a_thinned_table_keeps_its_ends_and_its_chosen_row():
    table = thinned(WIDE, 11)
    assert [table.rows[k][0] for k in (0, -1, table.marked)] == [0, 49, 49]
    assert len(table.rows) == 11


def test_merged_bars_keep_their_total():
    chart, heights = frame("", ""), np.random.default_rng(1).random((30, 4))
    for k, row in enumerate(heights):
        chart.add_bar(x=[0, 1, 2, 3], y=row, name=str(k))
    chart, _ = on_paper(chart, Display(Units()), 700, 300)
    assert (len(chart.data), chart.data[-1].name) == (12, "19 others")
    assert sum(trace.y for trace in chart.data) == pytest.approx(heights.sum(axis=0))
