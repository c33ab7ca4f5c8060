"""From Brazil's registry and decks to reservoirs."""

from dataclasses import replace

import numpy as np
import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.formats.decks import cascade, find_plant, read_deck
from floodcore.formats.disk import load_file
from floodcore.formats.level_file import read_levels
from floodcore.formats.system_file import read_system
from floodcore.study.sources import Upload
from tests.decks import PLANTS, dadger, modif, override, registry, wide_registry


def river(*uploads, lowest="FIO"):
    deck = read_deck(uploads)
    found = cascade(deck, find_plant(deck, lowest))
    return {r.name: r for r in found.reservoirs}, found.notices


@pytest.mark.parametrize("hidr", [registry, wide_registry])
def test_plants_become_reservoirs_as_worked_out_on_paper(hidr):
    places, notices = river(dadger(), hidr())
    links = {name: r.downstream for name, r in places.items()}
    assert links == {"FIO": None, "BAIXA": "FIO", "ALTA": "BAIXA", "REPRESA": "BAIXA"}
    high, low, weir, dam = (places[name] for name in ("ALTA", "BAIXA", "FIO", "REPRESA"))
    assert (high.code, high.capacity_km3, high.efficiency, high.tailwater_m) == (1, 2, 0.9, 401)
    assert high.levels[::10] == ((498, 0), (512, 1), (522, 2))
    assert (low.efficiency, low.tailwater_m) == (0.95, 150)
    assert (weir.capacity_km3, weir.head_max_m, weir.head_min_m, weir.levels) == (0, 29, 29, ())
    assert (dam.capacity_km3, dam.head_max_m, dam.levels[-1]) == (0.3, 0, (604, 0.3))
    assert not any(notice.warning for notice in notices)
    assert any("SOMA EQV and PLANEJADA" in notice.text for notice in notices)


def test_decomp_overrides_count_unless_they_are_for_a_later_week():
    deck = dadger(
        override(1, "VOLMIN", "2000."),
        override(1, "NUMJUS", "    5"),
        override(1, "JUSMED", "410.5", "JAN  1 2026"),
        override(1, "JUSMED", "420", "JAN  2 2026"),
        override(4, "VOLMAX", "2500", "FEV  1 2026"),
        override(4, "COTVOL", "    2        1.0D-02"),
        override(4, "PROESP", "0.008829"),
        override(4, "PERHID", "10"),
        "&" + override(4, "VOLMIN", "0"),
        "VE    5  90.00",
    )
    places, notices = river(registry(), deck)
    high, low = places["ALTA"], places["BAIXA"]
    assert (high.capacity_km3, high.downstream, high.tailwater_m) == (1, "FIO", 411.5)
    assert high.levels[0] == (512, 0)
    assert (low.capacity_km3, low.efficiency, low.levels[-1]) == (4, 0.81, (250, 4))
    assert places["FIO"].capacity_km3 == 0.02
    text = " ".join(notice.text for notice in notices)
    assert "ALTA (from 2 km³ to 1 km³" in text and "not used at ALTA and BAIXA" in text


def test_newave_overrides_count_in_volume_or_percent_and_decomp_has_the_last_word():
    newave = modif(
        " USINA    1        ALTA",
        " VOLMIN  1500.5 'h'",
        " USINA 4",
        " VOLMIN 25 '%'",
        " VOLMAX 75.0 '%'",
        " VOLCOTA 200 0.001 0 0 0",
        " USINA 99",
        " VOLMIN 1 'h'",
    )
    places, notices = river(registry(), newave)
    assert places["ALTA"].capacity_km3 == 1.4995 and "SOMA EQV" not in places
    assert places["BAIXA"].levels[::20] == ((203, 0), (205, 2))
    assert ["never built" in n.text or "codes 99" in n.text for n in notices[:2]] == [True] * 2
    both, _ = river(dadger(override(1, "VOLMIN", "2500")), newave, registry())
    assert both["ALTA"].capacity_km3 == 0.5


def test_a_registry_alone_is_warned_of_and_plants_below_are_named():
    places, notices = river(registry(), lowest=4)
    assert places["BAIXA"].downstream is None and "PLANEJADA" in places
    assert notices[0].warning and "no deck" in notices[0].text
    assert "also passes FIO" in notices[-1].text


