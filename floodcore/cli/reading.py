"""The flags that correct the reader's guesses and answer its questions."""

from collections.abc import Sequence
from typing import Any

from floodcore.base.messages import Message, refusal
from floodcore.base.units import FLOW
from floodcore.cli.flags import Flags
from floodcore.formats.level_file import LevelQuestion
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
_GUESSES = (
    *("flow_unit", "separator", "header_row", "layout", "date_column", "site_column", "first_row"),
    *("last_row", "date_columns", "value_columns", "missing_codes", "first_date", "step_hours"),
)
_LEVEL_GUESSES = (
    "reservoir",
    "headings",
    "first_row",
    "last_row",
    "sheet",
    "decimal",
    "separator",
    "encoding",
)
HOW_TO_PICK = Message(
    "If the flows are there, say where, such as: {flags}",
    flags="--read-as first_row=5 --read-as date_columns=A --read-as value_columns=C,D "
    "--read-as flow_unit=cfs",
)


def read_options(flags: Flags) -> ReadOptions:
    given = {key: flags[key] for key in ("sheet", "date_order", "decimal", "encoding")} | {
        "default_flow_unit": flags["flow_unit"],
        "value_columns": flags["value_columns"] or None,
        "area_km2": flags.get("area"),
    }
    return ReadOptions(**given | _guesses("--read-as", flags["read_as"], _GUESSES))


def level_options(flags: Flags) -> ReadOptions:
    return ReadOptions(**_guesses("--levels-as", flags.get("levels_as"), _LEVEL_GUESSES))


def _guesses(flag: str, texts: Sequence[str] | None, known: Sequence[str]) -> dict[str, Any]:
    given = {}
    for text in texts or ():
        guess, _, given[guess] = text.partition("=")
        if guess not in known or not given[guess]:
            raise refusal(
                "odd-guess",
                "{flag} “{text}” cannot be read. Write GUESS=VALUE, for {names:list.20}.",
                flag=flag,
                text=text,
                names=known,
            )
    return given


def how_to_answer(question: Question) -> Message:
    option = question.option
    flag = _ANSWERS.get(option, f"--read-as {option}=")
    if isinstance(question, LevelQuestion):
        flag = f"--levels-as {option}="
    words = {mark: word for word, mark in _DECIMALS.items() if option == "decimal"}
    values = [words.get(value, value).replace("\t", "\\t") for value in question.choices]
    if option == "default_flow_unit":
        values = [value for value in values if value in FLOW]
    answers = [f'{flag}"{value}"' for value in values] or [f"{flag}NUMBER"]
    if option == "first_date":
        answers = [f"{flag}YYYY-MM-DD --read-as step_hours=24"]
    return Message("Answer with {answers:or.60}.", answers=answers)
