"""The flags that correct the reader's guesses and answer its questions."""

from pydantic import TypeAdapter, ValidationError

from floodcore.base.messages import FloodcoreError, listing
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
)
_DECIMALS = {"point": ".", "comma": ","}
_ANSWERS = {
    "sheet": "--sheet ",
    "date_order": "--date-order ",
    "decimal": "--decimal ",
    "encoding": "--encoding ",
    "default_flow_unit": "--flow-unit ",
}
_GUESSES = ("flow_unit", "separator", "header_row", "layout", "date_column", "site_column")


def read_options(flags: Flags) -> ReadOptions:
    given = {
        "sheet": flags["sheet"],
        "date_order": flags["date_order"],
        "decimal": _DECIMALS.get(flags["decimal"]),
        "default_flow_unit": flags["flow_unit"],
        "encoding": flags["encoding"],
        "value_columns": flags["value_columns"] or None,
    }
    for text in flags["read_as"] or ():
        guess, _, value = text.partition("=")
        if guess not in _GUESSES or not value:
            raise FloodcoreError(
                f"--read-as “{text}” cannot be read. Write GUESS=VALUE, for {listing(_GUESSES)}."
            )
        given[guess] = value.replace("\\t", "\t")
    try:
        return TypeAdapter(ReadOptions).validate_python(given)
    except ValidationError as error:
        faults = (f"--read-as {fault['loc'][0]}: {fault['msg']}." for fault in error.errors())
        raise FloodcoreError(*faults) from None


def how_to_answer(question: Question) -> str:
    flag = _ANSWERS.get(question.option, f"--read-as {question.option}=")
    words = {mark: word for word, mark in _DECIMALS.items() if question.option == "decimal"}
    values = [words.get(value, value).replace("\t", "\\t") for value in question.choices]
    return "Answer with " + " or ".join(f'{flag}"{value}"' for value in values) + "."
