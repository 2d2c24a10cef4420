"""Whether the answers make a plant that runs: its figures, or the changes that would make it run."""

from functools import partial

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.figures import KeyFigure, Unit
from dsm_core.studies.start.build import build_plant
from dsm_core.studies.start.trial import Trial, try_answers
from dsm_core.studies.year.steps import peak_doubts
from pages.widgets import tasks, text
from pages.widgets.start.guided import FORM, change, guided


def show_check() -> Trial | None:
    """The trial of the current answers, once it is done."""
    answers, task = guided().answers, tasks.of_tab("trial")
    try:
        build_plant(answers)
    except InputError as error:
        task.leave()
        st.info(text.plain(error), icon=":material/edit:")
        return None
    job = task.ask(answers, "long", try_answers, answers)
    tasks.show(task, "Planning a week of your plant")
    if task.state != "done":
        return None
    trial: Trial = job.result
    if (week := trial.plausibility) is None:
        ways = "A plan was found with each of these:" if trial.fixes else "Check the sizes, and their units."
        st.warning(f"No plan was found that casts these tonnes. {trial.cause} {ways}", icon=":material/help:")
        for fix in trial.fixes:
            FORM.button(fix.words, partial(change, answers=fix.answers), icon=":material/build:")
        return trial
    about = "From a checked plan of one week, without regard to prices."
    bill = guided().bill
    peak_kw, rest = week.peak_kw, "of the melt shop alone"
    if bill.site_load is None:
        peak_kw, rest = peak_kw + bill.other_load_kw, "with the rest of the site"
    for figure in (
        KeyFigure("Energy a working day", week.mwh_a_day, Unit.MWH, "melting and holding", about, 1),
        KeyFigure("Peak", peak_kw, Unit.KW, f"highest quarter-hour, {rest}", about),
        KeyFigure("Melts a shift", week.melts_a_shift, Unit.COUNT, "all furnaces together", about, 1),
    ):
        with st.container(gap=None):
            text.figure(figure)
    text.warnings(peak_doubts(None if bill.site_load else bill.today_peak_kw, peak_kw))
    with st.expander("What was assumed", expanded=True):
        text.notes(build_plant(trial.answers).assumed)
        st.caption("You can change each of these later, on the Plant page.")
    return trial
