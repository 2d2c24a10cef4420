"""Scenarios to begin with: the examples, and one from a user's own plant, prices and bill."""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill, Profile
from dsm_core.errors import InputError
from dsm_core.history.synthetic import SITE_METER_NAME, synthetic_site
from dsm_core.planning import Plan
from dsm_core.plant import Plant, sample_plant
from dsm_core.plant.heats import heat_days, on_heat_days, repeated
from dsm_core.prices import PriceSeries
from dsm_core.prices.synthetic import SYNTHETIC_YEAR_NAME, YEAR, synthetic_year
from dsm_core.reserve import ReserveSettings
from dsm_core.studies.scenario.contracts import PAPER_YEAR
from dsm_core.studies.scenario.scenario import LONGEST_NAME, Scenario, sample_scenario
from dsm_core.studies.what_ifs.prices import bill_paid_for
from dsm_core.studies.working_days import is_day_off
from dsm_core.workers.keys import digest
from dsm_core.workers.runner import Runner

# Each example's other load, the peak on its last bill, and the peak that it now plans under.
_SITES_KW = {
    "two_shift": (600, 4700, 4000),
    "three_shift": (1200, 24_000, 20_000),
    "jobbing": (250, 2200, 1900),
}


class Example(NamedTuple):
    """`make` gives the scenario."""

    title: str
    about: str
    make: Callable[[], Scenario]
    sells_reserve: bool = False


def first_scenario(plant: Plant, prices: PriceSeries, prices_name: str, bill: Bill | None) -> Scenario:
    """On a typical day, with a reserve market of today. Raises `InputError` without a whole day of prices."""
    date = typical_day(plant, prices, bill and (bill.site_load or bill.furnace_load))
    return Scenario(plant.name[:LONGEST_NAME], _listed_for(plant, date), prices, date, prices_name, bill=bill)


def _listed_for(plant: Plant, date: dt.date) -> Plant:
    """The plant with its list of heats moved to a date, or a list of several days to that date's week."""
    if not plant.heats:
        return plant
    first, last = heat_days(plant)
    monday = date - dt.timedelta(days=date.weekday())
    return (
        repeated(plant, date, date)
        if first == last
        else repeated(plant, monday, monday + dt.timedelta(days=6))
    )


def with_own_prices(scenario: Scenario, prices: PriceSeries, name: str) -> Scenario:
    """As `Scenario.with_prices`, but a reserve market that is gone gives way beside prices of other years."""
    changed = scenario.with_prices(prices, name)
    if changed.reserve.market.historical and changed.date.year != PAPER_YEAR:
        return changed.changed(reserve=ReserveSettings(), rewards=None)
    return changed


def has_examples_bill(scenario: Scenario) -> bool:
    """Whether the bill is still an example's made-up one, under whatever peak its days are planned."""
    bill = scenario.as_entered().bill
    if bill and bill.site_load and bill.site_load.name == SITE_METER_NAME:
        return bill_paid_for(bill, None) == bill_paid_for(_metered_bill(), None)
    return bill is not None and any(
        bill_paid_for(bill, None) == bill_paid_for(_bill(sample), None) for sample in _SITES_KW
    )


def with_own_plant(scenario: Scenario, plant: Plant) -> Scenario:
    """Another plant. An example's bill would give it a false saving, and goes; so does the example's name.

    The what-ifs were asked of the old plant, and end.
    """
    scenario = scenario.as_entered()
    name = plant.name[:LONGEST_NAME] if scenario.name == scenario.plant.name else scenario.name
    bill, date, days = None if has_examples_bill(scenario) else scenario.bill, scenario.date, scenario.days
    if plant.heats and plant.synthetic:  # a sample's list is for no day in particular
        date = typical_day(plant, scenario.prices) if is_day_off(plant, date) else date
        plant = _listed_for(plant, date)
    elif plant.heats:
        date, days = on_heat_days(plant, date, days)
    return scenario.changed(plant=plant, name=name, bill=bill, date=date, days=days)


