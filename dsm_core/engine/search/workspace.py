"""The arrays that the compiled search writes to. It allocates nothing itself."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft, Problem
from dsm_core.engine.problem.stages import END, TIME
from dsm_core.engine.problem.timetables import melts_with_room
from dsm_core.engine.search.rates import Rates
from dsm_core.engine.search.shop import Shop, shop_of

TIERS = 3  # of offers: within the baseline or floor, above it, and beyond a shared limit
ROUTE_MELTS = 12  # the most optional melts that one furnace plans at once
FIRM = 1e6  # a penalty from which a limit is simply kept


class WorkingPlan(NamedTuple):
    """A draft, with a line of visits for each furnace, and its running totals."""

    rows: np.ndarray
    starts: np.ndarray
    closing: np.ndarray  # by furnace: which visit is its END
    power_kw: np.ndarray
    line_kw: np.ndarray
    used: np.ndarray  # by limit and column
    chunk_eur: np.ndarray
    chunk_breach: np.ndarray  # by chunk and limit, weighted


class Offers(NamedTuple):
    """What one furnace may buy while the others stand still. A *block* is some steps at one power."""

    relaxed: bool  # for the bound: never forbid what the rules allow
    eur: np.ndarray  # per kW-step, by a block's length less 1, tier and first column; rising by tier
    kw: np.ndarray
    total_kw: np.ndarray  # over the tiers
    easy_kw: np.ndarray  # by column: how much power a ramp may count on
    usual_eur: np.ndarray  # one price, for heat loss that is owed but not yet bought; the lowest if relaxed
    held_eur: np.ndarray  # for one ladle or crew member, by limit and column
    ladles_free: np.ndarray  # by column
    excess_eur: np.ndarray  # by column, for each ladle too many


class Route(NamedTuple):
    """The graph of one furnace's choices. A *slot* is a row at one place in it; END slots join melts."""

    size: np.ndarray  # one number: the slots in use
    row: np.ndarray
    before: np.ndarray  # the END slot from which an optional melt opens, else -1
    after: np.ndarray  # the slot that follows, or -1
    low: np.ndarray  # the window of starts
    high: np.ndarray
    reach: np.ndarray  # two lines of scratch, for tightening the windows
    own_t: np.ndarray  # tapped along the route before the slot
    start_eur: np.ndarray  # by slot and start


class Labels(NamedTuple):
    """The shortest path's state, by slot and start, and the path that it found."""

    eur: np.ndarray
    owed: np.ndarray
    came_from: np.ndarray  # a slot and a start in one number
    wait_from: np.ndarray
    best_start: np.ndarray  # by slot, of a wait without limit
    rows: np.ndarray
    starts: np.ndarray
    power_kw: np.ndarray


class Book(NamedTuple):
    """Scratch for the powers of one stage."""

    offers: np.ndarray  # those still open: price and amount
    ways: np.ndarray  # to reach one start: cost, loss owed, start of the wait
    arc_eur: np.ndarray  # by duration
    arc_way: np.ndarray
    blocks: np.ndarray  # see powers.py


class Relaxed(NamedTuple):
    """For the bound alone. Rows alike in everything are *twins*, and share a table of arcs."""

    twin: np.ndarray  # -1 for a row that has none
    arc_eur: np.ndarray  # by twin, start and duration
    known: np.ndarray
    far_owed: np.ndarray  # by row: least loss owed by waits other than the one just before; -1 if none
    counted_t: np.ndarray  # see `WholeMelts`
    counted_eur: np.ndarray  # for a tonne begun or finished, by line and the tap's start


class Workspace(NamedTuple):
    """A problem, its rates, the plan in hand, and room for every kernel's work."""

    shop: Shop
    rates: Rates
    multipliers: np.ndarray  # Lagrangian, by limit and column: what a limit is worth to the others
    weights: np.ndarray  # of breaches, likewise; they grow where one will not go away
    plan: WorkingPlan
    changed: np.ndarray  # the first column that a move has changed, and the one after its last
    offers: Offers
    route: Route
    labels: Labels
    book: Book
    relaxed: Relaxed


class Terms(NamedTuple):
    """On which a furnace plans. Penalties and noise are in units of the rates' scale."""

    power_penalty: float
    metal_penalty: float  # for ladles, crews and the buffer
    multiplier_share: float
    noise: float


def workspace_for(problem: Problem, rates: Rates) -> Workspace:
    """A new workspace, large enough for any plan of the problem."""
    shop, rows = shop_of(problem), int(np.diff(problem.first_rows).max())
    if problem.heats is not None:  # a route holds one melt
        opens = np.flatnonzero(problem.stages["empty"] | (problem.stages["kind"] == END))
        slots = visits = int(np.diff(opens, prepend=0).max()) + 1
    else:
        slots = rows if problem.is_timetable else rows * (ROUTE_MELTS + 1)
        # The bound's paths melt as often as pays, whatever the buffer can take.
        melts = max(melts_with_room(problem, furnace, any_buffer=True) for furnace in range(len(shop.top_kw)))
        visits = rows * (1 + melts)
    return Workspace(
        shop=shop,
        rates=rates,
        multipliers=np.zeros_like(shop.most),
        weights=np.ones_like(shop.most),
        plan=blank_plan(shop, visits),
        changed=_whole(2),
        offers=blank_offers(shop),
        route=_blank_route(slots, shop.steps + 2),
        labels=_blank_labels(slots, shop.steps + 2, max(visits, slots) + 1),
        book=blank_book(shop.steps + 2),
        relaxed=Relaxed(
            twin=np.full(len(shop.stages), -1),
            arc_eur=np.empty((0, 0, 0)),
            known=np.empty((0, 0), bool),
            far_owed=np.empty(0),
            counted_t=np.empty((0, 0)),
            counted_eur=np.empty((0, 0, 0)),
        ),
    )


