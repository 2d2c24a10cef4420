"""The one way to plan: a request and the search's parameters in, a checked plan out."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsm_core.bill import settle, site_terms
from dsm_core.errors import NoScheduleError
from dsm_core.notes import off_topic
from dsm_core.planning.explain import rescue_or_refuse
from dsm_core.planning.find import Attempt, find
from dsm_core.planning.horizon import prices_over, stock_price_eur_mwh
from dsm_core.planning.late import late_notes, least_late_schedule
from dsm_core.planning.margin import TOPIC as MARGIN_TOPIC
from dsm_core.planning.margin import Margin, margin_notes
from dsm_core.planning.params import TODAY, Params, params_for
from dsm_core.planning.problems import shop_limit_kw
from dsm_core.planning.remainder import plan_remainder
from dsm_core.planning.request import Request
from dsm_core.planning.result import Plan
from dsm_core.planning.start import COLD_NOTE, check_state, start_state
from dsm_core.plant import fit_melts, rounding_notes
from dsm_core.plant.on_grid import on_shift
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.schedule import (
    FurnacePlan,
    Schedule,
    State,
    between,
    check_schedule,
    cold_state,
    costs,
    holding_kw,
    melting_kw,
)
from dsm_core.schedule.fault import TOLERANCE_KW

TODAYS_SHARE = 0.15  # of the progress bar


def plan(
    request: Request,
    params: Params | None = None,
    starts: Sequence[Plan | Schedule] = (),
    progress: Progress = no_progress,
) -> Plan:
    """The cheapest plan found for the request, by default at quick effort or with the work of `TODAY`.

    The search also sets out from each of `starts` that the plant can run from the request's state, on
    whatever date it was made. The plan is never dearer than one that covers the look-ahead and keeps the
    request's limits.

    Raises `InputError` for inputs that don't fit together, and `NoScheduleError` if no plan is found.
    """
    began, params = time.perf_counter(), params or (params_for("quick") if request.prices else TODAY)
    request = replace(request, plant=fit_melts(request.plant, date=request.date))
    if request.midway:
        made = plan_remainder(request, request.midway, params, progress)
        return replace(made, solve_seconds=time.perf_counter() - began)
    state, start_notes = start_state(request, params, progress)
    request = replace(request, state=state)
    schedule, margin, gap_eur = _day_off(request), request.safety, 0.0
    if schedule is None:
        doubts = [COLD_NOTE] if COLD_NOTE in start_notes else []
        schedule, margin, gap_eur = _searched(request, params, _usable(request, starts), doubts, progress)
    request = replace(request, state=schedule.start)  # it may let heats be late
    plant, grid, shown = request.plant, request.grid, request.shown
    shown_part = between(plant, schedule, 0, shown) if plant.shifts else schedule
    _check_peak_limits(request, shown_part)

    price, bill = prices_over(grid, request.planning_prices, request.ahead), request.bill
    has_bound = params.bound and request.prices is not None and gap_eur < np.inf
    buy_eur_mwh = site_terms(bill, plant, grid, price).buy_eur_mwh if bill else price
    return Plan(
        plant=plant,
        prices=request.planning_prices,
        schedule=shown_part,
        bound_eur=costs(plant, shown_part, price[: shown.steps]).cost_eur - gap_eur if has_bound else None,
        effort=params.effort,
        solver=params.solver,
        solve_seconds=time.perf_counter() - began,
        notes=(
            *rounding_notes(plant),
            *start_notes,
            *late_notes(request.state),
            *margin_notes(plant, request.safety, margin, request.holds_peak, state or cold_state(plant)),
        ),
        stock_price_eur_mwh=stock_price_eur_mwh(plant, grid, buy_eur_mwh),
        bill=bill,
        margin=margin,
        with_look_ahead=schedule,
    )


def plan_beside_today(
    request: Request,
    params: Params | None = None,
    today_state: State | None = None,
    progress: Progress = no_progress,
) -> Plan:
    """The request's plan with today's practice, from which its saving is counted. It raises as `plan` does.

    Both keep the same margin. Today's practice begins in `today_state`, or else in the same state.
    """
    began, params = time.perf_counter(), params or params_for("quick")
    if today_state:
        check_state(fit_melts(request.plant, date=request.date), today_state)
    blind = replace(request.for_today(), state=today_state or request.state)
    today = plan(blind, params.for_today(), progress=part_of(progress, 0, TODAYS_SHARE))
    state = today.first_state if request.plant.is_jobbing and not today_state else request.state  # late alike
    own = plan(
        replace(request, margin=today.margin, state=state),
        params,
        [today],
        part_of(progress, TODAYS_SHARE, 1),
    )
    on_margin = margin_notes(
        own.plant, request.safety, own.margin or request.safety, request.holds_peak, own.first_state
    )
    notes = (*off_topic(own.notes, MARGIN_TOPIC), *on_margin)
    own = replace(own, today=today.schedule, notes=notes, solve_seconds=time.perf_counter() - began)
    return own if today_state else _with_stock_as_planned(own, request)


def _with_stock_as_planned(made: Plan, request: Request) -> Plan:
    """The plan, with its stock worth no less than it chose to pay for it.

    Over the look-ahead too it is no dearer than today's practice. So a saving below zero shows that the
    usual price of stock is too low for these days, or too high if the plan ends with less.
    """
    if made.saving_eur >= 0 or abs(made.stock_kwh) < 1:
        return made
    price = prices_over(request.grid, made.prices, request.ahead)
    if made.bill:
        price = site_terms(made.bill, made.plant, request.grid, price).buy_eur_mwh
    even_eur_mwh = made.stock_price_eur_mwh - 1000 * made.saving_eur / made.stock_kwh
    even_eur_mwh += np.sign(made.stock_kwh) * 1e-6  # so that rounding leaves no saving below zero
    return replace(made, stock_price_eur_mwh=float(np.clip(even_eur_mwh, price.min(), price.max())))


def _searched(
    request: Request, params: Params, starts: list[Schedule], doubts: Sequence[str], progress: Progress
) -> tuple[Schedule, Margin, float]:
    """The schedule with its look-ahead, the margin that it keeps, and its gap.

    A refusal repeats the `doubts` about the state in which the plan begins.
    """
    if request.plant.is_jobbing and params.persists:
        if (attempt := find(request, params, starts, progress)).schedule is not None:
            return attempt.schedule, request.safety, attempt.gap_eur
        progress("Looking for heats that would be late", 0.0)
        request, start = _with_late_heats(request)
        starts = [start]
    over_peak = None
    for margin in request.safety.and_smaller(request.plant):
        request = replace(request, margin=margin)
        attempt = find(request, params, starts, progress)
        if attempt.schedule is None and not params.persists:
            raise NoScheduleError("No schedule was found.")
        if attempt.schedule is None and request.prices and not attempt.is_impossible:
            # A tight plant is easier to plan at a constant price.
            today = find(request.for_today(), params.for_today()).schedule
            attempt = find(request, params, [today], progress) if today else attempt
        if attempt.schedule is not None:
            if not (params.persists and _must_pass_paid_peak(request, attempt.schedule)):
                return attempt.schedule, margin, attempt.gap_eur
            over_peak = over_peak or (attempt.schedule, margin, attempt.gap_eur)
    if over_peak:  # no smaller margin has kept the peak either
        return over_peak
    rescued = _rescued(request, params, attempt, doubts)
    attempt = find(request, params, [rescued], progress)
    if attempt.schedule is None:
        raise NoScheduleError(_peak_limit_words(request))
    return attempt.schedule, margin, attempt.gap_eur


def _must_pass_paid_peak(request: Request, schedule: Schedule) -> bool:
    """Today's practice passes a paid peak only if it finds no other way. A smaller margin then costs less."""
    if request.prices or request.peak_limits or not (request.bill and request.holds_peak):
        return False
    settled = settle(request.bill, request.plant, schedule, np.zeros(schedule.grid.steps))
    return any(peak.excess_kw for peak in settled.peaks)


