"""Every sentence for planners is a message, in the catalogue, and true in any units and
language."""

import ast
import io
import re
from dataclasses import replace
from datetime import date

import openpyxl
import pytest

from floodcore import Checks, Reservoir, Units, load_rule, open_study, save_study
from floodcore.analysis.assessment import Assessment
from floodcore.analysis.design import solve
from floodcore.base.language import LOCALES
from floodcore.base.messages import PLACEHOLDER, Message, render, warning
from floodcore.exports.report import write_report
from floodcore.exports.spreadsheets import table_csv
from floodcore.exports.workbook import write_workbook
from floodcore.formats.level_file import read_levels
from floodcore.formats.system_file import read_system
from floodcore.presentation.design_tables import design_table
from floodcore.presentation.display import Display
from floodcore.presentation.weekly import guide_table
from floodcore.river.fields import FIELDS
from floodcore.study.sources import Upload
from scripts import catalogue
from tests.command import floodcore
from tests.studies import by_hand, files_of, towns_assessed

TEMPLATES = catalogue.templates()
PORTUGUESE = Units(language="pt")
US = Units("cfs", "af", "ft", "MW-month", "space")
# Text for the command line's help, the server's log and the decks' own files stays in English.
NOT_FOR_PLANNERS = {"Option", "Argument", "_flag", "exception", "getLogger"}
ENGLISH_FILES = {"cli/flags.py", "exports/deck_records.py", "ui/server.py"}
SENTENCE = re.compile(r"^[A-Z][a-z']+ [a-z]+ .*[a-z]|^[a-z]+( [a-z]+){3,}.*\.$")


def loose_sentences(source):
    tree = ast.parse(source)
    known = set(catalogue.template_nodes(tree))
    for node in ast.walk(tree):
        called = isinstance(node, ast.Call) and getattr(
            node.func, "id", getattr(node.func, "attr", "")
        )
        if called in NOT_FOR_PLANNERS or (
            isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        ):
            known.update(ast.walk(node))
    texts = (n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in known)
    return sorted(text for text in texts if isinstance(text, str) and SENTENCE.search(text))


def test_no_sentence_for_planners_stands_outside_a_message():
    assert loose_sentences(
        'say(f"There is no {x}", "it has no name at all.", Message("It is fine."))'
    ) == ["There is no ", "it has no name at all."]
    found = {
        name: loose
        for path in catalogue.PACKAGE.rglob("*.py")
        if (name := path.relative_to(catalogue.PACKAGE).as_posix()) not in ENGLISH_FILES
        and (loose := loose_sentences(path.read_text(encoding="utf-8")))
    }
    assert found == {}


def placeholders(text):
    return sorted(
        (name, "plural" if "|" in form else form) for name, form in PLACEHOLDER.findall(text)
    )


@pytest.mark.parametrize("path", list(LOCALES.glob("*.po")), ids=lambda path: path.stem)
def test_a_catalogue_has_every_message_and_no_other_with_the_same_placeholders(path):
    entries = {entry.id: entry.string for entry in catalogue.read(path) if entry.id}
    assert entries.keys() ^ TEMPLATES.keys() == set(), "Run: make catalogue"
    assert [text for text, own in entries.items() if not own] == []
    assert [text for text, own in entries.items() if placeholders(own) != placeholders(text)] == []


def sample(form):
    kind = form.partition(".")[0]
    if kind in ("list", "or", "sentences"):
        return ("A", "B")
    return date(1996, 2, 8) if kind in ("day", "date", "short", "month", "name") else 1234.5


@pytest.mark.parametrize("language", ["en", "pt"])
def test_every_quantity_in_every_message_follows_the_units_and_the_number_format(language):
    assert len(TEMPLATES) > 1000
    wrong = []
    for template, source in TEMPLATES.items():
        values = {name: sample(form) for name, form in PLACEHOLDER.findall(template)}
        text = render(Message(template, **values), replace(US, language=language))
        # What is quoted, and the units in which a file may be written, are not the planner's.
        text = re.sub(r"“[^”]*”|Floodcore 1\.0|Floodcore (?:are in|estão em) m³/s", "", text)
        metric = source != "study/sources.py" and re.search(r"[kh]?m[³²]|GWh|\d m\b", text)
        if metric or re.search(
            r"\d\.\d|\d,\d{3}\b(?!\d)(?<!,500)|--[a-z]|[{}]",
            re.sub(r"\d+,\d+(?= |%|$)", _decimal, text),
        ):
            wrong.append(text)
    assert wrong == []


def _decimal(found):
    """A converted value may have three decimals, where a thousands mark would be followed by
    000."""
    return found[0] if found[0].endswith(",000") else "1"


