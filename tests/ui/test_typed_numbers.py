import pytest

from floodcore import Units
from floodcore.presentation.display import Measure
from floodcore.ui.typed_numbers import TwoReadings, editable, format_of, proven_marks, read_typed

ASK = "ask"


@pytest.mark.parametrize(
    ("numbers", "unit", "typed", "beside", "value"),
    [
        ("point", "acre-ft", "300,000", "", 300_000),
        ("point", "m³/s", "12,000", "", 12_000),
        ("point", "m³/s", "12.000", "", ASK),
        ("point", "m³/s", "5.146", "", ASK),
        ("point", "km³", "5.146", "", 5.146),
        ("point", "km³", "1.250", "", 1.25),
        ("point", "km³", "5,146", "", ASK),
        ("point", "km³", "23,4", "", 23.4),
        ("point", "years", "1.000", "", ASK),
        ("point", "0 to 1", "1.000", "", 1),
        ("point", "m³/s", "１２.０００", "", ASK),
        ("comma", "m³/s", "12.000", "", 12_000),
        ("space", "m³/s", "12\xa0000,5", "", 12_000.5),
        ("comma", "m³/s", "12,000", "", ASK),
        ("comma", "km³", "5,146", "", 5.146),
        ("comma", "km³", "5.146", "", ASK),
        ("comma", "m", "-1,234", "", -1.234),
        ("comma", "hm³", "5.146", "0,89", 5146),
        ("comma", "km³", "5.146", "0,89", ASK),
        ("comma", "km³", "5.146", "0.89", 5.146),
        ("point", "hm³", "5.146", "0,89", ASK),
        ("point", "km³", "5,146", "0,89", 5.146),
        ("point", "m³/s", "12.000", "0.890", 12),
        ("point", "acre-ft", "300,000", "1,200,000", 300_000),
        ("point", "acre-ft", "300,000", "0,89", ASK),
        ("point", "hm³", "5,146", "0,89 1.5", ASK),
    ],
)
def test_a_lone_mark_is_read_or_asked_about(numbers, unit, typed, beside, value):
    units, heading = Units(numbers=numbers), Measure(unit).heading("Field")
    proven = proven_marks([typed, *beside.split()])
    if value != ASK:
        assert read_typed(typed, units, heading, proven) == value
        return
    with pytest.raises(TwoReadings) as asked:
        read_typed(typed, units, heading, proven)
    large, small = (read_typed(text, units, heading, proven) for text in asked.value.readings)
    assert large == pytest.approx(1000 * small) == int(typed.replace(",", "").replace(".", ""))


@pytest.mark.parametrize("numbers", ["point", "comma", "space"])
@pytest.mark.parametrize("value", [0.0, 5.146, 12_000, 1234.5, 1.5e-7, -0.25])
def test_what_a_field_shows_is_read_back(numbers, value):
    units = Units(numbers=numbers)
    assert read_typed(editable(value, units), units) == value


def test_a_language_gives_its_format():
    tags = ["en-US", "pt-BR", "pt-PT", "de", "de-CH", "es-MX", "es-AR", "fr-CA", "zh-Hans-CN", ""]
    assert [format_of(tag)[0] for tag in tags] == list("pcscppcspp")