def _with_late_heats(request: Request) -> tuple[Request, Schedule]:
    """The request in which heats may be as late as they have to, and a schedule for it that ignores peaks."""
    plant, grid, state = request.plant, request.grid, request.state or cold_state(request.plant)
    while True:
        schedule = least_late_schedule(plant, grid, state)
        late = replace(request, state=schedule.start)
        if late.grid.steps <= grid.steps:
            return late, between(plant, schedule, 0, late.grid)
        grid = late.grid  # heats that are put off meet those of the days after


def _rescued(request: Request, params: Params, failed: Attempt, doubts: Sequence[str]) -> Schedule:
    """A schedule that ignores the peak limits. Raises the explanation if the plant itself has none."""
    if request.plant.is_jobbing:  # with its late heats it has a schedule, so a peak limit is in the way
        raise NoScheduleError(_peak_limit_words(request) if request.peak_limits else "No schedule was found.")
    if request.peak_limits or (request.bill and failed.groups):
        request = replace(request.for_today(), peak_limits=(), bill=None)
        failed = find(request, params.for_today())
    return failed.schedule or rescue_or_refuse(request, failed, params.solver, doubts)


def _check_peak_limits(request: Request, schedule: Schedule) -> None:
    """The other load and holding can pass a limit with all furnaces off."""
    if request.peak_limits:
        shop_kw = melting_kw(request.plant, schedule) + holding_kw(request.plant, schedule)
        if (shop_kw > shop_limit_kw(request, schedule.grid) + request.safety.kw + TOLERANCE_KW).any():
            raise NoScheduleError(_peak_limit_words(request))


def _peak_limit_words(request: Request) -> str:
    limits = " and ".join(f"{limit.kw:,.0f}" for limit in request.peak_limits)
    return f"No schedule was found that keeps the site under {limits} kW. Allow a higher peak."


def _usable(request: Request, starts: Sequence[Plan | Schedule]) -> list[Schedule]:
    """The starts that pass the checker when they are moved to the request's days and state."""
    usable = []
    for start in starts:
        if isinstance(start, Plan):
            start = start.with_look_ahead or start.schedule
        grid = request.grid if start.grid.steps == request.grid.steps else request.shown
        if request.plant.shifts and request.shown.steps < start.grid.steps < request.grid.steps:
            grid = replace(grid, extra_steps=start.grid.steps - grid.steps)
        elif request.plant.shifts and start.grid.steps > request.grid.steps:
            continue
        moved = Schedule(grid, start.furnaces, request.state)
        if not check_schedule(request.plant, moved):
            usable.append(moved)
    return usable


def _day_off(request: Request) -> Schedule | None:
    """The schedule without melts, if nobody is there to begin one and that breaks no rule."""
    plant, grid = request.plant, request.shown
    if not plant.shifts or on_shift(plant, grid).any() or any(r.stages[0].unattended for r in plant.recipes):
        return None
    furnaces = {furnace.name: FurnacePlan((), np.zeros(grid.steps)) for furnace in plant.furnaces}
    idle = Schedule(grid, furnaces, request.state)
    return None if check_schedule(plant, idle) else idle
