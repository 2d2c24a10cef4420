"""`foundry-dsm daily`"""

import datetime as dt
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.event_flags import EventFlags, PassPeak
from dsm_core.cli.flags import AsJson, flag, optional_date, parse_date
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.reserve_flags import ReserveFlags, WithReserve
from dsm_core.cli.solving import SolveFlags, prepare_search
from dsm_core.cli.terminal import progress_bar, show, show_figures, show_json, show_notes, tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.floor import Events, PlanFolder, RunningPlan
    from dsm_core.studies import Scenario

Out = Annotated[Path, flag("The folder of running plans; each day gets a folder in it.", "FOLDER")]
Date = Annotated[str | None, flag("The day to plan; tomorrow by default.", "DATE")]
At = Annotated[str | None, flag("The events happened then, while a plan was running.", "TIME")]
TakeBack = Annotated[bool, flag("Take the day's last change back.", None, "--take-back")]
Overwrite = Annotated[bool, flag("Forget the day's plan, its events and its bids.", None, "--overwrite")]
Fresh = Annotated[bool, flag("Do not go on from the days before.", None, "--fresh")]


def daily(
    *,
    out: Out,
    date: Date = None,
    at: At = None,
    happened: EventFlags,
    pass_peak: PassPeak = False,
    take_back: TakeBack = False,
    overwrite: Overwrite = False,
    fresh: Fresh = False,
    reserve: WithReserve = False,
    as_json: AsJson = False,
    offer: ReserveFlags,
    solve: SolveFlags,
    inputs: Inputs,
) -> None:
    """Write tomorrow's shift sheet, load and bids, all from one plan that goes on from today's."""
    from dsm_core.floor import PlanFolder
    from dsm_core.studies.daily import plan_day

    folder, events, asked = PlanFolder(out), happened.events(None), optional_date(date)
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file; give a folder.")
    if at is not None and ":" in at[: len("2025-05-14")]:
        at = f"{asked or parse_date('today')}T{at.strip().zfill(len('10:00'))}"
    then = parse_date(at[: len("2025-05-14")], "--at") if at else None
    day = asked or then or parse_date("today" if take_back else "tomorrow")
    if inputs.heats and not (asked or then or take_back or folder.dates()):
        day = _listed_day(inputs, day)
    if then and then > day:
        raise InputError(f"--at {at} is after the day to plan, {day}.")
    running = None
    if take_back:
        if events or at:
            raise InputError("--take-back takes no events; report the right ones afterwards.")
        running = _saved(folder, _running_on(folder, day).taken_back())
    elif at and then:
        prices = _scenario(inputs, offer, then) if inputs.names_prices else None
        running = _saved(
            folder, _after_events(_running_on(folder, then), at, events, prices, pass_peak, solve)
        )
    if running is None or day > running.plan.grid.last_date:
        if inputs.scenario is None and inputs.plant.plant is None:
            raise InputError("Give --scenario or --plant: a running plan is never made for a sample unasked.")
        scenario = _scenario(inputs, offer, day)
        prepare_search()
        with progress_bar() as progress:
            running = plan_day(
                folder,
                scenario,
                day,
                None if at else events,
                reserve=reserve or offer.is_given(),
                pass_peak=pass_peak,
                overwrite=overwrite,
                fresh=fresh,
                threads=solve.threads,
                progress=progress,
            )
        _saved(folder, running)
    _show(running, as_json)


def _listed_day(inputs: Inputs, tomorrow: dt.date) -> dt.date:
    """The day with which an empty folder begins: tomorrow if the list covers it, or else its first day."""
    opens, closes = inputs.heat_days(tomorrow)
    if opens <= tomorrow <= closes:
        return tomorrow
    warn([f"The list of heats is not for tomorrow, so its first day is planned: {opens}."])
    return opens


def _scenario(inputs: Inputs, offer: ReserveFlags, day: dt.date) -> "Scenario":
    from dsm_core.prices.forecast import MOST_DAYS_BACK

    first = day - dt.timedelta(days=MOST_DAYS_BACK) if inputs.source.download else day
    scenario = inputs.for_range(first, day, offer)
    warn(f"A what-if is left out of a running plan: {own}." for own in scenario.what_ifs_in_words().values())
    return scenario.as_entered()


def _running_on(folder: "PlanFolder", day: dt.date) -> "RunningPlan":
    if (running := folder.on(day)) is None:
        raise InputError(f"{folder.path} has no plan for {day}; plan that day first, with --date {day}.")
    return running


def _after_events(
    running: "RunningPlan",
    at: str,
    events: "Events",
    new: "Scenario | None",
    pass_peak: bool,
    solve: SolveFlags,
) -> "RunningPlan":
    from dsm_core.floor.events import step_at
    from dsm_core.studies.daily import new_prices

    step = step_at(running.plan.grid, at, running.now.step)
    if events and (step, tuple(events.in_words())) == (running.now.step, running.now.events):
        tell("These events have been reported already; --take-back removes them.")
        return running
    prepare_search()
    with progress_bar() as progress:
        events = replace(events, prices=new_prices(running, new, step) if new else None)
        choices = running.choices(at, events, threads=solve.threads, progress=progress)
    return running.with_version(choices[-1 if pass_peak else 0])


def _saved(folder: "PlanFolder", running: "RunningPlan") -> "RunningPlan":
    from dsm_core.exports.daily import save_running

    written, place = save_running(folder, running), folder.path / str(running.date)
    tell(f"Wrote {', '.join(written)} in {place}." if written else f"The files in {place} are up to date.")
    after = running.plan.grid.last_date + dt.timedelta(days=1)
    if after in folder.dates() and folder.is_out_of_step(folder.read(after)):
        warn([f"The plan for {after} no longer begins where this one ends. Run daily for it again."])
    return running


def _show(running: "RunningPlan", as_json: bool) -> None:
    from dsm_core.cli.schedule import heading
    from dsm_core.exports.daily import running_figures
    from dsm_core.floor import Replan
    from dsm_core.notes import notes_to_json

    plan = running.plan
    if as_json:
        stored = {key: value for key, value in running.to_json().items() if key != "running"}
        show_json(stored | notes_to_json(running.notes))
        return
    show(heading(plan.plant.name, plan.grid), *running.event_log)
    show_figures(running_figures(running))
    show_notes(running.notes)
    if isinstance(plan, Replan) and plan.over_peak:
        show("For the plan that passes the peak, --take-back and report the events again with --pass-peak.")
