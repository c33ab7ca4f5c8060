from floodcore.base.names import fold, match_columns, suggest


def test_case_accents_and_spacing_do_not_matter():
    assert fold("São  Simão ") == fold("SAO_SIMAO") == fold("saosimao")
    assert fold("M. Moraes") == fold("m moraes")


def test_numbers_stay_apart():
    assert fold("R1.1") != fold("R11")


def test_a_near_match_is_offered_but_not_assumed():
    series = ["AVERMELHA", "FURNAS", "Itaipu"]
    assert match_columns(["Furnas", "Água Vermelha"], series) == {"Furnas": "FURNAS"}
    assert suggest("Água Vermelha", series) == "AVERMELHA"
    assert suggest("Marimbondo", series) is None


def test_only_the_exact_name_settles_between_lookalikes():
    assert match_columns(["Ita"], ["ITA", "Itá"]) == {}
    assert match_columns(["Itá"], ["ITA", "Itá"]) == {"Itá": "Itá"}
