"""`foundry-dsm sweep`"""

from typing import Annotated

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags
from dsm_core.cli.price_flags import Date, Days, PriceFlags, PricesFile
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.schedule import days_in_words
from dsm_core.cli.study_flags import (
    OutFlags,
    RunnerFlags,
    ScenarioFlags,
    WithReserve,
    show_frame,
    show_summary,
    study_progress,
)
from dsm_core.cli.terminal import show, show_json, warn
from dsm_core.errors import InputError, NoScheduleError

VARY_HELP = (
    "Such as buffer=40,50,60, reward=0:50:6, or a name alone for suggested values; give it once or twice. "
    "Names: casting_rate, buffer, ladles, power_cap, peak_charge (EUR/kW), price_spread, price_level, "
    "reward, block_hours, call_probability, imbalance_band, daf_price, daf, floor_weight."
)


def sweep(
    *,
    vary: Annotated[list[str] | None, flag(VARY_HELP, "NAME=VALUES")] = None,
    tornado: Annotated[bool, flag("Change one at a time: those named, or all.", None, "--tornado")] = False,
    plant: PlantFlags,
    prices: PricesFile = None,
    date: Date = None,
    days: Days = None,
    billing: BillFlags,
    case: ScenarioFlags,
    peak_charge: Annotated[float, flag("EUR per MW and year, to find the best power cap.", "EUR")] = 0,
    every_point: Annotated[
        bool, flag("Has no effect; kept for older scripts.", None, "--every-point")
    ] = False,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    source: PriceFlags,
) -> None:
    """See how cost and reserve change with one or two parameters. Run it again to resume."""
    from dsm_core.bill import money_of
    from dsm_core.exports import summarise_study
    from dsm_core.prices.doubts import PEAK_CHARGE, unit_doubts
    from dsm_core.studies import Sweep, run_sweep, tornado_values
    from dsm_core.studies.sweep.parameters import parameter
    from dsm_core.studies.sweep.run import estimate_sweep
    from dsm_core.studies.sweep.study import describe, read_values

    files.check()
    scenario = case.for_day(plant, prices, date, days, billing, offer, source)
    reserve, runner = reserve or offer != ReserveFlags(), running.runner()
    values = tornado_values(scenario, reserve=reserve) if tornado and not vary else {}
    for text in vary or ():
        name, equals, listed = text.partition("=")
        if (name := name.strip().lower().replace("-", "_")) in values:
            raise InputError(f"--vary names {name} twice; list all its values at once.")
        if equals:
            values[name] = read_values(listed)
        else:
            values[name] = (
                tornado_values(scenario, [name])[name] if tornado else [*parameter(name).suggested(scenario)]
            )
    study = Sweep(scenario, values, reserve, peak_charge, tornado, every_point)
    warn(unit_doubts("A peak charge", PEAK_CHARGE, peak_charge))
    with study_progress(estimate_sweep(study, runner), runner) as progress:
        result = run_sweep(study, runner, progress=progress)
    causes = [
        f"No result at {describe(point.values)}. {point.problem}" for point in result.points if point.problem
    ]
    if not any(point.day for point in result.points):
        raise NoScheduleError("\n".join(["No schedule was found at any point.", *causes]))
    if as_json:
        show_json(result.to_json())
    else:
        table = result.table()[result.main_columns]
        table.insert(0, "point", [describe(point.values) for point in result.points])
        show(f"{scenario.plant.name}, {days_in_words(scenario.grid)}")
        show_frame(money_of(scenario.bill).table(table))
        if causes:
            show("", *causes)
        show_summary(summarise_study(result))
    files.write_study(result)
