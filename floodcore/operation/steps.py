"""The simulator's compiled time loop. Volumes are in m³/s × steps.

Several runs, each of one rule on one season, go side by side as the lanes of every array, so that
the processor works on them at once. With d the water that a reservoir takes in, the flow that
leaves place c is

    F_c(t) = N_c(t) − Σ_{i at or above c} D(d_i, L_i − L_c)(t)
"""

from typing import Any

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.compiled import compiled
from floodcore.operation.rule import FULL_MARGIN_STEPS, River

LANES = 32
# What round-off leaves in an emptied reservoir, as a share of its space.
_DUST = 1e-12


def _record(names: str) -> np.dtype:
    return np.dtype([(name, float, LANES) for name in names.split()])


# A place's rule and state, and then its part in a plan: see `_plan_upward`.
_PLACE = _record(
    "space margin reserve free outlet natural flow lendable peak emptied low needed own high share"
)
# The same, summed over the places directly above.
_ABOVE = _record("water natural free emptied low needed own high")
# A place in one step: its inflow, measured or forecast, and the water that it takes in.
_MOMENT = _record("inflow taken")

Records = Any


@compiled
def run(
    river: River,
    inflows: tuple[Floats, Floats, Any, Ints],
    rules: tuple[Floats, Ints, Floats, Floats],
    jobs: Ints,
    peaks: Floats,
    trace: Floats,
) -> None:
    """Each of `jobs` is a rule's number, a first row and the row after the last.

    `inflows` are by row: local, natural, forecast, and the event. `rules` are by rule: the space
    by table row and place, the table's row by step, margins and reserves. `peaks` is filled in,
    rule × event × section, and so is `trace` unless it is empty: (held, flow) × row × place.
    """
    local, natural, forecasts, event = inflows
    spaces, table_row, margins, reserves = rules
    count, horizon = len(river.order), forecasts.shape[1]
    depth = horizon + int(np.ceil(river.lags.max() - river.lags.min())) + 2
    places, above = np.zeros(count, _PLACE), np.zeros(count + 1, _ABOVE)
    times = np.zeros((depth, count), _MOMENT)
    for first_job in range(0, len(jobs), LANES):
        block = jobs[first_job : first_job + LANES]
        for t in range((block[:, 2] - block[:, 1]).max()):
            now = t % depth
            for v in range(LANES):
                rule, first, end = block[min(v, len(block) - 1)]
                row, stage = min(first + t, end - 1), table_row[min(t, len(table_row) - 1)]
                if t == 0 or stage != table_row[min(t, len(table_row)) - 1]:
                    for j in range(count):
                        place, space = places[j], spaces[rule, stage, j]
                        # Space that is no longer asked for counts as refilled at once.
                        place.free[v] = space if t == 0 else min(place.free[v], space)
                        place.space[v], place.margin[v] = space, margins[rule, j]
                        place.reserve[v] = reserves[rule, stage, j]
                        for slot in range(depth if t == 0 else 0):
                            times[slot, j].inflow[v], times[slot, j].taken[v] = local[row, j], 0
                            place.peak[v] = 0
                for j in range(count):
                    places[j].natural[v], times[now, j].inflow[v] = natural[row, j], local[row, j]
                for lead in range(horizon):
                    ahead = times[(t + 1 + lead) % depth]
                    for j in range(count):
                        ahead[j].inflow[v] = forecasts[row, lead, j]
            if _is_busy(river, places, above, times, now):
                for k, turn in enumerate(river.turns):
                    _plan_upward(river, places, above, times, t, turn)
                    _plan_downward(river, places, above, times[now], k)
            _release(river, places, times, t)
            for v in range(len(block)):
                rule, first, end = block[v]
                row = first + t
                if row < end and (row + 1 == end or event[row + 1] != event[row]):
                    for c, j in enumerate(river.sections):
                        peaks[rule, event[row], c], places[j].peak[v] = places[j].peak[v], 0
                for j in range(count if trace.size and row < end else 0):
                    trace[0, row, j] = places[j].space[v] - places[j].free[v]
                    trace[1, row, j] = places[j].flow[v]


