"""The registry of hydroelectric plants, hidr.dat: one binary record for each code."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from floodcore.base.messages import refusal
from floodcore.base.names import tidy
from floodcore.study.sources import Upload

_MOST_PLANTS = 999
_LOSS_IN_PERCENT = 1
_DAILY_OR_WEEKLY = (b"D", b"S")


@dataclass(frozen=True)
class Plant:
    """As the decks give it: volumes are total storage in hm³, and `below` is 0 at the sea.

    `polynomial` gives the level in m from the volume, constant first. `productivity` is in MW per
    m³/s and m. A `run_of_river` plant works at `usual_hm3`, or full if that is 0.
    """

    code: int
    name: str
    below: int
    least_hm3: float
    most_hm3: float
    usual_hm3: float
    polynomial: tuple[float, ...]
    tailwater_m: float
    productivity: float
    loss: float
    loss_in_percent: bool
    run_of_river: bool

    @property
    def useful_km3(self) -> float:
        return 0.0 if self.run_of_river else round((self.most_hm3 - self.least_hm3) / 1_000, 6)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.code})"


def _layout(width: int) -> np.dtype:
    """Two polynomials of five coefficients, each `width` bytes, move all that follows them."""
    moved = 10 * (width - 4)
    fields: Any = {
        "name": ("S12", 0),
        "below": ("<i4", 32),
        "least": ("<f4", 40),
        "most": ("<f4", 44),
        "polynomial": (f"(5,)<f{width}", 64),
        "productivity": ("<f4", 536 + moved),
        "loss": ("<f4", 540 + moved),
        "tailwater": ("<f4", 692 + moved),
        "loss_kind": ("<i4", 732 + moved),
        "usual": ("<f4", 787 + moved),
        "regulation": ("S1", 791 + moved),
    }
    return np.dtype(fields)


def is_registry(upload: Upload) -> bool:
    """The decks' other files are text."""
    return b"\0" in upload.content


def read_registry(upload: Upload) -> dict[int, Plant]:
    """The plants by code, which is the number of the record."""
    for layout in map(_layout, (4, 8)):
        count, left = divmod(len(upload.content), layout.itemsize)
        if left or not 0 < count <= _MOST_PLANTS:
            continue
        rows = np.frombuffer(upload.content, layout)
        named = {code: row for code, row in enumerate(rows, 1) if row["name"].strip(b" \0")}
        if named and all(0 <= row["below"] <= _MOST_PLANTS for row in named.values()):
            return {code: _plant(code, row) for code, row in named.items()}
    raise refusal(
        "bad-registry",
        "{file}: this is not a whole registry of plants, in records of 792 or 832 bytes. Give the "
        "deck's hidr.dat as it came, out of its zip file.",
        file=upload.name,
    )


def _plant(code: int, row: np.void) -> Plant:
    def number(key: str) -> float:
        """The decimal that was typed, without the noise of 32 bits."""
        return float(str(row[key]))

    return Plant(
        code,
        tidy(row["name"].decode("latin-1")),
        int(row["below"]),
        number("least"),
        number("most"),
        number("usual"),
        tuple(row["polynomial"].tolist()),
        number("tailwater"),
        number("productivity"),
        number("loss"),
        bool(row["loss_kind"] == _LOSS_IN_PERCENT),
        row["regulation"] in _DAILY_OR_WEEKLY,
    )
