"""The choices and results of "What would help most?", which the Overview's report takes too."""

from dataclasses import replace

from dsm_core.errors import InputError
from dsm_core.exports.improvements import Costs
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.study import PEAK, Improvements, Worth
from dsm_core.studies.year.asked import year_for
from pages.widgets import session, tasks
from pages.widgets.frame import Page


def asked(page: Page) -> Improvements:
    """The study that the choices describe. Raises `InputError` if there can be none."""
    amounts = ((name, session.choice(f"amount {name}", change.amount)[0]) for name, change in CHANGES.items())
    choices = replace(session.workspace().year, reserve=False)
    return Improvements(year_for(page.scenario, choices), tuple(amounts))


def costs() -> Costs:
    """In euros."""
    return {
        name: (session.choice(f"cost {name}", None)[0] or 0, session.choice(f"running {name}", None)[0] or 0)
        for name in (*CHANGES, PEAK)
    }


def finished(page: Page) -> tuple[tuple[Worth, ...], Costs] | None:
    """The worths and the costs, if a finished study fits the inputs."""
    try:
        worths = tasks.of_browser("improvements").answer(asked(page))
    except InputError:
        return None
    return (worths, costs()) if worths else None
