"""The flags that correct the reader's guesses and answer its questions."""

from pydantic import TypeAdapter, ValidationError

from floodcore.base.messages import FloodcoreError, listing
from floodcore.base.units import FLOW
from floodcore.cli.flags import Flags
from floodcore.study.sources import Question, ReadOptions

READING_FLAGS = (
    "sheet",
    "date_order",
    "decimal",
    "encoding",
    "value_columns",
    "read_as",
    "fill_gaps",
    "area",
)
_DECIMALS = {"point": ".", "comma": ","}
_ANSWERS = {
    "sheet": "--sheet ",
    "date_order": "--date-order ",
    "decimal": "--decimal ",
    "encoding": "--encoding ",
    "default_flow_unit": "--flow-unit ",
    "area_km2": "--area ",
    "rule_measure": "--rule-measure ",
}
_LISTS = ("date_columns", "value_columns", "missing_codes")
_GUESSES = (
    *("flow_unit", "separator", "header_row", "layout", "date_column", "site_column"),
    *("first_row", "last_row", *_LISTS),
)
HOW_TO_PICK = (
    "If the flows are there, say where, such as: --read-as first_row=5 --read-as date_columns=A "
    "--read-as value_columns=C,D --read-as flow_unit=cfs"
)


def read_options(flags: Flags) -> ReadOptions:
    given = {
        "sheet": flags["sheet"],
        "date_order": flags["date_order"],
        "decimal": _DECIMALS.get(flags["decimal"]),
        "default_flow_unit": flags["flow_unit"],
        "encoding": flags["encoding"],
        "value_columns": flags["value_columns"] or None,
        "area_km2": flags.get("area"),
    }
    for text in flags["read_as"] or ():
        guess, _, value = text.partition("=")
        if guess not in _GUESSES or not value:
            raise FloodcoreError(
                f"--read-as “{text}” cannot be read. Write GUESS=VALUE, for {listing(_GUESSES)}."
            )
        given[guess] = value.replace("\\t", "\t")
        if guess in _LISTS:
            given[guess] = [part.strip() for part in value.split(",") if value != "none"]
    try:
        return TypeAdapter(ReadOptions).validate_python(given)
    except ValidationError as error:
        faults = (f"--read-as {fault['loc'][0]}: {fault['msg']}." for fault in error.errors())
        raise FloodcoreError(*faults) from None


def how_to_answer(question: Question) -> str:
    flag = _ANSWERS.get(question.option, f"--read-as {question.option}=")
    if not question.choices:
        return f"Answer with {flag}NUMBER."
    words = {mark: word for word, mark in _DECIMALS.items() if question.option == "decimal"}
    values = [words.get(value, value).replace("\t", "\\t") for value in question.choices]
    if question.option == "default_flow_unit":
        values = [value for value in values if value in FLOW]
    return "Answer with " + " or ".join(f'{flag}"{value}"' for value in values) + "."
