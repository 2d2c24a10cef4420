"""The year that the app works out by itself, and planning a day under its peak."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

from dsm_core.bill import Bill
from dsm_core.planning import Effort
from dsm_core.reserve import ReserveSettings
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.studies.scenario.scenario import LONGEST_NAME, Scenario
from dsm_core.studies.what_ifs import WHAT_IFS
from dsm_core.studies.what_ifs.prices import bill_paid_for
from dsm_core.studies.year.inputs import last_priced_day
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import Year


@dataclass(frozen=True)
class YearChoices:
    """What a user may choose of the year, beside the scenario."""

    reserve: bool = False
    every_day: bool = False
    last: dt.date | None = None
    effort: Effort = "quick"


def year_for(scenario: Scenario, choices: YearChoices) -> Year:
    """Equal for all scenarios that differ only in what a year ignores, such as the day or the paid peak.

    Raises `InputError` with too few days of prices.
    """
    unsold = {} if choices.reserve else {"reserve": ReserveSettings(), "rewards": None, "imbalance": None}
    ignored = [name for name, each in WHAT_IFS.items() if each.needs_reserve and not choices.reserve]
    bare = scenario.with_results(None).without("set", *ignored)
    bill = bare.as_entered().bill
    bare = bare.changed(
        name=scenario.plant.name[:LONGEST_NAME],
        date=last_priced_day(scenario),
        days=1,
        contracts=Contracts(),
        effort=choices.effort,
        bill=bill and bill_paid_for(bill, None),
        **unsold,
    )
    return _year(bare, choices)


@lru_cache(maxsize=16)
def _year(scenario: Scenario, choices: YearChoices) -> Year:
    return Year(scenario, None, choices.last, choices.reserve, choices.every_day)


def peak_to_hold_kw(scenario: Scenario, year: YearResult) -> float | None:
    """The year's peak for the scenario's day, as shown; None unless the bill has one charge, and it costs."""
    if scenario.bill is None or len(scenario.bill.peak_charges) != 1:
        return None
    own = (peak for peak in year.peaks if peak.period == "year" or peak.period[5:] == f"{scenario.date:%m}")
    return next((float(round(peak.scheduling_kw)) for peak in own), None)


def holding_peak(scenario: Scenario, kw: float) -> Scenario:
    """With `kw` as the peak that is paid for, so that each day is planned under it."""
    return scenario.changed(bill=bill_paid_for(scenario.as_entered().bill or Bill(), kw))
