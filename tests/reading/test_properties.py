"""Random tables read back the same, and garbled ones raise only Floodcore's own error."""

import numpy as np
import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.formats.system_file import read_system
from tests.reading.dialects import garbled, random_file
from tests.reading.uploads import packed, read, upload, workbook

pytestmark = pytest.mark.filterwarnings("error")

SYSTEM = b"name;downstream;max_flood_volume_hm3;cost\nLow;;80,5;400\nHigh;Low;30;150\n"
SEASONS = b"season,day,A\n" + b"".join(b"%d,%d,7.5\n" % (k // 5, k % 5 + 1) for k in range(20))


@pytest.mark.parametrize("seed", range(150))
def test_a_random_table_in_a_random_dialect_reads_back(seed):
    written = random_file(seed)
    data = read(written.content).data
    assert (data.start, data.step_seconds) == (np.datetime64(written.start), 86_400)
    assert set(data.names) == set(written.series)
    for name, flows in zip(data.names, data.flows.T, strict=True):
        np.testing.assert_allclose(flows, written.series[name], rtol=1e-12)


def assert_read_or_refused(content):
    try:
        data = read(content).data
    except FloodcoreError as error:
        assert str(error).startswith("flows.csv")
    else:
        assert len(set(data.names)) == len(data.names) > 0 and not np.isinf(data.flows).any()


@pytest.mark.parametrize("seed", range(150))
def test_garbled_text(seed):
    assert_read_or_refused(garbled(random_file(seed).content if seed % 5 else SEASONS, seed))


@pytest.mark.parametrize("seed", range(12))
def test_garbled_zips_and_workbooks(seed):
    rows = [["date", "A"], ["2020-01-13", 1.5], ["2020-01-14", 2]]
    whole = workbook(Flows=rows) if seed % 2 else packed({"a.csv": random_file(seed).content})
    assert_read_or_refused(garbled(whole, seed))


@pytest.mark.parametrize("seed", range(60))
def test_garbled_system_files(seed):
    try:
        assert read_system(upload(garbled(SYSTEM, seed), "system.csv")).reservoirs
    except FloodcoreError as error:
        assert all(fault.startswith("system.csv") for fault in error.faults)
