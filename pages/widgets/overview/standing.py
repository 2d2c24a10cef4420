"""How far the Overview's year has come. It is worked out unasked, and follows the sliders."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from dsm_core.errors import InputError
from dsm_core.studies import Year, YearResult
from dsm_core.studies.year.asked import year_for
from dsm_core.workers.jobs import Job, app_pool
from dsm_core.workers.task import Task
from pages.widgets import session, study, tasks
from pages.widgets.frame import Page

_PATIENCE_SECONDS = 2  # a year that needs no search is done by then, and is drawn once instead of twice


class YearStanding(NamedTuple):
    """With no `study` the inputs allow no year, and `why_not` says so unless the page's head does."""

    study: Year | None
    why_not: str = ""
    result: YearResult | None = None  # fits the inputs
    is_final: bool = False
    task: Task | None = None  # if the year has been asked for

    @property
    def final(self) -> YearResult | None:
        """The result, unless it may still change."""
        return self.result if self.is_final else None


def answer_slider() -> bool:
    """Before the day is planned: work the year out, if it is the last one's plant and so needs no search.

    Any other year that is under way is left, so that the day has the processor. Returns whether it asked.
    """
    space, task = session.workspace(), tasks.of_tab("year")
    with suppress(InputError):  # `year_standing` tells the user
        year, earlier = year_for(space.scenario, space.year), space.earlier_year
        if task.question == year:
            return False
        tasks.of_tab("each year").leave()
        if earlier and earlier.study.scenario.plant == year.scenario.plant and space.plant_draft is None:
            _ask(task, year).ended.wait(_PATIENCE_SECONDS)
            return True
        task.leave()
    return False


def year_standing(page: Page) -> YearStanding:
    """Start, follow or leave the year's job, as the inputs demand."""
    task, space = tasks.of_tab("year"), session.workspace()
    try:
        year = None if page.standing.problem and not page.day else year_for(page.scenario, space.year)
    except InputError as error:
        task.leave()
        return YearStanding(None, str(error))
    if year is None or not (page.day or task.question == year or app_pool().cached(year)):
        task.leave()
        return YearStanding(year)
    job = _ask(task, year)
    is_done = job.state == "done"  # read before the parts, which may grow meanwhile
    result = job.parts[-1] if job.parts else None
    space.earlier_year = result or space.earlier_year
    return YearStanding(year, "", result, is_done, task)


def _ask(task: Task, year: Year) -> Job:
    return task.ask(year, "study", Year.stream, year, study.runner())


def choose(**choices: Any) -> None:
    """Change some of the workspace's `YearChoices`."""
    session.update(year=replace(session.workspace().year, **choices))
