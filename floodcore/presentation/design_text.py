"""A design in words."""

from floodcore.analysis.results import Results
from floodcore.base.messages import Message, sentences
from floodcore.presentation.display import Display
from floodcore.river.system import System
from floodcore.sizing.allocation import Binding
from floodcore.study.design import Design
from floodcore.study.settings import Settings


def answer(results: Results, show: Display) -> Message:
    design, first, count = results.design, results.sections[0], len(results.sections)
    used = [name for name, volume in design.volumes_km3.items() if volume > 0]
    if not used:
        return Message("No space need be kept empty: the river floods rarely enough without it.")
    where = Message("{count:# reservoir|# reservoirs}", count=len(used))
    values = {"space": design.total_km3, "where": used if len(used) <= 2 else [where]}
    if count > 1:
        keep = Message(
            "Keep {space:space} empty in {where:list}, to protect {count} sections.",
            count=count,
            **values,
        )
    elif any(place.critical_flow_m3s for place in results.study.reservoirs):
        keep = Message(
            "Keep {space:space} empty in {where:list}, to protect {place}.",
            place=first.name,
            **values,
        )
    else:
        keep = Message(
            "Keep {space:space} empty in {where:list}, to hold the river to {flow:flow}.",
            flow=first.critical_flow_m3s,
            **values,
        )
    if show.own_costs:
        return sentences(keep, Message("It costs {cost}.", cost=show.cost.text(design.cost)))
    return sentences(keep, Message("It gives up {cost:energy} of stored energy.", cost=design.cost))


def basis(settings: Settings, years: float) -> Message:
    """'1,000 synthetic years (seed 1), season 1 November to 30 April'."""
    text = Message("{years:# year|# years} of inflows as given", years=round(years, 2))
    if settings.synthetic_years or settings.skill is not None:
        count = (settings.skill is None and settings.synthetic_years) or years
        text = Message(
            "{years:# synthetic year|# synthetic years} (seed {seed:plain})",
            years=count,
            seed=settings.seed,
        )
    if settings.storms:
        text = Message("{years}, storm separation", years=text)
    elif settings.season:
        text = Message("{years}, season {season}", years=text, season=settings.season.words)
    if settings.inflow_factor != 1:
        text = Message("{years}, inflows × {factor}", years=text, factor=settings.inflow_factor)
    return text


def proof(design: Design) -> Message:
    if design.for_real_operator:
        return Message("Best found")
    return (
        Message("Proven")
        if design.proven_optimal
        else Message("Within {gap:percent.2}", gap=design.gap)
    )


def floods_sentence(results: Results) -> Message:
    """What the design was made on, and what it does to the floods there."""
    made = Message("Made on {years}.", years=basis(results.study.settings, results.years))
    values = {"floods": len(results.design.floods), "natural": results.natural_floods}
    if results.operator:
        found = Message(
            "The operator lets {floods:# flood|# floods} through in them, of {natural} with no "
            "storage.",
            **values,
        )
    else:
        found = Message(
            "An ideal operator lets {floods:# flood|# floods} through in them, of {natural} with "
            "no storage.",
            **values,
        )
    return sentences(made, found)


def part_words(system: System, members: tuple[str, ...]) -> Message:
    """A partial system by its reservoirs or, if that is shorter, by those that it lacks."""
    permitted = zip(system.names, system.max_volume, strict=True)
    others = [name for name, most in permitted if most and name not in members]
    if not members:
        return Message("No reservoir can catch it")
    if not others and members[1:]:
        return Message("The whole system")
    if len(members) > len(others) + 3:
        return Message("All reservoirs but {names:list.60}", names=others)
    return Message("{names:list.60}", names=members)


def _binding_sentence(results: Results, binding: Binding) -> Message:
    system = results.study.system
    values = {
        "part": part_words(system, binding.members),
        "need": binding.need_km3,
        "flood": results.flood_name(binding.storm),
    }
    if binding.sections:
        return Message(
            "{part} must hold {need:space} for the flood of {flood}, to protect {places:list}.",
            places=binding.sections,
            **values,
        )
    if binding.members != system.names:
        return Message(
            "{part} must hold {need:space} for the flood of {flood}: the others cannot catch "
            "that water.",
            **values,
        )
    return Message("{part} must hold {need:space} for the flood of {flood}.", **values)


def binding_sentences(results: Results) -> list[Message]:
    """The partial systems with no space to spare, and the reservoirs at their limits."""
    system, volumes = results.study.system, results.volumes
    found = [_binding_sentence(results, binding) for binding in results.bindings]
    full = (volumes > 0) & (volumes >= system.max_volume * (1 - 1e-9))
    if names := [name for name, at_most in zip(system.names, full, strict=True) if at_most]:
        found.append(
            Message("The most flood space permitted is used at {names:list.60}.", names=names)
        )
    near = 1e-7 * float(system.max_volume.sum())
    for limit, value in zip(system.limits, system.limit_rows[1] @ volumes, strict=True):
        bounds = limit.at_most_km3, limit.at_least_km3
        if any(bound is not None and abs(value - bound) <= near for bound in bounds):
            found.append(
                Message(
                    "{group} is at its group limit, {limit:volume}.",
                    group=limit.formula,
                    limit=value,
                )
            )
    return found


def savings(results: Results, show: Display) -> list[Message]:
    """What an ideal design saves against the paper's method and against the rule of thumb."""

    def against(cost: float) -> Message:
        saved = cost - results.design.cost
        amount = show.cost.text(abs(saved))
        if abs(saved) <= 1e-7 * cost:
            return Message("This design costs the same.")
        if saved < 0:
            return Message("This design costs {amount} more.", amount=amount)
        return Message(
            "This design saves {amount} ({share:percent}).", amount=amount, share=saved / cost
        )

    found: list[Message] = []
    if results.operator:
        return found
    if (greedy := results.greedy_cost) is None:
        found.append(Message("The paper's method finds no design at this return period."))
    elif results.study.settings.method == "exact":
        found.append(
            sentences(
                Message("The paper's method costs {cost}.", cost=show.cost.text(greedy)),
                against(greedy),
            )
        )
    if (thumb := results.proportional) is None:
        return [
            *found,
            Message("Sharing the space in proportion to capacity cannot reach this risk."),
        ]
    shared = Message(
        "Sharing in proportion to capacity needs {space:space} for the same risk, and costs "
        "{cost}.",
        space=sum(thumb.volumes_km3.values()),
        cost=show.cost.text(thumb.cost),
    )
    broken = None if thumb.within_limits else Message("Those shares break a group limit.")
    return [*found, sentences(shared, broken, against(thumb.cost))]
