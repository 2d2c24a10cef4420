"""The Python side of the compiled moves."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft
from dsm_core.search.desk import Desk
from dsm_core.search.moves import Errand, Pad, improve
from dsm_core.search.style import Style
from dsm_core.search.tables import blank_draft
from dsm_core.search.tolls import strides


class Trial(NamedTuple):
    """Trials sort by breach, then cost."""

    broken: float
    eur: float
    draft: Draft

    def rank(self) -> tuple[float, float]:
        return self.broken, self.eur


class Improver:
    """Runs errands on one desk, each with the next seed, so that a search is repeatable."""

    def __init__(self, desk: Desk, seed: int = 0) -> None:
        shop, furnaces = desk.shop, len(desk.shop.furnace_line)
        self.desk, self.random = desk, np.random.default_rng(seed)
        work_space = np.zeros(furnaces), np.zeros(furnaces, bool)
        self._pad = Pad(blank_draft(shop), blank_draft(shop), desk.tolls.copy(), strides(desk), *work_space)

    def use_tolls(self, tolls: np.ndarray) -> None:
        self.desk.tolls[:] = self._pad.first_tolls[:] = tolls

    def run(
        self,
        draft: Draft,
        style: Style,
        span: tuple[int, int],
        work: float,
        repair_work: float = 0.0,
        rounds: int = 0,
        runnable: bool = True,
    ) -> Trial:
        self.desk.plan.starts[:], self.desk.plan.power_kw[:] = draft
        begin, end = max(int(span[0]), 0), min(int(span[1]), self.desk.shop.steps + 1)
        seed = int(self.random.integers(2**31))
        errand = Errand(begin, end, int(rounds), runnable, float(work), float(repair_work), seed)
        eur, broken = improve(self.desk, self._pad, style, errand)
        return Trial(broken, eur, Draft(self._pad.best.starts.copy(), self._pad.best.power_kw.copy()))
