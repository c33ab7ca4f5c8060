"""Results on real records, against an independent calculation."""

import pytest

from tests.command import answer, floodcore

SHORT, LONG = "local_inflows_2010_2021.csv", "reconstructed_1931_2016.csv"


def parana(real_data, record, period):
    files = real_data / "parana" / "system.csv", real_data / "parana" / record
    return (
        "solve",
        *files,
        "--season",
        "11-01:04-30",
        "--critical-flow",
        12000,
        "--return-period",
        period,
    )


@pytest.mark.parametrize("method", ["exact", "greedy"])
@pytest.mark.parametrize(
    ("record", "period", "years", "floods", "volumes", "cost"),
    [
        (SHORT, 10, 11, ["2010"], [2.7936, *[0] * 7], 481.53),
        (
            LONG,
            25,
            85,
            ["1981", "1982", "2006"],
            [5.146, 2.232, 0.331, 0, 2.068, 2.104, 0, 0],
            3104.92,
        ),
    ],
)
def test_parana(real_data, method, record, period, years, floods, volumes, cost):
    found = answer(*parana(real_data, record, period), "--method", method)
    assert (found["years"], found["floods"]) == (years, floods)
    assert list(found["volumes_km3"].values()) == pytest.approx(volumes, abs=5e-4)
    assert found["cost"] == pytest.approx(cost, abs=0.01)


def test_a_hundred_years_is_out_of_reach_on_the_parana(real_data):
    ran = floodcore(*parana(real_data, LONG, 100))
    assert ran.code == 1
    for words in (
        "1983 needs 46.26 km³",
        "16.76 km³ more than is permitted",
        "within reach is 85 years",
    ):
        assert words in ran.err


def test_the_floods_at_the_paranas_edges_are_named(real_data):
    flags = parana(real_data, LONG, 10)
    assert "February 1931 (needs 17.9 km³)" in str(floodcore(*flags))
    assert "floods in two" in str(floodcore(*flags, "--season", "02-01:01-31"))
    assert "in two" not in str(floodcore(*flags, "--season", "10-01:09-30"))


def delaware(real_data, period, *flags, system=None, flow=1500):
    folder = real_data / "delaware"
    files = system or folder / "system.csv", folder / "total_flows_1945_2025.csv"
    return (
        "solve",
        *files,
        "--flows",
        "total",
        "--critical-flow",
        flow,
        "--return-period",
        period,
        *flags,
    )


def generous(real_data, folder):
    """The Delaware's system with every maximum at 999 km³."""
    head, *rows = (
        row.split(",") for row in (real_data / "delaware/system.csv").read_text().split()
    )
    path = folder / "system.csv"
    path.write_text("\n".join(map(",".join, [head, *([*r[:2], "999", *r[3:]] for r in rows)])))
    return path


def test_delaware_by_seasons(real_data):
    found = answer(*delaware(real_data, 10, "--season", "10-01:09-30"))
    assert (found["years"], found["proven_optimal"]) == (79, True)
    assert found["floods"] == ["1954", "1978", "2003", "2004", "2005", "2010", "2020"]
    assert found["cost"] == pytest.approx(0.71247, abs=1e-5)


@pytest.mark.parametrize(
    ("period", "raised", "cost"), [(10, False, 0.71247), (5, False, 0.47993), (5, True, 0.47993)]
)
def test_delaware_by_storms(real_data, tmp_path, period, raised, cost):
    system = generous(real_data, tmp_path) if raised else None
    found = answer(*delaware(real_data, period, "--storms", system=system))
    assert len(found["floods"]) == 80 // period
    assert found["cost"] == pytest.approx(cost, abs=1e-5)


def test_a_critical_flow_near_the_delawares_mean_is_refused(real_data, tmp_path):
    ran = floodcore(
        *delaware(real_data, 5, "--storms", system=generous(real_data, tmp_path), flow=400)
    )
    assert ran.code == 1
    assert "more than a year" in ran.err
    assert "mean flow of 348" in ran.err
