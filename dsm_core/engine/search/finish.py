"""The final work on the best runs, by one search or by several side by side."""

from functools import partial, reduce
from itertools import cycle, pairwise
from operator import call

import numpy as np

from dsm_core.engine.search.cross import crossed
from dsm_core.engine.search.improver import Improver, Trial
from dsm_core.engine.search.splice import splice_among
from dsm_core.engine.search.tuning import Tuning
from dsm_core.progress import side_by_side

FINAL_LEGS, LEG_SPLICES = 3, 4  # where several searches finish; they meet after each leg


def finish(
    improvers: list[Improver],
    trials: list[Trial],
    tuning: Tuning,
    span: tuple[int, int],
    work: float,
    threads: int | None,
) -> list[Trial]:
    """The best trials, annealed. Several searches do so in legs, and begin the next from the best of all."""
    legs, finished = FINAL_LEGS if len(improvers) > 1 else 1, list[Trial]()
    starts = sorted(trials, key=Trial.rank)
    for heat in pairwise(np.geomspace(*tuning.heat, legs + 1).tolist()):
        anneal = partial(Improver.run, tuning=tuning._replace(heat=heat), span=span, work=work / legs)
        jobs = [partial(anneal, each, start.draft) for each, start in zip(improvers, cycle(starts))]
        ends = side_by_side(call, jobs, threads)
        if improvers[0].workspace.shop.has_melts.any():
            ends = [reduce(partial(crossed, improvers[0]), ends)]
        else:
            splice_among(improvers[0], ends, LEG_SPLICES, tuning)
        finished, starts = finished + ends, [min(ends, key=Trial.rank)]
    return finished
