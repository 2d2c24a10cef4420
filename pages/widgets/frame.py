"""What every page begins with: menu, heading, and how far the current scenario has come."""

import base64
import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from dsm_core.day_ahead import DayAheadResult
from dsm_core.exports import summarise
from dsm_core.paths import APP_DIR
from dsm_core.reserve import ReserveResult
from dsm_core.studies import Scenario, ScenarioStore, StoreError
from dsm_core.studies.scenario.run import Standing
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.status import show_status

HERE = Path(__file__).parent
MENU = {
    "Overview": ("app.py", "dashboard"),
    "Plant": ("pages/plant.py", "factory"),
    "Prices": ("pages/prices.py", "euro"),
    "Bill": ("pages/bill.py", "receipt_long"),
    "Schedule": ("pages/schedule.py", "calendar_view_week"),
    "Shop floor": ("pages/floor.py", "assignment"),
    "Reserve": ("pages/reserve.py", "bolt"),
    "Year": ("pages/year.py", "savings"),
    "Sensitivity": ("pages/sensitivity.py", "tune"),
    "Backtest": ("pages/backtest.py", "history"),
    "Scenarios": ("pages/scenarios.py", "folder_open"),
}
EFFORTS = {"quick": "Quick", "standard": "Standard", "thorough": "Thorough"}
_FADED = "<style>.st-key-results { opacity: 0.35; }</style>"


@dataclass(frozen=True)
class Page:
    """`day` and `reserve` fit the inputs, or are None."""

    scenario: Scenario
    day: DayAheadResult | None
    reserve: ReserveResult | None
    standing: Standing


def open_page(title: str, lead: str, reserve: bool = False) -> Page:
    """With `reserve` the page waits for the reserve result too."""
    st.set_page_config(f"{title} · Foundry DSM", str(HERE / "logo.svg"), "wide", 250)
    standing = _advance(reserve)
    page = Page(standing.scenario, standing.day, standing.scenario.reserve_result, standing)
    if session.workspace().plant_draft is not None:
        page = Page(standing.scenario, None, None, standing)
    with st.container(key="hidden"):
        st.html(f"<style>{(HERE / 'style.css').read_text(encoding='utf-8')}</style>")
        cookie = f"{session.COOKIE}={session.workspace().browser}; path=/; SameSite=Strict; max-age=2592000"
        st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)
    with st.sidebar:
        _sidebar(page)
    left, right = st.columns([4, 3])
    with left.container(key="title"):
        st.title(title, anchor=False)
        st.caption(lead)
    with right.container(key="status"):
        show_status(standing)
    _inputs_in_brief(page.scenario)
    text.show_refusal("page")
    slot = st.empty()
    if standing.problem:
        slot.error(text.plain(standing.problem), icon=":material/error:")
    return page


def _advance(reserve: bool) -> Standing:
    space = session.workspace()
    if space.plant_draft is not None:
        session.run().leave()
        return Standing(space.scenario, problem="The plant has problems. They are marked on the Plant page.")
    asked = space.scenario
    standing = session.run().advance(asked, reserve)
    if space.scenario is asked:  # else a newer run of the page has changed it meanwhile
        space.scenario = standing.scenario
    space.earlier_day = standing.day or space.earlier_day
    space.earlier_reserve = standing.scenario.reserve_result or space.earlier_reserve
    _add_results_to_file(space)
    return standing


def _add_results_to_file(space: session.Workspace) -> None:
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
    logo = base64.b64encode((HERE / "logo.svg").read_bytes()).decode()
    st.html(f'<div class="brand"><img alt="" src="data:image/svg+xml;base64,{logo}">Foundry DSM</div>')
    with st.container(key="menu", gap="small"):
        for label, (path, icon) in MENU.items():
            st.page_link(APP_DIR / path, label=label, icon=f":material/{icon}:", width="stretch")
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
            text.figure(figures["saving"]._replace(label=label, note=cost))
        else:
            st.metric(label, "–")
            st.caption("being worked out" if page.standing.job else "no schedule")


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
        "Under a bill": scenario.bill is not None,
        "Prices changed": bool(scenario.changes),
    }
    words = [scenario.plant.name, date, prices or "Own prices"]
    text.tags(words, [mark for mark, holds in marks.items() if holds])


def day_to_show(page: Page) -> DayAheadResult:
    """The schedule, or else the one before, marked as out of date. With neither the page ends here."""
    earlier = session.workspace().earlier_day
    _mark(page, page.day, earlier, "schedule")
    return page.day or earlier or st.stop()


def reserve_to_show(page: Page) -> ReserveResult:
    earlier = session.workspace().earlier_reserve
    _mark(page, page.reserve, earlier, "reserve")
    return page.reserve or earlier or st.stop()


def _mark(page: Page, result: object, earlier: object, subject: str) -> None:
    notice, style = st.empty(), st.empty()
    if result is not None:
        return
    if page.standing.problem:
        if page.day is None:
            notice.page_link(APP_DIR / "pages/plant.py", label="Go to the plant", icon=":material/factory:")
        st.stop()
    state = "is being worked out" if page.standing.job else "was cancelled; press Continue to get it"
    if earlier is None:
        notice.info(f"The {subject} {state}. You can use the other pages meanwhile.", icon=":material/timer:")
        st.stop()
    words = f"Out of date: these figures are for earlier inputs. The new {subject} {state}."
    notice.warning(words, icon=":material/history:")
    style.html(_FADED)
