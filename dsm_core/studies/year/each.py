"""Each twelve months of a longer price file side by side: the risk that prices bring."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from dsm_core.errors import InputError, NoScheduleError
from dsm_core.figures import Money
from dsm_core.libraries import pd
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.year.inputs import twelve_months
from dsm_core.studies.year.study import Year, run_year
from dsm_core.workers.runner import Runner


class PriceYear(NamedTuple):
    """The same plant and bill at the prices of one year. With no figures, `problem` says why."""

    first: dt.date
    last: dt.date
    mean_price_eur_mwh: float | None = None
    today_eur: float | None = None
    planned_eur: float | None = None
    saving_eur: float | None = None
    peak_kw: float | None = None
    problem: str = ""


def years_beside(year: Year) -> list[Year]:
    """This year and all twelve months before and after it that the prices cover, the earliest first."""
    years, day = [year], dt.timedelta(days=1)
    for is_earlier in () if year.scenario.tariff else (True, False):
        while True:
            if is_earlier:
                first, last = twelve_months(None, years[0].dates[0] - day)
            else:
                first, last = twelve_months(years[-1].dates[1] + day, None)
            try:
                years.insert(0 if is_earlier else len(years), replace(year, first=first, last=last))
            except InputError:
                break
    return years


def stream_each_year(
    year: Year, runner: Runner | None = None, *, progress: Progress = no_progress
) -> Iterator[PriceYear]:
    """The figures of each of `years_beside`, as they come."""
    years = years_beside(year)
    for number, each in enumerate(years):
        try:
            result = run_year(
                each, runner, progress=part_of(progress, number / len(years), (number + 1) / len(years))
            )
        except (InputError, NoScheduleError) as error:
            yield PriceYear(*each.dates, problem=str(error))
            continue
        today, planned, mean_eur_mwh = (
            result.steps[0],
            result.steps[-1],
            float(each.span.price_eur_mwh.mean()),
        )
        yield PriceYear(
            *each.dates, mean_eur_mwh, today.total_eur, planned.total_eur, result.saving_eur, planned.peak_kw
        )


def each_year_table(years: Iterable[PriceYear]) -> pd.DataFrame:
    """A row for each year that has figures."""
    table = pd.DataFrame([year for year in years if not year.problem], columns=PriceYear._fields)
    table.insert(0, "twelve_months", [f"{row.first:%b %Y} to {row.last:%b %Y}" for row in table.itertuples()])
    return table.drop(columns=["first", "last", "problem"])


def each_year_in_words(years: Iterable[PriceYear], money: Money) -> list[str]:
    """The range of the saving, and then the cause of each year that has none."""
    years = list(years)
    words = [f"No figure for {year.first} to {year.last}. {year.problem}" for year in years if year.problem]
    if len(savings := [year.saving_eur for year in years if year.saving_eur is not None]) > 1:
        spread = f"from {money.about(min(savings))} to {money.about(max(savings))}"
        words.insert(0, f"At the prices of {len(savings)} years, the same plant and contract save {spread}.")
    return words
