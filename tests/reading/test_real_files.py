import pytest

from floodcore.hydrology.quality import summarise_series
from tests.reading.uploads import read, refusal

FILES = [
    ("ons_subbasins.csv", "FURNAS", "2010-01-01", "2021-12-31", 4_383, 2_134),
    ("ons_furnas.csv", "vazao", "1931-01-01", "2023-12-31", 33_968, 7_497),
    ("ons_jupia.xlsx", "VAZAO", "1931-01-01", "2016-12-31", 31_412, 30_500),
    ("ons_open_data_furnas.csv", "val_vazaonatural", "2001-01-01", "2024-12-31", 8_766, 4_909.66),
    ("tocantins_long.csv", "SERRA DA MESA", "2000-01-01", "2022-01-11", 8_046, 5_465),
    ("hidroweb_58096000.zip", "58096000", "1956-11-09", "2012-12-31", 20_377, 580),
    ("usgs_rdb_waterloo.txt", "14187500", "1948-01-01", "2017-12-31", 25_268, 2_180.40),
    ("bpa_detroit.xls", "H", "1928-07-01", "2008-09-30", 29_312, 843.84),
    ("hydat_04JD005.csv", "04JD005", "1968-01-01", "2016-12-31", 17_898, 382),
    ("nrfa_39065.csv", "Ewelme Brook at Ewelme", "1970-07-01", "2014-09-30", 14_424, 0.227),
    ("ehyd_207373.csv", "Wildungsmauer", "1996-01-01", "2012-12-31", 6_210, 10_185),
    ("nve_sildre_bulken.csv", "Vannføring", "1892-01-01", "2020-12-31", 47_117, 679.956),
]


@pytest.mark.parametrize(("name", "series", "first", "last", "days", "peak"), FILES)
def test_agency_file(real_data, name, series, first, last, days, peak):
    found = summarise_series(read((real_data / "formats" / name).read_bytes(), name).data)[series]
    assert (found.first, found.last, found.days) == (first, last, days)
    assert found.max_m3s == pytest.approx(peak, abs=0.005)


def test_the_damaged_file_is_refused_with_its_damage(real_data):
    content = (real_data / "formats" / "hidroweb_damaged.csv").read_bytes()
    assert "If part of the header is lost" in str(refusal(content))


def test_caravan_needs_the_area(real_data):
    content = (real_data / "formats" / "caravan_camelses_1414.csv").read_bytes()
    assert refusal(content).option == "area_km2"
    (found,) = summarise_series(read(content, area_km2=132.54).data).values()
    assert (found.first, found.last, found.days) == ("1991-10-01", "2020-09-30", 8_496)
    assert found.max_m3s == pytest.approx(163.8, abs=0.05)
