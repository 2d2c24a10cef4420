"""The arrays that the compiled search reads and writes. Columns are as in `Problem`."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft, Limit, Problem
from dsm_core.problem.stages import ENERGY, TAP, TIME

TIERS = 3  # within the baseline or floor, above it, and beyond a shared limit


class Shop(NamedTuple):
    """The problem; never written to."""

    steps: int
    frozen_steps: int
    stages: np.ndarray
    first_rows: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    furnace_line: np.ndarray
    power_members: np.ndarray
    power_cap_kw: np.ndarray
    ladle_members: np.ndarray
    ladle_cap: np.ndarray
    travel_steps: np.ndarray
    round_trip_steps: np.ndarray
    least_t: np.ndarray
    most_t: np.ndarray
    twin: np.ndarray  # stages alike in everything share a number, and so a table of arcs; -1 if owed to
    far_owed: np.ndarray  # least loss owed by waits other than the one just before; -1 if there are none
    furnace_kw: float  # a typical furnace's power and ladle: the units in which breaches are weighed
    ladle_t: float
    melt_steps: int


class Usage(NamedTuple):
    """An amount for each shared limit and column: what is used, or what using it costs."""

    power: np.ndarray
    ladles: np.ndarray
    buffer: np.ndarray


class Plan(NamedTuple):
    """A draft with its running totals."""

    starts: np.ndarray
    power_kw: np.ndarray
    line_kw: np.ndarray
    used: Usage


class Market(NamedTuple):
    """What one furnace may buy while the others stand still."""

    offer_eur: np.ndarray  # by column and tier, rising
    offer_kw: np.ndarray
    easy_kw: np.ndarray  # how much of a step's power a ramp may count on
    start_eur: np.ndarray  # by stage of the furnace and start
    ladles_free: np.ndarray
    ladle_eur: np.ndarray  # for each ladle too many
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
    placed_kw: np.ndarray
    twin_arcs: np.ndarray
    twin_known: np.ndarray


def shop_of(problem: Problem) -> Shop:
    stages, buffers = problem.stages, problem.buffers
    melting, taps = stages[stages["kind"] == ENERGY], stages[stages["kind"] == TAP]
    twin, far_owed = _twins(stages)
    melts = max(1.0, stages["melt"].max() + 0.5)
    return Shop(
        problem.steps,
        problem.frozen_steps,
        stages,
        problem.first_rows,
        problem.earliest,
        problem.latest,
        problem.furnace_line,
        *_limits(problem, problem.power_limits),
        *_limits(problem, problem.ladle_limits),
        np.array([buffer.travel_steps for buffer in buffers]),
        np.array([buffer.round_trip_steps for buffer in buffers]),
        np.array([buffer.least_t for buffer in buffers]),
        np.array([buffer.most_t for buffer in buffers]),
        twin,
        far_owed,
        float(melting["max_kw"].mean()) if len(melting) else 1000.0,
        float(taps["tonnes"].mean()) if taps["tonnes"].any() else 1.0,
        max(4, round(problem.steps / melts)),
    )


def _limits(problem: Problem, limits: tuple[Limit, ...]) -> tuple[np.ndarray, np.ndarray]:
    members = np.array([limit.furnaces for limit in limits], bool)
    cap = np.array([limit.cap for limit in limits], float)
    return members.reshape(len(limits), len(problem.furnace_names)), cap.reshape(-1, problem.steps + 1)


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


def blank_usage(shop: Shop) -> Usage:
    return Usage(*(np.zeros_like(cap) for cap in (shop.power_cap_kw, shop.ladle_cap, shop.least_t)))


def blank_plan(shop: Shop, draft: Draft | None = None) -> Plan:
    """The totals are left for `tally` to fill."""
    blank = Draft(shop.earliest, np.zeros((len(shop.furnace_line), shop.steps + 1)))
    starts, power_kw = draft or blank
    return Plan(starts.astype(np.int64), power_kw.copy(), np.zeros_like(shop.least_t), blank_usage(shop))


def work_space(shop: Shop) -> tuple[Market, Labels]:
    columns, starts = shop.steps + 1, shop.steps + 2
    by_start = (int(np.diff(shop.first_rows).max()), starts)
    longest = int(shop.stages["max_steps"][shop.stages["kind"] != TIME].max(initial=0))
    twins = int(shop.twin.max()) + 1
    market = Market(
        offer_eur=np.zeros((columns, TIERS)),
        offer_kw=np.zeros((columns, TIERS)),
        easy_kw=np.zeros(columns),
        start_eur=np.zeros(by_start),
        ladles_free=np.zeros(columns),
        ladle_eur=np.zeros(columns),
        low=shop.earliest.copy(),
        high=shop.latest.copy(),
    )
    return market, Labels(
        eur=np.zeros(by_start),
        owed=np.zeros(by_start),
        came_from=np.zeros(by_start, np.int64),
        wait_from=np.zeros(by_start, np.int64),
        book=np.zeros((TIERS * starts, 3)),
        ways=np.zeros((starts, 3)),
        arc_eur=np.zeros(starts),
        arc_way=np.zeros(starts, np.int64),
        placed_kw=np.zeros(columns),
        twin_arcs=np.empty((twins, starts, longest + 1)),
        twin_known=np.zeros((twins, starts), bool),
    )
