"""Brazil's decks: the command that imports a river, and the flags that write records."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from floodcore.analysis.guide import Guide
from floodcore.base.messages import Message, refusal
from floodcore.base.units import Units
from floodcore.cli.assembly import chosen_units
from floodcore.cli.flags import Language
from floodcore.cli.terminal import said, tell
from floodcore.cli.text_output import text_table
from floodcore.exports import deck_records as records
from floodcore.formats.decks import Cascade, Deck, cascade, find_plant, read_deck
from floodcore.formats.disk import load_file, save_file
from floodcore.formats.level_file import write_levels
from floodcore.formats.system_file import write_system
from floodcore.presentation.decks import cascade_sentence
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table
from floodcore.study.study import Study

_PANEL = "Brazil's decks"
VeSaturday = Annotated[
    datetime | None,
    typer.Option(
        "--ve",
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        help="Write the weekly volumes into --out as VE records, for a DECOMP deck that starts on "
        "this Saturday.",
        rich_help_panel=_PANEL,
    ),
]
VmaxtYear = Annotated[
    int | None,
    typer.Option(
        "--vmaxt",
        metavar="YEAR",
        help=f"Write them as NEWAVE's VMAXT records: {records.VMAXT_YEARS} years from this one.",
        rich_help_panel=_PANEL,
    ),
]


def deck_command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="REGISTRY [DECK...]",
            help="hidr.dat, and a DECOMP deck's dadger file or a NEWAVE deck's modif.dat.",
        ),
    ],
    lowest: Annotated[
        str | None,
        typer.Option(metavar="PLANT", help="The name or code of the river's lowest plant."),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="PLANT", help="Leave out a plant and all above it. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write system.csv and levels.csv here.")
    ] = None,
    language: Language = None,
) -> None:
    """List the plants of Brazil's decks, or write the river above one as a system file."""
    show = Display(Units(**chosen_units({"language": language})))
    deck = read_deck([load_file(path) for path in files])
    if lowest is None:
        if out or without:
            raise refusal(
                "no-lowest", "Name the river's lowest plant with {flag}.", flag="--lowest"
            )
        tell(deck.notices)
        print(_listed(deck, list(deck.plants), show))
        tell([Message("To import a river, add {flags}.", flags="--lowest PLANT --out FOLDER")])
        return
    river = cascade(deck, find_plant(deck, lowest), [find_plant(deck, w) for w in without or ()])
    if out:
        _save(out, {"system.csv": write_system(river.reservoirs)} | _level_file(river))
    tell(river.notices)
    print(said(cascade_sentence(river.reservoirs)), end="\n\n")
    print(_listed(deck, [r.code for r in river.reservoirs if r.code], show), end="\n\n")
    print(
        f"{said(Message('Still to give'))}:",
        *(f"- {said(line)}" for line in river.still_to_give),
        sep="\n",
    )
    if not out:
        tell([Message("To write its system file and level file, add {flag}.", flag="--out FOLDER")])
    elif _level_file(river):
        tell(
            [
                Message(
                    "Solve {path} with {flag}.",
                    path=out / "system.csv",
                    flag=f"--levels {out / 'levels.csv'}",
                )
            ]
        )
    else:
        tell([Message("The river is in {path}.", path=out / "system.csv")])


def _level_file(river: Cascade) -> dict[str, bytes]:
    tabled = any(r.levels for r in river.reservoirs)
    return {"levels.csv": write_levels(river.reservoirs)} if tabled else {}


def _save(folder: Path, files: dict[str, bytes]) -> None:
    """The planner goes on to fill these files in, so a second import must not undo that."""
    for name, content in files.items():
        if (path := folder / name).is_file() and load_file(path).content != content:
            raise refusal(
                "file-exists",
                "{path} is there already, and may hold your changes. Move it, or choose another "
                "folder.",
                path=path,
            )
    for name, content in files.items():
        save_file(folder / name, [content])


def _listed(deck: Deck, codes: list[int], show: Display) -> str:
    plants = [deck.plants[code] for code in codes]
    below = [next((deck.plants[k].name for k in deck.path(code)), "") for code in codes]
    columns = [
        Column(Message("Code"), codes, 0),
        Column(Message("Plant"), [plant.name for plant in plants]),
        Column(Message("Flows into"), below),
        Column(show.volume.heading(Message("Useful volume")), [p.useful_km3 for p in plants], 3),
    ]
    return text_table(Table("", columns).worded(show))


@dataclass(frozen=True)
class RecordOrder:
    """The records that `solve` is asked for."""

    study: Study
    saturday: date | None
    year: int | None
    folder: Path

    @classmethod
    def of(
        cls, study: Study, ve: datetime | None, vmaxt: int | None, out: Path | None
    ) -> "RecordOrder | None":
        """Whatever would stop the records is refused now, before the long work."""
        if ve is None and vmaxt is None:
            return None
        if out is None:
            raise refusal(
                "flag-alone",
                "{flags:list} write files. Give their folder with {flag}.",
                flags=["--ve", "--vmaxt"],
                flag="--out",
            )
        if ve is not None:
            records.check_saturday(ve.date())
        if vmaxt is not None:
            records.check_year(vmaxt)
        tell(records.record_notices(study))
        return cls(study, ve.date() if ve else None, vmaxt, out)

    def write(self, guide: Guide) -> None:
        if self.saturday:
            content = records.ve_records(guide, self.study, self.saturday)
            save_file(self.folder / records.VE_FILE, [content])
            tell([Message("The VE records are in {path}.", path=self.folder / records.VE_FILE)])
        if self.year:
            content = records.vmaxt_records(guide, self.study, self.year)
            save_file(self.folder / records.VMAXT_FILE, [content])
            tell(
                [Message("The VMAXT records are in {path}.", path=self.folder / records.VMAXT_FILE)]
            )
