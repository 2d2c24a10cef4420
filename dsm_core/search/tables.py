"""The arrays that the compiled search reads and writes. Columns are as in `Problem`."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft, Problem
from dsm_core.problem.stages import ENERGY, NO_LIMIT, TAP, TIME

TIERS = 3  # within the baseline or floor, above it, and beyond a shared limit


class Shop(NamedTuple):
    """The problem; never written to. Its limits are rows: power, then ladles, then a buffer per line."""

    steps: int
    frozen_steps: int
    melt_steps: int  # a typical melt: the unit of time for moves
    furnace_kw: float  # a typical furnace: the unit in which breaches are weighed
    first_ladle_limit: int
    first_buffer_limit: int
    stages: np.ndarray
    first_rows: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    furnace_line: np.ndarray
    travel_steps: np.ndarray
    round_trip_steps: np.ndarray
    members: np.ndarray  # by limit and furnace
    least: np.ndarray  # by limit and column
    most: np.ndarray
    unit: np.ndarray  # by limit: a furnace's power, one ladle, or a ladle's tonnes
    twin: np.ndarray  # stages alike in everything share a number, and so a table of arcs; -1 if owed to
    far_owed: np.ndarray  # least loss owed by waits other than the one just before; -1 if there are none


class Plan(NamedTuple):
    """A draft with its running totals."""

    starts: np.ndarray
    power_kw: np.ndarray
    line_kw: np.ndarray
    used: np.ndarray  # by limit and column


class Market(NamedTuple):
    """What one furnace may buy while the others stand still."""

    relaxed: bool  # for the bound: never forbid what the rules allow
    offer_eur: np.ndarray  # by tier, rising, and column
    offer_kw: np.ndarray
    total_kw: np.ndarray
    easy_kw: np.ndarray  # how much of a step's power a ramp may count on
    usual_eur: np.ndarray  # one price, for heat loss that is owed but not yet bought; the lowest if relaxed
    start_eur: np.ndarray  # by stage of the furnace and start
    ladles_free: np.ndarray
    ladle_eur: np.ndarray  # for one ladle away
    excess_eur: np.ndarray  # for each ladle too many
    low: np.ndarray  # windows by stage row
    high: np.ndarray


class Labels(NamedTuple):
    """The shortest path's work space, by stage of the furnace and start."""

    eur: np.ndarray
    owed: np.ndarray
    came_from: np.ndarray
    wait_from: np.ndarray
    book: np.ndarray  # open offers of one stage: price, amount, step
    ways: np.ndarray  # ways to reach one start: cost, loss owed, start of the wait
    arc_eur: np.ndarray  # by duration
    arc_way: np.ndarray
    twin_arcs: np.ndarray
    twin_known: np.ndarray


def shop_of(problem: Problem) -> Shop:
    stages, buffers = problem.stages, problem.buffers
    caps = (*problem.power_limits, *problem.ladle_limits)
    melting, taps = stages[stages["kind"] == ENERGY], stages[stages["kind"] == TAP]
    furnace_kw = float(melting["max_kw"].mean()) if len(melting) else 1000.0
    ladle_t = float(taps["tonnes"].mean()) if taps["tonnes"].any() else 1.0
    melts = np.maximum(stages["melt"][problem.first_rows[1:] - 2], 1)
    counts = len(problem.power_limits), len(problem.ladle_limits), len(buffers)
    twin, far_owed = _twins(stages)
    return Shop(
        steps=problem.steps,
        frozen_steps=problem.frozen_steps,
        melt_steps=max(4, round(problem.steps / melts.mean())),
        furnace_kw=furnace_kw,
        first_ladle_limit=len(problem.power_limits),
        first_buffer_limit=len(caps),
        stages=stages,
        first_rows=problem.first_rows,
        earliest=problem.earliest,
        latest=problem.latest,
        furnace_line=problem.furnace_line,
        travel_steps=np.array([buffer.travel_steps for buffer in buffers]),
        round_trip_steps=np.array([buffer.round_trip_steps for buffer in buffers]),
        members=np.array(
            [c.furnaces for c in caps] + [problem.furnace_line == i for i in range(len(buffers))]
        ),
        least=np.array([np.full(problem.steps + 1, -NO_LIMIT)] * len(caps) + [b.least_t for b in buffers]),
        most=np.array([limit.cap for limit in caps] + [buffer.most_t for buffer in buffers]),
        unit=np.repeat([furnace_kw, 1.0, ladle_t], counts),
        twin=twin,
        far_owed=far_owed,
    )


def _twins(stages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    own = ("furnace", "melt", "payer", "tonnes", "margin_t")
    numbers: dict[tuple[float, ...], int] = {}
    alike = stages[[name for name in stages.dtype.names or () if name not in own]].tolist()
    twin = np.array([numbers.setdefault(row, len(numbers)) for row in alike])
    waits = np.flatnonzero(stages["payer"] >= 0)
    twin[stages["payer"][waits]] = -1
    far = waits[stages["payer"][waits] > waits + 1]
    far_owed = np.full(len(stages), -1.0)
    far_owed[stages["payer"][far]] = 0.0
    np.add.at(far_owed, stages["payer"][far], stages["loss_kw"][far] * stages["min_steps"][far])
    return twin, far_owed


def blank_draft(shop: Shop) -> Draft:
    return Draft(shop.earliest.copy(), np.zeros((len(shop.furnace_line), shop.steps + 1)))


def blank_plan(shop: Shop) -> Plan:
    return Plan(
        *blank_draft(shop), np.zeros((len(shop.travel_steps), shop.steps + 1)), np.zeros_like(shop.most)
    )


def blank_market(shop: Shop) -> Market:
    columns = shop.steps + 1
    return Market(
        relaxed=False,
        offer_eur=np.zeros((TIERS, columns)),
        offer_kw=np.zeros((TIERS, columns)),
        total_kw=np.zeros(columns),
        easy_kw=np.zeros(columns),
        usual_eur=np.zeros(1),
        start_eur=np.zeros((np.diff(shop.first_rows).max(), columns + 1)),
        ladles_free=np.zeros(columns),
        ladle_eur=np.zeros(columns),
        excess_eur=np.zeros(columns),
        low=shop.earliest.copy(),
        high=shop.latest.copy(),
    )


def blank_labels(shop: Shop) -> Labels:
    starts, twins = shop.steps + 2, int(shop.twin.max()) + 1
    by_start = (np.diff(shop.first_rows).max(), starts)
    longest = int(shop.stages["max_steps"][shop.stages["kind"] != TIME].max(initial=0))
    return Labels(
        eur=np.zeros(by_start),
        owed=np.zeros(by_start),
        came_from=np.zeros(by_start, np.int64),
        wait_from=np.zeros(by_start, np.int64),
        book=np.zeros((3, TIERS * starts)),
        ways=np.zeros((3, starts)),
        arc_eur=np.zeros(starts),
        arc_way=np.zeros(starts, np.int64),
        twin_arcs=np.empty((twins, starts, longest + 1)),
        twin_known=np.zeros((twins, starts), bool),
    )
