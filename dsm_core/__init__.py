"""Least-cost melt schedules and reserve bids for foundries.

Names load on first use: the solvers take seconds to import, and `foundry-dsm --help` needs none.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsm_core.bill import Bill as Bill
    from dsm_core.bill import invoice as invoice
    from dsm_core.bill import read_bill as read_bill
    from dsm_core.bill import read_meter as read_meter
    from dsm_core.day_ahead import DayAheadResult as DayAheadResult
    from dsm_core.day_ahead import schedule_day as schedule_day
    from dsm_core.errors import DsmError as DsmError
    from dsm_core.errors import InputError as InputError
    from dsm_core.errors import NoScheduleError as NoScheduleError
    from dsm_core.floor import Disturbances as Disturbances
    from dsm_core.floor import Events as Events
    from dsm_core.floor import PlanFolder as PlanFolder
    from dsm_core.floor import replan as replan
    from dsm_core.floor import shift_sheet as shift_sheet
    from dsm_core.floor import stress_test as stress_test
    from dsm_core.floor import verify as verify
    from dsm_core.history import fit_recipe as fit_recipe
    from dsm_core.history import read_heats as read_heats
    from dsm_core.history import read_production as read_production
    from dsm_core.history import with_fitted_recipes as with_fitted_recipes
    from dsm_core.plant import Plant as Plant
    from dsm_core.plant import fit_melts as fit_melts
    from dsm_core.plant import read_plant as read_plant
    from dsm_core.plant import sample_plant as sample_plant
    from dsm_core.prices import DayPrices as DayPrices
    from dsm_core.prices import PriceSeries as PriceSeries
    from dsm_core.prices import read_prices as read_prices
    from dsm_core.prices import sample_prices as sample_prices
    from dsm_core.reserve import DayAfter as DayAfter
    from dsm_core.reserve import Imbalance as Imbalance
    from dsm_core.reserve import Market as Market
    from dsm_core.reserve import Readiness as Readiness
    from dsm_core.reserve import ReserveResult as ReserveResult
    from dsm_core.reserve import ReserveSettings as ReserveSettings
    from dsm_core.reserve import check_result as check_result
    from dsm_core.reserve import market_preset as market_preset
    from dsm_core.reserve import read_market as read_market
    from dsm_core.reserve import schedule_reserve as schedule_reserve
    from dsm_core.schedule import check_schedule as check_schedule
    from dsm_core.studies import Backtest as Backtest
    from dsm_core.studies import Runner as Runner
    from dsm_core.studies import Scenario as Scenario
    from dsm_core.studies import Sweep as Sweep
    from dsm_core.studies import Year as Year
    from dsm_core.studies import run_backtest as run_backtest
    from dsm_core.studies import run_sweep as run_sweep
    from dsm_core.studies import run_year as run_year
    from dsm_core.studies import sample_scenario as sample_scenario

_PUBLIC = {
    "errors": "DsmError InputError NoScheduleError",
    "plant": "Plant fit_melts read_plant sample_plant",
    "prices": "DayPrices PriceSeries read_prices sample_prices",
    "schedule": "check_schedule",
    "bill": "Bill invoice read_bill read_meter",
    "day_ahead": "DayAheadResult schedule_day",
    "reserve": "DayAfter Imbalance Market Readiness ReserveResult ReserveSettings "
    "check_result market_preset read_market schedule_reserve",
    "history": "fit_recipe read_heats read_production with_fitted_recipes",
    "floor": "Disturbances Events PlanFolder replan shift_sheet stress_test verify",
    "studies": "Backtest Runner Scenario Sweep Year run_backtest run_sweep run_year sample_scenario",
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names.split()}

if not TYPE_CHECKING:  # so that a type checker still refuses a misspelt name
    __all__ = sorted(_HOME)

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'dsm_core' has no attribute '{name}'")
        return getattr(import_module(f"dsm_core.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOME})