@lru_cache(maxsize=16)
def typical_day(plant: Plant, prices: PriceSeries, meter: Profile | None = None) -> dt.date:
    """Of the last year's working days, in midweek if any is, the one whose prices are most usual.

    It is a day of the `meter` if that shares any with the prices. Raises `InputError` if the prices have no
    whole day.
    """
    dates, metered = prices.dates(plant.timezone), set(meter.whole_dates(plant.timezone) if meter else ())
    # A plan sets out from the day before its own.
    shared = [date for date in dates if {date, date - dt.timedelta(days=1)} <= metered]
    if not (dates := (shared or dates)[-365:]):
        raise InputError(f"The prices cover no whole day in {plant.timezone}. Load a longer file.")
    dates = [date for date in dates if date.weekday() in (1, 2, 3)] or dates
    days = [prices.day(date, plant.timezone).price_eur_mwh for date in dates]
    figures = np.array([(np.mean(day), np.std(day)) for day in days])
    nearest = [
        dates[at]
        for at in np.argsort(np.abs(figures - np.median(figures, axis=0)).sum(axis=1), kind="stable")
    ]
    return next((date for date in nearest if not is_day_off(plant, date)), nearest[0])


@cache
def _bill(sample: str) -> Bill:
    other_kw, today_kw, paid_kw = _SITES_KW[sample]
    charge = {"name": "Yearly peak", "per_kw": 120, "paid_kw": paid_kw}
    return Bill().changed(other_load_kw=other_kw, today_peak_kw=today_kw, peak_charges=[charge])


@cache
def _present_day(sample: str) -> Scenario:
    plant = sample_plant(sample)
    return first_scenario(plant, synthetic_year(plant.timezone), SYNTHETIC_YEAR_NAME, _bill(sample))


@cache
def _with_a_meter() -> Scenario:
    scenario = _present_day("two_shift")
    return scenario.changed(name="Foundry with a meter", bill=_metered_bill())


@cache
def _metered_bill() -> Bill:
    site = synthetic_site(sample_plant("two_shift"), dt.date(YEAR, 1, 1), 365)
    files = {"site_load": site.site, "includes_melt_shop": True, "melt_log": site.log}
    return _bill("two_shift").changed(other_load_kw=0, today_peak_kw=None, **files)


EXAMPLES = {
    "two-shift": Example(
        "Two-shift foundry",
        "Two 6 t furnaces and 56 t a day, with a peak charge, on a synthetic year of present-day prices.",
        lambda: _present_day("two_shift"),
    ),
    "metered": Example(
        "Foundry with a meter",
        "The two-shift foundry with a synthetic year of meter readings and a melt log, as today's bill.",
        _with_a_meter,
    ),
    "jobbing": Example(
        "Jobbing foundry",
        "Three furnaces and no pouring furnace: twelve heats a day, each poured straight into its moulds.",
        lambda: _present_day("jobbing"),
    ),
    "three-shift": Example(
        "Three-shift foundry",
        "Eight 12 t furnaces around the clock, on the same prices. Its year takes some minutes.",
        lambda: _present_day("three_shift"),
    ),
    "paper": Example(
        "The paper's case",
        "Eight furnaces on two weeks like September 2016, with the paper's reserve market, reward and "
        "contracts. Its own plant paid 4.2 % less than the mean price.",
        lambda: sample_scenario().changed(
            name="The paper's case", reserve=ReserveSettings().for_market("dk1-2016")
        ),
        sells_reserve=True,
    ),
}
OPENING_EXAMPLE = "two-shift"


def opening_scenario() -> Scenario:
    """The example that the app opens on; with its day, checked afresh, if an earlier start has kept that."""
    scenario = EXAMPLES[OPENING_EXAMPLE].make()
    if record := Runner().records().take(digest("opening", scenario.day_key)):
        with suppress(InputError):
            return scenario.with_results(Plan.from_json(record))
    return scenario


def keep_opening_day(scenario: Scenario) -> None:
    """Keep the day for the next start, if `scenario` is that example and is solved."""
    if scenario.day_result and scenario.with_results(None) == EXAMPLES[OPENING_EXAMPLE].make():
        Runner().records().put(digest("opening", scenario.day_key), scenario.day_result.to_json())
