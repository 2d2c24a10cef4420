"""The beam's arrays: a place for each layer, time of ending, and state of the other furnaces."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.search.jit import inlined
from dsm_core.engine.search.shop import Shop
from dsm_core.engine.search.tree import NONE, Tree, blank_tree
from dsm_core.engine.search.workspace import Workspace

LAYERS_AHEAD = 16  # at most, from the smallest melt's tonnes to the largest's
LIVE_LAYERS = 40  # room for the branches of so many layers; older ones have nearly always died out
IN_USE_CLASSES = 4  # plans with another number of warm furnaces have other places
MOST_LAGS, LAG_MELTS = 6, 2.0  # so have those whose other furnaces lag more, up to so many melts in all
DUST_T = 1e-6


class Beam(NamedTuple):
    """The partial plans that a beam search keeps, and how it sorts them."""

    tree: Tree
    places: np.ndarray  # nodes, by layer (in a ring) and place: time, then warm furnaces, then lag
    lags: int  # how many are told apart
    layer_t: np.ndarray  # by line: the tonnes from one layer to the next
    place_steps: np.ndarray  # by line: the working steps that share a place
    tonne_eur: np.ndarray  # by line: about what a tonne costs, to compare plans a little apart in tonnes
    kind: np.ndarray  # by furnace: equal for those that can stand in for one another
    haste: float  # within a place, what ending one step sooner is worth, in scale × furnace
    noise: float  # on prices, so that runs differ
    until: int  # the column up to which it brings the metal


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
        rates_eur = work.rates.rate_eur[line, shop.working[:-1]]  # none on a day without work
        tonne_eur[line] = rates_eur.sum() / max(len(rates_eur), 1) * energy[own].sum() / sizes_t.sum()
    lags = min(max(width // 2, 1), MOST_LAGS)
    places = np.full((LAYERS_AHEAD, (2 * width + 4) * IN_USE_CLASSES * lags), NONE)
    rows, powered_steps = (
        int(np.add.reduceat(stages["optional"] * count, opens).max())
        for count in (1, np.minimum(stages["max_steps"], shop.steps) * (stages["max_kw"] > 0))
    )
    tree = blank_tree(work.plan.rows.size // 2 + LIVE_LAYERS * places.shape[1], rows, powered_steps)
    return Beam(tree, places, lags, layer_t, place_steps, tonne_eur, _kinds(shop), haste, noise, shop.steps)


def _kinds(shop: Shop) -> np.ndarray:
    stages, seen, kinds = shop.stages[shop.stages["optional"]], dict[bytes, int](), []
    for furnace in range(len(shop.furnace_line)):
        own = stages[stages["furnace"] == furnace]
        parts = (
            own["label"],
            own["max_steps"],
            own["max_kw"],
            shop.members[:, furnace],
            shop.open_until[furnace],
        )
        kinds.append(seen.setdefault(b"".join(part.tobytes() for part in parts), furnace))
    return np.array(kinds, np.int64)


def no_beam() -> Beam:
    """An empty beam, for a run that adds no melts."""
    none, no_lines = np.zeros((0, 0), np.int64), np.zeros(0)
    return Beam(
        blank_tree(0, 0, 0), none, 1, no_lines, no_lines, no_lines, np.zeros(0, np.int64), 0.0, 0.0, 0
    )


@inlined
def layer_of(beam: Beam, line: int, tonnes: float) -> int:
    """The layer of a plan that has made so many tonnes for a line."""
    return int(tonnes / beam.layer_t[line] + DUST_T)


@inlined
def is_outdone(beam: Beam, places: np.ndarray, place: int, rank_eur: float) -> bool:
    """Whether a plan at this place, or at one that differs only by less lag, ranks as well."""
    for other in range(place - place % beam.lags, place + 1):
        if places[other] != NONE and beam.tree.nodes[places[other]]["rank_eur"] <= rank_eur:
            return True
    return False