def test_a_branch_is_left_out_whole():
    deck = read_deck([registry()])
    assert [r.code for r in cascade(deck, 5, without=[6]).reservoirs] == [5, 4, 1]
    with pytest.raises(FloodcoreError, match="Only plants above BAIXA"):
        cascade(deck, 4, without=[5])


def test_accents_repeated_names_and_flat_polynomials_are_read():
    hidr = registry(plants={**PLANTS, 7: ("ALTA", 4, 0, 100, (700,), 650, 0.009)})
    hidr = replace(hidr, content=hidr.content.replace(b"FIO", "SÃO".encode("latin-1")))
    places, _ = river(hidr, lowest="sao")
    flat = places["ALTA (7)"]
    assert (flat.capacity_km3, flat.head_min_m, flat.levels) == (0.1, 49, ())


@pytest.mark.parametrize(
    ("uploads", "lowest", "reason"),
    [
        ([dadger()], 5, "no registry of plants in dadger.rv0"),
        ([registry(), registry()], 5, "only one of these"),
        ([Upload("cut.dat", registry().content[:-1])], 5, "cut.dat: this is not a whole"),
        ([Upload("x.dat", bytes(range(198)) * 8)], 5, "x.dat: this is not a whole"),
        ([registry(), Upload("a.csv", b"a,b")], 5, "a.csv: this is neither"),
        ([registry(), dadger(override(1, "VOLMIN", "1,5"))], 5, "dadger.rv0, line 8"),
        ([registry(), modif(" USINA 1", " VOLMAX 50")], 5, "modif.dat, line 4"),
        ([registry(), dadger(override(5, "NUMJUS", "1"))], 5, "loop, ALTA"),
        ([registry(), dadger(override(1, "VOLMIN", "5000"))], 5, "ALTA: “Capacity” is below zero"),
        ([registry(), dadger()], 6, "not a real plant in operation"),
        ([registry()], "Baixo", "If it means “BAIXA”"),
    ],
)
def test_bad_files_and_choices_are_refused(uploads, lowest, reason):
    with pytest.raises(FloodcoreError, match=reason):
        river(*uploads, lowest=lowest)


def test_the_real_deck_gives_todays_parana(real_data):
    folder = real_data / "parana_today"
    known = read_system(load_file(folder / "system.csv")).reservoirs
    known, _ = read_levels(load_file(folder / "levels.csv"), known)
    files = [load_file(real_data / "ons_decks" / name) for name in ("hidr.dat", "dadger.rv0")]
    places, _ = river(*files, lowest="Itaipu")
    by_capacity = {r.capacity_km3: r for r in places.values()}
    stores = [r for r in known if r.capacity_km3]
    assert len(stores) == 14 and places["I. SOLTEIRA"].capacity_km3 == 5.497
    for wanted in stores:
        found = by_capacity[wanted.capacity_km3]
        assert found.efficiency == pytest.approx(wanted.efficiency, abs=1e-4)
        assert found.tailwater_m == pytest.approx(wanted.tailwater_m, abs=0.006)
        assert np.allclose(found.levels, wanted.levels, rtol=0, atol=0.006)


@pytest.mark.parametrize("hidr", ["hidr.dat", "hidr_f64.dat"])
@pytest.mark.parametrize("decks", [(), ("dadger.rv0",), ("modif.dat",)])
def test_every_real_plant_lies_on_one_river_that_imports(real_data, hidr, decks):
    deck = read_deck([load_file(real_data / "ons_decks" / name) for name in (hidr, *decks)])
    rivers = [cascade(deck, code) for code in deck.plants if not deck.path(code)]
    assert sorted(r.code for found in rivers for r in found.reservoirs) == sorted(deck.plants)
    assert len(deck.plants) > 160 and deck.path(34) == [45, 46, 66]


def test_a_deck_of_bad_lines_names_only_the_first():
    with pytest.raises(FloodcoreError) as refusal:
        read_deck([registry(), dadger(*["UH  xxx"] * 20_000)])
    assert refusal.value.codes[-1] == "more-faults" and len(refusal.value.faults) < 100
