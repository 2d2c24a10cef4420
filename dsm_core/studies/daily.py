"""The next day's running plan, from where the plans before it left the shop."""

import datetime as dt
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dsm_core.clock import dates_between
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.floor import (
    Casting,
    Events,
    PlanFolder,
    Replan,
    RunningPlan,
    Verification,
    plan_from,
    replan,
    verify,
)
from dsm_core.floor.replan import excess_kw
from dsm_core.floor.running import FORECAST, Version
from dsm_core.notes import Note, assumption, doubt, on_topic
from dsm_core.planning import Params, Plan, Request, params_for, plan, plan_beside_today
from dsm_core.plant.heats import days_to_plan
from dsm_core.plant.on_grid import on_shift
from dsm_core.prices import DayPrices, ImbalancePrices
from dsm_core.prices.forecast import with_forecast
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.reserve import schedule_reserve
from dsm_core.schedule import State, state_at
from dsm_core.studies.scenario import Scenario
from dsm_core.workers.keys import digest

MOST_MISSED_DAYS = 21


class _Start(NamedTuple):
    """Where the shop stands at a midnight, and where today's practice would have left it."""

    state: State | None = None
    today_state: State | None = None
    lasting: Events = Events()  # what was reported earlier and is not over
    missed: Plan | None = None
    notes: tuple[Note, ...] = ()