def blank_offers(shop: Shop) -> Offers:
    """Empty arrays for the price of power and of held things by column."""
    lengths, columns = 2 * int(shop.stages["hold_steps"].max()) - 1, shop.steps + 1
    return Offers(
        relaxed=False,
        eur=np.zeros((lengths, TIERS, columns)),
        kw=np.zeros((lengths, TIERS, columns)),
        total_kw=np.zeros((lengths, columns)),
        easy_kw=np.zeros(columns),
        usual_eur=np.zeros(1),
        held_eur=np.zeros_like(shop.most),
        ladles_free=np.zeros(columns),
        excess_eur=np.zeros(columns),
    )


def blank_book(starts: int) -> Book:
    """Empty arrays for filling a stage at so many `starts`."""
    offers, ways, blocks = np.empty((2, TIERS * starts)), np.empty((3, starts)), np.empty((starts, 8 + TIERS))
    return Book(offers, ways, np.empty(starts), _whole(starts), blocks)


def _blank_route(slots: int, starts: int) -> Route:
    row, before, after, low, high = _whole(5, slots)
    return Route(
        _whole(1), row, before, after, low, high, _whole(2, slots), np.zeros(slots), np.empty((slots, starts))
    )


def _blank_labels(slots: int, starts: int, visits: int) -> Labels:
    eur, owed = np.empty((2, slots, starts))
    came_from, wait_from = np.empty((2, slots, starts), np.int32)
    return Labels(
        eur, owed, came_from, wait_from, _whole(slots), _whole(visits), _whole(visits), np.zeros(starts - 1)
    )


def _whole(*shape: int) -> np.ndarray:
    return np.zeros(shape, np.int64)


def relaxed_for(shop: Shop, counted_t: np.ndarray) -> Relaxed:
    """The further arrays that the bound's paths need."""
    stages = shop.stages
    own: tuple[str, ...] = ("furnace", "melt", "label", "payer", "tonnes", "margin_t")
    own += ("grade", "heat", "start_from", "end_by")
    numbers: dict[tuple[float, ...], int] = {}
    alike = stages[[name for name in stages.dtype.names or () if name not in own]].tolist()
    twin = np.array([numbers.setdefault(row, len(numbers)) for row in alike])
    waits = np.flatnonzero(stages["payer"] >= 0)
    is_shared = (stages["max_kw"] > 0) & ~shop.has_melts[stages["furnace"]] & (np.bincount(twin)[twin] > 1)
    is_shared[stages["payer"][waits]] = False
    twin[is_shared], twin[~is_shared] = np.unique(twin[is_shared], return_inverse=True)[1], -1
    far = waits[stages["payer"][waits] > waits + 1]
    far_owed = np.full(len(stages), -1.0)
    far_owed[stages["payer"][far]] = 0.0
    np.add.at(far_owed, stages["payer"][far], stages["loss_kw"][far] * stages["min_steps"][far])
    longest = min(int(stages["max_steps"][is_shared & (stages["kind"] != TIME)].max(initial=0)), shop.steps)
    by_start = (int(twin.max()) + 1, shop.steps + 2)
    arc_eur, counted_eur = (
        np.empty((*by_start, longest + 1)),
        np.zeros((2, len(shop.travel_steps), by_start[1])),
    )
    return Relaxed(twin, arc_eur, np.zeros(by_start, bool), far_owed, counted_t, counted_eur)


def blank_plan(shop: Shop, visits: int) -> WorkingPlan:
    """An empty plan with room for so many `visits` of each furnace."""
    furnaces, columns = len(shop.furnace_line), shop.steps + 1
    chunks = -(-columns // shop.chunk_steps)
    return WorkingPlan(
        rows=_whole(furnaces, visits),
        starts=_whole(furnaces, visits),
        closing=_whole(furnaces),
        power_kw=np.zeros((furnaces, columns)),
        line_kw=np.zeros((len(shop.travel_steps), columns)),
        used=np.zeros_like(shop.most),
        chunk_eur=np.zeros(chunks),
        chunk_breach=np.zeros((chunks, len(shop.most))),
    )


def blank_draft(shop: Shop) -> Draft:
    """No optional melt and no power. What must be run has yet to find its path."""
    rows = np.flatnonzero(~shop.stages["optional"])
    return Draft(shop.earliest[rows], np.zeros((len(shop.furnace_line), shop.steps + 1)), rows)


def load(shop: Shop, plan: WorkingPlan, draft: Draft) -> None:
    """Make a draft the plan in hand. Its totals are left to `retally`."""
    plan.closing[:] = np.diff(np.flatnonzero(shop.stages["kind"][draft.rows] == END), prepend=-1) - 1
    in_use = _in_use(plan)
    plan.rows[in_use], plan.starts[in_use], plan.power_kw[:] = draft.rows, draft.starts, draft.power_kw


def draft_of(plan: WorkingPlan) -> Draft:
    """The plan in hand as a draft of its own."""
    in_use = _in_use(plan)
    return Draft(plan.starts[in_use], plan.power_kw.copy(), plan.rows[in_use])


def _in_use(plan: WorkingPlan) -> np.ndarray:
    return np.arange(plan.rows.shape[1]) <= plan.closing[:, None]
