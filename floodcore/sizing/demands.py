"""What single storms ask of the programme's rows, and what giving up a section takes off that."""

from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Demands:
    """For each: the row's space + relief @ z ≥ need, with z the sections given up in `storm`."""

    row: Ints
    storm: Ints
    need: Floats
    relief: Floats

    def __len__(self) -> int:
        return len(self.need)

    @classmethod
    def none(cls, sections: int) -> "Demands":
        nothing = np.zeros(0, dtype=np.int64)
        return cls(nothing, nothing, np.zeros(0), np.zeros((0, sections)))

    @property
    def _columns(self) -> tuple[np.ndarray, ...]:
        return self.row, self.storm, self.need, self.relief

    def take(self, some: Ints | Mask) -> "Demands":
        return Demands(*(values[some] for values in self._columns))

    def plus(self, *others: "Demands") -> "Demands":
        parts = (part._columns for part in (self, *others))
        return Demands(*map(np.concatenate, zip(*parts, strict=True)))

    def left(self, lost: Mask) -> Floats:
        """Each need once these are given up. `lost` is storm × section."""
        return self.need - np.einsum("dc,dc->d", self.relief, lost[self.storm])

    def by_row(self, needs: Floats, rows: int) -> Floats:
        """The largest of these needs in each row."""
        largest = np.zeros(rows)
        np.maximum.at(largest, self.row, needs)
        return largest