@compiled
def _is_busy(river: River, places: Records, above: Records, times: Records, now: int) -> bool:
    """Start a step, and say whether any lane holds water or may have to. Outlets are read here."""
    busy = False
    for j in range(len(above)):
        above[j].water[:] = 0
    for j in river.order:
        place, total, down = places[j], above[j], above[river.below[j]]
        times[now, j].taken[:] = 0
        spaces, flows = river.outlet_spaces[j], river.outlet_flows[j]
        place.outlet[:] = flows[0]
        for k in range(1, len(spaces)):
            if flows[k] != flows[k - 1]:
                start, width = spaces[k - 1], spaces[k] - spaces[k - 1]
                slope = (flows[k] - flows[k - 1]) / width
                for v in range(LANES):
                    place.outlet[v] += slope * min(max(place.free[v] - start, 0.0), width)
        place.share[:] = 0
        for slot in range(len(times)):
            moment = times[slot, j]
            for v in range(LANES):
                place.share[v] = max(place.share[v], moment.inflow[v] - min(moment.taken[v], 0.0))
        critical = river.critical[j]
        for v in range(LANES):
            water = total.water[v] + place.share[v]
            down.water[v] += water
            limit = min(critical * (1 - place.margin[v]), place.outlet[v])
            busy |= (water > limit) | (place.free[v] < place.space[v])
    return busy


@compiled
def _plan_upward(
    river: River, places: Records, above: Records, times: Records, t: int, turn: float
) -> None:
    """The reservoirs whose lag is `turn` follow their water down. Nearer inflows are forecasts for
    when it passes them, and farther releases are known.

    Each place gets what it can take in together with all those above it: from all `emptied`,
    through the `low`est that keeps every aim and the most that borrows no section's `own` space,
    to the `high`est. `needed` is the low, or nothing where water could be let out.
    """
    above.view(np.float64)[:] = 0
    for j in river.order:
        place, total, down = places[j], above[j], above[river.below[j]]
        ahead = turn - river.lags[j]
        step = int(np.floor(ahead))
        part = ahead - step
        early, late = times[(t + step) % len(times), j], times[(t + step + 1) % len(times), j]
        undecided, is_open = 1.0 * (ahead >= 0), 1.0 * (river.critical[j] > 1e20)
        critical, owed = river.critical[j], river.min_release[j]
        ramp = min(max(ahead / FULL_MARGIN_STEPS, 0.0), 1.0)
        for v in range(LANES):
            place.flow[v] = early.inflow[v] + part * (late.inflow[v] - early.inflow[v])
            place.share[v] = (1 - undecided) * (
                early.taken[v] + part * (late.taken[v] - early.taken[v])
            )
        for v in range(LANES):
            natural = total.natural[v] + place.flow[v]
            water = total.water[v] + place.flow[v] - place.share[v]
            free, held = undecided * place.free[v], undecided * (place.space[v] - place.free[v])
            all_free = total.free[v] + place.free[v] - place.share[v]
            emptied = total.emptied[v] - held
            high = max(min(total.high[v] + free, water - min(natural, owed)), emptied)
            low = max(total.low[v] - held, min(water - place.outlet[v], total.low[v] + free))
            low = min(max(low, water - critical * (1 - ramp * place.margin[v])), high)
            high = max(low, min(high, max(all_free - place.reserve[v], 0.0)))
            own = min(max(is_open * (total.own[v] + free), low), high)
            place.emptied[v], place.low[v], place.own[v], place.high[v] = emptied, low, own, high
            place.needed[v] = min(max(low, 0.0), high)
            place.flow[v], place.share[v], place.lendable[v] = natural, water, all_free
        for v in range(LANES):
            down.natural[v] += place.flow[v]
            down.water[v] += place.share[v]
            down.free[v] += place.lendable[v]
            down.emptied[v] += place.emptied[v]
            down.low[v] += place.low[v]
            down.needed[v] += place.needed[v]
            down.own[v] += place.own[v]
            down.high[v] += place.high[v]


@compiled
def _plan_downward(river: River, places: Records, above: Records, now: Records, k: int) -> None:
    """Share out the least that must be held. It goes as far upstream as it can, since space
    downstream can catch any water, but into another section's own space last. Emptying starts
    downstream. Branches share in proportion to what each is able to do."""
    last, turn = places[river.order[-1]], river.turns[k]
    for v in range(LANES):
        last.share[v] = last.low[v]
    for j in river.order[::-1]:
        if not river.deciding[k, j]:
            continue
        # The place below has left its four fractions where its sums were.
        place, total, parts = places[j], above[j], above[river.below[j]]
        if river.below[j] >= 0:
            for v in range(LANES):
                place.share[v] = (
                    place.needed[v]
                    + parts.own[v] * (place.own[v] - place.needed[v])
                    + parts.high[v] * (place.high[v] - place.own[v])
                    - parts.low[v] * (place.needed[v] - place.low[v])
                    - parts.emptied[v] * (place.low[v] - place.emptied[v])
                )
        undecided = 1.0 * (river.lags[j] <= turn)
        for v in range(LANES):
            free, held = undecided * place.free[v], undecided * (place.space[v] - place.free[v])
            more = place.share[v] - total.needed[v]
            open_space, lent = total.own[v] - total.needed[v], total.high[v] - total.own[v]
            spare, kept = total.needed[v] - total.low[v], total.low[v] - total.emptied[v]
            hold = min(max(more, 0.0), open_space)
            borrow = min(max(more - hold - free, 0.0), lent)
            give = min(max(-more - held, 0.0), spare)
            force = min(max(-more - held - give, 0.0), kept)
            total.own[v], total.high[v] = hold / max(open_space, 1e-300), borrow / max(lent, 1e-300)
            total.low[v], total.emptied[v] = give / max(spare, 1e-300), force / max(kept, 1e-300)
            total.water[v] = more - hold - borrow + give + force
        for v in range(LANES if river.stores[j] and river.lags[j] == turn else 0):
            now[j].taken[v] = total.water[v]


