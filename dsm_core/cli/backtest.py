"""`foundry-dsm backtest`"""

import datetime as dt
from typing import TYPE_CHECKING, Annotated, cast

from dsm_core.cli.flags import AsJson, flag, optional_date, parse_date
from dsm_core.cli.inputs import FlatPrice, Inputs, with_flat_price
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.reserve_flags import ReserveFlags, WithReserve
from dsm_core.cli.running import RunnerFlags, study_progress
from dsm_core.cli.terminal import show, show_figures, show_frame, show_json, show_notes, tell
from dsm_core.errors import NoScheduleError

if TYPE_CHECKING:
    from dsm_core.studies.backtest.study import Forecast


def backtest(
    *,
    first: Annotated[
        str | None, flag("The first day; by default that of the prices or the heats.", "DATE", "--from")
    ] = None,
    last: Annotated[str | None, flag("The last day, which is included.", "DATE", "--to")] = None,
    forecast: Annotated[str, flag("Plan on exact prices or on last-week's.", "WHICH")] = "exact",
    flat_price: FlatPrice = None,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    inputs: Inputs,
) -> None:
    """Plan each day of a range and settle it at the real prices. Run it again to resume."""
    from dsm_core.bill import money_of
    from dsm_core.exports.study_summary import contracts_note, summarise_backtest
    from dsm_core.studies import Backtest, run_backtest
    from dsm_core.studies.backtest.study import usual_range

    files.check()
    begin, end = optional_date(first, "--from"), optional_date(last, "--to")
    needed_from = begin
    if begin and forecast == "last-week" and inputs.source.download:
        needed_from = begin - dt.timedelta(days=7)  # the week that the first days are planned on
    if inputs.source.tariff and (inputs.heats or inputs.bill.furnace_load or inputs.bill.melt_log):
        needed_from = begin or end or parse_date("tomorrow")  # a tariff holds on any day that the heats have
    scenario = inputs.for_range(needed_from, end, offer)
    begin, end = begin or usual_range(scenario)[0], end or usual_range(scenario)[1]
    reserve, runner = reserve or offer.is_given(), running.runner()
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
        show(summary.sentence)
        show_figures(summary.known())
        show_notes(summary.caveats)
    files.write_study(result)
