"""What every page begins with: menu, heading, and how far the current scenario has come."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dsm_core.exports import summarise
from dsm_core.planning import Plan
from dsm_core.reserve import ReserveResult
from dsm_core.studies import Scenario, ScenarioStore, StoreError
from dsm_core.studies.scenario.run import Standing, advance
from dsm_core.studies.start.examples import has_examples_bill, keep_opening_day
from dsm_core.studies.what_ifs import PLANT_WHAT_IFS
from dsm_core.workers.jobs import app_pool
from pages.widgets import opening, session, shell, tab, tasks, text
from pages.widgets.fields import Form
from pages.widgets.plant.labels import in_the_pages_words
from pages.widgets.what_ifs import show_what_ifs
from pages.widgets.workspace import Workspace

EFFORTS = {"quick": "Quick", "standard": "Standard", "thorough": "Thorough"}
_DOING = {
    "first": "Finding a first schedule",
    "better": "First answer shown; improving it",
    "reserve": "Working out the reserve",
}


@dataclass(frozen=True)
class Page:
    """`day` and `reserve` fit the inputs, or are None."""

    scenario: Scenario
    day: Plan | None
    reserve: ReserveResult | None
    standing: Standing
    status: DeltaGenerator

    @property
    def is_provisional(self) -> bool:
        """Whether more effort may still change `day`."""
        return self.day is not None and self.scenario.day_result is None


def open_page(title: str, lead: str, reserve: bool = False, about_inputs: bool = True) -> Page:
    """The shell, then `fill_page`."""
    return fill_page(shell.draw_shell(title, lead), reserve, about_inputs=about_inputs)


def fill_page(
    status: DeltaGenerator, reserve: bool, stop_seconds: float = 0, about_inputs: bool = True
) -> Page:
    """Solve the scenario, with `reserve` that too, and say how far it has come.

    A day is waited for `stop_seconds`. Without `about_inputs` the page is silent on the scenario.
    """
    standing = _advance(reserve)
    if standing.job and standing.stage == "first" and stop_seconds and app_pool().ready.is_set():
        standing.job.ended.wait(stop_seconds)
        standing = _advance(reserve)
    space = session.workspace()
    sold = standing.scenario.reserve_result if space.plant_draft is None else None
    page = Page(standing.scenario, standing.day, sold, standing, status)
    with st.container(key="cookie"):
        tab.keep_in_touch(space.browser)
        opening.follow_up()
    with st.sidebar:
        if about_inputs:
            _sidebar(page)
        if space.not_kept:
            st.warning(text.plain(space.not_kept))
    if about_inputs:
        with status:
            _show_status(standing)
        _inputs_in_brief(page.scenario)
        show_what_ifs()
        _show_replaced()
    text.show_refusal("page")
    slot = st.empty()
    if standing.problem and about_inputs:
        with slot.container():
            _problem(standing)
    return page


def _show_status(standing: Standing) -> None:
    if standing.task and standing.job:
        tasks.watch(standing.task, _DOING[standing.stage])
    elif standing.task or standing.problem:
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
            if standing.problem:
                st.badge(
                    "No reserve" if standing.day else "No schedule", icon=":material/error:", color="red"
                )
            else:
                st.badge("Cancelled", icon=":material/pause:", color="orange")
            if standing.task:
                tasks.retry_button(standing.task)


def _show_replaced() -> None:
    """What the last edit has replaced, with Undo. It always takes up a place, as `show_refusal` does."""
    slot = st.empty()
    if words := session.workspace().replaced:
        with slot.container(key="replaced", horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(text.plain(words), width="content")
            st.button("Undo", key="undo replaced", on_click=session.undo, icon=":material/undo:")


def _problem(standing: Standing) -> None:
    st.error(text.plain(in_the_pages_words(standing.problem)), icon=":material/error:")
    if standing.scenario.what_ifs.keys() & PLANT_WHAT_IFS:  # a fix would write them into the plant
        st.caption("This holds for the plant under the what-ifs above. Take them back to plan the real one.")
        return
    with st.container(horizontal=True):
        for number, fix in enumerate(standing.fixes):
            use = partial(session.attempt, partial(session.change, plant=fix.plant))
            st.button(text.plain(fix.words), key=f"fix {number}", on_click=use, icon=":material/build:")


def _advance(reserve: bool) -> Standing:
    space = session.workspace()
    if space.plant_draft is not None:
        for task in tasks.of_scenario().values():
            task.leave()
        return Standing(space.scenario, problem="The plant has problems. They are marked on the Plant page.")
    asked = space.scenario
    standing = advance(asked, tasks.of_scenario(), reserve)
    if space.scenario is asked:  # else a newer run of the page has changed it meanwhile
        space.scenario = standing.scenario
    space.earlier_day = standing.day or space.earlier_day
    space.earlier_reserve = standing.scenario.reserve_result or space.earlier_reserve
    _add_results_to_file(space)
    if asked.day_result is None:
        keep_opening_day(standing.scenario)
    return standing


def _add_results_to_file(space: Workspace) -> None:
    """A scenario that was saved while it was being solved gets its results when they come."""
    if space.saved is None or not session.is_saved():
        return
    (saved, stored), now, store = space.saved, space.scenario, ScenarioStore()
    has_more = (now.day_result and not stored.day_result) or (
        now.reserve_result and not stored.reserve_result
    )
    if has_more and store.find(now.name) == saved:
        with suppress(StoreError):  # the inputs are in the file, and the results can be worked out again
            space.saved = (store.save(now), now)


def _sidebar(page: Page) -> None:
    scenario = page.scenario
    Form("page").date(
        "Day", scenario.date, lambda day: session.change(date=day or scenario.date), *_day_range(scenario)
    )
    if scenario.plant.shifts:
        spans = {scenario.days: f"{scenario.days} days"} | {1: "One day", 7: "A week"}
        Form("page").choice("Plan for", scenario.days, lambda days: session.change(days=days), spans)
    explanation = "A first answer always comes quickly. More effort then looks longer for a cheaper schedule."
    Form("page").choice(
        "Effort", scenario.effort, lambda e: session.change(effort=e), EFFORTS, help=explanation
    )
    label = "Saving this day" if scenario.days == 1 else f"Saving in {scenario.days} days"
    with st.container(border=True, gap=None, key="saving"):
        if page.day is not None:
            figures = summarise(page.day, page.reserve).figures
            cost = (
                f"whole bill: {figures['bill'].text}"
                if page.day.bill
                else f"energy cost: {figures['cost'].text}"
            )
            note = "provisional: a first answer" if page.is_provisional else cost
            text.figure(figures["saving"]._replace(label=label, note=note))
        else:
            st.metric(label, "–")
            st.caption("being worked out" if page.standing.job else "no schedule")
    nothing_to_undo = not session.workspace().history
    st.button(
        "Undo the last edit",
        on_click=session.undo,
        icon=":material/undo:",
        type="tertiary",
        disabled=nothing_to_undo,
    )


def _day_range(scenario: Scenario) -> tuple[dt.date, dt.date]:
    any_day = [dt.date(2000, 1, 1), dt.date(2099, 12, 31)]
    dates = [*(any_day if scenario.tariff else scenario.prices.dates(scenario.plant.timezone)), scenario.date]
    return min(dates), max(dates)


def _inputs_in_brief(scenario: Scenario) -> None:
    prices = f"{scenario.tariff.kind.capitalize()} tariff" if scenario.tariff else scenario.prices_name
    date = f"{scenario.date:%a} {scenario.date.day} {scenario.date:%b %Y}"
    date = f"{scenario.days} days from {date}" if scenario.days > 1 else date
    marks = {
        "Synthetic plant": scenario.plant.synthetic,
        "Synthetic prices": scenario.prices.reading.synthetic and not scenario.tariff,
        "Synthetic bill" if has_examples_bill(scenario) else "Under a bill": scenario.bill is not None,
    }
    words = [scenario.plant.name, date, prices or "Own prices"]
    text.tags(words, [mark for mark, holds in marks.items() if holds])


def marked_day(page: Page) -> Plan | None:
    """The schedule, or else the one before, marked as out of date or as provisional; None with neither."""
    earlier = session.workspace().earlier_day
    return page.day or earlier if _mark(page, page.day, earlier, "schedule") else None


def day_to_show(page: Page) -> Plan:
    """As `marked_day`, for a page that shows nothing else. With no schedule it ends here."""
    day = marked_day(page) or st.stop()
    if page.day:
        say_up_to_date(page)
    return day


def reserve_to_show(page: Page) -> ReserveResult:
    """The same for the reserve."""
    earlier = session.workspace().earlier_reserve
    if not _mark(page, page.reserve, earlier, "reserve"):
        st.stop()
    if page.reserve:
        say_up_to_date(page)
    return page.reserve or earlier or st.stop()


def say_up_to_date(page: Page) -> None:
    """Only a page that knows all of its figures to fit the inputs says so."""
    if not (page.standing.task or page.standing.problem):
        with page.status.container(horizontal=True, horizontal_alignment="right"):
            checked = "Every schedule shown has passed a separate check of all the plant's rules."
            st.badge("Up to date", icon=":material/check:", color="green", help=checked)


def _mark(page: Page, result: object, earlier: object, subject: str) -> bool:
    """Whether there is anything to show."""
    notice, style = st.empty(), st.empty()
    if result is not None:
        if page.is_provisional:
            words = "Provisional: this is a first answer, which more effort may improve."
            notice.info(words, icon=":material/timer:")
        return True
    if page.standing.problem:
        if page.day is None:
            with notice:
                shell.link("Plant", "Go to the plant")
        return False
    state = "is being worked out" if page.standing.job else "was cancelled; press Continue to get it"
    if earlier is None:
        compiling = f" {tasks.COMPILING}" if page.standing.job and tasks.is_compiling() else ""
        words = f"The {subject} {state}.{compiling} You can use the other pages meanwhile."
        notice.info(words, icon=":material/timer:")
        return False
    words = f"Out of date: these figures are for earlier inputs. The new {subject} {state}."
    notice.warning(words, icon=":material/history:")
    style.html(text.faded("results"))
    return True
