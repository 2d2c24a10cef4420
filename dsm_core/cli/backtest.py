"""`foundry-dsm backtest`"""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, cast

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag, parse_date
from dsm_core.cli.plant_flags import PlantFlags
from dsm_core.cli.price_flags import PriceFlags, PricesFile
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.study_flags import (
    FlatPrice,
    OutFlags,
    RunnerFlags,
    ScenarioFlags,
    WithReserve,
    show_frame,
    show_summary,
    study_progress,
    with_flat_price,
)
from dsm_core.cli.terminal import show, show_json, show_table, tell
from dsm_core.errors import InputError, NoScheduleError

if TYPE_CHECKING:
    from dsm_core.studies import Scenario
    from dsm_core.studies.backtest.study import Forecast


def backtest(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    first: Annotated[
        str | None, flag("The first day; by default that of the prices.", "DATE", "--from")
    ] = None,
    last: Annotated[str | None, flag("The last day, which is included.", "DATE", "--to")] = None,
    forecast: Annotated[str, flag("Plan on exact prices or on last-week's.", "WHICH")] = "exact",
    billing: BillFlags,
    case: ScenarioFlags,
    flat_price: FlatPrice = None,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    source: PriceFlags,
) -> None:
    """Plan each day of a range and settle it at the real prices. Run it again to resume."""
    from dsm_core.bill import money_of
    from dsm_core.exports.day_sections import BILL
    from dsm_core.exports.study_summary import contracts_note, summarise_backtest
    from dsm_core.studies import Backtest, run_backtest
    from dsm_core.studies.backtest.study import priced_range

    files.check()
    begin = None if first is None else parse_date(first, "--from")
    end = None if last is None else parse_date(last, "--to")
    # Prices that are fetched or made for the range must also hold the week that it is planned on.
    lead = dt.timedelta(days=7 * bool(forecast == "last-week" and (source.download or source.tariff)))
    scenario = range_scenario(plant, prices, begin and begin - lead, end, case, billing, offer, source)
    begin, end = begin or priced_range(scenario)[0], end or priced_range(scenario)[1]
    reserve, runner = reserve or offer != ReserveFlags(), running.runner()
    study = Backtest(with_flat_price(scenario, flat_price), begin, end, cast("Forecast", forecast), reserve)
    with study_progress(study.estimate(runner), runner) as progress:
        result = run_backtest(study, runner, progress=progress)
    skipped = [f"Skipped {day.date}: {day.skipped}" for day in result.finished if day.skipped]
    if not result.totals.days:
        tell(*skipped)
        raise NoScheduleError("No schedule was found for any day.")
    if as_json:
        tell(*skipped)
        show_json(result.to_json())
    else:
        money, summary = money_of(scenario.bill), summarise_backtest(result)
        show(f"{scenario.plant.name}: EFR by day, in {money.currency}/MWh")
        show_frame(result.weeks(money))
        if contracts_note(result):
            show_frame(money.table(result.contracts()))
        show(contracts_note(result), *skipped)
        if scenario.bill:
            show_table(((each.label, each.text, each.note) for each in summary.known("peak", *BILL)), left=3)
        show_summary(summary)
    files.write_study(result)


def range_scenario(
    plant: PlantFlags,
    prices: str | None,
    first: dt.date | None,
    last: dt.date | None,
    case: ScenarioFlags,
    billing: BillFlags,
    offer: ReserveFlags,
    source: PriceFlags,
) -> "Scenario":
    """With all the prices, rewards and imbalance prices of its files."""
    if (scenario := case.saved(plant, prices, offer, source)) is None:
        foundry = plant.load()
        series = source.load(prices, foundry.timezone, first, last)
        scenario = case.made(foundry, series, first or parse_date("today"), prices)
        scenario = _with_reserve(scenario, offer, source.zone)
    return replace(scenario, bill=billing.load(scenario.plant.timezone, source.fee, scenario.bill))


def _with_reserve(scenario: "Scenario", offer: ReserveFlags, zone: str | None) -> "Scenario":
    """Files of rewards and imbalance prices are kept whole, since each day needs its own part."""
    timezone = scenario.plant.timezone
    if offer.reward_file is not None and offer.reward is None:
        scenario = replace(scenario, rewards=offer.read_rewards(timezone, zone))
        offer = replace(offer, reward_file=None, reward_column=None, reward_option=None)
    if (file := offer.imbalance_file) is not None and offer.imbalance_band is None:
        both = offer.read_imbalance(timezone, zone)
        if offer.one_price and both.up != both.down:
            raise InputError(f"{file} holds two imbalance prices; drop --one-price or give --up-column.")
        scenario = replace(scenario, imbalance=both)
        offer = replace(offer, imbalance_file=None, up_column=None, down_column=None, imbalance_option=None)
    return replace(scenario, reserve=offer.settings(scenario.grid, zone))