def plan_day(
    folder: PlanFolder,
    scenario: Scenario,
    date: dt.date,
    events: Events | None = None,
    *,
    reserve: bool = False,
    pass_peak: bool = False,
    overwrite: bool = False,
    fresh: bool = False,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> RunningPlan:
    """The running plan for `date`, on the scenario without its what-ifs. Nothing is written.

    It goes on from the plans in the folder, unless `fresh`; `events` say how the shop really stands at
    midnight. A plan that the day has already is returned if nothing has changed. Otherwise its events and
    sold bids are kept, unless `overwrite`.

    Raises `InputError` for inputs that don't serve, and `NoScheduleError` if the plant has no plan.
    """
    scenario, forecasts = day_scenario(scenario, date, reserve)
    if scenario.plant.is_jobbing and on_shift(scenario.plant, scenario.grid).any():
        days_to_plan(scenario.plant, date)  # refuses a list that is left over from an earlier day
    if reserve and _has_sold_until(folder, date):
        scenario = scenario.changed(reserve=scenario.reserve.changed(after_sold_block=True))
    params = params_for(scenario.effort, scenario.solver, threads)
    earlier = folder.read(date) if date in folder.dates() and not overwrite else None
    reported = (earlier.reported if earlier else Events()).then(events or Events())
    reported.check(scenario.plant)
    start = _Start() if fresh else _start(folder, scenario, params)
    states = [state and state.to_json() for state in (start.state, start.today_state)]
    all_events = start.lasting.then(reported)
    key = digest(
        scenario.reserve_key if reserve else scenario.day_key, states, all_events.to_json(), pass_peak
    )
    if (
        earlier
        and earlier.inputs_key == key
        and earlier.is_on_forecast == bool(on_topic(forecasts, FORECAST))
    ):
        return earlier
    if earlier and earlier.now.step:
        raise InputError(
            f"The plan for {date} is under way and has events, so its past must stay. Plan its rest again "
            "from a time of day, or overwrite it."
        )
    prices = scenario.day_prices()
    prices = replace(prices, source_notes=(*prices.source_notes, *forecasts))
    request = Request.of(scenario.plant, prices, ahead=scenario.prices_ahead(), bill=scenario.day_bill())
    made = _planned(request, start, all_events, params, part_of(progress, 0, 0.3 if reserve else 1))
    if pass_peak and isinstance(made, Replan):
        made = made.over_peak or made
    made, words = replace(made, notes=(*made.notes, *start.notes)), tuple(all_events.in_words())
    if earlier and earlier.now.sold:
        kept = earlier.now.followed_by(made, words, threads, part_of(progress, 0.3, 1))
        version = replace(kept, told_kw=Version.of(kept.plan).told_kw)
    elif reserve:
        sold = schedule_reserve(
            made, scenario.reserve_settings(), threads=threads, progress=part_of(progress, 0.3, 1)
        )
        version = Version.of(sold, words)
    else:
        version = Version.of(made, words)
    before = tuple(replace(own, events=()) for own in earlier.versions) if earlier else ()
    return RunningPlan((*before, version), start.state, start.missed, reported, key)


def day_scenario(scenario: Scenario, date: dt.date, reserve: bool = False) -> tuple[Scenario, list[Note]]:
    """The scenario as entered for one day, with a forecast for prices that are not out, and notes on that.

    Raises `InputError` if there are no recent prices to forecast from.
    """
    scenario, zone, notes = scenario.as_entered(), scenario.plant.timezone, []
    prices, rewards, imbalance = scenario.prices, scenario.rewards, scenario.imbalance
    if scenario.tariff is None:
        prices, like = with_forecast(prices, date, zone)
        if like:
            sentence = (
                f"Planned on a forecast: the prices of {date} were not known, so those of {like} stand in."
            )
            notes.append(doubt(sentence, FORECAST))
    if reserve and rewards:
        rewards, like = with_forecast(rewards, date, zone)
        if like:
            notes.append(assumption(f"The rewards for reserve are taken to be those of {like}."))
    if reserve and imbalance:
        (up, like), (down, _) = (with_forecast(each, date, zone) for each in (imbalance.up, imbalance.down))
        imbalance = ImbalancePrices(up, down)
        if like:
            notes.append(assumption(f"The imbalance prices are taken to be those of {like}."))
    return scenario.changed(prices=prices, rewards=rewards, imbalance=imbalance, date=date, days=1), notes


def _has_sold_until(folder: PlanFolder, date: dt.date) -> bool:
    """Whether the plan before has sold a block that ends as `date` begins."""
    before = folder.on(date - dt.timedelta(days=1))
    if before is None or before.plan.grid.last_date >= date:
        return False
    return any(
        bid.block == len(version.reserve.blocks) - 1
        for version in before.versions
        if version.reserve
        for bid in version.sold
    )


def _start(folder: PlanFolder, scenario: Scenario, params: Params) -> _Start:
    """From the day before. Days that have no plan are taken to have run as today's practice does."""
    date, plant = scenario.date, scenario.plant
    before = folder.last_from(date - dt.timedelta(days=1))
    if not (plant.shifts and before and before.plan.plant.shifts):
        return _Start()
    old = before.plan
    missed = dates_between(old.grid.last_date, date)[1:-1]
    if len(missed) > MOST_MISSED_DAYS:
        sentence = f"The last plan ended on {old.grid.last_date}, so this one does not go on from it."
        return _Start(notes=(assumption(sentence),))
    start = _at_midnight(old, min((date - old.grid.date).days, old.grid.days))
    if not missed:
        return start
    request = Request(plant, missed[0], len(missed), bill=scenario.day_bill(missed[0], date))
    bridge = _planned(request, start, start.lasting, params.for_today(), no_progress)
    start = _at_midnight(bridge, len(missed))._replace(missed=bridge)
    if not on_shift(plant, request.shown).any():
        return start
    days = f"{missed[0]}" if len(missed) == 1 else f"{missed[0]} to {missed[-1]}"
    sentence = (
        f"There was no plan for {days}, so the shop is taken to have run as today's practice does. "
        "If its buffers or furnaces stand otherwise now, report that."
    )
    return start._replace(notes=(doubt(sentence),))


def _at_midnight(old: Plan, days_later: int) -> _Start:
    step, minutes = old.grid.midnight_step(days_later), old.grid.step_minutes
    out = {name: (end - max(begin, step)) * minutes for name, begin, end in old.schedule.stands if end > step}
    casting = {
        own.line: Casting(own.t_per_hour, (own.end - step) * minutes)
        for own in old.casting_changes
        if own.start <= step < own.end and not own.only_in_windows
    }
    today_state = state_at(old.plant, old.today, step) if old.today else None
    return _Start(old.state_at(step), today_state, Events(out_of_service=out, casting=casting))


def _planned(request: Request, start: _Start, events: Events, params: Params, progress: Progress) -> Plan:
    """The request's plan beside today's practice, after the events."""
    options: dict[str, Any] = {"ahead": request.ahead, "solver": params.solver, "threads": params.threads}
    midnight = dt.datetime.combine(request.date, dt.time())
    try:
        made = plan_beside_today(replace(request, state=start.state), params, start.today_state, progress)
    except (NoScheduleError, InputError):
        if start.state is None:
            raise
    else:
        if start.state is None or excess_kw(made.settled) <= excess_kw(made.mct_settled) + 1:
            return replan(made, midnight, events, **options) if events else made
    # The shop is too far behind for an ordinary plan, or for one under the paid peak. So casting may stop.
    try:
        today = plan(replace(request.for_today(), state=start.today_state), params.for_today()).schedule
        options |= {"state": start.state, "bill": request.bill}
        new = plan_from(request.plant, request.planning_prices, midnight, events, **options)
    except InputError as error:
        raise InputError(
            f"The plan for {request.date} can't go on from the one before. {str(error).rstrip('.')}. If the "
            "plant has changed, start afresh; on the command line, with --fresh."
        ) from None
    return replace(new, today=today, over_peak=new.over_peak and replace(new.over_peak, today=today))


def new_prices(running: RunningPlan, scenario: Scenario, step: int) -> DayPrices | None:
    """The scenario's prices for the running plan's days, if it has them and they differ from `step` on."""
    plan = running.plan
    try:
        prices = scenario.as_entered().changed(date=running.date, days=plan.grid.days).day_prices()
    except InputError:
        return None
    if prices.timezone != plan.prices.timezone:
        return None
    is_same = np.array_equal(prices.on_grid(plan.grid.step_minutes)[step:], plan.price_eur_mwh[step:])
    return None if is_same else prices


def verify_on(
    folder: PlanFolder, scenario: Scenario, first: dt.date, last: dt.date, progress: Progress = no_progress
) -> Verification:
    """`verify` with the meters of the scenario's bill, and with its prices as the real ones.

    Raises `InputError` if the bill has no meter of the whole site.
    """
    bill = (scenario := scenario.as_entered()).bill
    if not (bill and bill.site_load and bill.includes_melt_shop):
        raise InputError("The bill has no meter file of the whole site, with the melt shop.")
    meters = bill.site_load, bill.furnace_load
    return verify(folder, *meters, first=first, last=last, real_prices=scenario.day_prices, progress=progress)
