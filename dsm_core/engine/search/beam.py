"""Which melts a line makes, in which furnace and about when: a dynamic program, melt by melt.

Partial plans are compared only with others that have melted as much: a *layer*. Each is extended by
one melt in each furnace, and one shortest path gives that melt's cost for every time at which it can
end. Of the plans in a layer that end at about the same time, with the other furnaces alike, the
cheapest is kept. So ending early, dear but with time in hand, is never weighed against ending late.
"""

import numpy as np

from dsm_core.engine.search.beam_places import DUST_T, LAYERS_AHEAD, Beam, is_outdone, layer_of
from dsm_core.engine.search.beam_step import extend, is_warm_at
from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.shop import Shop
from dsm_core.engine.search.tree import NONE, ROOT, plant_tree, release, take_in_hand
from dsm_core.engine.search.workspace import Workspace


@kernel
def add_melts(work: Workspace, beam: Beam, line: int) -> None:
    """Add to the plan in hand, until the line's buffer has all its metal or no melt can be added."""
    shop, tree, buffer = work.shop, beam.tree, work.shop.first_buffer_limit + line
    plant_tree(tree, work.plan.used[buffer, shop.steps])
    best, layer, waiting = ROOT, layer_of(beam, line, tree.nodes[ROOT]["tonnes"]), 1
    beam.places[layer % LAYERS_AHEAD, 0] = ROOT
    while waiting:
        places = beam.places[layer % LAYERS_AHEAD]
        for is_firm in (True, False):
            is_extended = False
            for place, node in enumerate(places):
                if node != NONE and _goes_on(shop, beam, buffer, places, place):
                    take_in_hand(work, tree, node)
                    for furnace in range(len(shop.furnace_line)):
                        if shop.furnace_line[furnace] == line and _is_next(work, beam, furnace):
                            is_extended |= extend(work, beam, furnace, layer, is_firm)
            if is_extended:
                break
        for place, node in enumerate(places):
            if node != NONE:
                is_better = _outcome(shop, beam, buffer, node) < _outcome(shop, beam, buffer, best)
                release(tree, best if is_better else node)
                best, places[place] = node if is_better else best, NONE
        layer, waiting = layer + 1, 0
        for ahead in range(LAYERS_AHEAD):
            for place in range(len(places)):
                waiting += beam.places[ahead, place] != NONE
    take_in_hand(work, tree, best)


@inlined
def _goes_on(shop: Shop, beam: Beam, buffer: int, places: np.ndarray, place: int) -> bool:
    """Whether the plan at this place lacks metal, and none with less lag has outdone it since it came."""
    plan = beam.tree.nodes[places[place]]
    is_beaten = place % beam.lags > 0 and is_outdone(beam, places, place - 1, plan["rank_eur"])
    return plan["tonnes"] < shop.least[buffer, beam.until] - DUST_T and not is_beaten


@inlined
def _outcome(shop: Shop, beam: Beam, buffer: int, node: int) -> tuple[float, float]:
    """Enough metal first, then cost; if more melts are to follow, with the haste."""
    plan = beam.tree.nodes[node]
    eur = plan["eur"] if beam.until == shop.steps else plan["rank_eur"]
    return max(shop.least[buffer, beam.until] - plan["tonnes"], DUST_T), eur


@inlined
def _is_next(work: Workspace, beam: Beam, furnace: int) -> bool:
    """Of furnaces that are alike, and as warm as each other a melt from now, only the first free is tried."""
    plan, node = work.plan, beam.tree.in_hand[0]
    visits, is_root = beam.tree.nodes[node]["visits"], node == ROOT
    soon = 0 if is_root else beam.tree.starts[node, visits] + work.shop.melt_steps
    free, is_warm = plan.starts[furnace, plan.closing[furnace]], is_warm_at(work, furnace, soon)
    for other in range(len(beam.kind)):
        other_free = plan.starts[other, plan.closing[other]]
        is_sooner = other_free < free or (other_free == free and other < furnace)
        if is_sooner and beam.kind[other] == beam.kind[furnace] and is_warm_at(work, other, soon) == is_warm:
            return False
    return True
