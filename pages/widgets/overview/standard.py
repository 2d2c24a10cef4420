"""Standard plans on the Overview: what a few fixed plans keep, their rule, and their sheets."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dsm_core.exports import standard_plans as words
from dsm_core.exports.page import Section
from dsm_core.studies import YearResult
from dsm_core.studies.year.standard import COUNTS, StandardPlans, standard_plans
from pages.widgets import session, study, tasks, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form

_LABEL = "Work out standard plans"


def show_standard_plans(year: YearResult) -> None:
    """The button that works them out, and then the answer."""
    st.caption(
        "A few fixed plans on the wall, with a rule for choosing tomorrow's, need no software on the floor."
    )
    if (sets := tasks.on_request(_LABEL, "study", standard_plans, year, COUNTS, study.runner())) is None:
        return
    text.sentence(words.standard_sentence(sets))
    if not sets:
        return
    money, chosen = session.money(), _chosen(sets)
    text.frame(words.standard_table(sets, money), words=0, digits=0)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        counts, choose = {len(each.plans): str(len(each.plans)) for each in sets}, _choice()[1]
        Form("page").choice("Plans on the wall", len(chosen.plans), choose, counts, width=160)
        name = f"{year.study.scenario.plant.name} standard plans"
        download(
            "Print the rule and the sheets", partial(words.standard_sheets_html, year, chosen), name, "html"
        )
    text.notes(words.rule_sentences(chosen, money))


def standard_sections(year: YearResult) -> list[Section]:
    """The report's section on the standard plans, if they have been worked out for this year."""
    sets = tasks.of_browser(_LABEL).answer((standard_plans, (year, COUNTS, study.runner()), {}))
    return [words.standard_section(sets, _chosen(sets), session.money())] if sets else []


def _choice() -> tuple[int, Callable[[int], None]]:
    return session.choice("standard plans", words.USUAL_COUNT)


def _chosen(sets: list[StandardPlans]) -> StandardPlans:
    return words.nearest_set(sets, _choice()[0])
