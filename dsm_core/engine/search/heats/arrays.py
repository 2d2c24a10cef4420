"""A list of heats, and a placing of them, as arrays for the compiled search."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft, Problem
from dsm_core.engine.problem.stages import END
from dsm_core.engine.search.shop import Shop

NONE = -1

# One way to make a heat: in one furnace, warm or cold.
MELT = np.dtype(
    [
        ("furnace", "i8"),
        ("first_row", "i8"),  # the empty row, or the first row of a melt that is under way
        ("rows", "i8"),
        ("is_running", "?"),
    ],
    align=True,
)
HEAT = np.dtype(
    [
        ("first_melt", "i8"),  # its ways are the melts from this one up to `end_melt`
        ("end_melt", "i8"),
        ("after", "i8"),
        ("first_step", "i8"),
        ("pour_step", "i8"),  # when its window opens
        ("due_step", "i8"),
        ("aim_step", "i8"),
    ],
    align=True,
)


class HeatList(NamedTuple):
    """The heats that are due, and what their times cost on top of their energy."""

    heats: np.ndarray
    melts: np.ndarray
    wait_eur: float  # for each step between a heat's pour and its `aim_step`
    late_eur: float  # for each step past its window
    missing_eur: float  # for a heat that is left out
    taken_eur: np.ndarray  # for the bound: the price of a furnace's time up to each step


class Placing(NamedTuple):
    """Where each heat is made, with the totals. Every limit is kept, but heats may be left out."""

    melt: np.ndarray  # by heat, or `NONE`
    starts: np.ndarray  # by heat: of each row of its melt, then the melt's end
    eur: np.ndarray  # by heat
    power_kw: np.ndarray  # by furnace and column
    taken: np.ndarray  # by furnace and column: how many heats are in it
    used: np.ndarray  # by limit and column


def heat_list(problem: Problem, wait_eur: float, late_eur: float, missing_eur: float) -> HeatList:
    """The arrays of a problem's due heats."""
    stages, open_heats = problem.stages, problem.heats or ()
    opens = np.flatnonzero(stages["empty"] | (stages["kind"] == END) | (np.roll(stages["kind"], 1) == END))
    first_rows, lengths = opens[:-1], np.diff(opens)
    due = np.array([index for index, heat in enumerate(open_heats) if heat.is_due], np.int64)
    heat = stages["heat"][first_rows + lengths - 1]
    order = np.flatnonzero(np.isin(heat, due))
    order = order[np.argsort(heat[order], kind="stable")]
    melts, heats = np.zeros(len(order), MELT), np.zeros(len(due), HEAT)
    melts["first_row"], melts["rows"] = first_rows[order], lengths[order]
    melts["furnace"], melts["is_running"] = (
        stages["furnace"][first_rows[order]],
        ~stages["empty"][first_rows[order]],
    )
    heats["first_melt"], heats["end_melt"] = (
        np.searchsorted(heat[order], due, side) for side in ("left", "right")
    )
    after = np.array([open_heats[index].after for index in due], np.int64)
    heats["after"] = np.where(after >= 0, np.searchsorted(due, after), NONE)
    for key in ("first_step", "due_step", "aim_step"):
        heats[key] = [getattr(open_heats[index], key) for index in due]
    heats["pour_step"] = [stages["start_from"][stages["heat"] == index].max(initial=0) for index in due]
    taken_eur = np.zeros((len(problem.furnace_names), problem.steps + 2))
    return HeatList(heats, melts, float(wait_eur), float(late_eur), float(missing_eur), taken_eur)


def blank_placing(shop: Shop, wanted: HeatList) -> Placing:
    """A placing that leaves every heat out."""
    heats, by_furnace = len(wanted.heats), (len(shop.furnace_line), shop.steps + 1)
    return Placing(
        melt=np.full(heats, NONE),
        starts=np.zeros((heats, wanted.melts["rows"].max(initial=0) + 1), np.int64),
        eur=np.zeros(heats),
        power_kw=np.zeros(by_furnace),
        taken=np.zeros(by_furnace),
        used=np.zeros_like(shop.most),
    )


def placing_of(shop: Shop, wanted: HeatList, draft: Draft) -> Placing:
    """The due heats of a draft. The search works out their totals, and drops those that don't fit."""
    placing = blank_placing(shop, wanted)
    visit_of = {row: visit for visit, row in enumerate(draft.rows.tolist())}
    for heat, (first_melt, end_melt) in enumerate(wanted.heats[["first_melt", "end_melt"]].tolist()):
        for melt in range(first_melt, end_melt):
            _, first_row, rows, _ = wanted.melts[melt].tolist()
            if (visit := visit_of.get(first_row)) is not None:
                placing.melt[heat], placing.starts[heat, : rows + 1] = (
                    melt,
                    draft.starts[visit : visit + rows + 1],
                )
    placing.power_kw[:] = draft.power_kw
    return placing


def draft_from(shop: Shop, wanted: HeatList, placing: Placing) -> Draft:
    """The heats that are placed, furnace by furnace in their order."""
    placed = np.flatnonzero(placing.melt != NONE)
    melts = wanted.melts[placing.melt[placed]]
    order = np.lexsort([placing.starts[placed, melts["rows"]], ~melts["is_running"]])
    rows, starts = list[int](), list[int]()
    for furnace in range(len(shop.furnace_line)):
        free = 0
        for heat, (own_furnace, first_row, count, _) in zip(
            placed[order], melts[order].tolist(), strict=True
        ):
            if own_furnace == furnace:
                rows += range(first_row, first_row + count)
                starts += [free, *placing.starts[heat, 1:count].tolist()]
                free = int(placing.starts[heat, count])
        rows.append(int(shop.first_rows[furnace + 1]) - 1)
        starts.append(free)
    return Draft(np.array(starts, np.int64), placing.power_kw.copy(), np.array(rows, np.int64))
