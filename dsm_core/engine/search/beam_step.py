"""One step of the beam search: the plan in hand with one more melt, for each time at which it can end."""

from dsm_core.engine.search.beam_places import (
    DUST_T,
    IN_USE_CLASSES,
    LAG_MELTS,
    LAYERS_AHEAD,
    Beam,
    is_outdone,
    layer_of,
)
from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.ledger import breach
from dsm_core.engine.search.offers import offer_power
from dsm_core.engine.search.path import label_paths, trace_back
from dsm_core.engine.search.powers import place_powers
from dsm_core.engine.search.replan import count_below, later
from dsm_core.engine.search.route import lay_route, opens_melt, tighten
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.starts import price_starts
from dsm_core.engine.search.tree import NONE, grow, release
from dsm_core.engine.search.workspace import FIRM, Terms, Workspace

SOFT = 100.0  # the penalty for limits where no melt keeps them
REACH_MELTS = 2.0  # a melt is looked for this far around the time in which the buffer can take it
OTHERS_HASTE = 0.7  # of the haste, for when the other furnaces are free; less where lags tell that apart


@kernel
def extend(work: Workspace, beam: Beam, furnace: int, layer: int, is_firm: bool) -> bool:
    """Offer the plan in hand with one more melt in this furnace, for each end. False if there is none."""
    shop, plan, route, tree, line = (
        work.shop,
        work.plan,
        work.route,
        beam.tree,
        work.shop.furnace_line[furnace],
    )
    buffer, parent, closing = (
        shop.first_buffer_limit + line,
        tree.nodes[tree.in_hand[0]],
        plan.closing[furnace],
    )
    free, reach = plan.starts[furnace, closing], int(REACH_MELTS * shop.melt_steps * (1 if is_firm else 3))
    last_end = tree.starts[tree.in_hand[0], parent["visits"]] if parent["depth"] else 0
    room = count_below(shop.most[buffer], shop.steps, parent["tonnes"] + DUST_T)
    due = count_below(shop.least[buffer], shop.steps, parent["tonnes"] + DUST_T)
    begin, end = (
        max(free, later(shop, max(room, last_end), -2 * reach)),
        later(shop, max(due, last_end), reach),
    )
    if closing + tree.starts.shape[1] >= plan.rows.shape[1] or not lay_route(
        shop, plan, route, furnace, closing, closing, 1
    ):
        return False
    goal = route.size[0] - 1
    for slot in range(1, goal):
        route.low[slot] = begin if route.before[slot] < 0 else free
    route.low[0], route.high[0], route.low[goal], route.high[goal] = free, free, last_end, end
    penalty = FIRM if is_firm else SOFT
    terms = Terms(penalty, penalty, 0.0, beam.noise)
    if not tighten(shop, route):
        return False
    price_starts(work, furnace, begin, end, terms)
    if not tighten(shop, route):
        return False
    offer_power(work, furnace, begin, route.high[goal], terms)
    label_paths(work, furnace, 0.0, goal, shop.steps + 2)
    found, known_t, base_eur = False, -1.0, 0.0
    for ends in range(route.low[goal], route.high[goal] + 1):
        if work.labels.eur[goal, ends] < NEVER / 2:
            visits, tonnes = trace_back(work, goal, ends), 0.0
            for visit in range(visits):
                tonnes += shop.stages[work.labels.rows[visit]]["tonnes"]
            if tonnes != known_t:
                known_t, base_eur = tonnes, _base_breach(work, line, begin, due, tonnes)
                base_eur *= penalty * work.rates.scale_eur * shop.furnace_kw
            eur = parent["eur"] + work.labels.eur[goal, ends] + base_eur
            found |= _offer(work, beam, furnace, visits, layer, parent["tonnes"] + tonnes, eur)
    return found


