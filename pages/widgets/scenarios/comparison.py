"""Two or more scenarios side by side."""

import math

import streamlit as st

from dsm_core import charts
from dsm_core.errors import DsmError
from dsm_core.libraries import pd
from dsm_core.studies import Saved, Scenario, ScenarioStore
from dsm_core.studies.compare import ABSENT, differences, figures_of, key_figures
from dsm_core.studies.scenario.run import advance
from pages.widgets import session, tasks, text
from pages.widgets.fields import bound

MOST_COMPARED = 6
WITH_RESERVE = "compare reserve"
_CURRENT = ""  # no saved scenario has this name


def compare(store: ScenarioStore, entries: list[Saved]) -> None:
    saved = {entry.name: entry for entry in entries if not entry.problem}
    own = session.workspace().saved
    is_listed = session.is_saved() and own is not None and own[0] in saved.values()
    has_current = not is_listed and session.workspace().plant_draft is None
    options = [_CURRENT, *saved] if has_current else list(saved)
    if len(options) < 2:
        st.caption("Save a scenario and change something. Both then appear here, side by side.")
        return
    chosen = _choose(options)
    with_reserve = st.toggle("Also work out reserve where it is missing", key=WITH_RESERVE)
    scenarios = {}
    with st.container():
        for slot, name in enumerate(chosen):
            label = name or _current_label(saved)
            try:
                if name == _CURRENT or (is_listed and name == session.scenario().name):
                    scenarios[label] = session.scenario()  # the page's own status bar covers it
                    _leave(slot)
                else:
                    scenarios[label] = _solved(
                        label, store.open(saved[name]), f"compare {slot}", with_reserve
                    )
            except DsmError as error:
                st.error(text.plain(f"{label}: {error}"), icon=":material/error:")
    for slot in range(len(chosen), MOST_COMPARED):
        _leave(slot)
    if len(scenarios) < 2:
        st.caption("Choose at least two.")
    else:
        _show(scenarios)


def _current_label(saved: dict[str, Saved]) -> str:
    label = "Current inputs"
    while label in saved:
        label += " (not saved)"
    return label


def _choose(options: list[str]) -> list[str]:
    """The two newest, older first, until the user chooses."""
    picked = [name for name in st.session_state.get("picked", ()) if name in options]
    if st.session_state.get("options picked from") != options and len(picked) < 2:
        picked = options[1::-1]
    st.session_state.update({"picked": picked, "options picked from": options})
    tied = bound(f"compared {hash(tuple(options))}", picked, lambda new: st.session_state.update(picked=new))
    return st.multiselect(
        "Scenarios to compare",
        options,
        tied.pop("value"),
        format_func=lambda name: name or "Current inputs (not saved)",
        max_selections=MOST_COMPARED,
        **tied,
    )


def _solved(label: str, scenario: Scenario, slot: str, with_reserve: bool) -> Scenario:
    standing = advance(scenario, tasks.of_scenario(slot), with_reserve)
    if standing.task and standing.job:
        tasks.watch(standing.task, f"Working out {label}")
    elif standing.task or standing.problem:
        st.warning(text.plain(f"{label}: {standing.problem or 'cancelled.'}"), icon=":material/warning:")
        if standing.task:
            tasks.retry_button(standing.task)
    return standing.scenario


def _leave(slot: int) -> None:
    for task in tasks.of_scenario(f"compare {slot}").values():
        task.leave()


def _show(scenarios: dict[str, Scenario]) -> None:
    st.subheader("What differs", anchor=False)
    if (differing := differences(scenarios)).empty:
        st.caption("Nothing: the inputs are the same.")
    else:
        text.table(pd.DataFrame(list(differing.itertuples()), columns=["Input", *differing.columns]))
    days = {name: s.day_result for name, s in scenarios.items() if s.day_result}
    if not days:
        return
    st.subheader("Figures", anchor=False)
    money = session.money()
    figures = key_figures(scenarios, money)
    places = {
        money.title(f.label, f.unit): f.decimals for each in scenarios.values() for f in figures_of(each)
    }
    rows = [[label, *_cells(places[label], values)] for label, *values in figures.itertuples()]
    text.table(pd.DataFrame(rows, columns=["Figure", *figures.columns]), range(1, len(scenarios) + 1))
    st.caption(
        "In brackets: the difference from the first scenario. Compare unlike days by the cost of a tonne."
    )
    text.terms("MCT", "EFR")
    st.subheader("Over time", anchor=False)
    text.chart(charts.compare_chart(days, money), "compare")
    if reserves := {name: s.reserve_result for name, s in scenarios.items() if s.reserve_result}:
        st.subheader("Reserve", anchor=False)
        text.chart(charts.compare_bids_chart(reserves), "compare bids")


def _cells(places: int, values: list[float]) -> list[str]:
    def cell(value: float) -> str:
        more = round(value, places) - round(values[0], places)
        return f"{value:,.{places}f}" + (f" ({more:+,.{places}f})" if more and not math.isnan(more) else "")

    return [ABSENT if math.isnan(value) else cell(value) for value in values]
