"""From a deck to a design and back to the deck's records, on the command line."""

import numpy as np
import pytest
from idecomp.decomp import Dadger
from inewave.newave import Modif

from tests.command import floodcore
from tests.decks import dadger, flood_csv, registry


@pytest.fixture
def files(tmp_path):
    for upload in (registry(), dadger(), flood_csv()):
        (tmp_path / upload.name).write_bytes(upload.content)
    return tmp_path / "hidr.dat", tmp_path / "dadger.rv0"


def test_the_plants_are_listed_with_a_warning_if_there_is_no_deck(files):
    alone, corrected = floodcore("deck", files[0]), floodcore("deck", *files)
    assert "PLANEJADA" in alone.out and "no deck" in alone.err
    assert corrected.out.splitlines()[2].split() == ["1", "ALTA", "BAIXA", "2.000"]
    assert "PLANEJADA" not in corrected.out and "Warning" not in corrected.err


def test_an_imported_river_is_solved_and_written_as_records(files, tmp_path):
    system, out = tmp_path / "system.csv", tmp_path / "out"
    words = ["deck", *files, "--lowest", "baixa", "--without", 7, "--out", tmp_path]
    ran = floodcore(*words)
    assert ran.code == 0 and "2 plants down to BAIXA" in ran.out and "Still to give" in ran.out
    solve = ["solve", system, tmp_path / "flows.csv", "--levels", tmp_path / "levels.csv"]
    solve += ["--critical-flow", 1_000, "--return-period", 10, "--season", "11-01:01-31"]
    assert "--out" in floodcore(*solve, "--vmaxt", 2026).err
    assert "not a Saturday" in floodcore(*solve, "--ve", "2025-11-30", "--out", out).err
    ran = floodcore(*solve, "--ve", "2025-11-29", "--vmaxt", 2026, "--out", out)
    assert ran.code == 0, ran.err
    # Five days at 1,000 m³/s above Q are 0.432 km³: 10.8% of BAIXA, into which they flow.
    stages = {r.codigo_usina: r.volume[:6] for r in Dadger.read(str(out / "dadger_ve.txt")).ve()}
    assert stages[1] == [100] * 6 and min(stages[4]) == 89.2
    months = [r.volume for r in Modif.read(str(out / "modif_vmaxt.dat")).modificacoes_usina(4)]
    assert np.array_equal(np.array(months)[[5, 11, 23]], [100, 89.2, 89.2])
    system.write_bytes(edited := system.read_bytes() + b"\n")
    assert "there already" in floodcore(*words).err and system.read_bytes() == edited
