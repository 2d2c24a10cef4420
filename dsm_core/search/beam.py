"""Which melts a line makes, in which furnace and about when: a dynamic program, melt by melt.

Partial plans are compared only with others that have melted as much: a *layer*. Each is extended by
one melt in each furnace, and one shortest path gives that melt's cost for every time at which it can
end. Of the plans in a layer that end at about the same time, with as many furnaces in use, the
cheapest is kept. So ending early, dear but with time in hand, is never weighed against ending late.
"""

from typing import NamedTuple

import numpy as np

from dsm_core.search.jit import inlined, kernel
from dsm_core.search.ledger import breach
from dsm_core.search.offers import offer_power
from dsm_core.search.path import label_paths, trace_back
from dsm_core.search.powers import place_powers
from dsm_core.search.replan import later
from dsm_core.search.route import lay_route, opens_melt, tighten
from dsm_core.search.shop import NEVER, Shop
from dsm_core.search.starts import price_starts
from dsm_core.search.tree import NONE, ROOT, Tree, blank_tree, grow, plant_tree, release, take_in_hand
from dsm_core.search.workspace import FIRM, Terms, Workspace

SOFT = 100.0  # the penalty for limits where no melt keeps them
REACH_MELTS = 2.0  # a melt is looked for this far around the time in which the buffer can take it
LAYERS_AHEAD = 16  # at most, from the smallest melt's tonnes to the largest's
LIVE_LAYERS = 40  # room for the branches of so many layers; older ones have nearly always died out
IN_USE_CLASSES = 4  # plans with another number of warm furnaces have other places
OTHERS_HASTE = 0.7  # of the haste, for when the other furnaces are free; without it no tight relay survives
DUST_T = 1e-6


class Beam(NamedTuple):
    tree: Tree
    places: np.ndarray  # nodes, by layer (in a ring) and place in time
    layer_t: np.ndarray  # by line: the tonnes from one layer to the next
    place_steps: np.ndarray  # by line: the working steps that share a place
    tonne_eur: np.ndarray  # by line: about what a tonne costs, to compare plans a little apart in tonnes
    haste: float  # within a place, what ending one step sooner is worth, in scale × furnace
    noise: float  # on prices, so that runs differ


