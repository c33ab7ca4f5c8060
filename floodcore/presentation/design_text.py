"""A design in words."""

from floodcore.analysis.results import Results
from floodcore.base.messages import counted, listing
from floodcore.presentation.display import Display, percent
from floodcore.river.system import System
from floodcore.study.design import Design
from floodcore.study.settings import Settings


def _aim(results: Results, show: Display) -> str:
    sections, synthetic = results.sections, results.study.settings.synthetic_years
    first = sections[0]
    if len({section.return_period for section in sections}) > 1:
        years = "these synthetic years" if synthetic else "these inflows"
        return f"each of {len(sections)} sections keeps to its return period in {years}"
    period = first.return_period
    span = (
        counted(period, "synthetic year")
        if synthetic
        else f"{counted(period, 'year')} of these inflows"
    )
    what = f"each of {len(sections)} sections floods"
    if len(sections) == 1:
        own = any(place.critical_flow_m3s for place in results.study.reservoirs)
        what = f"{show.flow.text(first.critical_flow_m3s)} is passed" + f" at {first.name}" * own
    return f"{what}, on average, at most once in {span}"


def answer(results: Results, show: Display) -> str:
    design, aim = results.design, _aim(results, show)
    used = [name for name, volume in design.volumes_km3.items() if volume > 0]
    if not used:
        return f"No space need be kept empty: even without it, {aim}."
    where = listing(used) if len(used) <= 2 else f"{len(used)} reservoirs"
    cost = show.cost.text(design.cost)
    price = f"It costs {cost}" if show.own_costs else f"It gives up {cost} of stored energy"
    return f"Keep {show.volume.text(design.total_km3)} empty in {where}, so that {aim}. {price}."


def basis(settings: Settings, years: float) -> str:
    """'1,000 synthetic years (seed 1), season 1 November to 30 April'."""
    if settings.synthetic_years:
        text = f"{counted(settings.synthetic_years, 'synthetic year')} (seed {settings.seed})"
    else:
        text = f"{counted(round(years, 2), 'year')} of inflows as given"
    if settings.storms:
        text += ", storm separation"
    elif settings.season:
        text += f", season {settings.season.words}"
    return text + f", inflows × {settings.inflow_factor:g}" * (settings.inflow_factor != 1)


def flood_words(name: str, synthetic: bool) -> str:
    return f"the flood of {'synthetic year ' * synthetic}{name}"


def proof(design: Design) -> str:
    return "Proven" if design.proven_optimal else f"Within {percent(design.gap, 2)}"


def floods_sentence(results: Results) -> str:
    """What the design was made on, and what it does to the floods there."""
    where = " at one section or more" * (len(results.sections) > 1)
    return (
        f"Made on {basis(results.study.settings, results.years)}. Those years have "
        f"{counted(len(results.design.floods), 'flood')}{where} with the design, and "
        f"{results.natural_floods:,} with no storage."
    )


def part_words(system: System, members: tuple[str, ...]) -> str:
    """A partial system by its reservoirs or, if that is shorter, by the branches that it lacks."""
    others = [
        n
        for n, most in zip(system.names, system.max_volume, strict=True)
        if most and n not in members
    ]
    if any(r.critical_flow_m3s for r in system.reservoirs) and len(members) > len(others) + 3:
        return f"All reservoirs but {listing(others, 60)}" if others else "The whole system"
    if system.names[system.tree.outlet] not in members or any(
        r.name in members and r.downstream and r.downstream not in members
        for r in system.reservoirs
    ):
        return listing(members, 60)
    cuts = [r.name for r in system.reservoirs if r.name not in members and r.downstream in members]
    if not cuts:
        return "The whole system"
    if len(members) <= len(cuts) + 3:
        return listing(members, 60)
    above = len(members) + len(cuts) < len(system.names)
    return f"The system without {listing([*cuts, *['all upstream'] * above], 60)}"


def binding_sentences(results: Results, show: Display) -> list[str]:
    """The partial systems with no space to spare, and the reservoirs at their limits."""
    system, volumes = results.study.system, results.volumes
    synthetic = bool(results.study.settings.synthetic_years)
    sentences = []
    for binding in results.bindings:
        need = f"{show.volume.text(binding.need_km3)} for {flood_words(binding.storm, synthetic)}"
        why = ": the others cannot catch that water" * (binding.members != system.names)
        if binding.sections:
            why = f", to protect {listing(binding.sections)}"
        sentences.append(f"{part_words(system, binding.members)} must hold {need}{why}.")
    full = (volumes > 0) & (volumes >= system.max_volume * (1 - 1e-9))
    if full.any():
        names = [name for name, at_most in zip(system.names, full, strict=True) if at_most]
        sentences.append(f"The most flood space permitted is used at {listing(names, 60)}.")
    near = 1e-7 * float(system.max_volume.sum())
    for limit, value in zip(system.limits, system.limit_rows[1] @ volumes, strict=True):
        if any(
            b is not None and abs(value - b) <= near
            for b in (limit.at_most_km3, limit.at_least_km3)
        ):
            sentences.append(f"{limit.formula} is at its group limit, {show.volume.text(value)}.")
    return sentences


def savings(results: Results, show: Display) -> list[str]:
    """What the design saves against the paper's method and against the rule of thumb."""

    def against(other: str, cost: float) -> str:
        saved = cost - results.design.cost
        if abs(saved) <= 1e-7 * cost:
            return f"{other} costs the same here."
        change = "saves" if saved > 0 else "costs a further"
        share = f" ({percent(abs(saved) / cost)})" if cost else ""
        return (
            f"{other} costs {show.cost.text(cost)}: this design {change} "
            f"{show.cost.text(abs(saved))}{share}."
        )

    sentences = []
    if results.greedy_cost is None:
        sentences.append("The paper's method finds no design at this return period.")
    elif results.study.settings.method == "exact":
        sentences.append(against("The paper's method", results.greedy_cost))
    if (thumb := results.proportional) is None:
        sentences.append("Sharing the space in proportion to capacity cannot reach this risk.")
    else:
        total = show.volume.text(sum(thumb.volumes_km3.values()))
        text = against(
            f"Sharing in proportion to capacity needs {total} at the same risk and", thumb.cost
        )
        sentences.append(text + " Those shares break a group limit." * (not thumb.within_limits))
    return sentences