@pytest.mark.parametrize(
    ("message", "english", "portuguese"),
    [
        (
            Message("{q:flow}, {k:space.2}, {h:level.4}", q=12_000, k=1.001, h=99.999),
            "12,000 m³/s, 1.1 km³, 99.99 m",
            "12.000 m³/s, 1,1 km³, 99,99 m",
        ),
        (Message("{n:# day|# days}", n=1), "1 day", "1 dia"),
        (Message("{n:# day|# days}", n=0), "0 days", "0 dias"),
        (Message("{d:month}", d=date(1996, 2, 8)), "February 1996", "fevereiro de 1996"),
        (
            Message("{y:list}", y=["1981", "1982", "1983", "1990"]),
            "1981–1983 and 1990",
            "1981–1983 e 1990",
        ),
        (Message("{name}", name="Km 2.5 {x} 5 km³"), "Km 2.5 {x} 5 km³", "Km 2.5 {x} 5 km³"),
    ],
)
def test_values_are_written_in_each_language_and_a_users_text_is_left_alone(
    message, english, portuguese
):
    assert (message, render(message, PORTUGUESE)) == (english, portuguese)


def test_a_study_saves_its_notices_as_data(tmp_path):
    notice = warning("some-code", "{flow:flow} on {when}", flow=1000.0, when=date(1996, 2, 8))
    save_study(replace(by_hand(), notices=(notice,)), tmp_path / "a")
    (back,) = open_study(tmp_path / "a").notices
    assert (back.code, render(back.text, replace(US, language="pt"))) == (
        "some-code",
        "35\xa0315 cfs em 1996-02-08",
    )


def in_portuguese(**units):
    assessment = towns_assessed()
    return replace(
        assessment, study=replace(assessment.study, title="", units=replace(PORTUGUESE, **units))
    )


def test_the_report_and_the_workbook_have_no_english():
    assessment = in_portuguese()
    report = re.sub(
        r"(?s)<(script|style)\b.*?</\1>|<[^>]*>", " ", write_report(assessment).decode()
    )
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(assessment)))
    cells = " ".join(
        str(cell) for sheet in book for row in [[sheet.title], *sheet.values] for cell in row
    )
    assert "Mantenha 0,5184 km³ vazios em High" in report
    assert (
        re.findall(
            r"(?i).{20}\b(?:the|and|of|with|floods?|years?|empty|section)\b.{20}", report + cells
        )
        == []
    )


@pytest.mark.parametrize("units", [{}, {"flow": "cfs", "volume": "af", "length": "ft"}])
def test_what_is_written_in_portuguese_reads_back(units, tmp_path):
    assessment = in_portuguese(**units)
    plant = Reservoir(
        "Plant",
        "Town",
        1,
        0.1,
        None,
        2.5,
        0.9,
        50,
        40,
        1.5,
        6,
        critical_flow_m3s=900,
        return_period_years=30,
        min_release_m3s=20,
        max_release_m3s=800,
        tailwater_m=80,
        inflow="High",
        inflow_kind="total",
        code=7,
    )
    town = Reservoir(
        "Town", kind="section", critical_flow_m3s=1500, inflow="Low", inflow_kind="local"
    )
    plants = replace(assessment.study, reservoirs=(plant, town), checks=Checks())
    for study in (assessment.study, plants):
        found = assessment if study is assessment.study else Assessment(study, solve(study))
        book = Upload("a.xlsx", write_workbook(found))
        places = read_system(book, unfinished=True).reservoirs
        for place, was in zip(places, study.reservoirs, strict=True):
            keys = (
                "name",
                "downstream",
                "kind",
                "inflow_kind",
                "code",
                *(field.key for field in FIELDS),
            )
            assert [getattr(place, key) for key in keys] == pytest.approx(
                [getattr(was, key) for key in keys]
            )
    study, show = assessment.study, Display.of(assessment.study)
    bare = [replace(place, levels=()) for place in study.reservoirs]
    assert read_levels(Upload("a.xlsx", write_workbook(assessment)), bare)[0][1].levels[
        -1
    ] == pytest.approx((120, 2))
    table = guide_table(assessment.guide, assessment.results, show).worded(show)
    (path := tmp_path / "weekly.csv").write_bytes(table_csv(table))
    assert load_rule(path, study, "empty-volume").space(study.reservoirs) == pytest.approx(
        assessment.guide.volumes_km3
    )


def test_the_command_line_speaks_portuguese_and_keeps_its_keys_and_headings(tmp_path):
    words = "solve", *files_of(by_hand(), tmp_path), "--critical-flow", 1000, "--return-period", 10
    ran = floodcore(*words, "--season", "01-01:03-31", "--language", "pt")
    assert ran.out.startswith("Mantenha 0,3456 km³ vazios em High")
    assert "Use --synthetic 1000." in ran.err and "Alerta: " in ran.err
    assert "Informe a estação chuvosa" in floodcore(*words, "--language", "pt").err
    assessment = in_portuguese()
    show = Display.of(assessment.study)
    assert (
        table_csv(design_table(assessment.results, show).worded(show))
        .decode("utf-8-sig")
        .startswith("Reservoir;Keep empty (km³);")
    )
