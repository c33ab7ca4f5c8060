"""Adding and removing inflow files."""

from dataclasses import replace

from floodcore.examples import VALLEY
from floodcore.reading.inflows import read_inflows
from floodcore.river.reservoir import Reservoir
from floodcore.study.study import Study
from floodcore.ui.inflow_edits import (
    added,
    silent_files,
    template,
    with_uploads,
    without_superseded_sample,
)
from tests.reading.uploads import upload


def daily(name, heading, first=1, **options):
    return upload(f"date,{heading}\n2020-01-13,{first}\n2020-01-14,2\n", name, **options)


def test_an_upload_adds_and_only_a_new_version_replaces():
    one, two = daily("a.csv", "A", default_flow_unit="cfs"), daily("b.csv", "B")
    assert added([one], [two, daily("a.csv", "A")]) == [one, two]
    assert added([one, two], [newer := daily("a.csv", "A", 7)]) == [newer, two]
    assert [file.name for file in added([], [one, newer])] == ["a.csv", "a (2).csv"]


def test_a_reservoir_keeps_its_series_when_other_files_come_and_go():
    one, two = daily("old.csv", "flow"), daily("new.csv", "flow", 7)
    study = replace(with_uploads(Study((Reservoir("X"),)), [one], 0), columns={"X": ("flow",)})
    both = with_uploads(study, [one, two], 0)
    assert both.matched == {"X": ("old",)}
    assert with_uploads(both, [one], 0).matched == {"X": ("flow",)}


def test_the_unit_is_asked_only_of_new_files_that_do_not_give_it():
    before = with_uploads(Study(), [daily("old.csv", "A")], 0)
    new = [daily("b.csv", "B"), daily("c.csv", "C (cfs)"), daily("d.csv", "D", flow_unit="cfs")]
    after = with_uploads(before, [*before.inflows.uploads, *new], 0)
    assert silent_files(before, after) == ["b.csv"]


def test_real_flows_take_the_place_of_an_examples_simulated_ones():
    study = VALLEY.study()
    same, other = (daily("own.csv", site) for site in ("Town Lake", "Far Lake"))
    assert without_superseded_sample(study, [*study.inflows.uploads, same]) == [same]
    assert len(without_superseded_sample(study, [*study.inflows.uploads, other])) == 2


def test_the_template_reads_back_in_any_unit_and_format():
    metric, other = (
        read_inflows([upload(template(*form))]) for form in (("m3/s", "."), ("cfs", ","))
    )
    assert metric.data.names == other.data.names
    assert (other.readings[0].flow_unit, other.readings[0].decimal) == ("cfs", ",")
    assert abs(metric.data.flows - other.data.flows).max() < 0.002
