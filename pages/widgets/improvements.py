"""The choices and results of "What would help most?", which the Overview's report takes too."""

from dataclasses import replace

from dsm_core.errors import InputError
from dsm_core.exports.improvements import Costs
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.study import PEAK, Improvements, Worth
from dsm_core.studies.year.asked import year_for
from pages.widgets import session, study
from pages.widgets.frame import Page


def desk() -> study.Desk:
    """It holds "amount NAME", "cost NAME" and "running NAME" for each change."""
    return study.desk_for("improvements")


def asked(page: Page) -> Improvements:
    """The study that the choices describe. Raises `InputError` if there can be none."""
    amounts = ((name, desk().field(f"amount {name}", change.amount)[0]) for name, change in CHANGES.items())
    choices = replace(session.workspace().year, reserve=False)
    return Improvements(year_for(page.scenario, choices), tuple(amounts))


def costs() -> Costs:
    """In euros."""
    choices = desk().choices
    return {
        name: (choices.get(f"cost {name}") or 0, choices.get(f"running {name}") or 0)
        for name in (*CHANGES, PEAK)
    }


def finished(page: Page) -> tuple[tuple[Worth, ...], Costs] | None:
    """The worths and the costs, if a finished study fits the inputs."""
    job = desk().job
    try:
        return (
            (job.result, costs()) if job and job.state == "done" and desk().started == asked(page) else None
        )
    except InputError:
        return None
