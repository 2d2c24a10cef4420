"""What the search remembers beside the plan in hand: the plan before a move, and the best one."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.search.jit import kernel
from dsm_core.engine.search.ledger import copy_plan
from dsm_core.engine.search.workspace import WorkingPlan, Workspace


class Memory(NamedTuple):
    """The plans and multipliers that a run can go back to."""

    kept: WorkingPlan
    best: WorkingPlan
    stale: np.ndarray  # the columns in which `kept` may differ from `best`, like `Workspace.changed`
    first_multipliers: np.ndarray
    stride: np.ndarray  # by limit: how far a multiplier moves for one unit too many
    touched: np.ndarray  # by furnace: whether the move in hand has changed it
    everyone: np.ndarray  # by furnace: True
    chances: np.ndarray  # by furnace: scratch for `draw`


@kernel
def settle(work: Workspace, memory: Memory, keep: bool) -> None:
    """Keep the move in hand, or undo it."""
    begin, end = work.changed[0], work.changed[1]
    if keep:
        copy_plan(work.shop, work.plan, memory.kept, memory.touched, begin, end)
        memory.stale[0], memory.stale[1] = min(memory.stale[0], begin), max(memory.stale[1], end)
    else:
        copy_plan(work.shop, memory.kept, work.plan, memory.touched, begin, end)
    work.changed[0], work.changed[1] = work.shop.steps + 1, 0
    for furnace in range(len(memory.touched)):
        memory.touched[furnace] = False


@kernel
def note_best(work: Workspace, memory: Memory) -> None:
    """Keep the plan in hand as the best one."""
    copy_plan(work.shop, work.plan, memory.best, memory.everyone, memory.stale[0], memory.stale[1])
    memory.stale[0], memory.stale[1] = work.shop.steps + 1, 0


@kernel
def back_to_best(work: Workspace, memory: Memory) -> None:
    """Take the best plan in hand again."""
    begin, end = memory.stale[0], memory.stale[1]
    copy_plan(work.shop, memory.best, work.plan, memory.everyone, begin, end)
    copy_plan(work.shop, memory.best, memory.kept, memory.everyone, begin, end)
    memory.stale[0], memory.stale[1] = work.shop.steps + 1, 0


@kernel
def draw(chances: np.ndarray) -> int:
    """An index, as likely as its chance; -1 if all are 0."""
    chosen, total = -1, 0.0
    for index in range(len(chances)):
        if chances[index] > 0:
            total += chances[index]
            if np.random.random() * total <= chances[index]:
                chosen = index
    return chosen
