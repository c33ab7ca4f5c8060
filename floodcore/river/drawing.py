"""A tree of reservoirs as the planner draws it: perhaps unfinished, with a place for each."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from floodcore.base.messages import FloodcoreError, located, refusal
from floodcore.base.names import fold, tidy
from floodcore.river.layout import ROW, Position, completed_positions
from floodcore.river.reservoir import Kind, Reservoir, value_faults
from floodcore.river.system import MAX_RESERVOIRS, too_many_reservoirs

_FURTHEST = 1e6


@dataclass(frozen=True)
class Drawing:
    """Reservoirs with unique names, and the positions of those that have been placed.

    An edit returns a new drawing or raises `FloodcoreError`. One that changes the tree's shape
    first fixes every reservoir where it is shown, so that nothing else jumps.
    `outlet_flow` is the study's critical flow, if it has one: it is drawn, and never edited here.
    """

    reservoirs: tuple[Reservoir, ...] = ()
    positions: Mapping[str, Position] = field(default_factory=dict)
    outlet_flow: float | None = field(default=None, compare=False)

    def layout(self) -> dict[str, Position]:
        """Where each reservoir is shown, placed or not."""
        return completed_positions(self.reservoirs, self.positions)

    @property
    def simple(self) -> bool:
        """Whether no place has a critical flow of its own, or is a section that awaits one."""
        return not any(r.critical_flow_m3s or r.kind == "section" for r in self.reservoirs)

    def reservoir(self, name: str) -> Reservoir:
        for reservoir in self.reservoirs:
            if reservoir.name == name:
                return reservoir
        raise refusal(
            "unknown-place",
            "There is no reservoir called “{name}”. Choose one that is drawn.",
            name=name,
        )

    def add(
        self, name: str, position: Position | None = None, kind: Kind = "reservoir"
    ) -> "Drawing":
        """With one more place, unlinked and without numbers."""
        if len(self.reservoirs) >= MAX_RESERVOIRS:
            raise FloodcoreError(too_many_reservoirs(len(self.reservoirs) + 1))
        name = self._free_name(name)
        added = Drawing((*self.reservoirs, Reservoir(name, kind=kind)), self.layout())
        return added if position is None else added.move(name, position)

    def insert(self, name: str, below: str, kind: Kind) -> "Drawing":
        """With one more place, on the river just below another. The branch above makes room."""
        above, name = self.reservoir(below), self._free_name(name)
        added = self.add(name, kind=kind)._changed(name, downstream=above.downstream)
        added = added._changed(below, downstream=name)
        if not self.positions:
            return added.tidy()
        old = self.layout()
        raised = {n: (x, y - ROW * (below in self._course(n))) for n, (x, y) in old.items()}
        return replace(added, positions={**raised, name: old[below]})

    def move(self, name: str, position: Position) -> "Drawing":
        self.reservoir(name)
        if not all(abs(coordinate) <= _FURTHEST for coordinate in position):
            raise refusal(
                "too-far", "That is too far out for {name}. Put it nearer the others.", name=name
            )
        return replace(self, positions={**self.layout(), name: position})

    def link(self, name: str, downstream: str) -> "Drawing":
        """With the water of `name` running into `downstream`."""
        present = self.reservoir(name).downstream
        course = self._course(self.reservoir(downstream).name)
        if not downstream:
            raise refusal("empty-name", "That reservoir has no name. Name it before linking to it.")
        if name == downstream:
            raise refusal(
                "loop", "{name} cannot flow into itself. Link it to the next one down.", name=name
            )
        if present == downstream:
            return self
        if name in course:
            loop = " → ".join([name, *course[: course.index(name) + 1]])
            raise refusal(
                "loop",
                "The water would run in a loop, {loop}. Link each reservoir to the one below it.",
                loop=loop,
            )
        if present and any(r.name == present for r in self.reservoirs):
            raise refusal(
                "second-outflow",
                "{name} already flows into {below}, and a reservoir has only one outflow. "
                "Delete that link first.",
                name=name,
                below=present,
            )
        return self._fixed()._changed(name, downstream=downstream)

    def unlink(self, name: str) -> "Drawing":
        """With nothing downstream of `name`."""
        return self._fixed()._changed(name, downstream=None)

    def rename(self, old: str, new: str) -> "Drawing":
        """With `old` called `new`, less any spaces around it. Its links and position stay."""
        new = self._free_name(new, own=old)
        reservoirs = tuple(
            replace(r, downstream=new) if r.downstream and r.downstream == old else r
            for r in self._changed(old, name=new).reservoirs
        )
        positions = {name: point for name, point in self.positions.items() if name != old}
        if old in self.positions:
            positions[new] = self.positions[old]
        return Drawing(reservoirs, positions)

    def set_field(self, name: str, key: str, value: float | str | None) -> "Drawing":
        """With one field set, in stored units, or emptied by None.

        Only a value that is wrong by itself is refused. Two that disagree, such as the heads, may
        be halfway through being changed.
        """
        change: dict[str, Any] = {key: value}
        if faults := list(value_faults(Reservoir(name, **change))):
            raise FloodcoreError(located(name, faults[0]))
        return self._changed(name, **change)

    def delete(self, name: str) -> "Drawing":
        """Without `name`. The river runs on past its site, so travel times through it add up."""
        gone = self.reservoir(name)

        def bypass(r: Reservoir) -> Reservoir:
            if not r.downstream or r.downstream != name:
                return r
            hours = [h for h in (r.travel_time_h, gone.travel_time_h) if h is not None]
            below = None if gone.downstream in (r.name, name) else gone.downstream
            return replace(r, downstream=below, travel_time_h=sum(hours) if hours else None)

        return Drawing(
            tuple(bypass(r) for r in self.reservoirs if r is not gone),
            {other: point for other, point in self.layout().items() if other != name},
        )

    def tidy(self) -> "Drawing":
        """With every reservoir laid out automatically."""
        return Drawing(self.reservoirs)

    def _fixed(self) -> "Drawing":
        return replace(self, positions=self.layout())

    def _changed(self, name: str, /, **changes: Any) -> "Drawing":
        old = self.reservoir(name)
        new = replace(old, **changes)
        return replace(self, reservoirs=tuple(new if r is old else r for r in self.reservoirs))

    def _course(self, name: str) -> list[str]:
        """The reservoirs that water passes from `name` on, each once."""
        below = {r.name: r.downstream or None for r in self.reservoirs}
        course: list[str] = []
        step: str | None = name
        while step is not None and step in below:
            course.append(step)
            step = below.pop(step)
        return course

    def _free_name(self, name: str, own: str | None = None) -> str:
        name = tidy(name)
        if not name:
            raise refusal("empty-name", "The name is empty. Give the reservoir a name.")
        for other in self.reservoirs:
            if other.name != own and fold(other.name) == fold(name):
                raise refusal(
                    "repeated-name",
                    "There is already a reservoir called “{name}”. Choose a name that "
                    "differs by more than capitals, accents, spaces or dashes.",
                    name=other.name,
                )
        return name
