"""Dates, times, numbers and missing values as people write them."""

import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.reading.grid.numbers import parse_number
from tests.reading.uploads import assert_series, read, refusal, told


def dated(*stamps):
    return "date;A\n" + "".join(f"{stamp};{k}\n" for k, stamp in enumerate(stamps, 1))


def valued(*cells):
    return "date;A\n" + "".join(f"2020-01-{k:02};{cell}\n" for k, cell in enumerate(cells, 1))


@pytest.mark.parametrize(
    "stamps",
    [
        ("1999-02-12", "1999-02-13"),
        ("12/02/1999", "13/02/1999"),
        ("2/12/1999", "2/13/1999"),
        ("12.02.99", "13.02.99"),
        ("19990212", "19990213"),
        ("36203", "36204"),
        ("12/fev/1999", "13/fev/1999"),
        ("12-Feb-99", "13-Feb-99"),
        ("February 12th, 1999", "February 13th, 1999"),
        ("sexta-feira, 12 de fevereiro de 1999", "sábado, 13 de fevereiro de 1999"),
        ("12 de febrero del 1999", "13 de febrero del 1999"),
        ("1999年2月12日", "1999年2月13日"),
        ("2/12/1999 12:00:00 AM", "2/13/1999 12:00:00 AM"),
        ("1999-02-12 24:00", "1999-02-13 24:00"),
        ("1999-02-12 07:00", "1999-02-13 17:30"),
        ("1999-02-12T00:00+01:00", "1999-02-13T00:00+02:00"),
        ("19990212/1200", "19990213/1200"),
        ("1999-02-12 0700", "1999-02-13 0700"),
        ("12FEB1999:00:00:00", "13FEB1999:00:00:00"),
        ("1999-02-12T11:00Z", "1999-02-13T11:00Z"),
        ("1999-02-12T23:59Z", "1999-02-13T23:59Z"),
        ("1999-02-12T05:00Z", "1999-02-13T04:00Z"),
        ("1999-02-11T23:00Z", "1999-02-12T23:00Z"),
        ("1999-02-11T23:00Z", "1999-02-12T22:00Z"),
        ("1999-02-12T00:00Z", "1999-02-12T23:00Z"),
        ("1999-02-11T14:00Z", "1999-02-12T13:00Z"),
    ],
)
def test_spellings_of_days(stamps):
    assert_series(read(dated(*stamps)), "1999-02-12", {"A": [1, 2]})


def test_two_digit_years_run_on_across_the_century():
    assert_series(read(dated("31/12/99", "01/01/00")), "1999-12-31", {"A": [1, 2]})


@pytest.mark.parametrize(
    "text",
    [
        dated("2020-01-13 23:00", "2020-01-13 24:00", "2020-01-14 01:00"),
        dated("2020-01-13 22:59", "2020-01-14 00:00", "2020-01-14 01:00"),
        dated("20200113/2300", "20200114/0000", "20200114/0100"),
        dated("2020-01-13T23:00Z", "2020-01-14T00:00Z", "2020-01-14T01:00Z"),
        dated("43843.958333", "43844", "43844.041667"),
        "date,time,A\n2020-01-13,11:00 PM,1\n2020-01-14,12:00 AM,2\n2020-01-14,1:00 AM,3",
        "date,hour,A\n2020-01-13,23,1\n2020-01-13,24,2\n2020-01-14,1,3",
        "year,month,day,hhmm,A\n2020,1,13,2300,1\n2020,1,14,0,2\n2020,1,14,100,3",
        "date A\n2020-01-13 23:00 1\n2020-01-14 00:00 2\n2020-01-14 01:00 3",
    ],
)
def test_spellings_of_hours(text):
    assert_series(read(text), "2020-01-13T23:00", {"A": [1, 2, 3]}, step=3600)


def test_a_row_between_the_steps_is_refused_rather_than_dropped():
    hours = [f"2020-01-13 {h:02}:00" for h in range(12)]
    assert "line 14: this row falls between" in str(refusal(dated(*hours, "2020-01-13 11:20")))


def test_mixed_date_orders_are_refused():
    assert "all dates one way" in str(refusal(dated("13/01/2020", "01/14/2020")))


@pytest.mark.parametrize(
    "cells",
    [
        ("1234.5", "12"),
        ("1234,5", "12"),
        ("1,234.5", "12.0"),
        ("1.234,5", "12,000"),
        ("1 234,5", "12"),
        ("1'234.5", "12"),
        ("1.2345E+03", "1.2e1"),
        ("1234.5 E", "12*"),
    ],
)
def test_spellings_of_numbers(cells):
    assert_series(read(valued(*cells)), "2020-01-01", {"A": [1234.5, 12]})


@pytest.mark.parametrize(
    "code", ["-999", "-9999.0", "-999999", "-99.9", "99999", "1e20", "---", "Ice", "#DIV/0!", "NaN"]
)
def test_missing_value_codes_are_found_before_units_are_converted(code):
    inflows = read(valued("1000.5", code, "3000"), flow_unit="l/s")
    assert_series(inflows, "2020-01-01", {"A": [1.0005, None, 3]})
    assert f"“{code}”" in told(inflows)


def test_a_code_that_the_file_declares_is_missing():
    assert_series(read("# Missing value: -5\n" + valued(1, -5)), "2020-01-01", {"A": [1, None]})


def test_real_values_that_look_like_codes_are_kept():
    flows = [-99, -12, 9999, 8000]
    assert_series(read(valued(*flows)), "2020-01-01", {"A": flows})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("23,4", 23.4),
        ("23.4", 23.4),
        ("1.234,5", 1234.5),
        ("5.146", 5.146),
        ("0,125", 0.125),
        (" ", None),
    ],
)
def test_typed_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["12,000", "1,2,3", "twelve", "nan", "1e999"])
def test_typed_text_that_is_no_clear_number_is_refused(text):
    with pytest.raises(FloodcoreError, match=text):
        parse_number(text)
