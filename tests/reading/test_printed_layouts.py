"""Made-up flows laid out for the eye: yearbooks, and tables among notes."""

import numpy as np
import pytest

from tests.reading.uploads import assert_series, read, refusal, told

DAYS = range(1, 32)


def yearbook(titles, months):
    lines = ["CAUDALES MEDIOS DIARIOS (m3/s)", "Estación:;RIO CLARO"]
    for title, first in titles:
        lines += ["", title, ";".join(["DIA", *months.split()])]
        for d in DAYS:
            starts = np.datetime64(first) + np.arange(12)
            days = starts.astype("datetime64[D]") + d - 1
            real = days.astype("datetime64[M]") == starts
            lines.append(";".join([str(d), *np.where(real, days.astype(int).astype(str), "")]))
        lines.append("MEDIA" + ";5" * 12)
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("titles", "months"),
    [
        (
            [("AÑO:;1999", "1999-01"), ("AÑO:;2000", "2000-01")],
            "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
        ),
        (
            [("Año hidrológico 1998-99", "1998-10"), ("Año hidrológico 1999-00", "1999-10")],
            "Oct Nov Dic Ene Feb Mar Abr May Jun Jul Ago Sep",
        ),
    ],
)
def test_yearbook_with_a_column_for_each_month(titles, months):
    start = np.datetime64(titles[0][1], "D")
    inflows = read(yearbook(titles, months))
    assert_series(inflows, start, {"RIO CLARO": start.astype(int) + np.arange(731)})
    assert not told(inflows, warning=True)


def test_water_year_that_names_one_year_is_refused():
    text = yearbook([("Year 1999", "1998-10")], "Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug Sep")
    assert "1990-1991" in str(refusal(text))


def days(pattern, count=40):
    dates = (np.datetime64("2001-01-01") + np.arange(count)).tolist()
    return "".join(f"{day:{pattern}}{k + 1}\n" for k, day in enumerate(dates))


@pytest.mark.parametrize(
    "text",
    [
        "station,name,Alto\nkind,period,Day\nkind,units,m3/s\ndata,first,2001-01-01\n"
        "data,last,2001-02-09\n" + days("%Y-%m-%d,"),
        "Messstelle:;Alto\nGewässer:;Bach\nNullpunkt:\n gültig seit:;Höhe [m]:\n 01.01.1950;300,5\n"
        " 13.05.1990;299,5\nLage:\n gültig seit:;Länge;Breite\n 01.01.1950;15 10 20;47 10 20\n"
        "Art:;Abfluss\nEinheit:;m³/s\nWerte:\n" + days("%d.%m.%Y 00:00:00 ; "),
        "Tidspunkt;Alto (m³/s)\n"
        + days("%Y-%m-%d 11:00:00Z;")
        + "\n#Persentiler\n\nDag;Måned;10;90\n"
        + "".join(f"{day:02};01;1,5;9,5\n" for day in DAYS),
    ],
    ids=["facts that look like a header", "dates among the notes", "another table below"],
)
def test_what_stands_around_the_table_is_not_taken_for_it(text):
    inflows = read(text)
    assert_series(inflows, "2001-01-01", {"Alto": range(1, 41)})
    assert not told(inflows, warning=True)
