"""`foundry-dsm year`"""

from dataclasses import replace
from typing import Annotated

from dsm_core.cli.backtest import range_scenario
from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag, parse_date
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import PriceFlags, PricesFile
from dsm_core.cli.reserve_flags import BEST_MARKET, ReserveFlags
from dsm_core.cli.study_flags import (
    OutFlags,
    RunnerFlags,
    ScenarioFlags,
    WithReserve,
    show_frame,
    show_summary,
    study_progress,
)
from dsm_core.cli.terminal import progress_bar, show, show_json, tell

First = Annotated[str | None, flag("The first day of the twelve months.", "DATE", "--from")]
Last = Annotated[str | None, flag("The last day; by default that of the prices.", "DATE", "--to")]
EveryDay = Annotated[bool, flag("Go on until every day is solved.", None, "--every-day")]


def year(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    first: First = None,
    last: Last = None,
    every_day: EveryDay = False,
    disturbed: Annotated[
        bool, flag("Also give the saving after assumed disturbances.", None, "--disturbed")
    ] = False,
    billing: BillFlags,
    case: ScenarioFlags,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    source: PriceFlags,
) -> None:
    """A year's bill and savings in steps, and the best peak to hold."""
    from dsm_core.bill import money_of
    from dsm_core.exports import summarise_study
    from dsm_core.studies import Year
    from dsm_core.studies.year.disturbed import disturbed_year
    from dsm_core.studies.year.inputs import twelve_months
    from dsm_core.studies.year.market import best_settings

    files.check()
    begin = None if first is None else parse_date(first, "--from")
    end = None if last is None else parse_date(last, "--to")
    if source.download or source.tariff:  # prices that are fetched or made need the range first
        begin, end = twelve_months(begin, end)
    flags = offer.for_any_market() if offer.market == BEST_MARKET else offer
    scenario = range_scenario(plant, prices, begin, end, case, billing, flags, source)
    study, runner = (
        Year(scenario, begin, end, reserve or offer != ReserveFlags(), every_day),
        running.runner(),
    )
    SolveFlags(scenario.effort, scenario.solver).prepare()
    if offer.market == BEST_MARKET:
        with progress_bar() as progress:
            best = best_settings(study, offer.markets_to_compare(), progress)
        tell(f"Selling on {best.market.name}, which nets the most on trial days, at its typical reward.")
        study = replace(study, scenario=study.scenario.changed(reserve=best))
    with study_progress(study.estimate(runner), runner) as progress:
        for result in study.stream(runner, progress=progress):
            if every_day and not result.every_day:
                tell(f"First answer: {summarise_study(result).sentence}")
        shaken = disturbed_year(result) if disturbed else None
    if as_json:
        show_json(result.to_json() | ({"disturbed": shaken.to_json()} if shaken else {}))
    else:
        show(f"{scenario.plant.name}, {' to '.join(map(str, study.dates))}")
        for table in (result.table(), result.curve(), result.peaks_to_hold()):
            if len(table) > 1:
                show_frame(money_of(study.bill).table(table), digits=0)
        show_summary(summarise_study(result))
        if shaken:
            show("", *shaken.notes)
    files.write_study(result)
