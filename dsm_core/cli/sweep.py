"""`foundry-dsm sweep`"""

from typing import Annotated

from dsm_core.cli.flags import AsJson, Date, Days, flag
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.reserve_flags import ReserveFlags, WithReserve
from dsm_core.cli.running import RunnerFlags, study_progress
from dsm_core.cli.schedule import heading
from dsm_core.cli.terminal import show, show_frame, show_json, show_notes, warn
from dsm_core.errors import InputError, NoScheduleError

VARY_HELP = (
    "Such as buffer=40,50,60, reward=0:50:6, or a name alone for suggested values; give it once or twice. "
    "Names: casting_rate, buffer, ladles, supply, earlier_start, weekend_shift, power_cap, peak_charge "
    "(EUR/kW), price_spread, price_level, reward, aggregator_share, sustain_minutes, "
    "block_hours, call_probability, imbalance_band, daf_price, daf, floor_weight."
)


def sweep(
    *,
    vary: Annotated[list[str] | None, flag(VARY_HELP, "NAME=VALUES")] = None,
    tornado: Annotated[bool, flag("Change one at a time: those named, or all.", None, "--tornado")] = False,
    year: Annotated[bool, flag("Vary the last twelve months in place of a day.", None, "--year")] = False,
    date: Date = None,
    days: Days = None,
    peak_charge: Annotated[float, flag("EUR per MW and year, to find the best power cap.", "EUR")] = 0,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    inputs: Inputs,
) -> None:
    """See how cost and reserve change with one or two parameters. Run it again to resume."""
    from dsm_core.exports import summarise_study
    from dsm_core.prices.doubts import PEAK_CHARGE, unit_doubts
    from dsm_core.studies import Sweep, run_sweep, tornado_values
    from dsm_core.studies.sweep.run import estimate_sweep
    from dsm_core.studies.sweep.study import describe, read_values
    from dsm_core.studies.what_ifs import what_if
    from dsm_core.studies.year.inputs import twelve_months

    files.check()
    if year and (date or days):
        raise InputError("--year takes the last twelve months of the prices; leave out --date and --days.")
    if year:
        is_made_for_a_range = inputs.source.download or inputs.source.tariff
        first, last = twelve_months(None, None) if is_made_for_a_range else (None, None)
        scenario = inputs.for_range(first, last, offer)
    else:
        scenario = inputs.for_days(date, days, offer)
    reserve, runner = reserve or offer.is_given(), running.runner()
    values = tornado_values(scenario, reserve=reserve, year=year) if tornado and not vary else {}
    for text in vary or ():
        name, equals, listed = text.partition("=")
        if (name := name.strip().lower().replace("-", "_")) in values:
            raise InputError(f"--vary names {name} twice; list all its values at once.")
        if equals:
            values[name] = read_values(listed)
        else:
            values[name] = (
                tornado_values(scenario, [name])[name]
                if tornado
                else [*what_if(name).suggested(scenario.as_entered())]
            )
    study = Sweep(scenario, values, reserve, peak_charge, tornado, year)
    warn(unit_doubts("A peak charge", PEAK_CHARGE, peak_charge))
    with study_progress(estimate_sweep(study, runner), runner) as progress:
        result = run_sweep(study, runner, progress=progress)
    causes = [
        f"No result at {describe(point.values)}. {point.problem}" for point in result.points if point.problem
    ]
    if not any(point.day or point.year for point in result.points):
        raise NoScheduleError("\n".join(["No schedule was found at any point.", *causes]))
    if as_json:
        show_json(result.to_json())
    else:
        if year:
            show(f"{scenario.plant.name}, {' to '.join(map(str, study.year_at({}).dates))}")
        else:
            show(heading(scenario.plant.name, scenario.grid))
        show_frame(result.brief(), digits=0 if year else 3)
        if causes:
            show("", *causes)
        summary = summarise_study(result)
        show("", summary.sentence)
        show_notes(summary.caveats)
    files.write_study(result)
