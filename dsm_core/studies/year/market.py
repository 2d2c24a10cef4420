"""The reserve market on which a year's plant nets the most."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dsm_core.day_ahead import schedule_day
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.reserve import Market, ReserveSettings, compare_markets
from dsm_core.studies.year.inputs import YearInputs
from dsm_core.studies.year.reserve import spread_days

TRIAL_DAYS = 2  # half a year apart


def best_settings(
    year: YearInputs, markets: Sequence[Market], progress: Progress = no_progress
) -> ReserveSettings:
    """The year's reserve settings on the best of `markets` over a few working days, at its typical reward.

    Raises `NoScheduleError` if such a day has no schedule.
    """
    scenario, span = year.scenario, year.span
    days = spread_days(np.flatnonzero(span.calendar.is_working).tolist(), TRIAL_DAYS)
    gains_eur = Counter({scenario.reserve.for_market(market): 0 for market in markets})
    for done, at in enumerate(days):
        day = schedule_day(scenario.plant, span.day_prices[at], bill=span.bill, solver=scenario.solver)
        share = part_of(progress, done / len(days), (done + 1) / len(days))
        for gain in compare_markets(day, scenario.reserve, markets, progress=share):
            gains_eur[gain.settings] += round(gain.net_gain_eur)
    return gains_eur.most_common(1)[0][0]