@inlined
def _base_breach(work: Workspace, line: int, begin: int, due: int, tonnes: float) -> float:
    """A path's cost counts the buffer against a melt tapped at `begin`. This is what that one would break."""
    shop, buffer, broken = work.shop, work.shop.first_buffer_limit + line, 0.0
    arrived_t, arrival = work.plan.used[buffer], min(begin + shop.travel_steps[line], shop.steps)
    for step in range(due, arrival):
        broken += breach(shop, buffer, step, arrived_t[step])
        broken -= breach(shop, buffer, step, min(arrived_t[step] + tonnes, shop.least[buffer, step]))
    for step in range(arrival, shop.steps):
        if shop.most[buffer, step] >= arrived_t[shop.steps] + tonnes:
            break
        for added_t, sign in ((tonnes, 1.0), (0.0, -1.0)):
            broken += sign * breach(
                shop, buffer, step, max(arrived_t[step] + added_t, shop.most[buffer, step])
            )
    return broken


@inlined
def _offer(
    work: Workspace, beam: Beam, furnace: int, visits: int, layer: int, tonnes: float, eur: float
) -> bool:
    """Give the melt in `work.labels` its place, if it is the best there. False if it can't be run."""
    shop, tree, labels, line = work.shop, beam.tree, work.labels, work.shop.furnace_line[furnace]
    ends = labels.starts[visits]
    (in_use, lag_steps, others), worked = _others(work, furnace, ends), shop.worked_before[ends]
    places = beam.places[max(layer_of(beam, line, tonnes), layer + 1) % LAYERS_AHEAD]
    place = IN_USE_CLASSES * int(worked / beam.place_steps[line]) + in_use % IN_USE_CLASSES
    lag = min(int(beam.lags * lag_steps / (LAG_MELTS * shop.melt_steps)), beam.lags - 1)
    place = (place * beam.lags + lag) % len(places)
    late_steps = worked + OTHERS_HASTE / beam.lags * (others * worked + lag_steps)
    rank_eur = eur - tonnes * beam.tonne_eur[line]
    rank_eur += beam.haste * late_steps * work.rates.scale_eur * shop.furnace_kw
    if is_outdone(beam, places, place, rank_eur):
        return True
    for step in range(labels.starts[1], ends):
        labels.power_kw[step] = 0.0
    node = (
        grow(work, tree, furnace, visits)
        if place_powers(shop, work.offers, labels, work.book, visits, 0.0)
        else NONE
    )
    if node != NONE:
        grown = tree.nodes[node]
        grown["tonnes"], grown["eur"], grown["rank_eur"] = tonnes, eur, rank_eur
        release(tree, places[place])
        places[place] = node
    return node != NONE


@inlined
def _others(work: Workspace, furnace: int, ends: int) -> tuple[int, float, int]:
    """When a melt ends, of the other furnaces on its line: how many are warm, their lag, and their number.

    A furnace lags by the working steps for which it was busy in the last melt's length.
    """
    shop, plan, in_use, lag_steps, others = work.shop, work.plan, 0, 0.0, 0
    for other in range(len(shop.furnace_line)):
        if other != furnace and shop.furnace_line[other] == shop.furnace_line[furnace]:
            free, others = plan.starts[other, plan.closing[other]], others + 1
            in_use += is_warm_at(work, other, ends)
            lag_steps += max(shop.worked_before[free] - shop.worked_before[ends] + shop.melt_steps, 0)
    return in_use, lag_steps, others


@kernel
def is_warm_at(work: Workspace, furnace: int, step: int) -> bool:
    """Whether a furnace's next melt would be a warm one if it began at `step`."""
    shop, free, opening = (
        work.shop,
        work.plan.starts[furnace, work.plan.closing[furnace]],
        work.shop.first_rows[furnace],
    )
    while not opens_melt(shop, opening):
        opening += 1
    return (
        step - free + shop.stages[opening]["stood_steps"] * (free == 0) <= shop.stages[opening]["max_steps"]
    )
