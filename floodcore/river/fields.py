"""The one table of a place's numeric fields."""

import math
from dataclasses import dataclass

from floodcore.base.messages import Message, unit_name
from floodcore.base.units import Units


@dataclass(frozen=True)
class Field:
    """A numeric field of `Reservoir`: all that the files, the forms and the tables know of it.

    `unit` is a kind of quantity, perhaps per another. `spelling` matches a heading's words, run
    together, without its unit. A section may have the field if it is `of_sections`. One that is
    not `usual` stays out of sight until it is used.
    """

    key: str
    title: Message
    unit: str
    help: Message
    spelling: str
    of_sections: bool = False
    usual: bool = True

    @property
    def dimensions(self) -> dict[str, int]:
        """Each kind of unit that it is measured in, with its power."""
        above, _, below = self.unit.partition("/")
        return {kind: power for kind, power in ((above, 1), (below, -1)) if kind}

    def unit_label(self, units: Units) -> str:
        above, _, below = self.unit.partition("/")
        own, per = (
            _PLAIN_UNITS.get(kind) or (kind and unit_name(units, kind)) for kind in (above, below)
        )
        if not per:
            return own
        return (
            Message("{own} per {per}", own=own, per=per) if own else Message("per {per}", per=per)
        )

    def heading(self, units: Units) -> Message:
        return Message("{words} ({unit})", words=self.title, unit=self.unit_label(units))

    def size(self, units: Units) -> float:
        """What a number typed in `units` is multiplied by to be stored."""
        sizes = (units.of(k)[1] ** p for k, p in self.dimensions.items() if k not in _PLAIN_UNITS)
        return math.prod(sizes, start=1.0)


_PLAIN_UNITS = {"share": Message("0 to 1"), "time": Message("hours"), "years": Message("years")}
_MAX = "(max|maximum|most|maxim[oa])"
_MIN = "(min|minimum|least|minim[oa])"
_SPACE = "(flood(control)?(volume|vol|space|storage)|volumen?espera)"
_HEAD = "(head|queda|caida|salto)"
_FLOW = "(flow|outflow|release|discharge|vazao|defluencia|caudal|debit)"

FIELDS = (
    Field(
        "max_flood_volume_km3",
        Message("Most flood space"),
        "volume",
        Message("The most that may be kept empty for floods. If left empty, 40% of the capacity."),
        f"{_MAX}{_SPACE}|{_SPACE}{_MAX}",
    ),
    Field(
        "min_flood_volume_km3",
        Message("Least flood space"),
        "volume",
        Message("Space that must be kept empty whatever the design. If left empty, none."),
        f"{_MIN}{_SPACE}|{_SPACE}{_MIN}",
    ),
    Field(
        "capacity_km3",
        Message("Capacity"),
        "volume",
        Message("The useful volume, between the lowest and the highest operating level."),
        "(useful|active|live)?capacity|capacidade?|(useful|active|live)(volume|storage)"
        "|volumen?util",
    ),
    Field(
        "efficiency",
        Message("Efficiency"),
        "share",
        Message(
            "The power plant's efficiency as a fraction, such as {usual}. With no powerhouse, 0.",
            usual=0.89,
        ),
        "efficiency|eficiencia|rendimento|rendimiento|rendement",
    ),
    Field(
        "head_max_m",
        Message("Head when full"),
        "length",
        Message("The plant's head with the reservoir full."),
        f"{_HEAD}({_MAX}|(when)?full)|{_MAX}{_HEAD}",
    ),
    Field(
        "head_min_m",
        Message("Head when empty"),
        "length",
        Message("The plant's head with the useful volume spent."),
        f"{_HEAD}({_MIN}|(when)?empty)|{_MIN}{_HEAD}",
    ),
    Field(
        "head_gradient_m_per_km3",
        Message("Head gradient"),
        "length/volume",
        Message(
            "Head lost for each unit of volume drawn from a full reservoir. If left empty, the "
            "difference of the two heads divided by the capacity."
        ),
        f"{_HEAD}?gradiente?{_HEAD}?",
    ),
    Field(
        "cost",
        Message("Own cost"),
        "/volume",
        Message(
            "Your own cost of keeping a unit of volume empty, in any currency. Give it for every "
            "reservoir to use it in place of lost energy, or for none."
        ),
        "(own|unit)?cost|custo(proprio)?|costo|coste|cout",
    ),
    Field(
        "travel_time_h",
        Message("Travel time"),
        "time",
        Message(
            "How long water takes to the next place down, or from the last reservoir to the "
            "critical section. If left empty, none."
        ),
        "traveltime|tempoviagem|tiempo(viaje|transito)",
        of_sections=True,
    ),
    Field(
        "critical_flow_m3s",
        Message("Critical flow"),
        "flow",
        Message(
            "The most that may leave this place before the river there floods. If left empty, any "
            "flow."
        ),
        f"critical{_FLOW}|{_FLOW}(critic[oa]|critique|restricao)|channelcapacity",
        of_sections=True,
        usual=False,
    ),
    Field(
        "return_period_years",
        Message("Own return period"),
        "years",
        Message("How rarely this place's critical flow may be passed. If left empty, the study's."),
        "(own)?returnperiod|(tempo|periodo)(retorno|recorrencia)(proprio)?|perioderetour",
        of_sections=True,
        usual=False,
    ),
    Field(
        "min_release_m3s",
        Message("Least release"),
        "flow",
        Message("What must always leave this place, or the natural flow if that is less."),
        f"{_MIN}{_FLOW}|{_FLOW}{_MIN}",
        of_sections=True,
        usual=False,
    ),
    Field(
        "max_release_m3s",
        Message("Outlet capacity"),
        "flow",
        Message(
            "The most that the outlets can release while flood space is still free. Only a real "
            "operator is held to it. If left empty, any flow."
        ),
        f"{_MAX}(release|outlet|defluencia)|outletcapacity|capacidade?descarga|defluencia{_MAX}",
        usual=False,
    ),
    Field(
        "tailwater_m",
        Message("Tailwater level"),
        "length",
        Message(
            "The water level below the plant, plus any loss of head. With a level table it takes "
            "the place of the heads."
        ),
        "tail(water|race)(level|elevation)?|(nivel|cota)?canalfuga(medio)?",
        usual=False,
    ),
)
FIELD = {field.key: field for field in FIELDS}