@compiled
def _release(river: River, places: Records, times: Records, t: int) -> None:
    """The mass balance. A reservoir makes its least release, and passes no more than its outlet
    can unless its space is full."""
    now = times[t % len(times)]
    for j in river.order:
        place, own = places[j], now[j]
        for v in range(LANES):
            place.flow[v], place.lendable[v] = place.natural[v], -place.reserve[v]
        for i in river.upstream[j]:
            if i < 0:
                break
            lag = river.lags[i] - river.lags[j]
            step, part, source = int(lag), lag % 1, places[i]
            late, early = times[(t - step) % len(times), i], times[(t - step - 1) % len(times), i]
            for v in range(LANES if i != j else 0):
                place.flow[v] -= late.taken[v] + part * (early.taken[v] - late.taken[v])
                place.lendable[v] += source.free[v]
        owed = river.min_release[j]
        for v in range(LANES if river.stores[j] else 0):
            taken = min(own.taken[v], place.flow[v] - min(place.natural[v], owed))
            taken = min(max(taken, place.flow[v] - place.outlet[v]), place.free[v])
            taken = max(taken, place.free[v] - place.space[v])
            own.taken[v], free = taken, place.free[v] - taken
            place.free[v] = place.space[v] if free > (1 - _DUST) * place.space[v] else free
            place.flow[v] -= taken
            place.lendable[v] += place.free[v]
        for v in range(LANES if river.critical[j] < 1e20 else 0):
            if place.flow[v] > river.critical[j]:
                _hold_back(river, places, times, t, j, v)
    for j in river.sections:
        place = places[j]
        for v in range(LANES):
            place.peak[v] = max(place.peak[v], place.flow[v])


@compiled
def _hold_back(river: River, places: Records, times: Records, t: int, section: int, v: int) -> None:
    """The river is passing its critical flow after all. Reservoirs whose water still arrives in
    this step hold back more, the nearest first, short of any least release or reserve."""
    for i in river.upstream[section]:
        weight = 1 - (river.lags[i] - river.lags[section])
        if i < 0 or weight <= 0:
            return
        more = min((places[section].flow[v] - river.critical[section]) / weight, places[i].free[v])
        j = i
        while more > 0:
            place = places[j]
            spare = place.flow[v] - min(place.natural[v], river.min_release[j])
            more = min(more, spare / (1 - (river.lags[i] - river.lags[j])))
            if j == section:
                break
            more, j = min(more, place.lendable[v]), river.below[j]
        while more > 0 and river.below[j] >= 0:
            j = river.below[j]
            weight = 1 - (river.lags[i] - river.lags[j])
            if weight > 0 and river.min_release[j] > river.critical[section]:
                spare = places[j].natural[v] - min(places[j].natural[v], river.min_release[j])
                more = min(more, (spare - _held_above(river, times, t, j, v)) / weight)
        if more > 0:
            times[t % len(times), i].taken[v] += more
            places[i].free[v] -= more
            j = i
            while j != river.below[section]:
                places[j].flow[v] -= more * (1 - (river.lags[i] - river.lags[j]))
                places[j].lendable[v] -= more
                j = river.below[j]


@compiled
def _held_above(river: River, times: Records, t: int, place: int, v: int) -> float:
    """What the reservoirs at or above a place take from its flow in this step, as now planned."""
    held = 0.0
    for i in river.upstream[place]:
        if i < 0:
            break
        lag = river.lags[i] - river.lags[place]
        late, early = (
            times[(t - int(lag)) % len(times), i],
            times[(t - int(lag) - 1) % len(times), i],
        )
        held += late.taken[v] + lag % 1 * (early.taken[v] - late.taken[v])
    return held