def beam_for(work: Workspace, width: int, haste: float, noise: float) -> Beam:
    """With about `width` places for the times at which a melt can end."""
    shop, stages = work.shop, work.shop.stages
    opens = np.flatnonzero(stages["optional"] & stages["empty"])
    melt_t, energy = (
        np.add.reduceat(stages[key] * stages["optional"], opens) for key in ("tonnes", "energy_kw_steps")
    )
    layer_t, place_steps, tonne_eur = np.ones((3, len(shop.travel_steps)))
    for line in np.unique(shop.furnace_line):
        own, buffer = shop.furnace_line[stages["furnace"][opens]] == line, shop.first_buffer_limit + line
        sizes_t, least_t, most_t = (
            melt_t[own],
            shop.least[buffer, shop.working],
            shop.most[buffer, shop.working],
        )
        layer_t[line] = max(
            sizes_t.min() / (1 + (np.ptp(sizes_t) > DUST_T)), sizes_t.max() / (LAYERS_AHEAD - 2)
        )
        levels_t = np.linspace(0, max(least_t[-1], 0), 16)
        free_steps = np.searchsorted(least_t, levels_t, "right") - np.searchsorted(
            most_t, levels_t + sizes_t.min()
        )
        place_steps[line] = max((np.median(free_steps) + shop.melt_steps / 4) / width, 1)
        tonne_eur[line] = (
            work.rates.rate_eur[line, shop.working[:-1]].mean() * energy[own].sum() / sizes_t.sum()
        )
    places = np.full((LAYERS_AHEAD, IN_USE_CLASSES * (2 * width + 4)), NONE)
    rows, powered_steps = (
        int(np.add.reduceat(stages["optional"] * count, opens).max())
        for count in (1, np.minimum(stages["max_steps"], shop.steps) * (stages["max_kw"] > 0))
    )
    tree = blank_tree(work.plan.rows.size // 2 + LIVE_LAYERS * places.shape[1], rows, powered_steps)
    return Beam(tree, places, layer_t, place_steps, tonne_eur, haste, noise)


def no_beam() -> Beam:
    """For a job that adds no melts."""
    return Beam(
        blank_tree(0, 0, 0), np.zeros((0, 0), np.int64), np.zeros(0), np.zeros(0), np.zeros(0), 0.0, 0.0
    )


@kernel
def add_melts(work: Workspace, beam: Beam, line: int) -> None:
    """Add to the plan in hand, until the line's buffer has all its metal or no melt can be added."""
    shop, tree, buffer = work.shop, beam.tree, work.shop.first_buffer_limit + line
    plant_tree(tree, work.plan.used[buffer, shop.steps])
    best, layer, waiting = ROOT, _layer_of(beam, line, tree.nodes[ROOT]["tonnes"]), 1
    beam.places[layer % LAYERS_AHEAD, 0] = ROOT
    while waiting:
        places = beam.places[layer % LAYERS_AHEAD]
        for is_firm in (True, False):
            is_extended = False
            for node in places:
                if node != NONE and tree.nodes[node]["tonnes"] < shop.least[buffer, shop.steps] - DUST_T:
                    take_in_hand(work, tree, node)
                    for furnace in range(len(shop.furnace_line)):
                        if shop.furnace_line[furnace] == line:
                            is_extended |= _extend(work, beam, furnace, layer, is_firm)
            if is_extended:
                break
        for place, node in enumerate(places):
            if node != NONE:
                is_better = _outcome(shop, tree, buffer, node) < _outcome(shop, tree, buffer, best)
                release(tree, best if is_better else node)
                best, places[place] = node if is_better else best, NONE
        layer, waiting = layer + 1, 0
        for node in beam.places.flat:
            waiting += node != NONE
    take_in_hand(work, tree, best)


@inlined
def _outcome(shop: Shop, tree: Tree, buffer: int, node: int) -> tuple[float, float]:
    """Enough metal first, then cost."""
    return max(shop.least[buffer, shop.steps] - tree.nodes[node]["tonnes"], DUST_T), tree.nodes[node]["eur"]


@inlined
def _layer_of(beam: Beam, line: int, tonnes: float) -> int:
    return int(tonnes / beam.layer_t[line] + DUST_T)


@inlined
def _extend(work: Workspace, beam: Beam, furnace: int, layer: int, is_firm: bool) -> bool:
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
    room = np.searchsorted(shop.most[buffer], parent["tonnes"] + DUST_T)
    due = np.searchsorted(shop.least[buffer], parent["tonnes"] + DUST_T)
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
    in_use, busy_steps = _others(work, furnace, ends)
    worked = shop.worked_before[ends]
    places = beam.places[max(_layer_of(beam, line, tonnes), layer + 1) % LAYERS_AHEAD]
    place = (IN_USE_CLASSES * int(worked / beam.place_steps[line]) + in_use % IN_USE_CLASSES) % len(places)
    rank_eur = (
        eur
        - tonnes * beam.tonne_eur[line]
        + beam.haste * (worked + OTHERS_HASTE * busy_steps) * work.rates.scale_eur * shop.furnace_kw
    )
    if places[place] != NONE and tree.nodes[places[place]]["rank_eur"] <= rank_eur:
        return True
    for step in range(labels.starts[1], ends):
        labels.power_kw[step] = 0.0
    node = (
        grow(work, tree, furnace, visits)
        if place_powers(shop, work.offers, labels, work.book, visits, 0.0)
        else NONE
    )
    if node != NONE:
        tree.nodes[node]["tonnes"], tree.nodes[node]["eur"], tree.nodes[node]["rank_eur"] = (
            tonnes,
            eur,
            rank_eur,
        )
        release(tree, places[place])
        places[place] = node
    return node != NONE


@inlined
def _others(work: Workspace, furnace: int, ends: int) -> tuple[int, float]:
    """When a melt ends: how many other furnaces on its line are warm, and how late those are free.

    That is counted in working steps, from a melt's length before: no next melt would begin sooner.
    """
    shop, plan, in_use, busy_steps = work.shop, work.plan, 0, 0.0
    for other in range(len(shop.furnace_line)):
        if other != furnace and shop.furnace_line[other] == shop.furnace_line[furnace]:
            free, opening = plan.starts[other, plan.closing[other]], shop.first_rows[other]
            while not opens_melt(shop, opening):
                opening += 1
            empty = shop.stages[opening]
            in_use += ends - free + empty["stood_steps"] * (free == 0) <= empty["max_steps"]
            busy_steps += max(shop.worked_before[free], shop.worked_before[ends] - shop.melt_steps)
    return in_use, busy_steps
